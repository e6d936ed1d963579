from dataclasses import dataclass
from typing import ClassVar

from graphlocal.backends.base import GraphFacts
from graphlocal.engine.view import GraphView
from graphlocal.errors import DataError
from graphlocal.oracles.catalog.base import ORACLES
from graphlocal.oracles.catalog.places import LIMIT_HELP, PlaceSpec, unless_none
from graphlocal.oracles.places.base import PlaceSolver
from graphlocal.oracles.places.hops import FewestHops
from graphlocal.oracles.places.lengths import NEGATIVE, LeastWeight
from graphlocal.parameters import parameter


@ORACLES.register
@dataclass(frozen=True, kw_only=True)
class Distance(PlaceSpec[float | None]):
    """How far apart are these two vertices, and by which path?

    The value is the least total weight, or the fewest hops if there are no weights, and null if
    no path joins them. The search goes from both ends, and grows the cheaper side. That takes
    a handful of lists in a social graph, and on a map all that lie within half the distance of
    either end. Past its budget it gives `at_least`. No weight may be negative.

    >>> answer = await graph.oracle(Distance()).ask((0, 12))
    >>> answer.value, answer.path
    (3, [0, 1, 2, 12])
    """

    name: ClassVar[str] = "distance"
    item = "pair"
    value = "object"
    why_no_export = "it is asked about pairs of vertices. Give those to `ask`, one a line"
    unweighted: bool = parameter(False, "Count hops, also where the edges have weights.")
    limit: int | None = parameter(10_000, LIMIT_HELP, minimum=0)

    def check(self, facts: GraphFacts) -> None:
        super().check(facts)
        # The search also checks what it reads, but a short cut may lie beyond that.
        if facts.weighted and not self.unweighted and (facts.min_weight or 0) < 0:
            raise DataError(f"the graph has weights down to {facts.min_weight:g}, {NEGATIVE}")

    def build(self, graph: GraphView) -> PlaceSolver:
        if graph.weighted and not self.unweighted:
            return LeastWeight(graph, unless_none(self.limit))
        return FewestHops(graph, unless_none(self.limit))
