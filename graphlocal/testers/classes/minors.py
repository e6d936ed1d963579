"""Graphs without a given minor.

A model of the minor is a connected bag of vertices for each of its vertices, all disjoint, with
an edge between two bags wherever the minor has one.
"""

from collections.abc import Sequence

from graphlocal.estimators.patterns import Pattern
from graphlocal.testers.classes.base import GraphClass
from graphlocal.testers.classes.minor_search import MinorSearch, Model
from graphlocal.testers.classes.small import (
    Edge,
    Effort,
    Small,
    edges_of,
    from_edges,
    induced,
    to_networkx,
    with_apex,
)


def excluding(pattern: Pattern) -> GraphClass:
    connected = len(pattern.components()) == 1
    return ConnectedMinorFree(pattern) if connected else DisconnectedMinorFree(pattern)


class _MinorFree(GraphClass):
    def __init__(self, pattern: Pattern) -> None:
        self.has = f"has no {pattern.label} minor"
        self.lacks = f"has {pattern.label} as a minor"
        # More edges per vertex force a clique minor of that size (Mader, "Homomorphiesätze für
        # Graphen", up to 7 vertices; Jørgensen, "Contractions to K8"; Song and Thomas, "The
        # Extremal Function for K9 Minors"; Mader, "Homomorphieeigenschaften und mittlere
        # Kantendichte von Graphen", beyond).
        self.density = pattern.size - 2 if pattern.size <= 9 else 2 ** (pattern.size - 3)
        self.minor = from_edges(pattern.edges, range(pattern.size))

    def model(self, graph: Small, effort: Effort) -> Model | None:
        raise NotImplementedError

    def contains(self, graph: Small, effort: Effort) -> bool:
        return self.model(graph, effort) is None

    def obstruction(self, graph: Small, effort: Effort) -> list[Edge] | None:
        model = self.model(graph, effort)
        return None if model is None else _edges_of_model(graph, self.minor, model)


class ConnectedMinorFree(_MinorFree):
    def __init__(self, pattern: Pattern) -> None:
        super().__init__(pattern)
        self._search = MinorSearch(self.minor)
        self.glues = self._search.biconnected

    def model(self, graph: Small, effort: Effort) -> Model | None:
        return self._search.find(graph, effort)


class DisconnectedMinorFree(_MinorFree):
    """Parts that are each free of the minor may hold it between them (Nguyen, Lemma 25).

    Their union is free of it if all of them lack one and the same of its components.
    """

    def __init__(self, pattern: Pattern) -> None:
        super().__init__(pattern)
        components = sorted(pattern.components(), key=lambda each: -len(each.edges))
        self._components = [ConnectedMinorFree(each) for each in components]
        self._with_apex = MinorSearch(with_apex(self.minor))

    def subclasses(self) -> Sequence[GraphClass]:
        return list({each.has: each for each in self._components}.values())

    def obstruction(self, graph: Small, effort: Effort) -> list[Edge] | None:
        if edges := self._one_component_at_a_time(graph, effort):
            return edges
        if any(each.contains(graph, effort) for each in self._components):
            return None
        return super().obstruction(graph, effort)

    def model(self, graph: Small, effort: Effort) -> Model | None:
        """Adding an apex to both graphs makes them connected, and changes nothing else."""
        larger = with_apex(graph)
        model = self._with_apex.find(larger, effort)
        if model is None:
            return None
        spare, apex = model.pop(len(self.minor)), max(larger)
        return {x: spare if apex in bag else bag for x, bag in model.items()}

    def _one_component_at_a_time(self, graph: Small, effort: Effort) -> list[Edge] | None:
        edges: list[Edge] = []
        for component in self._components:
            found = component.obstruction(graph, effort)
            if found is None:
                return None
            edges += found
            graph = induced(graph, graph.keys() - from_edges(found).keys())
        return edges


def _edges_of_model(graph: Small, minor: Small, model: Model) -> list[Edge]:
    """An edge for each of the minor's, and in each bag a tree that joins their ends."""
    import networkx as nx

    links = [
        next((u, min(ends)) for u in sorted(model[x]) if (ends := graph[u] & model[y]))
        for x, y in edges_of(minor)
    ]
    terminals = from_edges(links).keys()
    edges = list(links)
    for bag in model.values():
        root, *others = sorted(bag & terminals)
        parents = dict(nx.bfs_predecessors(to_networkx(induced(graph, bag)), root))
        for v in others:
            while v in parents:
                edges.append((v, parents[v]))
                v = parents.pop(v)
    return edges
