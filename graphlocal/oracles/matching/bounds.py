"""Sums over the vertices that no matching exceeds."""

from typing import Final

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.rules import Rule, Solver
from graphlocal.engine.view import GraphView
from graphlocal.oracles.common.subgraph import Subgraph
from graphlocal.oracles.matching.greedy import MatchingSolver

KEPT: Final = -1
_LARGEST_COMPONENT: Final = 15


class PhaseBound(Solver):
    """After k phases a matching has k/(k + 1) of the optimum, less an edge for each hub."""

    def __init__(self, matching: MatchingSolver, subgraph: Subgraph, phases: i64) -> None:
        super().__init__(matching.graph)
        self._matching = matching
        self._subgraph = subgraph
        self._factor = float(phases + 1) / float(phases)

    async def answer(self, v: i64) -> object:
        if await self._subgraph.bounded.finds_hub(v):
            return 1.0
        return self._factor * await self._matching.edge_share(v)


class Peeling(Rule):
    """The leaf for which a vertex was removed, or KEPT. A round removes each that has a leaf.

    Some maximum matching pairs a leaf with its neighbour, so nothing is lost (Karp and Sipser,
    "Maximum Matchings in Sparse Random Graphs").
    """

    def __init__(self, graph: GraphView, earlier: "Peeling | None") -> None:
        super().__init__(graph)
        self._earlier = earlier
        self._leaves: Rule = _Leaves(graph, earlier)

    async def compute(self, v: i64) -> i64:
        earlier = self._earlier
        if earlier is not None and (leaf := await earlier.of(v)) != KEPT:
            return leaf
        neighbors = await self.graph.neighbors(v)
        if await self._leaves.of(v):  # a lone edge is a component, and counts as that
            return KEPT
        await self.graph.read_degrees(neighbors)
        for u in neighbors:
            if self.graph.known_degree(u) == 1:
                return u
        if earlier is not None:
            for u in neighbors:
                if await self._leaves.of(u) and await earlier.of(u) == KEPT:
                    return u
        return KEPT


class _Leaves(Rule):
    """1 for a vertex that has at most one neighbour left after some rounds."""

    def __init__(self, graph: GraphView, removed: Peeling | None) -> None:
        super().__init__(graph)
        self._removed = removed

    async def compute(self, v: i64) -> i64:
        if self._removed is None:
            return 1 if await self.graph.degree(v) <= 1 else 0
        left: i64 = 0
        for u in await self.graph.neighbors(v):
            if await self._removed.of(u) == KEPT:
                left += 1
                if left > 1:
                    return 0
        return 1


class TutteBerge(Solver):
    """A matching has an edge for each removed vertex, at most, and half of each component left.

    That holds whichever vertices are removed. Small odd components round down. A removed
    vertex shares its edge with its leaf, so that nearly all shares are equal and few samples do.
    """

    def __init__(self, graph: GraphView, removed: Peeling | None) -> None:
        super().__init__(graph)
        self._removed = removed

    async def answer(self, v: i64) -> object:
        if await self._leaf_of(v) != KEPT:
            return 0.5
        component = vec[i64]([v])
        explored: i64 = 0
        while explored < len(component):
            neighbors = await self.graph.neighbors(component[explored])
            await self.graph.work(len(neighbors))
            for u in neighbors:
                leaf = await self._leaf_of(u)
                if leaf == v:
                    return 0.5
                if leaf == KEPT and u not in component:
                    if len(component) == _LARGEST_COMPONENT:
                        return 0.5
                    component = append(component, u)
            explored += 1
        return float(len(component) >> 1) / float(len(component))

    async def _leaf_of(self, v: i64) -> i64:
        return KEPT if self._removed is None else await self._removed.of(v)
