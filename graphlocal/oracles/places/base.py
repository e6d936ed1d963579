"""What the questions about one place have in common."""

from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

from graphlocal.engine.fiber import UNLIMITED, OutOfBudget
from graphlocal.engine.rules import Solver
from graphlocal.engine.tables import IntMap
from graphlocal.engine.view import GraphView

EDGES_PER_NAME: Final = 20
"""A reply may hold this many edges for each name that it may hold."""


class Finding:
    """An answer, or what was certain when its budget ran out. Vertices are handles."""

    def __init__(self) -> None:
        self.decided = False
        self.value: object = None
        self.figures: dict[str, object] = {}
        self.at_least: object = None
        """A bound on the value, kept up to date during the search."""
        self.truncated = False
        self.members: list[object] | None = None
        self.path: list[object] | None = None
        self.edges: list[list[object]] | None = None
        """Two ends, and a weight if the graph has them."""
        self.ranking: list[list[object]] | None = None
        """A vertex, and the two ends of its interval."""


class PlaceSolver(Solver):
    """Override `find`. It uses no rule, so it holds no claims when its budget runs out."""

    def __init__(self, graph: GraphView, limit: i64 = 0, with_edges: bool = False) -> None:
        super().__init__(graph)
        self.takes_several = True
        self._limit = limit
        self._with_edges = with_edges

    async def find(self, given: vec[i64], finding: Finding) -> None:
        raise NotImplementedError

    async def answer(self, v: i64) -> object:
        return await self.answer_several(vec[i64]([v]))

    async def answer_several(self, vertices: vec[i64]) -> object:
        finding = Finding()
        try:
            await self.find(vertices, finding)
            finding.decided = True
        except OutOfBudget:
            finding.decided = False
        return finding

    def listed(self, vertices: vec[i64], start: i64, finding: Finding) -> list[object]:
        """As many of the vertices from `start` on as a reply may hold."""
        end = min(len(vertices), start + self._limit)
        finding.truncated = end < len(vertices)
        return [self.graph.handle(vertices[index]) for index in range(start, end)]

    async def list_members(self, vertices: vec[i64], start: i64, finding: Finding) -> None:
        """The members are the vertices from `start` on. The edges are those among all of them."""
        members = self.listed(vertices, start, finding)
        if self._with_edges:
            await self._list_edges(vertices[: start + len(members)], finding)
        finding.members = members

    async def _list_edges(self, vertices: vec[i64], finding: Finding) -> None:
        graph = self.graph
        places = IntMap()
        for index in range(len(vertices)):
            places.set(vertices[index], index)
        # Each edge is listed at its earlier end, so the last list is not needed.
        await graph.read_lists(vertices[: len(vertices) - 1])
        edges: list[list[object]] = []
        finding.edges = edges
        for index in range(len(vertices) - 1):
            v = vertices[index]
            neighbors = graph.known_neighbors(v)
            for position in range(len(neighbors)):
                if places.get(neighbors[position]) > index:
                    if len(edges) >= EDGES_PER_NAME * self._limit:
                        finding.truncated = True
                        return
                    edge = [graph.handle(v), graph.handle(neighbors[position])]
                    if graph.weighted:
                        edge.append(graph.weight_at(v, position))
                    edges.append(edge)


def afford_lists(graph: GraphView, vertices: vec[i64], start: i64) -> None:
    """Give up now if the lists of the vertices from `start` on cannot all be paid for."""
    fiber = graph.runtime.fiber
    if fiber.ledger.lists + len(vertices) - start > fiber.group.budget:
        unread: i64 = 0
        for index in range(start, len(vertices)):
            if not graph.has_list(vertices[index]):
                unread += 1
        fiber.afford_lists(unread)


async def afford_reading(graph: GraphView, vertices: vec[i64]) -> None:
    """Give up before reading lists that would pass a limit, and not after some or all of them."""
    afford_lists(graph, vertices, 0)
    # The engine judges a mapped list's length before it reads it.
    if graph.runtime.resident is None and graph.runtime.fiber.group.max_queries != UNLIMITED:
        await graph.read_degrees(vertices)
        entries: i64 = 0
        for v in vertices:
            if not graph.has_list(v):
                entries += graph.known_degree(v)
        graph.runtime.fiber.afford_queries(entries)
