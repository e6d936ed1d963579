"""What can be estimated."""

import asyncio
import copy
import math
from collections.abc import AsyncGenerator, Mapping
from contextlib import aclosing
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

from graphlocal.backends.base import GraphFacts
from graphlocal.errors import DataError
from graphlocal.estimators.bracket import Bracket, narrow
from graphlocal.estimators.options import Sampling
from graphlocal.estimators.report import Report
from graphlocal.estimators.results import Estimate
from graphlocal.estimators.sampler import Sampler
from graphlocal.oracles.catalog import ORACLES
from graphlocal.oracles.catalog.base import OracleSpec, require_kind
from graphlocal.oracles.catalog.weights import largest_weight
from graphlocal.parameters import Parameters, Registry, unknown_name
from graphlocal.wording import SizeWords

if TYPE_CHECKING:
    from graphlocal.estimators.planning.ladders import Ladders

_PILOTS_KEPT = 64
# Through hubs of this degree, even a few samples meet much of the graph.
_WIDE_REACH = 10_000


@dataclass(frozen=True)
class Quantity(Parameters):
    """A number that belongs to the graph itself, such as an optimum."""

    size_words: ClassVar[SizeWords | None] = None
    """How an estimate of it is put in words."""

    def check(self, facts: GraphFacts) -> None:
        """Refuse a graph that has no such quantity."""
        require_kind(self.name, facts, set_system=False)

    async def bracket(self, sampler: Sampler) -> Bracket:
        """Choose the two sums. It may try them on a pilot sample; later samples are fresh."""
        raise NotImplementedError

    def ladders(self, facts: GraphFacts) -> "Ladders":
        """The stronger methods that a `width` may call for."""
        from graphlocal.estimators.planning.ladders import Ladders

        return Ladders()

    def most(self, facts: GraphFacts) -> float:
        """No graph with these facts has a larger value."""
        if not hasattr(self, "max_weight"):
            return facts.vertices
        return facts.vertices * largest_weight(facts, self.max_weight)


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
        return estimable_class(choice).from_values(values, Sampling.parameters())
    if isinstance(choice, OracleSpec):
        return ORACLES.resolve(choice, values)
    return QUANTITIES.resolve(choice, values)


def split_options(choice: Estimable | str, values: dict[str, Any]) -> tuple[Estimable, Sampling]:
    """A name that both have, as `partition` has `width`, goes to the one that is estimated."""
    own = estimable_class(choice).parameters() if isinstance(choice, str) else {}
    names = [name for name in Sampling.parameters() if name in values and name not in own]
    sampling = Sampling(**{name: values.pop(name) for name in names})
    return resolve_estimable(choice, values), sampling


async def intervals(
    what: Estimable, sampler: Sampler, options: Sampling
) -> AsyncGenerator[Estimate, None]:
    """The narrowing intervals for a quantity or for an oracle's size, until the time is up."""
    what.check(sampler.facts)
    report = Report(what.name, sampler, options, most_of(what, sampler.facts))
    report.words = _words_for(what, sampler.facts)
    loop = asyncio.get_running_loop()
    deadline = None if options.timeout is None else loop.time() + options.timeout
    last = None
    async with aclosing(_untimed(what, report)) as steps:
        while True:
            limit = asyncio.timeout_at(deadline)
            try:
                async with limit:
                    step = await anext(steps, None)
            except TimeoutError:
                if not limit.expired():
                    raise
                yield replace(last or report.unsampled(), stopped_by="timeout", cost=sampler.cost)
                return
            if step is None:
                return
            yield (last := step)


def most_of(what: Estimable, facts: GraphFacts) -> float:
    if isinstance(what, Quantity):
        return what.most(facts)
    most = what.size(facts).high
    return facts.vertices * (
        min(most, 1.0) if what.item == "vertex" and what.value == "bool" else most
    )


def _words_for(what: Estimable, facts: GraphFacts) -> SizeWords | None:
    words = what.size_words
    if words is None and isinstance(what, OracleSpec) and type(what).size is OracleSpec.size:
        meaning = f"Those are the vertices for which {what.name} answers true."
        return SizeWords(f"The solution of {what.name}", "vertices", meaning)
    if words is not None and words.unit == "sets" and facts.weighted:
        return replace(words, unit="cost")
    return words


async def _untimed(what: Estimable, report: Report) -> AsyncGenerator[Estimate, None]:
    sampler, options, facts = report.sampler, report.options, report.sampler.facts
    if (facts.max_degree or 0) >= _WIDE_REACH and not options.cold:
        sampler.session.expect(facts.vertices)
    if isinstance(what, OracleSpec):
        size = what.size(facts)
        bracket = Bracket(size, size)
    else:
        bracket = await _piloted(what, sampler, options)
    terms = *bracket.lowers, *bracket.uppers
    if not all(math.isfinite(2 * facts.vertices * term.high) for term in terms):
        raise DataError("the weights are so large that their total may overflow; scale them down")
    report.unit = max(term.unit for term in terms)
    if options.width is None or options.all or facts.vertices == 0:
        steps = narrow(bracket, report)
    else:
        from graphlocal.estimators.climbing import Climb
        from graphlocal.estimators.planning.ladders import Ladders

        ladders = what.ladders(facts) if isinstance(what, Quantity) else Ladders()
        steps = Climb(bracket, ladders, report).intervals()
    async for estimate in steps:
        yield estimate


async def _piloted(what: Quantity, sampler: Sampler, options: Sampling) -> Bracket:
    """A repeated pilot would find its own work in the cache, and take any method for free."""
    pilots, question = (
        sampler.session.pilots,
        (what, replace(options, width=None, timeout=None, dry_run=False)),
    )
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
