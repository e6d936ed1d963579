"""The smallest dominating set and the cheapest set cover."""

from dataclasses import dataclass, replace
from typing import ClassVar

from graphlocal.backends.base import GraphFacts
from graphlocal.estimators.bracket import Bracket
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
from graphlocal.oracles.set_cover.duals import EvenPrices, PackedPrices
from graphlocal.oracles.set_cover.systems import Neighborhoods, Sets
from graphlocal.parameters import parameter


@QUANTITIES.register
@dataclass(frozen=True, kw_only=True)
class MinDominatingSet(OverSolvedParts, Quantity):
    """The size of a smallest dominating set.

    The high end is `dominating-set`. The low end is a feasible dual: a greedy packing of
    disjoint neighbourhoods, or even shares of the largest neighbourhood around each vertex.
    On road graphs and meshes, small parts that are solved exactly compete at both ends.
    """

    name: ClassVar[str] = "min-dominating-set"

    async def bracket(self, sampler: Sampler) -> Bracket:
        elect, greedy = (DominatingSet(method=m).size(sampler.facts) for m in ("elect", "greedy"))
        parts = await affordable_parts(sampler, self, self._part_ends)
        # Where there are parts, it would take a large sample to find that greedy is no better.
        better = [greedy] if parts is None or sampler.sampling.all else []
        return with_parts(await _cover_bracket(sampler, Neighborhoods, elect, better), parts)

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
    max_weight: float | None = parameter(None, MAX_WEIGHT_HELP, minimum=0)

    def check(self, facts: GraphFacts) -> None:
        require_kind(self.name, facts, set_system=True)
        SetCover().check(facts)

    async def bracket(self, sampler: Sampler) -> Bracket:
        elect = SetCover(max_weight=self.max_weight)
        greedy = replace(elect, method="greedy")
        facts = sampler.facts
        return await _cover_bracket(sampler, Sets, elect.size(facts), [greedy.size(facts)])


async def _cover_bracket(
    sampler: Sampler, system: type[Sets], elect: Term, better: list[Term]
) -> Bracket:
    even = replace(elect, method="even prices", plan=Over(EvenPrices, Over(system, None)))
    packed = replace(elect, method="a greedy packing", plan=Over(PackedPrices, Over(system, None)))
    return Bracket(
        (even, await affordable(sampler, [packed])), (elect, await affordable(sampler, better))
    )
