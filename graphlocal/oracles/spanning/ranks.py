"""The order of the edges, which makes the minimum spanning forest unique."""

from typing import Final

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.faults import VertexFault
from graphlocal.engine.heap import RankHeap
from graphlocal.engine.mixing import purpose
from graphlocal.engine.tables import ABSENT, VertexTable
from graphlocal.engine.view import GraphView
from graphlocal.oracles.common.orders import edge_coin

_SPANNING_ORDER: Final = purpose("spanning order")
_SLOT_BYTES: Final = 48


class RankedEdges:
    """Each vertex's edges by weight, then by coin; by coin alone unless `by_weight`.

    They lie in consecutive slots, lightest first. A hub is sorted once, and after that a
    search pays only for the edges that it looks at.
    """

    def __init__(self, graph: GraphView, by_weight: bool) -> None:
        self.graph = graph
        self.sources = vec[i64]()
        self.targets = vec[i64]()
        self.weights = vec[float]()
        self.coins = vec[i64]()
        self._by_weight = by_weight
        self._first_slots = VertexTable()

    def first_slot(self, v: i64) -> i64:
        """Where the edges of v begin. Its list must have been read."""
        first = self._first_slots.get(v)
        if first == ABSENT:
            first = len(self.targets)
            self._first_slots.set(v, first)
            self._sort(v)
        return first

    def weight(self, v: i64, position: i64) -> float:
        return self.graph.weight_at(v, position) if self._by_weight else 1.0

    def coin(self, u: i64, v: i64) -> i64:
        return edge_coin(self.graph, _SPANNING_ORDER, u, v)

    def is_below(self, slot: i64, weight: float, coin: i64) -> bool:
        own = self.weights[slot]
        return own < weight or (own == weight and self.coins[slot] < coin)

    def precedes(self, slot: i64, other: i64) -> bool:
        return self.is_below(slot, self.weights[other], self.coins[other])

    def _sort(self, v: i64) -> None:
        neighbors = self.graph.known_neighbors(v)
        heap = self.graph.scratch_heap
        for index in range(len(neighbors)):
            heap.push(self.weight(v, index), self.coin(v, neighbors[index]), index)
        while heap.size > 0:
            position = heap.pop()
            self.sources = append(self.sources, v)
            self.targets = append(self.targets, neighbors[position])
            self.weights = append(self.weights, self.weight(v, position))
            self.coins = append(self.coins, self.coin(v, neighbors[position]))
        self.graph.use_memory(_SLOT_BYTES * len(neighbors))


class EdgeQueue:
    """The edges of a growing set of vertices, lightest first, as Prim's algorithm takes them."""

    def __init__(self, edges: RankedEdges) -> None:
        self._edges = edges
        self._heap = RankHeap()  # each vertex's lightest edge that has not been taken

    def is_empty(self) -> bool:
        return self._heap.size == 0

    def lightest_weight(self) -> float:
        return self._heap.lowest_level()

    def add_edges_of(self, v: i64) -> None:
        """The list of v must have been read."""
        if self._edges.graph.known_degree(v) > 0:
            self._push(self._edges.first_slot(v))

    def pop(self) -> i64:
        """Take the lightest edge, and give its slot."""
        slot = self._heap.pop()
        sources = self._edges.sources
        if slot + 1 < len(sources) and sources[slot + 1] == sources[slot]:
            self._push(slot + 1)
        return slot

    def _push(self, slot: i64) -> None:
        self._heap.push(self._edges.weights[slot], self._edges.coins[slot], slot)


def checked(graph: GraphView, v: i64, weight: float, max_weight: float) -> float:
    """The weight of an edge of v, for an estimate whose interval relies on the weights' range."""
    if not 0 <= weight <= max_weight:
        fault = "below 0" if weight < 0 else f"above the stated largest, {max_weight}"
        raise VertexFault(graph.handle(v), "vertex", f"has an edge of weight {weight}, {fault}")
    return weight
