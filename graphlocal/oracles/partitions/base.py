"""What the partition oracles share: the parts found so far, and a random order."""

from typing import Final

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.mixing import mix, unit
from graphlocal.engine.rules import ObjectRule
from graphlocal.engine.tables import ABSENT, VertexTable
from graphlocal.engine.view import GraphView
from graphlocal.oracles.common.balls import Ball
from graphlocal.oracles.common.hubs import BoundedGraph
from graphlocal.oracles.common.parts import PartSolver
from graphlocal.oracles.partitions.splitting import components, split

_PART_BYTES: Final = 64
_MEMBER_BYTES: Final = 24


class PartitionSolver(PartSolver):
    """Connected parts of at most `max_size` vertices, each led by its member of lowest key.

    A hub is a part by itself. For the other vertices, a method writes `settle`.
    """

    def __init__(self, bounded: BoundedGraph, max_size: i64) -> None:
        super().__init__(bounded.graph)
        self.bounded = bounded
        self.max_size = max_size
        self._numbers = VertexTable()
        self._parts = vec[vec[i64]]()
        self._inner_edges = vec[i64]()

    async def settle(self, v: i64) -> None:
        """Record v's part, and any others found on the way. If none is recorded, v is alone."""
        raise NotImplementedError

    def record(self, part: vec[i64]) -> None:
        """Note a final part, sorted by key. Unless it is one vertex, its lists have been read."""
        if self._numbers.get(part[0]) != ABSENT:
            return
        for v in part:
            self._numbers.set(v, len(self._parts))
        self._parts = append(self._parts, part)
        self._inner_edges = append(self._inner_edges, ABSENT)
        self.graph.use_memory(_PART_BYTES + _MEMBER_BYTES * len(part))

    async def record_split(self, connected: vec[i64]) -> None:
        """Note a connected set as a part, or as several if it is too large."""
        for part in await split(self.graph, connected, self.max_size):
            self.record(part)

    def record_components(self, vertices: vec[i64]) -> None:
        """Note each component of a small enough set as a part."""
        for part in components(self.graph, vertices):
            self.record(part)

    async def members(self, v: i64) -> vec[i64]:
        if self._numbers.get(v) == ABSENT:
            degree = await self.graph.degree(v)
            if 0 < degree <= self.bounded.max_degree and self.max_size > 1:
                await self.settle(v)
            self.record(vec[i64]([v]))
        return self._parts[self._numbers.get(v)]

    async def leader(self, v: i64) -> i64:
        part = await self.members(v)
        return part[0]

    async def cut_share(self, v: i64) -> float:
        """Adds up to the number of edges between parts. It is equal within a part."""
        part = await self.members(v)
        ends: i64 = 0
        for u in part:
            ends += self.graph.known_degree(u)
        return float(ends - 2 * self._count_inner_edges(v)) / float(2 * len(part))

    async def inner_share(self, v: i64) -> float:
        """Adds up to the number of edges within parts. It is at most half of `max_degree`."""
        part = await self.members(v)
        return float(self._count_inner_edges(v)) / float(len(part))

    def _count_inner_edges(self, v: i64) -> i64:
        number = self._numbers.get(v)
        part = self._parts[number]
        if len(part) == 1:
            return 0
        if self._inner_edges[number] == ABSENT:
            ends: i64 = 0
            for member in part:
                for u in self.graph.known_neighbors(member):
                    if self._numbers.get(u) == number:
                        ends += 1
            self._inner_edges[number] = ends >> 1
        return self._inner_edges[number]


class VertexList:
    """A list of vertices as the value of an `ObjectRule`."""

    def __init__(self, vertices: vec[i64]) -> None:
        self.vertices = vertices


def holds(vertices: vec[i64], v: i64) -> bool:
    position: i64 = 0
    while position < len(vertices) and vertices[position] != v:
        position += 1
    return position < len(vertices)


class RandomOrder:
    """Vertices by a random number from [0, 1), then by key."""

    def __init__(self, graph: GraphView, tag: i64) -> None:
        self._graph = graph
        self._tag = tag

    def rank(self, v: i64) -> float:
        return unit(mix(self._tag, self._graph.word(v)))

    def precedes(self, u: i64, v: i64) -> bool:
        rank_u = self.rank(u)
        rank_v = self.rank(v)
        return rank_u < rank_v or (rank_u == rank_v and self._graph.key(u) < self._graph.key(v))

    def sorted(self, vertices: vec[i64]) -> vec[i64]:
        heap = self._graph.scratch_heap
        for position in range(len(vertices)):
            v = vertices[position]
            heap.push(self.rank(v), self._graph.key(v), position)
        return heap.drain(vertices)


class Balls(ObjectRule[VertexList]):
    """The vertices within a fixed radius of each vertex: in an order, or else nearest first."""

    def __init__(self, bounded: BoundedGraph, radius: i64, order: RandomOrder | None) -> None:
        super().__init__(bounded.graph)
        self._bounded = bounded
        self._radius = radius
        self._order = order

    async def make(self, v: i64) -> VertexList:
        ball = Ball(self._bounded, vec[i64]([v]))
        await ball.grow_to(self._radius)
        self.graph.use_memory(8 * len(ball.vertices))
        order = self._order
        return VertexList(ball.vertices if order is None else order.sorted(ball.vertices))
