"""What a tester needs to know about a minor-closed class."""

from collections.abc import Sequence
from contextlib import suppress

from graphlocal.testers.classes.small import (
    Edge,
    Effort,
    GaveUp,
    Small,
    copied,
    edges_of,
    from_edges,
)

_TRIMMING_EDGES = 400_000
_TRIMMING_SEARCH_STEPS = 1000


class GraphClass:
    """A class of graphs that is closed under deleting and contracting edges."""

    has: str
    """Completes "the graph ...", for one in the class."""
    lacks: str
    """The same, for one outside it."""
    density: float | None = None
    """No graph in the class has more than this many edges per vertex."""
    glues = False
    """The class has all forests, and any two of its graphs joined at one vertex."""

    def contains(self, graph: Small, effort: Effort) -> bool:
        """May change the graph, and may raise `GaveUp`."""
        raise NotImplementedError

    def subclasses(self) -> Sequence["GraphClass"]:
        """Classes within this one that have a graph whenever they have all its components."""
        return [self]

    def obstruction(self, graph: Small, effort: Effort) -> list[Edge] | None:
        """Few edges of the graph that form one outside the class, or ``None`` if it is inside."""
        if self.contains(copied(graph), effort):
            return None
        return self._trimmed(edges_of(graph), effort)

    def _trimmed(self, edges: list[Edge], effort: Effort) -> list[Edge]:
        """Drop ever shorter runs of edges. If the work allowed lasts, none can be spared."""
        allowance = effort.separate(_TRIMMING_EDGES + 4 * len(edges))
        run = len(edges)
        with suppress(GaveUp):
            while run > 1:
                run = (run + 1) // 2
                start = 0
                while start < len(edges):
                    rest = edges[:start] + edges[start + run :]
                    if rest and self._surely_lacks(rest, allowance):
                        edges = rest
                    else:
                        start += run
        return edges

    def _surely_lacks(self, edges: list[Edge], allowance: Effort) -> bool:
        allowance.spend(len(edges))
        try:
            return not self.contains(from_edges(edges), allowance.separate(_TRIMMING_SEARCH_STEPS))
        except GaveUp:
            allowance.spend(10 * _TRIMMING_SEARCH_STEPS)
            return False
