"""Correlation clustering by pivots."""

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.view import GraphView
from graphlocal.oracles.common.parts import PartSolver
from graphlocal.oracles.greedy.independent_set import GreedyIndependentSet


class PivotClustering(PartSolver):
    """The pivots are an independent set. Each leads the neighbours that no earlier one took."""

    def __init__(self, graph: GraphView) -> None:
        super().__init__(graph)
        self._pivots = GreedyIndependentSet(graph, False, "clustering")

    async def leader(self, v: i64) -> i64:
        return await self._pivots.of(v)

    async def members(self, v: i64) -> vec[i64]:
        graph = self.graph
        pivot = await self._pivots.of(v)
        neighbors = await graph.neighbors(pivot)
        await graph.read_lists(neighbors)
        members = vec[i64]()
        placed = False
        for u in neighbors:
            if not placed and graph.key(pivot) <= graph.key(u):
                members = append(members, pivot)
                placed = True
            if await self._pivots.of(u) == pivot:
                members = append(members, u)
        return members if placed else append(members, pivot)

    async def is_pivot(self, v: i64) -> bool:
        return await self._pivots.of(v) == v
