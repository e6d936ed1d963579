"""A path of the least weight, by Dijkstra's search from both ends, in rounds."""

import math
from typing import Final

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.faults import VertexFault
from graphlocal.engine.heap import RankHeap
from graphlocal.engine.tables import ABSENT, IntMap
from graphlocal.engine.view import GraphView
from graphlocal.oracles.places.base import Finding, PlaceSolver, afford_reading
from graphlocal.oracles.places.hops import by_key, joined, starting_at

NEGATIVE: Final = "so lengths mean nothing: count hops with --unweighted"
_SCANNED_PER_TAKEN: Final = 4


class _Search:
    """The shortest ways known from one end. Its tables have a row for each vertex met."""

    def __init__(self, graph: GraphView, source: i64) -> None:
        self.graph = graph
        self.rows = IntMap()
        self.vertices = vec[i64]()
        self.lengths = vec[float]()
        self.waiting: i64 = 0
        """How many vertices have come nearer since their lists were last scanned."""
        self._parents = vec[i64]()
        self._waits = vec[bool]()
        self._scanned: i64 = 0
        self._heap = RankHeap()
        self.offer(source, 0.0, -1)

    def offer(self, v: i64, length: float, parent: i64) -> bool:
        """True if this way to v is the shortest so far."""
        row = self.rows.set_default(v, len(self.vertices))
        if row == len(self.vertices):
            self.vertices = append(self.vertices, v)
            self.lengths = append(self.lengths, length)
            self._parents = append(self._parents, parent)
            self._waits = append(self._waits, False)
        elif length < self.lengths[row]:
            self.lengths[row] = length
            self._parents[row] = parent
        else:
            return False
        if not self._waits[row]:
            self._waits[row] = True
            self.waiting += 1
        self._heap.push(length, self.graph.key(v), row)
        return True

    def radius(self) -> float:
        """Every vertex nearer than this has its true length, and has been scanned with it."""
        return self._heap.lowest_level()

    def take_nearest(self) -> vec[i64]:
        """The nearer half of those that wait, but never many more than were scanned before."""
        count = 1 + min(self.waiting // 2, self._scanned // _SCANNED_PER_TAKEN)
        taken = vec[i64]()
        while len(taken) < count:
            row = self._heap.pop()
            if self._waits[row]:
                self._waits[row] = False
                taken = append(taken, self.vertices[row])
        self.waiting -= count
        self._scanned += count
        return taken

    def path_from(self, v: i64) -> vec[i64]:
        path = vec[i64]()
        row = self.rows.get(v)
        while row >= 0:
            path = append(path, self.vertices[row])
            row = self._parents[row]
        return path


class LeastWeight(PlaceSolver):
    """Scanning one vertex at a time would take a round trip for each.

    So a round scans many, and scans one again if a shorter way to it turns up later.
    """

    async def find(self, given: vec[i64], finding: Finding) -> None:
        graph = self.graph
        first, second = by_key(graph, given[0], given[1])
        one, other = _Search(graph, first), _Search(graph, second)
        meeting: i64 = first if first == second else -1
        shortest = 0.0
        while one.waiting > 0 and other.waiting > 0:
            reached = one.radius() + other.radius()
            if meeting >= 0 and reached >= shortest:
                break
            if not math.isinf(reached):
                finding.at_least = reached
            near, far = (one, other) if one.waiting <= other.waiting else (other, one)
            taken = near.take_nearest()
            await afford_reading(graph, taken)
            await graph.read_lists(taken)
            for v in taken:
                for u in self._scan(near, v):
                    row = far.rows.get(u)
                    if row != ABSENT:
                        total = near.lengths[near.rows.get(u)] + far.lengths[row]
                        if meeting < 0 or total < shortest:
                            meeting = u
                            shortest = total
        if meeting < 0:
            return
        if math.isinf(shortest):
            raise VertexFault(graph.handle(given[1]), "vertex", "is too far for a 64-bit float")
        path = joined(one.path_from(meeting), other.path_from(meeting))
        finding.value = shortest
        finding.path = self.listed(starting_at(given[0], path), 0, finding)

    def _scan(self, search: _Search, v: i64) -> vec[i64]:
        """The neighbours that come nearer by way of v."""
        graph = self.graph
        row = search.rows.get(v)
        neighbors = graph.known_neighbors(v)
        nearer = vec[i64]()
        for position in range(len(neighbors)):
            weight = graph.weight_at(v, position)
            if weight < 0.0:
                fault = f"has an edge of weight {weight}, {NEGATIVE}"
                raise VertexFault(graph.handle(v), "vertex", fault)
            if search.offer(neighbors[position], search.lengths[row] + weight, row):
                nearer = append(nearer, neighbors[position])
        return nearer
