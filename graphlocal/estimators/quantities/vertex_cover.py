"""The smallest vertex cover, and the largest independent set, which is what it leaves."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

import numpy as np

from graphlocal.backends.base import GraphFacts
from graphlocal.engine.questions import UNDECIDED
from graphlocal.estimators.bracket import Bracket
from graphlocal.estimators.planning.ladders import (
    RESOLVING,
    Ladders,
    each_oriented,
    larger_parts,
    windows,
)
from graphlocal.estimators.planning.part_pilot import Ends, affordable_parts, part_ends, with_parts
from graphlocal.estimators.planning.pilot import affordable, usual_allowance
from graphlocal.estimators.quantities.base import QUANTITIES, Quantity
from graphlocal.estimators.sampler import Sampler
from graphlocal.oracles.catalog.base import DEGREES, Measure, Term, complement
from graphlocal.oracles.catalog.exact import (
    PARTITION_PARAMETERS,
    OverSolvedParts,
    solved_parts,
)
from graphlocal.oracles.catalog.independent_set import IndependentSet
from graphlocal.oracles.catalog.matching import Matching
from graphlocal.oracles.catalog.partition import Partition
from graphlocal.oracles.catalog.vertex_cover import MOST_ROUNDS, VertexCover
from graphlocal.oracles.vertex_cover.by_parts import PartCovers
from graphlocal.oracles.vertex_cover.reduced import ReducedCover
from graphlocal.parameters import parameter
from graphlocal.wording import SizeWords

_DEGREE_PROBES = 1024
# A hub that is left unread may cost the low end a vertex, so only this share may be hubs.
_MOST_HUBS = 0.005
_LOWEST_HUB_LIMIT = 128
# Where all of the graph is read anyway, there is little to save by leaving lists unread.
_HUB_LIMIT_IN_WHOLE = 2048
_EFFORT_PER_ENTRY_AND_ROUND = 8
# Where parts suit the graph, the other methods seldom win.
_SHARE_FOR_PARTS = 1.5
_SHARE_BESIDE_PARTS = 0.2


@dataclass(frozen=True, kw_only=True)
class _CoverOptimum(OverSolvedParts, Quantity):
    method: Literal["reduce", "partition"] | None = parameter(
        None, "Use this method alone.  [default: those that a pilot finds to suit the graph]"
    )
    rounds: int | None = parameter(
        None,
        "The rounds of reductions.  [default: as many as the budget allows]",
        minimum=0,
        maximum=MOST_ROUNDS,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.method is not None:
            self.only_for("reduce", "rounds")
            self.only_for("partition", *PARTITION_PARAMETERS)

    def oriented(self, term: Term) -> Term:
        """A sum for the cover, as a sum for this quantity."""
        return term

    async def cover_ends(self, sampler: Sampler) -> Bracket:
        """The rival sums below and above the minimum cover, each `oriented`."""
        if self.method == "reduce":
            return await self._without_parts(sampler, beside_parts=False)
        asked = replace(self, partition=self.partition or "voronoi") if self.method else self
        parts = await affordable_parts(sampler, asked, self._part_ends, _SHARE_FOR_PARTS)
        if self.method == "partition":
            return with_parts(Bracket((), ()), parts)
        return with_parts(await self._without_parts(sampler, beside_parts=bool(parts)), parts)

    def cover_ladders(self, facts: GraphFacts) -> Ladders:
        lower, upper = zip(*(self._reduced(r, _HUB_LIMIT_IN_WHOLE) for r in (2, 8)), strict=True)
        reducing = Ladders([list(lower)], [list(upper)])
        if self.method == "reduce":
            return reducing
        matchings = [Matching(order="degree", phases=k).size(facts) for k in (3, 5, 8)]
        covers = [
            VertexCover(
                method="resolve", max_size=size, resolves=rounds, node_limit=self.node_limit
            ).size(facts)
            for size, rounds in RESOLVING
        ]
        below = [windows(None, covers[0]), *([] if self.method else [matchings])]
        further = Ladders(
            each_oriented(below, self.oriented), each_oriented([covers], self.oriented)
        )
        parts = larger_parts(self.partitioning(), self._part_ends)
        return parts + further + (Ladders() if self.method else reducing)

    async def _without_parts(self, sampler: Sampler, *, beside_parts: bool) -> Bracket:
        """Reductions and, unless they were asked for alone, a matching and a greedy set."""
        degrees = await _some_degrees(sampler)
        high_degree = int(np.quantile(degrees, 1 - _MOST_HUBS))
        parts_suit = beside_parts and high_degree <= self.partitioning().max_degree
        share = _SHARE_BESIDE_PARTS if parts_suit else 1.0
        limit = max(_LOWEST_HUB_LIMIT, 1 << high_degree.bit_length())
        in_whole = _rounds_in_whole(sampler, degrees, share)
        hub_limit = max(limit, _HUB_LIMIT_IN_WHOLE) if in_whole else limit
        rounds = in_whole if self.rounds is None else self.rounds
        sure_lower, sure_upper = self._reduced(rounds, hub_limit)
        lower: Term | None = sure_lower
        upper: Term | None = sure_upper
        if self.rounds is None and not in_whole:
            lowers, uppers = zip(*(self._reduced(r, limit) for r in (1, 2, 3)), strict=True)
            lower = await affordable(sampler, lowers, share / 2)
            upper = await affordable(sampler, uppers, share / 2)
        if self.method == "reduce":
            return Bracket(lower or sure_lower, upper or sure_upper)
        matching = await affordable(sampler, self._matchings(sampler, limit), share)
        if sampler.sampling.all:  # The matching leaves out the hubs, which are few.
            lower = lower or sure_lower
        elif lower is None and matching is None:
            # It reads far less than a matching in the kernel, whose order needs the next lists too.
            matching = self.oriented(Matching(order="degree").size(sampler.facts))
        return Bracket((lower, matching), upper or await self._greedy(sampler, share))

    def _part_ends(self, partition: Partition) -> Ends:
        plan = solved_parts(PartCovers, partition, self.node_limit)
        lower, upper = part_ends("minimum covers", plan, partition)
        return self.oriented(lower), self.oriented(upper)

    def _reduced(self, rounds: int, max_degree: int) -> Ends:
        cover = VertexCover(rounds=rounds, max_degree=max_degree)
        method = f"vertex-cover --method reduce --rounds {rounds} --max-degree {max_degree}"
        lower = Term(
            f"the forced vertices and a matching in {method}",
            Measure(cover._reduced(), ReducedCover.lower_share),
        )
        return self.oriented(lower), self.oriented(Term(method, cover))

    async def _greedy(self, sampler: Sampler, share: float) -> Term:
        """Its samples are so cheap that the allowance often pays for a smaller error than asked."""
        greedy = IndependentSet(order="degree")
        plain, *finer = (
            self.oriented(complement(Term(greedy.describe(), greedy, unit=unit)))
            for unit in (1.0, 0.6, 0.4, 0.3)
        )
        return await affordable(sampler, finer, share) or plain

    def _matchings(self, sampler: Sampler, max_degree: int) -> Iterable[Term]:
        for phases in (2, 3, 4):
            matching = Matching(order="degree", phases=phases, max_degree=max_degree)
            yield self.oriented(matching.size(sampler.facts))


@QUANTITIES.register
@dataclass(frozen=True, kw_only=True)
class MinVertexCover(_CoverOptimum):
    """The size of a smallest set of vertices that touches every edge.

    The high end is a cover, and the low end is a proof that none is smaller. On road graphs
    and meshes both come from small parts that are solved exactly. On graphs with hubs they come
    from local reductions, matchings and greedy. A pilot sample finds which suit the graph and
    how far the budget lets each go, and the result names the best at each end.

    >>> cover = await graph.estimate(MinVertexCover())
    >>> cover.low, cover.high
    (50.0, 50.0)

    Nguyen, "Constant Time Algorithms in Sparse Graph Model", chapter 2.
    """

    name: ClassVar[str] = "min-vertex-cover"
    size_words = SizeWords(
        "A smallest vertex cover",
        "vertices",
        "That is the fewest vertices that together touch every edge.",
    )

    async def bracket(self, sampler: Sampler) -> Bracket:
        return await self.cover_ends(sampler)

    def ladders(self, facts: GraphFacts) -> Ladders:
        return self.cover_ladders(facts)


@QUANTITIES.register
@dataclass(frozen=True, kw_only=True)
class MaxIndependentSet(_CoverOptimum):
    """The size of a largest set of vertices of which no two are adjacent.

    Such a set is what a minimum vertex cover leaves, so the methods are those of
    `min-vertex-cover`, with the ends exchanged.
    """

    name: ClassVar[str] = "max-independent-set"
    size_words = SizeWords(
        "A largest independent set",
        "vertices",
        "That is the most vertices that can be chosen with no two of them neighbours.",
    )

    def oriented(self, term: Term) -> Term:
        return complement(term)

    async def bracket(self, sampler: Sampler) -> Bracket:
        cover = await self.cover_ends(sampler)
        return Bracket(cover.upper, cover.lower)

    def ladders(self, facts: GraphFacts) -> Ladders:
        cover = self.cover_ladders(facts)
        return Ladders(cover.upper, cover.lower)


async def _some_degrees(sampler: Sampler) -> list[int]:
    degrees, _ = await sampler.answers(DEGREES, await sampler.draw(_DEGREE_PROBES))
    return [degree for degree in degrees if degree is not UNDECIDED] or [0]


def _rounds_in_whole(sampler: Sampler, degrees: list[int], share: float) -> int:
    """How many rounds the allowance pays for over the whole graph, where each is one pass."""
    facts = sampler.facts
    entries = facts.vertices * float(np.mean(degrees)) if facts.edges is None else 2 * facts.edges
    one_pass = _EFFORT_PER_ENTRY_AND_ROUND * (facts.vertices + entries + 1)
    passes = share * usual_allowance(sampler) / one_pass - 3  # for the matching and greedy
    return max((rounds for rounds in (2, 4, 8) if rounds <= passes), default=0)
