"""The largest and the heaviest matching."""

from dataclasses import dataclass, replace
from typing import ClassVar

from graphlocal.backends.base import GraphFacts
from graphlocal.engine.view import GraphView
from graphlocal.estimators.bracket import Bracket
from graphlocal.estimators.planning.ladders import Ladders, larger_parts
from graphlocal.estimators.planning.part_pilot import Ends, affordable_parts, part_ends, with_parts
from graphlocal.estimators.planning.pilot import affordable
from graphlocal.estimators.quantities.base import QUANTITIES, Quantity
from graphlocal.estimators.sampler import Sampler
from graphlocal.oracles.catalog.base import ORDER_HELP, Order, Over, Term
from graphlocal.oracles.catalog.matching import MAX_DEGREE_HELP, MOST_PHASES, Matching
from graphlocal.oracles.catalog.partition import OverPartition, Partition
from graphlocal.oracles.catalog.weighted_matching import WeightedMatching
from graphlocal.oracles.catalog.weights import (
    MAX_WEIGHT_HELP,
    largest_weight,
)
from graphlocal.oracles.matching.bounds import Peeling, PhaseBound, TutteBerge
from graphlocal.oracles.matching.by_parts import PartMatchings
from graphlocal.oracles.matching.duals import (
    BalancedPrices,
    BargainedPrices,
    Bargaining,
    HalfHeaviest,
    Prices,
)
from graphlocal.oracles.partitions.optima import Parts
from graphlocal.parameters import parameter
from graphlocal.wording import SizeWords

_PHASES_HELP = "The phases of the matching at the low end.  [default: as many as the budget allows]"


@QUANTITIES.register
@dataclass(frozen=True, kw_only=True)
class MaxMatching(OverPartition, Quantity):
    """The number of edges in a maximum matching.

    The low end is a matching after some phases. The high end is the better of the Tutte–Berge
    bound after peeling leaves, and (k + 1)/k times that matching plus the hubs it ignored.
    On road graphs and meshes, maximum matchings of small parts compete at both ends.
    """

    name: ClassVar[str] = "max-matching"
    size_words = SizeWords(
        "A largest matching",
        "pairs",
        "That is the most pairs of neighbours that can be formed with no vertex in two.",
    )
    phases: int | None = parameter(None, _PHASES_HELP, minimum=1, maximum=MOST_PHASES)
    order: Order = parameter("degree", ORDER_HELP)
    max_degree: int | None = parameter(None, MAX_DEGREE_HELP, minimum=0)

    async def bracket(self, sampler: Sampler) -> Bracket:
        matching = await self.choose_matching(sampler)
        peeled = await affordable(sampler, map(_tutte_berge, (1, 2, 4)), share=0.5)
        uppers = (peeled or _tutte_berge(0), _phase_bound(matching))
        # A sample cannot see the little that large parts gain over phases.
        parts = await affordable_parts(
            sampler, self, _part_ends, 1.0 if sampler.sampling.all else 0.25
        )
        return with_parts(Bracket(matching.size(sampler.facts), uppers), parts)

    def ladders(self, facts: GraphFacts) -> Ladders:
        phases = (2, 4, 6, 9) if self.phases is None else ()
        matchings = [
            Matching(order=self.order, phases=k, max_degree=self.max_degree) for k in phases
        ]
        peeled = [_tutte_berge(rounds) for rounds in (2, 6, 16)]
        further = Ladders([[matching.size(facts) for matching in matchings]], [peeled])
        return further + larger_parts(self.partitioning(), _part_ends)

    async def choose_matching(self, sampler: Sampler) -> Matching:
        """The matching of the low end."""
        first = Matching(order=self.order, phases=self.phases or 1, max_degree=self.max_degree)
        if self.phases is not None:
            return first
        better = [replace(first, phases=phases) for phases in (2, 3, 4, 5)]
        ladder = {matching.size(sampler.facts): matching for matching in better}
        chosen = await affordable(sampler, ladder)
        return first if chosen is None else ladder[chosen]


@QUANTITIES.register
@dataclass(frozen=True, kw_only=True)
class MaxWeightMatching(Quantity):
    """The weight of a heaviest matching.

    The low end is `weighted-matching`. The high end is a feasible dual: prices on the vertices
    that cover every edge's weight, found by some rounds of bargaining between neighbours.
    """

    name: ClassVar[str] = "max-weight-matching"
    size_words = SizeWords(
        "A heaviest matching",
        "weight",
        "That is the most that pairs of neighbours can weigh together, with no vertex in two.",
    )
    phases: int | None = parameter(None, _PHASES_HELP, minimum=0, maximum=1000)
    max_weight: float | None = parameter(None, MAX_WEIGHT_HELP, minimum=0)

    async def bracket(self, sampler: Sampler) -> Bracket:
        heaviest = largest_weight(sampler.facts, self.max_weight)
        first, *better = (
            WeightedMatching(phases=phases, max_weight=self.max_weight).size(sampler.facts)
            for phases in ((0, 1, 2) if self.phases is None else (self.phases,))
        )
        bargained = (_dual(rounds, heaviest) for rounds in (2, 4, 8, 16))
        return Bracket(
            await affordable(sampler, better) or first,
            (_dual(0, heaviest), await affordable(sampler, bargained)),
        )

    def ladders(self, facts: GraphFacts) -> Ladders:
        heaviest = largest_weight(facts, self.max_weight)
        phases = (2, 3, 5) if self.phases is None else ()
        matchings = [WeightedMatching(phases=k, max_weight=self.max_weight) for k in phases]
        duals = [_dual(rounds, heaviest) for rounds in (8, 16, 32, 64)]
        return Ladders([[matching.size(facts) for matching in matchings]], [duals])


@dataclass(frozen=True)
class _Peeled:
    rounds: int

    def build(self, graph: GraphView) -> Peeling:
        return Peeling(graph, graph.solver(_Peeled(self.rounds - 1)) if self.rounds > 1 else None)


@dataclass(frozen=True)
class _TutteBerge:
    rounds: int

    def build(self, graph: GraphView) -> TutteBerge:
        return TutteBerge(graph, graph.solver(_Peeled(self.rounds)) if self.rounds else None)


@dataclass(frozen=True)
class _PhaseBound:
    matching: Matching

    def build(self, graph: GraphView) -> PhaseBound:
        matching = self.matching
        return PhaseBound(graph.solver(matching), matching.subgraph(graph), matching.phases)


@dataclass(frozen=True)
class _Bargained:
    rounds: int

    def build(self, graph: GraphView) -> Bargaining:
        earlier = graph.solver(_Bargained(self.rounds - 1)) if self.rounds > 1 else None
        return Bargaining(graph, earlier)


@dataclass(frozen=True)
class _Dual:
    rounds: int

    def build(self, graph: GraphView) -> Prices:
        if self.rounds == 0:
            return HalfHeaviest(graph)
        prices: Prices = BargainedPrices(graph.solver(_Bargained(self.rounds)))
        for _ in range(1 + self.rounds // 4):
            prices = BalancedPrices(prices)
        return prices


def _part_ends(partition: Partition) -> Ends:
    plan = Over(PartMatchings, Over(Parts, partition))
    return part_ends("maximum matchings", plan, partition, high=0.5)


def _tutte_berge(rounds: int) -> Term:
    peeled = f" after peeling leaves {rounds} deep" if rounds else ""
    return Term(f"the Tutte–Berge bound{peeled}", _TutteBerge(rounds), high=0.5)


def _phase_bound(matching: Matching) -> Term:
    hubs = "" if matching.max_degree is None else ", plus the hubs"
    factor = f"{matching.phases + 1}/{matching.phases}"
    return Term(f"{factor} of {matching.describe()}{hubs}", _PhaseBound(matching))


def _dual(rounds: int, heaviest: float) -> Term:
    method = (
        f"dual prices after {rounds} rounds" if rounds else "half of each vertex's heaviest edge"
    )
    high = heaviest if rounds else heaviest / 2
    return Term(method, _Dual(rounds), high=high, unit=heaviest, whole=False)
