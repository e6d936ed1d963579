"""What can be estimated."""

import copy
from collections.abc import AsyncGenerator, Mapping
from dataclasses import dataclass
from typing import Any

from graphlocal.backends.base import GraphFacts
from graphlocal.estimators.bracket import Bracket, narrow
from graphlocal.estimators.options import Sampling
from graphlocal.estimators.results import Estimate
from graphlocal.estimators.sampler import Sampler
from graphlocal.oracles.catalog import ORACLES
from graphlocal.oracles.catalog.base import OracleSpec, require_kind
from graphlocal.parameters import Parameters, Registry, unknown_name

_PILOTS_KEPT = 64
# Through hubs of this degree, even a few samples meet much of the graph.
_WIDE_REACH = 10_000


@dataclass(frozen=True)
class Quantity(Parameters):
    """A number that belongs to the graph itself, such as an optimum."""

    def check(self, facts: GraphFacts) -> None:
        """Refuse a graph that has no such quantity."""
        require_kind(self.name, facts, set_system=False)

    async def bracket(self, sampler: Sampler) -> Bracket:
        """Choose the two sums. It may try them on a pilot sample; later samples are fresh."""
        raise NotImplementedError


QUANTITIES: Registry[Quantity] = Registry("quantity", Quantity)

Estimable = Quantity | OracleSpec[Any]
"""A quantity, or an oracle, which stands for the size of its solution."""


def estimable_names() -> list[str]:
    return sorted([*QUANTITIES, *ORACLES])


def estimable_class(name: str) -> type[Quantity] | type[OracleSpec[Any]]:
    if name in ORACLES:
        return ORACLES[name]
    if name in QUANTITIES:
        return QUANTITIES[name]
    raise unknown_name("quantity", name, estimable_names())


def resolve_estimable(choice: Estimable | str, values: Mapping[str, Any]) -> Estimable:
    if isinstance(choice, str):
        return estimable_class(choice).from_values(values)
    if isinstance(choice, OracleSpec):
        return ORACLES.resolve(choice, values)
    return QUANTITIES.resolve(choice, values)


async def intervals(
    what: Estimable, sampler: Sampler, options: Sampling
) -> AsyncGenerator[Estimate, None]:
    """The narrowing intervals for a quantity or for an oracle's size."""
    what.check(sampler.facts)
    if (sampler.facts.max_degree or 0) >= _WIDE_REACH and not options.cold:
        sampler.session.expect(sampler.facts.vertices)
    if isinstance(what, OracleSpec):
        size = what.size(sampler.facts)
        bracket = Bracket(size, size)
    else:
        bracket = await _piloted(what, sampler, options)
    async for estimate in narrow(what.name, bracket, sampler, options):
        yield estimate


async def _piloted(what: Quantity, sampler: Sampler, options: Sampling) -> Bracket:
    """A repeated pilot would find its own work in the cache, and take any method for free."""
    pilots, question = sampler.session.pilots, (what, options)
    if question not in pilots:
        pilots[question] = await what.bracket(sampler), copy.deepcopy(sampler.rng)
    chosen: tuple[Bracket, Any] = pilots[question]
    bracket, rng = chosen
    if sampler.session.seed is not None:
        # Go on after the pilot's draws, which must not be used again.
        sampler.rng = copy.deepcopy(rng)
    if len(pilots) > _PILOTS_KEPT:
        del pilots[next(iter(pilots))]
    return bracket
