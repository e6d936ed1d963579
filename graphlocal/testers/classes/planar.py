"""Planar and outerplanar graphs."""

from graphlocal.testers.classes.base import GraphClass
from graphlocal.testers.classes.small import (
    Effort,
    Small,
    edge_count,
    smooth,
    to_networkx,
    with_apex,
)


class PlanarGraphs(GraphClass):
    has = "is planar"
    lacks = "is not planar"
    density = 3
    glues = True

    def contains(self, graph: Small, effort: Effort) -> bool:
        import networkx as nx

        # Trees and paths decide nothing, and make up most of a road network.
        smooth(graph, 2)
        if len(graph) < 5:
            return True
        return edge_count(graph) <= 3 * len(graph) - 6 and bool(nx.is_planar(to_networkx(graph)))


class OuterplanarGraphs(GraphClass):
    has = "is outerplanar"
    lacks = "is not outerplanar"
    density = 2
    glues = True

    def contains(self, graph: Small, effort: Effort) -> bool:
        smooth(graph, 1)
        # A vertex in the outer face can be joined to all others just if they are all on it.
        return PlanarGraphs().contains(with_apex(graph), effort)
