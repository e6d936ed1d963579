"""A class that the caller defines by a function."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from graphlocal.errors import UsageError
from graphlocal.testers.classes.base import GraphClass
from graphlocal.testers.classes.small import (
    Edge,
    Effort,
    Small,
    from_edges,
    to_networkx,
)


class PredicateClass(GraphClass):
    has = "satisfies the predicate"
    lacks = "fails the predicate"

    def __init__(
        self, predicate: Callable[[Any], bool], by_component: bool, density: float | None
    ) -> None:
        self.density = density
        self._predicate = predicate
        self._by_component = by_component

    def contains(self, graph: Small, effort: Effort) -> bool:
        # Many of NetworkX's own predicates raise for the graph without vertices.
        answer = self._predicate(to_networkx(graph)) if graph else True
        if not isinstance(answer, bool | np.bool_):
            raise UsageError(f"the predicate must return True or False, not {answer!r}")
        return bool(answer)

    def subclasses(self) -> Sequence[GraphClass]:
        return [self] if self._by_component else []

    def obstruction(self, graph: Small, effort: Effort) -> list[Edge] | None:
        """No edges, if it takes isolated vertices to fail the predicate."""
        edges = super().obstruction(graph, effort)
        return [] if edges and self.contains(from_edges(edges), effort) else edges
