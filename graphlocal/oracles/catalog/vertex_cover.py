from dataclasses import dataclass
from typing import ClassVar, Literal

from graphlocal.backends.base import GraphFacts
from graphlocal.engine.rules import Solver
from graphlocal.engine.view import GraphView
from graphlocal.oracles.catalog.base import ORACLES, Measure, OracleSpec, Order, Over, Term
from graphlocal.oracles.catalog.covering import OverResolvedParts, Resolving
from graphlocal.oracles.catalog.matching import Matching
from graphlocal.oracles.matching.greedy import MatchedVertices
from graphlocal.oracles.vertex_cover.by_parts import PartCovers, PartitionIndependentSet
from graphlocal.oracles.vertex_cover.reduced import ReducedCover, Reductions
from graphlocal.parameters import parameter
from graphlocal.wording import SizeWords

MOST_ROUNDS = 100


@ORACLES.register
@dataclass(frozen=True, kw_only=True)
class VertexCover(OverResolvedParts, OracleSpec[bool]):
    """Is this vertex in a vertex cover?

    `reduce` sets the hubs aside. In each round it then takes every vertex that is adjacent to
    all the other neighbours of one of its neighbours, since some minimum cover does. Greedy
    leaves out what it can of the rest, lowest degree first and hubs last. `partition` solves
    small parts exactly, and again where a cut edge is left uncovered. `resolve` improves that
    cover in rounds, each of which solves other parts given their borders. `matching` takes the
    matched vertices of a maximal matching.

    Each is a cover on any graph. `matching` is at most twice the minimum. The others are much
    smaller in practice: `reduce` suits graphs with hubs, and `partition` road graphs and meshes.
    Neither has a vertex to spare, and `resolve` is never larger than `partition`.

    A round of `reduce` looks two edges further. `partition` reads a part and those around it.
    Each round of `resolve` reads a ring of parts more. `matching` costs what the matching costs.

    >>> await graph.oracle(VertexCover(method="matching")).ask(0)
    Answer(0, True)

    Nguyen, "Constant Time Algorithms in Sparse Graph Model", section 1.3 and chapter 2.
    """

    name: ClassVar[str] = "vertex-cover"
    size_words = SizeWords(
        "The vertex cover",
        "vertices",
        "Together they touch every edge; min-vertex-cover bounds the smallest such set.",
    )
    method: Literal["reduce", "partition", "matching", "resolve"] = parameter(
        "reduce", "How the cover is found."
    )
    order: Order = parameter(
        "random", "For matching: the greedy order. The other methods ignore it and go by degree."
    )
    rounds: int = parameter(
        1, "For reduce: the rounds of reductions.", minimum=0, maximum=MOST_ROUNDS
    )
    max_degree: int = parameter(
        128,
        "For reduce: a vertex with more neighbours is a hub, whose list no other vertex reads.",
        minimum=1,
        maximum=10_000_000,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self.only_for("reduce", "rounds", "max_degree")

    def build(self, graph: GraphView) -> Solver:
        if self.method == "reduce":
            return graph.solver(self._reduced())
        if self.method == "partition":
            return graph.solver(self._by_parts())
        if self.method == "resolve":
            return graph.solver(self._resolved())
        return MatchedVertices(graph.solver(Matching(order=self.order)))

    def size(self, facts: GraphFacts) -> Term:
        if self.method == "partition":
            plan = Measure(self._by_parts(), PartitionIndependentSet.size_share)
            return Term(self.describe(), plan, low=-1.0)
        if self.method == "resolve":
            return self._resolved().size(self.describe())
        return super().size(facts)

    def _resolved(self) -> Resolving:
        return self.resolving(None, self._by_parts())

    def _reduced(self) -> Over[ReducedCover]:
        # Covers with different numbers of rounds have their first rounds in common.
        return Over(ReducedCover, Over(Reductions, None, (self.max_degree,)), (self.rounds,))

    def _by_parts(self) -> Over[PartitionIndependentSet]:
        return Over(PartitionIndependentSet, self.solved_parts(PartCovers), (True,))
