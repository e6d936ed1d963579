"""Greedy colouring."""

from librt.vecs import vec
from mypy_extensions import i64

from graphlocal.engine.rules import Rule
from graphlocal.engine.view import GraphView
from graphlocal.oracles.common.orders import VertexOrder


class GreedyColoring(Rule):
    """The lowest colour that no earlier neighbour has."""

    def __init__(self, graph: GraphView, by_degree: bool) -> None:
        super().__init__(graph)
        self._order = VertexOrder(graph, "coloring", by_degree, hubs_first=True)

    async def compute(self, v: i64) -> i64:
        earlier = await self._order.earlier_neighbors(v)
        await self.graph.read_lists(earlier)
        taken = vec[bool]([False] * (len(earlier) + 1))
        for u in earlier:
            color = await self.of(u)
            if color < len(taken):
                taken[color] = True
        color = 0
        while taken[color]:
            color += 1
        return color

    async def answer(self, v: i64) -> object:
        return await self.of(v)
