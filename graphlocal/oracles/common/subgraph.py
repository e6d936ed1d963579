"""The edges that a matching may use."""

from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

from graphlocal.engine.plan import VertexFault
from graphlocal.engine.view import GraphView

NO_LIMIT: Final = -1


class Subgraph:
    """The graph without its hubs and, if weights count, without its lightest edges."""

    def __init__(
        self,
        graph: GraphView,
        max_degree: i64 = NO_LIMIT,
        by_weight: bool = False,
        min_weight: float = 0.0,
    ) -> None:
        self.graph = graph
        self.whole = max_degree == NO_LIMIT and not by_weight
        self._max_degree = max_degree
        self._by_weight = by_weight
        self._min_weight = min_weight

    async def is_hub(self, v: i64) -> bool:
        return self._max_degree != NO_LIMIT and await self.graph.degree(v) > self._max_degree

    async def neighbors(self, v: i64) -> vec[i64]:
        """v's whole list, to be filtered by `keeps`; a hub's is not read, and comes empty."""
        if await self.is_hub(v):
            return vec[i64]()
        neighbors = await self.graph.neighbors(v)
        if self._max_degree != NO_LIMIT:
            await self.graph.read_degrees(neighbors)
        if self._by_weight:
            for position in range(len(neighbors)):
                positive_weight(self.graph, v, position)
        return neighbors

    def keeps(self, v: i64, u: i64, position: i64) -> bool:
        """Whether the edge to u, at `position` in the list that `neighbors` gave, remains."""
        if self._max_degree != NO_LIMIT and self.graph.known_degree(u) > self._max_degree:
            return False
        return not self._by_weight or self.graph.weight_at(v, position) >= self._min_weight


def positive_weight(graph: GraphView, v: i64, position: i64) -> float:
    """A weight in v's list, checked here since a backend need not know its smallest."""
    weight = graph.weight_at(v, position)
    if not weight > 0.0:
        raise VertexFault(graph.handle(v), "vertex", f"has an edge of weight {weight}, not above 0")
    return weight
