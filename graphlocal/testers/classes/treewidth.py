"""Graphs of bounded treewidth, among them forests and series-parallel graphs.

The treewidth is at most w just if the vertices can be eliminated one by one, each with at most
w neighbours, where eliminating a vertex joins its neighbours to each other.
"""

from graphlocal.testers.classes.base import GraphClass
from graphlocal.testers.classes.small import (
    Effort,
    Small,
    by_least_degree,
    contract,
    copied,
    induced,
    least_shared,
    remove,
    to_networkx,
)

_NAMES = {1: "a forest", 2: "series-parallel"}


class BoundedTreewidth(GraphClass):
    """Exact and quick up to width 2. Beyond, bounds from both sides come before a search."""

    def __init__(self, width: int) -> None:
        self.width = width
        self.has = f"has treewidth at most {width}"
        self.lacks = f"has treewidth above {width}"
        if width in _NAMES:
            self.has, self.lacks = f"is {_NAMES[width]}", f"is not {_NAMES[width]}"
        self.density = width
        self.glues = width >= 1

    def contains(self, graph: Small, effort: Effort) -> bool:
        import networkx as nx

        self._eliminate_safely(graph)
        if not graph or self.width <= 2:
            return not graph
        blocks = [induced(graph, b) for b in nx.biconnected_components(to_networkx(graph))]
        doubtful = [block for block in blocks if not self.greedy_succeeds(copied(block))]
        if any(self._has_thick_minor(copied(block)) for block in doubtful):
            return False
        return all(self._search(block, effort) for block in doubtful)

    def greedy_succeeds(self, graph: Small) -> bool:
        """Whether eliminating by least degree shows the graph to be in the class. Uses it up."""
        for v in by_least_degree(graph):
            if len(graph) <= self.width + 1:
                break
            if len(graph[v]) > self.width:
                return False
            _eliminate(graph, v)
        return True

    def _has_thick_minor(self, graph: Small) -> bool:
        """Whether contracting finds a minor in which no vertex could be eliminated first."""
        for v in by_least_degree(graph):
            if len(graph[v]) > self.width:
                return True
            if graph[v]:
                contract(graph, v, least_shared(graph, v)[0])
            else:
                remove(graph, v)
        return False

    def _eliminate_safely(self, graph: Small) -> None:
        """Eliminate where that is a contraction, since it then cannot raise the treewidth."""
        pending = set(graph)
        while pending:
            v = pending.pop()
            if len(graph[v]) <= self.width and _is_almost_simplicial(graph, v):
                pending |= graph[v]
                _eliminate(graph, v)

    def _search(self, start: Small, effort: Effort) -> bool:
        """Try every order. What remains depends only on which vertices are gone."""
        seen: set[frozenset[int]] = set()
        stack = [(start, v) for v in self._choices(start)]
        while stack:
            parent, v = stack.pop()
            effort.spend(len(parent))
            graph = copied(parent)
            _eliminate(graph, v)
            self._eliminate_safely(graph)
            if not graph:
                return True
            if frozenset(graph) not in seen:
                seen.add(frozenset(graph))
                if not self._has_thick_minor(copied(graph)):
                    stack += [(graph, u) for u in self._choices(graph)]
        return False

    def _choices(self, graph: Small) -> list[int]:
        """The vertices that may go next; last the one that adds the fewest edges."""
        allowed = [v for v in graph if len(graph[v]) <= self.width]
        return sorted(allowed, key=lambda v: (-sum(_missing_edges(graph, v)), v))


def _eliminate(graph: Small, v: int) -> None:
    neighbors = remove(graph, v)
    for u in neighbors:
        graph[u] |= neighbors
        graph[u].remove(u)


def _missing_edges(graph: Small, v: int) -> list[int]:
    """For each neighbour of v, to how many of the others it is not adjacent."""
    neighbors = graph[v]
    return [len(neighbors) - 1 - len(neighbors & graph[u]) for u in neighbors]


def _is_almost_simplicial(graph: Small, v: int) -> bool:
    """Whether all of v's neighbours but one form a clique."""
    if len(graph[v]) <= 2:
        return True
    missing = _missing_edges(graph, v)
    return sum(missing) == 2 * max(missing)
