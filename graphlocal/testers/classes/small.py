"""Small graphs as sets of neighbours, and limits on the work spent on them."""

import heapq
import threading
from collections.abc import Container, Iterable, Iterator
from typing import Any

Edge = tuple[int, int]
Small = dict[int, set[int]]


class GaveUp(Exception):
    """A search reached its limit, so the graph may or may not be in the class."""


class Effort:
    """The steps that a search may still take. Setting `stop` ends it from another thread."""

    def __init__(self, steps: int, stop: threading.Event | None = None) -> None:
        self._steps = steps
        self._stop = stop or threading.Event()

    def spend(self, steps: int) -> None:
        self._steps -= steps
        if self._steps < 0 or self._stop.is_set():
            raise GaveUp

    def separate(self, steps: int) -> "Effort":
        """An allowance of its own, which stops when this one is stopped."""
        return Effort(steps, self._stop)


def from_edges(edges: Iterable[Edge], vertices: Iterable[int] = ()) -> Small:
    graph: Small = {v: set() for v in vertices}
    for u, v in edges:
        graph.setdefault(u, set()).add(v)
        graph.setdefault(v, set()).add(u)
    return graph


def edges_of(graph: Small) -> list[Edge]:
    return [(u, v) for u, neighbors in graph.items() for v in neighbors if u < v]


def edge_count(graph: Small) -> int:
    return sum(map(len, graph.values())) // 2


def copied(graph: Small) -> Small:
    return {v: neighbors.copy() for v, neighbors in graph.items()}


def induced(graph: Small, vertices: set[int]) -> Small:
    return {v: graph[v] & vertices for v in sorted(vertices)}


def with_apex(graph: Small) -> Small:
    """The graph and one more vertex, the largest, which is adjacent to all others."""
    apex = max(graph, default=0) + 1
    return {v: neighbors | {apex} for v, neighbors in graph.items()} | {apex: set(graph)}


def to_networkx(graph: Small) -> Any:
    import networkx as nx

    result = nx.Graph()
    result.add_nodes_from(graph)
    result.add_edges_from(edges_of(graph))
    return result


def remove(graph: Small, v: int) -> set[int]:
    """Delete v, and give the neighbours that it had."""
    neighbors = graph.pop(v)
    for u in neighbors:
        graph[u].remove(v)
    return neighbors


def contract(graph: Small, v: int, into: int) -> None:
    for u in remove(graph, v) - {into}:
        graph[u].add(into)
        graph[into].add(u)


def least_shared(graph: Small, v: int) -> list[int]:
    """The neighbours of v, by how few edges are lost if v is contracted into them."""
    return sorted(graph[v], key=lambda u: (len(graph[u] & graph[v]), len(graph[u]), u))


def by_least_degree(graph: Small, skip: Container[int] = ()) -> Iterator[int]:
    """Again and again a vertex of least degree, which the caller must take out of the graph."""
    heap = [(len(neighbors), v) for v, neighbors in graph.items()]
    heapq.heapify(heap)
    while heap:
        degree, v = heapq.heappop(heap)
        if v in graph and len(graph[v]) == degree and v not in skip:
            neighbors = list(graph[v])
            yield v
            for u in neighbors:
                heapq.heappush(heap, (len(graph[u]), u))


def smooth(graph: Small, degree: int) -> None:
    """Contract away the vertices of at most `degree` neighbours, for a degree of 1 or 2."""
    pending = [v for v, neighbors in graph.items() if len(neighbors) <= degree]
    while pending:
        v = pending.pop()
        if v in graph and len(graph[v]) <= degree:
            neighbors = remove(graph, v)
            if len(neighbors) == 2:
                a, b = neighbors
                graph[a].add(b)
                graph[b].add(a)
            pending.extend(neighbors)
