"""Leaving a graph's hubs out."""

from typing import Final

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.view import GraphView

NO_LIMIT: Final = -1


class BoundedGraph:
    """The graph without its hubs, the vertices of more than `max_degree` neighbours.

    A hub's list is never read, so nothing here costs more for a hub than its degree look-up.
    """

    def __init__(self, graph: GraphView, max_degree: i64 = NO_LIMIT) -> None:
        self.graph = graph
        self.max_degree = max_degree
        self.is_whole = max_degree == NO_LIMIT

    def is_hub(self, v: i64) -> bool:
        """For a vertex whose degree has been read."""
        return not self.is_whole and self.graph.known_degree(v) > self.max_degree

    async def finds_hub(self, v: i64) -> bool:
        """For any vertex."""
        if not self.is_whole and not self.graph.has_degree(v):
            await self.graph.degree(v)
        return self.is_hub(v)

    def without_hubs(self, vertices: vec[i64]) -> vec[i64]:
        """For vertices whose degrees have been read. The result may be the same list."""
        for v in vertices:
            if self.is_hub(v):
                return vec[i64]([u for u in vertices if not self.is_hub(u)])
        return vertices

    async def neighbors(self, v: i64) -> vec[i64]:
        """The neighbours of v that are not hubs, sorted by key. Do not change the list."""
        neighbors = await self.graph.neighbors(v)
        await self.graph.read_degrees(neighbors)
        return self.without_hubs(neighbors)

    async def read(self, vertices: vec[i64]) -> None:
        """Read all that `known_neighbors` needs for these vertices, in two round trips."""
        graph = self.graph
        await graph.read_lists(vertices)
        unknown = vec[i64]()
        for v in vertices:
            for u in graph.known_neighbors(v):
                if not graph.has_degree(u):
                    unknown = append(unknown, u)
        await graph.read_degrees(unknown)

    def known_neighbors(self, v: i64) -> vec[i64]:
        return self.without_hubs(self.graph.known_neighbors(v))
