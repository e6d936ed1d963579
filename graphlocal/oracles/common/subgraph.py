"""The edges that a matching may use."""

from librt.vecs import vec
from mypy_extensions import i64

from graphlocal.engine.view import GraphView
from graphlocal.oracles.common.hubs import NO_LIMIT, BoundedGraph


class Subgraph:
    """The graph without its hubs and, if weights count, without its lightest edges.

    An edge of weight 0 or less is always among those.
    """

    def __init__(
        self, graph: GraphView, max_degree: int | None = None, min_weight: float | None = None
    ) -> None:
        self.graph = graph
        self.bounded = BoundedGraph(graph, NO_LIMIT if max_degree is None else max_degree)
        self.whole = max_degree is None and min_weight is None
        self._by_weight = min_weight is not None
        self._min_weight = min_weight or 0.0

    async def neighbors(self, v: i64) -> vec[i64]:
        """v's whole list, to be filtered by `keeps`; a hub's is not read, and comes empty."""
        if self.bounded.is_whole:
            return await self.graph.neighbors(v)
        if await self.bounded.finds_hub(v):
            return vec[i64]()
        neighbors = await self.graph.neighbors(v)
        await self.graph.read_degrees(neighbors)
        return neighbors

    def keeps(self, v: i64, u: i64, position: i64) -> bool:
        """Whether the edge to u, at `position` in the list that `neighbors` gave, remains."""
        if self.bounded.is_hub(u):
            return False
        if not self._by_weight:
            return True
        weight = self.graph.weight_at(v, position)
        return weight > 0.0 and weight >= self._min_weight
