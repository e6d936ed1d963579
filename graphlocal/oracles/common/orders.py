"""The orders in which greedy algorithms take vertices and edges.

Each sorts by a level, then by a coin, then by key.
"""

from typing import Final

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.cache import SHORTEST_PARTLY_KEPT
from graphlocal.engine.heap import RankHeap
from graphlocal.engine.mixing import mix, mix_ends, purpose
from graphlocal.engine.view import ENTRIES_BETWEEN_PAUSES, GraphView, highest_kept
from graphlocal.oracles.common.subgraph import Subgraph

_EDGE_ORDER: Final = purpose("edge order")
# Two degrees share one float, which holds 53 bits exactly.
_DEGREE_LEVELS: Final = 67108864


class VertexOrder:
    """Vertices in random order, or by degree: lowest first, unless `hubs_first`."""

    def __init__(
        self, graph: GraphView, tag: str, by_degree: bool, hubs_first: bool = False
    ) -> None:
        self.graph = graph
        self._purpose = purpose(tag)
        self._by_degree = by_degree
        self._direction = -1.0 if hubs_first else 1.0

    def coin(self, v: i64) -> i64:
        return mix(self._purpose, self.graph.word(v))

    def precedes(self, u: i64, v: i64) -> bool:
        """By degree, both degrees must have been read."""
        if self._level(u) != self._level(v):
            return self._level(u) < self._level(v)
        coin_u = self.coin(u)
        coin_v = self.coin(v)
        return coin_u < coin_v or (coin_u == coin_v and self.graph.key(u) < self.graph.key(v))

    def has_more(self, v: i64) -> bool:
        """Whether `earlier_neighbors` may have left some out, when asked for `a_few`."""
        degree = self.graph.known_degree(v)
        is_long = degree >= SHORTEST_PARTLY_KEPT
        return is_long and not self._by_degree and self.coin(v) > highest_kept(degree)

    async def earlier_neighbors(self, v: i64, a_few: bool = False) -> vec[i64]:
        """The neighbours that come before v, earliest first."""
        graph = self.graph
        if a_few and not self._by_degree and graph.can_keep_partly(v):
            neighbors = await graph.lowest_by_coin(v, self._purpose, self.coin(v))
        else:
            neighbors = await graph.neighbors(v)
        if self._by_degree:
            await graph.read_degrees(neighbors)
        is_huge = len(neighbors) > ENTRIES_BETWEEN_PAUSES
        heap = RankHeap() if is_huge else graph.scratch_heap
        own_level = self._level(v)
        own_coin = self.coin(v)
        for position in range(len(neighbors)):
            u = neighbors[position]
            level = self._level(u)
            coin = self.coin(u)
            if level < own_level or (coin <= own_coin and self.precedes(u, v)):
                heap.push(level, coin, position)
            if is_huge and position % ENTRIES_BETWEEN_PAUSES == 0:
                await graph.pause_if_due()
        return await _drain_slowly(graph, heap, neighbors) if is_huge else heap.drain(neighbors)

    def _level(self, v: i64) -> float:
        return self._direction * float(self.graph.known_degree(v)) if self._by_degree else 0.0


def edge_coin(graph: GraphView, tag: i64, u: i64, v: i64) -> i64:
    """A coin for the edge, the same from both ends."""
    return mix_ends(tag, graph.word(u), graph.word(v))


class EdgeOrder:
    """Edges by a level, which subclasses give, and then at random."""

    def __init__(self, subgraph: Subgraph) -> None:
        self.graph = subgraph.graph
        self.needs_degrees = False
        self._subgraph = subgraph

    def level(self, v: i64, u: i64, position: i64) -> float:
        return 0.0

    async def ranked_neighbors(self, v: i64) -> vec[i64]:
        """The other ends of v's edges, earliest edge first."""
        graph = self.graph
        subgraph = self._subgraph
        neighbors = await graph.neighbors(v) if subgraph.whole else await subgraph.neighbors(v)
        if self.needs_degrees:
            await graph.read_degrees(neighbors)
        if len(neighbors) <= ENTRIES_BETWEEN_PAUSES:
            return self._push(graph.scratch_heap, v, neighbors, 0).drain(neighbors)
        heap = RankHeap()
        for start in range(0, len(neighbors), ENTRIES_BETWEEN_PAUSES):
            self._push(heap, v, neighbors, start)
            await graph.pause_if_due()
        return await _drain_slowly(graph, heap, neighbors)

    def has_shortcut(self, v: i64) -> bool:
        return False

    async def earliest_neighbors(self, v: i64) -> vec[i64]:
        """The start of `ranked_neighbors`, for far less work. Only where `has_shortcut`."""
        neighbors = await self.graph.lowest_by_coin(v, _EDGE_ORDER)
        heap = self.graph.scratch_heap
        for start in range(0, len(neighbors), ENTRIES_BETWEEN_PAUSES):
            self._push(heap, v, neighbors, start)
        return heap.drain(neighbors)

    def _push(self, heap: RankHeap, v: i64, neighbors: vec[i64], start: i64) -> RankHeap:
        graph = self.graph
        subgraph = self._subgraph
        for position in range(start, min(start + ENTRIES_BETWEEN_PAUSES, len(neighbors))):
            u = neighbors[position]
            if subgraph.whole or subgraph.keeps(v, u, position):
                heap.push(self.level(v, u, position), edge_coin(graph, _EDGE_ORDER, v, u), position)
        return heap


class RandomEdgeOrder(EdgeOrder):
    """Edges by their coins alone."""

    def has_shortcut(self, v: i64) -> bool:
        return self._subgraph.whole and self.graph.can_keep_partly(v)


class DegreeEdgeOrder(EdgeOrder):
    """Edges by the lower degree of their ends, then by the higher."""

    def __init__(self, subgraph: Subgraph) -> None:
        super().__init__(subgraph)
        self.needs_degrees = True

    def level(self, v: i64, u: i64, position: i64) -> float:
        a = min(self.graph.known_degree(v), _DEGREE_LEVELS - 1)
        b = min(self.graph.known_degree(u), _DEGREE_LEVELS - 1)
        return float(min(a, b) * _DEGREE_LEVELS + max(a, b))


async def _drain_slowly(graph: GraphView, heap: RankHeap, choices: vec[i64]) -> vec[i64]:
    ordered = vec[i64](capacity=heap.size)
    while heap.size > 0:
        ordered = append(ordered, choices[heap.pop()])
        if heap.size % ENTRIES_BETWEEN_PAUSES == 0:
            await graph.pause_if_due()
    return ordered
