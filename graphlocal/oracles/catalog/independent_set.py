from dataclasses import dataclass
from typing import ClassVar, Literal

from graphlocal.backends.base import GraphFacts
from graphlocal.engine.rules import Solver
from graphlocal.engine.view import GraphView
from graphlocal.oracles.catalog.base import (
    ORACLES,
    ORDER_HELP,
    Measure,
    OracleSpec,
    Order,
    Over,
    Term,
)
from graphlocal.oracles.catalog.exact import PARTITION_PARAMETERS, OverSolvedParts
from graphlocal.oracles.greedy.independent_set import GreedyIndependentSet
from graphlocal.oracles.vertex_cover.by_parts import PartCovers, PartitionIndependentSet
from graphlocal.parameters import parameter


@ORACLES.register
@dataclass(frozen=True, kw_only=True)
class IndependentSet(OverSolvedParts, OracleSpec[bool]):
    """Is this vertex in a maximal independent set?

    `greedy` takes the vertices in order, and keeps each that has no kept neighbour.
    `partition` gives the vertices outside the cover of `vertex-cover --method partition`, which
    solves small parts exactly. Either set is independent and maximal on any graph.

    In random order, `greedy` reads at most 1 + m/n lists on average. `partition` reads a part
    and those around it, and comes close to the maximum on road graphs and meshes.

    >>> await graph.oracle(IndependentSet(order="degree")).ask(0)
    Answer(0, True)

    Nguyen and Onak, "Constant-Time Approximation Algorithms via Local Improvements"; Nguyen,
    "Constant Time Algorithms in Sparse Graph Model", chapter 2.
    """

    name: ClassVar[str] = "independent-set"
    order: Order = parameter("random", ORDER_HELP)
    method: Literal["greedy", "partition"] = parameter("greedy", "How the set is found.")

    def __post_init__(self) -> None:
        super().__post_init__()
        self.only_for("greedy", "order")
        self.only_for("partition", *PARTITION_PARAMETERS)

    def build(self, graph: GraphView) -> Solver:
        if self.method == "partition":
            return graph.solver(self._by_parts())
        return GreedyIndependentSet(graph, self.order == "degree")

    def size(self, facts: GraphFacts) -> Term:
        if self.method == "partition":
            plan = Measure(self._by_parts(), PartitionIndependentSet.size_share)
            return Term(self.describe(), plan, high=2.0)
        return super().size(facts)

    def _by_parts(self) -> Over[PartitionIndependentSet]:
        return Over(PartitionIndependentSet, self.solved_parts(PartCovers), (False,))
