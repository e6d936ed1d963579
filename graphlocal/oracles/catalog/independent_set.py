from dataclasses import dataclass, replace
from typing import ClassVar, Literal

from graphlocal.backends.base import GraphFacts
from graphlocal.engine.rules import Solver
from graphlocal.engine.view import GraphView
from graphlocal.oracles.catalog.base import (
    ORACLES,
    ORDER_HELP,
    Answering,
    Measure,
    OracleSpec,
    Order,
    Over,
    Term,
    complement,
)
from graphlocal.oracles.catalog.covering import OverResolvedParts, Resolving
from graphlocal.oracles.greedy.independent_set import GreedyIndependentSet
from graphlocal.oracles.vertex_cover.by_parts import PartCovers, PartitionIndependentSet
from graphlocal.parameters import parameter
from graphlocal.wording import SizeWords


@ORACLES.register
@dataclass(frozen=True, kw_only=True)
class IndependentSet(OverResolvedParts, OracleSpec[bool]):
    """Is this vertex in a maximal independent set?

    `greedy` takes the vertices in order, and keeps each that has no kept neighbour.
    `partition` gives the vertices outside the cover of `vertex-cover --method partition`, which
    solves small parts exactly. Either set is independent and maximal on any graph. `resolve` is
    the same for that method's cover: no smaller than `partition`, and not always maximal.

    In random order, `greedy` reads at most 1 + m/n lists on average. `partition` reads a part
    and those around it, and comes close to the maximum on road graphs and meshes.

    >>> await graph.oracle(IndependentSet(order="degree")).ask(0)
    Answer(0, True)

    Nguyen and Onak, "Constant-Time Approximation Algorithms via Local Improvements"; Nguyen,
    "Constant Time Algorithms in Sparse Graph Model", chapter 2.
    """

    name: ClassVar[str] = "independent-set"
    size_words = SizeWords(
        "The independent set",
        "vertices",
        "No two of them are neighbours; max-independent-set bounds the largest such set.",
    )
    order: Order = parameter("random", ORDER_HELP)
    method: Literal["greedy", "partition", "resolve"] = parameter("greedy", "How the set is found.")

    def __post_init__(self) -> None:
        super().__post_init__()
        self.only_for("greedy", "order")

    def build(self, graph: GraphView) -> Solver | Answering:
        if self.method == "resolve":
            return Answering(graph.solver(self._cover()).is_left_out)
        if self.method == "partition":
            return graph.solver(self._by_parts())
        return GreedyIndependentSet(graph, self.order == "degree")

    def size(self, facts: GraphFacts) -> Term:
        if self.method == "partition":
            plan = Measure(self._by_parts(), PartitionIndependentSet.size_share)
            return Term(self.describe(), plan, high=2.0)
        if self.method == "resolve":
            return replace(complement(self._cover().size("")), method=self.describe())
        return super().size(facts)

    def _cover(self) -> Resolving:
        return self.resolving(None, replace(self._by_parts(), arguments=(True,)))

    def _by_parts(self) -> Over[PartitionIndependentSet]:
        return Over(PartitionIndependentSet, self.solved_parts(PartCovers), (False,))
