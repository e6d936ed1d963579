"""Correlation clustering by pivots."""

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.rules import Rule
from graphlocal.engine.view import GraphView
from graphlocal.oracles.common.orders import VertexOrder
from graphlocal.oracles.common.parts import PartSolver


class _Pivots(Rule):
    """A vertex's earliest neighbour that is a pivot. With none, it is a pivot itself."""

    def __init__(self, graph: GraphView) -> None:
        super().__init__(graph)
        self._order = VertexOrder(graph, "clustering", False)

    async def compute(self, v: i64) -> i64:
        for u in await self._order.earlier_neighbors(v):
            if await self.of(u) == u:
                return u
        return v


class PivotClustering(PartSolver):
    """Each pivot leads the neighbours that no earlier pivot took."""

    def __init__(self, graph: GraphView) -> None:
        super().__init__(graph)
        self._pivots = _Pivots(graph)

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
