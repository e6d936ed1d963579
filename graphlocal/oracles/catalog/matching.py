from dataclasses import dataclass, replace
from typing import Any, ClassVar

from graphlocal.backends.base import GraphFacts
from graphlocal.engine.view import GraphView
from graphlocal.oracles.catalog.base import ORACLES, ORDER_HELP, Measure, OracleSpec, Order, Term
from graphlocal.oracles.common.orders import DegreeEdgeOrder, RandomEdgeOrder
from graphlocal.oracles.common.subgraph import Subgraph
from graphlocal.oracles.matching.augmenting_paths import AugmentingPaths
from graphlocal.oracles.matching.greedy import GreedyMatching, MatchingSolver
from graphlocal.oracles.matching.phases import Phase
from graphlocal.parameters import parameter
from graphlocal.wording import SizeWords

MOST_PHASES = 64
MAX_DEGREE_HELP = "Leave the vertices with more neighbours than this unmatched, and unread."


@ORACLES.register
@dataclass(frozen=True, kw_only=True)
class Matching(OracleSpec[Any]):
    """Who is this vertex's partner in a maximal, or nearly maximum, matching?

    The first phase takes the edges in order, and keeps each whose ends are both free. Phase k
    then flips a greedy maximal set of disjoint augmenting paths of length 2k − 1. On any graph
    none that short remains, so the matching has at least k/(k + 1) of the maximum. Each phase
    reads about three times the lists of the one before on a road graph, and far more on an
    expander or near a hub.

    >>> await graph.oracle(Matching(phases=3)).ask(0)
    Answer(0, 10)

    Nguyen and Onak, "Constant-Time Approximation Algorithms via Local Improvements".
    """

    name: ClassVar[str] = "matching"
    size_words = SizeWords(
        "The matching",
        "pairs",
        "It pairs neighbours, with no vertex in two pairs; max-matching bounds the most possible.",
    )
    value = "vertex"
    order: Order = parameter("random", ORDER_HELP)
    phases: int = parameter(
        1, "Leave no augmenting path of length 2N − 1 or less.", minimum=1, maximum=MOST_PHASES
    )
    max_degree: int | None = parameter(None, MAX_DEGREE_HELP, minimum=0)

    def build(self, graph: GraphView) -> MatchingSolver:
        subgraph = self.subgraph(graph)
        if self.phases == 1:
            if self.order == "degree":
                return GreedyMatching(graph, DegreeEdgeOrder(subgraph))
            return GreedyMatching(graph, RandomEdgeOrder(subgraph))
        below = graph.solver(replace(self, phases=self.phases - 1))
        return Phase(AugmentingPaths(below, subgraph, self.phases))

    def subgraph(self, graph: GraphView) -> Subgraph:
        return Subgraph(graph, self.max_degree)

    def size(self, facts: GraphFacts) -> Term:
        return Term(self.describe(), Measure(self, MatchingSolver.edge_share), high=0.5)
