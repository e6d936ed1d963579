"""Which oracles can say what a change flips, and how."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeAlias

from graphlocal.engine.view import GraphView
from graphlocal.errors import UsageError
from graphlocal.oracles.catalog.base import OracleSpec
from graphlocal.oracles.catalog.clustering import Clustering
from graphlocal.oracles.catalog.coloring import Coloring
from graphlocal.oracles.catalog.independent_set import IndependentSet
from graphlocal.oracles.catalog.matching import Matching
from graphlocal.oracles.catalog.vertex_cover import VertexCover
from graphlocal.oracles.catalog.weighted_matching import WeightedMatching
from graphlocal.oracles.flips import FlipSearch, MatchingFlips, VertexFlips

Searching: TypeAlias = Callable[[GraphView, GraphView], FlipSearch]

WATCHABLE = (
    "clustering",
    "coloring",
    "independent-set",
    "matching",
    "vertex-cover",
    "weighted-matching",
)


def flip_search(spec: OracleSpec[Any]) -> Searching:
    """From the views before and after to a search. A cover's gives its matching's values."""
    kind: Any = type(spec)  # A subclass may be another algorithm.
    method = getattr(spec, "method", "greedy")
    if kind in (Clustering, Coloring, IndependentSet) and method == "greedy":
        by_degree = getattr(spec, "order", None) == "degree"
        return lambda old, new: VertexFlips(old.solver(spec), new.solver(spec), by_degree)
    phases: list[OracleSpec[Any]]
    if type(spec) is Matching:
        phases = [replace(spec, phases=count) for count in range(1, spec.phases + 1)]
    elif type(spec) is WeightedMatching and spec.phases == 0:
        phases = [spec]
    elif type(spec) is VertexCover and method == "matching":
        phases = [Matching(order=spec.order)]
    else:
        raise UsageError(
            f"{spec.describe()} cannot be watched. These can: independent-set (greedy), matching, "
            "weighted-matching without phases, clustering, coloring, and vertex-cover --method "
            "matching. For any other, compare its answers with and without --with."
        )
    return lambda old, new: MatchingFlips([*map(old.solver, phases)], [*map(new.solver, phases)])
