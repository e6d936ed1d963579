"""The smallest dominating set and the cheapest set cover."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

from graphlocal.backends.base import GraphFacts
from graphlocal.estimators.bracket import Bracket
from graphlocal.estimators.planning.ladders import (
    RESOLVING,
    Ladders,
    larger_parts,
    windows,
)
from graphlocal.estimators.planning.part_pilot import Ends, affordable_parts, part_ends, with_parts
from graphlocal.estimators.planning.pilot import affordable
from graphlocal.estimators.quantities.base import QUANTITIES, Quantity
from graphlocal.estimators.sampler import Sampler
from graphlocal.oracles.catalog.base import Over, Term, require_kind
from graphlocal.oracles.catalog.dominating_set import DominatingSet
from graphlocal.oracles.catalog.exact import OverSolvedParts, solved_parts
from graphlocal.oracles.catalog.partition import Partition
from graphlocal.oracles.catalog.set_cover import SetCover
from graphlocal.oracles.catalog.weights import MAX_WEIGHT_HELP
from graphlocal.oracles.set_cover.by_parts import PartDominators
from graphlocal.oracles.set_cover.duals import EvenPrices, PackedPrices, PricesBesideHubs
from graphlocal.oracles.set_cover.systems import Neighborhoods, Sets
from graphlocal.parameters import parameter
from graphlocal.wording import SizeWords

_HUB_DEGREE = 64


@QUANTITIES.register
@dataclass(frozen=True, kw_only=True)
class MinDominatingSet(OverSolvedParts, Quantity):
    """The size of a smallest dominating set.

    The high end is `dominating-set`. The low end is a feasible dual: a greedy packing of
    disjoint neighbourhoods, or even shares of the largest neighbourhood around each vertex.
    Where hubs make the packing dear, it is prices on the vertices that are next to none.
    On road graphs and meshes, small parts that are solved exactly compete at both ends.
    """

    name: ClassVar[str] = "min-dominating-set"
    size_words = SizeWords(
        "A smallest dominating set",
        "vertices",
        "That is the fewest vertices such that every other vertex has a neighbour among them.",
    )

    async def bracket(self, sampler: Sampler) -> Bracket:
        elect, greedy = (DominatingSet(method=m).size(sampler.facts) for m in ("elect", "greedy"))
        parts = await affordable_parts(sampler, self, self._part_ends)
        # Where there are parts, it would take a large sample to find that greedy is no better.
        better = [greedy] if parts is None or sampler.sampling.all else []
        return with_parts(await _cover_bracket(sampler, Neighborhoods, elect, better), parts)

    def ladders(self, facts: GraphFacts) -> Ladders:
        sets = partial(DominatingSet, method="resolve", node_limit=self.node_limit)
        resolved = [sets(max_size=size, resolves=rounds).size(facts) for size, rounds in RESOLVING]
        greedy = DominatingSet(method="greedy").size(facts)
        further = _cover_ladders(Neighborhoods, greedy, resolved)
        return larger_parts(self.partitioning(), self._part_ends) + further

    def _part_ends(self, partition: Partition) -> Ends:
        plan = solved_parts(PartDominators, partition, self.node_limit)
        lower, upper = part_ends("minimum dominating sets", plan, partition)
        return replace(lower, method=f"{lower.method}, for their interiors"), upper


@QUANTITIES.register
@dataclass(frozen=True, kw_only=True)
class MinSetCover(Quantity):
    """The cost of a cheapest set cover, or without costs its number of sets.

    The high end is `set-cover`. The low end is a feasible dual: prices on the elements, raised
    greedily or spread evenly, that add up to no more than its cost in any set.
    """

    name: ClassVar[str] = "min-set-cover"
    size_words = SizeWords(
        "A cheapest set cover",
        "sets",
        "That is the least that it takes to cover the elements with sets.",
    )
    max_weight: float | None = parameter(None, MAX_WEIGHT_HELP, minimum=0)

    def check(self, facts: GraphFacts) -> None:
        require_kind(self.name, facts, set_system=True)
        SetCover().check(facts)

    async def bracket(self, sampler: Sampler) -> Bracket:
        elect = SetCover(max_weight=self.max_weight)
        greedy = replace(elect, method="greedy")
        facts = sampler.facts
        return await _cover_bracket(sampler, Sets, elect.size(facts), [greedy.size(facts)])

    def ladders(self, facts: GraphFacts) -> Ladders:
        covers = partial(SetCover, max_weight=self.max_weight)
        resolved = [
            covers(method="resolve", max_size=size, resolves=rounds).size(facts)
            for size, rounds in RESOLVING
        ]
        return _cover_ladders(Sets, covers(method="greedy").size(facts), resolved)


def _cover_ladders(system: type[Sets], greedy: Term, resolved: list[Term]) -> Ladders:
    prices = [_beside_hubs(system, greedy, rounds) for rounds in (1, 2, 4)]
    return Ladders([windows(system, greedy), prices], [[greedy], resolved])


def _beside_hubs(system: type[Sets], like: Term, rounds: int) -> Term:
    plan = Over(PricesBesideHubs, Over(system, None), (_HUB_DEGREE, rounds))
    return replace(like, method=f"prices beside the hubs after {rounds} rounds", plan=plan)


async def _cover_bracket(
    sampler: Sampler, system: type[Sets], elect: Term, better: list[Term]
) -> Bracket:
    even = replace(elect, method="even prices", plan=Over(EvenPrices, Over(system, None)))
    packed = replace(elect, method="a greedy packing", plan=Over(PackedPrices, Over(system, None)))
    lower = [even, await affordable(sampler, [packed])]
    if lower[-1] is None and (sampler.facts.max_degree or math.inf) > _HUB_DEGREE:
        # The bound is small where hubs cover much, so it is worth a smaller error.
        lower.append(replace(_beside_hubs(system, elect, 1), unit=0.4 * elect.unit))
        better = []  # It reads the hubs that the packing could not afford.
    return Bracket(lower, (elect, await affordable(sampler, better)))
