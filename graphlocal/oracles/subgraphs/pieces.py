"""Small subgraphs cut out of the graph, for a tester to examine."""

from typing import Final

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.rules import ObjectRule, Rule, Solver
from graphlocal.engine.tables import IntMap
from graphlocal.engine.view import GraphView
from graphlocal.oracles.common.balls import nearest
from graphlocal.oracles.common.parts import PartSolver

_NONE: Final = -1
# Searching a list for each member is quicker than walking it once it is this many times longer.
_LONG_LIST: Final = 8


class Piece:
    """A subgraph on the vertices 0, 1, 2, ..., which outlives the view that it came from."""

    def __init__(self, handles: list[object], ends: vec[i64]) -> None:
        self.handles = handles
        self.edge_count: int = len(ends) >> 1
        self._ends = ends

    def edges(self) -> list[tuple[int, int]]:
        ends = self._ends
        return [(ends[2 * edge], ends[2 * edge + 1]) for edge in range(self.edge_count)]


class Part:
    """A part of a partition: its piece, and figures that leave out the piece's anchor."""

    def __init__(self, piece: Piece, size: int, degree_sum: int, max_degree: int) -> None:
        self.piece = piece
        self.size = size
        self.degree_sum = degree_sum
        self.max_degree = max_degree


def positions(vertices: vec[i64]) -> IntMap:
    places = IntMap()
    for place in range(len(vertices)):
        places.set(vertices[place], place)
    return places


async def induced_piece(graph: GraphView, members: vec[i64], extra: i64 = _NONE) -> Piece:
    """The subgraph on the members and then `extra`, whose own list is not read."""
    await graph.read_lists(members)
    vertices = members if extra == _NONE else append(members[:], extra)
    places = positions(vertices)
    ends = vec[i64]()
    for place in range(len(members)):
        v = members[place]
        if graph.known_degree(v) > _LONG_LIST * len(vertices):
            for other in range(place + 1, len(vertices)):
                if graph.position_of(v, vertices[other]) >= 0:
                    ends = append(append(ends, place), other)
        else:
            for u in graph.known_neighbors(v):
                if places.get(u) > place:
                    ends = append(append(ends, place), places.get(u))
    await graph.work(len(ends))
    return Piece([graph.handle(v) for v in vertices], ends)


async def boundary(graph: GraphView, members: vec[i64]) -> vec[i64]:
    """The far end of each edge that leaves the members."""
    await graph.read_lists(members)
    inside = positions(members)
    ends = vec[i64]()
    for v in members:
        for u in graph.known_neighbors(v):
            if not inside.has(u):
                ends = append(ends, u)
    return ends


class Lists(Solver):
    """Reads that need no partition."""

    async def answer(self, v: i64) -> object:
        """The vertex's key and handle, and its neighbours' handles."""
        graph = self.graph
        neighbors = await graph.neighbors(v)
        return graph.key(v), graph.handle(v), [graph.handle(u) for u in neighbors]


class Balls(Solver):
    """The subgraph on the `size` vertices nearest to a vertex."""

    def __init__(self, graph: GraphView, size: i64) -> None:
        super().__init__(graph)
        self._size = size

    async def answer(self, v: i64) -> object:
        members = await nearest(self.graph, vec[i64]([v]), self._size, self._size)
        return await induced_piece(self.graph, members)


class Parts(ObjectRule[Part]):
    """The part of a vertex, if `anchored` with one neighbour of it and the edges to that.

    An anchor outranks every member by degree and key. So, taken by their top members, the pieces
    are glued one by one to those before them at a single vertex. No cycle then passes through
    two pieces, and the edges at a hub are not all lost to the cut.
    """

    def __init__(self, partition: PartSolver, anchored: bool) -> None:
        super().__init__(partition.graph)
        self._partition = partition
        self._anchored = anchored

    async def answer(self, v: i64) -> object:
        return await self.get(await self._partition.leader(v))

    async def make(self, leader: i64) -> Part:
        graph = self.graph
        members = await self._partition.members(leader)
        await graph.read_lists(members)
        top = leader
        degree_sum: i64 = 0
        for v in members:
            degree_sum += graph.known_degree(v)
            if self._outranks(v, top):
                top = v
        anchor = await self._anchor(members, top) if self._anchored else _NONE
        piece = await induced_piece(graph, members, anchor)
        graph.use_memory(48 * len(members) + 16 * piece.edge_count)
        return Part(piece, len(members), degree_sum, graph.known_degree(top))

    async def _anchor(self, members: vec[i64], top: i64) -> i64:
        """Of the neighbours that outrank `top`, the first to have most edges to the members."""
        outside = await boundary(self.graph, members)
        await self.graph.read_degrees(outside)
        links = IntMap()
        best: i64 = _NONE
        most: i64 = 0
        for u in outside:
            if self._outranks(u, top):
                count = links.set_default(u, 0) + 1
                links.set(u, count)
                if count > most:
                    best = u
                    most = count
        return best

    def _outranks(self, u: i64, v: i64) -> bool:
        graph = self.graph
        if graph.known_degree(u) != graph.known_degree(v):
            return graph.known_degree(u) > graph.known_degree(v)
        return graph.key(u) > graph.key(v)


class ContractedDegrees(Rule):
    """A part's size, and how many other parts the first `limit` edges out of it reach."""

    def __init__(self, partition: PartSolver, limit: i64) -> None:
        super().__init__(partition.graph)
        self._partition = partition
        self._limit = limit

    async def answer(self, v: i64) -> object:
        members = await self._partition.members(v)
        degree = await self.of(await self._partition.leader(v))
        return len(members), degree

    async def compute(self, leader: i64) -> i64:
        outside = await boundary(self.graph, await self._partition.members(leader))
        reached = IntMap()
        for u in outside[: self._limit]:
            reached.set(await self._partition.leader(u), 1)
        return reached.count
