"""What the partition oracles share: the graph without its hubs, and the parts found so far."""

from typing import Final

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.mixing import mix, unit
from graphlocal.engine.tables import ABSENT, VertexTable
from graphlocal.engine.view import GraphView
from graphlocal.oracles.common.parts import PartSolver
from graphlocal.oracles.partitions.splitting import components, split

_PART_BYTES: Final = 64
_MEMBER_BYTES: Final = 24


class BoundedGraph:
    """The graph without its hubs, the vertices of more than `max_degree` neighbours.

    A hub's list is never read, so nothing here costs more for a hub than its degree look-up.
    """

    def __init__(self, graph: GraphView, max_degree: i64) -> None:
        self.graph = graph
        self.max_degree = max_degree

    def is_hub(self, v: i64) -> bool:
        """For a vertex whose degree has been read."""
        return self.graph.known_degree(v) > self.max_degree

    def without_hubs(self, vertices: vec[i64]) -> vec[i64]:
        """For vertices whose degrees have been read. The result may be the same list."""
        hubs: i64 = 0
        for v in vertices:
            if self.is_hub(v):
                hubs += 1
        if hubs == 0:
            return vertices
        return vec[i64]([v for v in vertices if not self.is_hub(v)])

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
