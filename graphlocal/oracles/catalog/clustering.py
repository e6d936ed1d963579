from dataclasses import dataclass
from typing import Any, ClassVar

from graphlocal.backends.base import GraphFacts
from graphlocal.engine.view import GraphView
from graphlocal.oracles.catalog.base import ORACLES, Measure, OracleSpec, Term
from graphlocal.oracles.greedy.clustering import PivotClustering
from graphlocal.wording import SizeWords


@ORACLES.register
@dataclass(frozen=True, kw_only=True)
class Clustering(OracleSpec[Any]):
    """Which records are duplicates of this one, if an edge joins two that look alike?

    In random order, each vertex that is in no cluster yet becomes a pivot, and takes its
    neighbours that are in none. The pivot names the cluster. On average there are at most three
    times as many disagreements as the fewest possible: edges between clusters, plus edges
    missing inside them. An answer costs what the independent set's does, and the members cost
    an answer for each of the pivot's neighbours. It is for removing duplicates, where clusters are
    nearly cliques. For the group around a vertex of a social graph, ask `community`.

    >>> answer = await graph.oracle(Clustering()).ask(0)
    >>> answer.value, answer.members
    (1, [0, 1])

    Ailon, Charikar and Newman, "Aggregating Inconsistent Information: Ranking and Clustering".
    """

    name: ClassVar[str] = "clustering"
    size_words = SizeWords(
        "The clustering",
        "clusters",
        "Each cluster is one vertex and some of its neighbours, taken as duplicates of it.",
    )
    value = "part"

    def build(self, graph: GraphView) -> PivotClustering:
        return PivotClustering(graph)

    def size(self, facts: GraphFacts) -> Term:
        return Term(self.describe(), Measure(self, PivotClustering.is_pivot))
