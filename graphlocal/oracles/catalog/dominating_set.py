from dataclasses import dataclass
from typing import ClassVar, Literal

from graphlocal.backends.base import GraphFacts
from graphlocal.engine.rules import Solver
from graphlocal.engine.view import GraphView
from graphlocal.oracles.catalog.base import ORACLES, Measure, OracleSpec, Over, Term
from graphlocal.oracles.catalog.covering import OverResolvedParts, Resolving
from graphlocal.oracles.catalog.set_cover import CLASS_WIDTH_HELP, METHOD_HELP, build_cover
from graphlocal.oracles.set_cover.by_parts import PartDominators, PartitionDominatingSet
from graphlocal.oracles.set_cover.systems import Neighborhoods
from graphlocal.parameters import parameter
from graphlocal.wording import SizeWords


@ORACLES.register
@dataclass(frozen=True, kw_only=True)
class DominatingSet(OverResolvedParts, OracleSpec[bool]):
    """Is this vertex in a small set that every other vertex has a neighbour in?

    This is `set-cover` over the closed neighbourhoods. With `elect`, each vertex picks the
    highest degree around it, and redundant picks drop out, lowest degree first. `greedy` keeps
    taking the vertex that dominates the most new ones, and is within 1 + ln(largest degree + 1)
    of the optimum. `partition` solves small parts exactly, which suits road graphs and meshes,
    and then drops redundant vertices as `elect` does. `resolve` improves that in rounds, each of
    which solves other parts given their borders. Each is dominating on any graph.

    >>> await graph.oracle(DominatingSet(method="greedy")).ask(0)
    Answer(0, True)

    Nguyen and Onak, "Constant-Time Approximation Algorithms via Local Improvements".
    """

    name: ClassVar[str] = "dominating-set"
    size_words = SizeWords(
        "The dominating set",
        "vertices",
        "Every other vertex has a neighbour in it; "
        "min-dominating-set bounds the smallest such set.",
    )
    method: Literal["elect", "greedy", "partition", "resolve"] = parameter("elect", METHOD_HELP)
    class_width: float = parameter(0.0, CLASS_WIDTH_HELP, minimum=0, maximum=1000)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.only_for("greedy", "class_width")

    def build(self, graph: GraphView) -> Solver:
        if self.method == "partition":
            return graph.solver(self._by_parts())
        if self.method == "resolve":
            return graph.solver(self._resolved())
        return build_cover(Neighborhoods(graph), self.method, self.class_width)

    def size(self, facts: GraphFacts) -> Term:
        if self.method == "partition":
            plan = Measure(self._by_parts(), PartitionDominatingSet.size_share)
            return Term(self.describe(), plan, low=-1.0)
        if self.method == "resolve":
            return self._resolved().size(self.describe())
        return super().size(facts)

    def _resolved(self) -> Resolving:
        return self.resolving(Neighborhoods, self._by_parts())

    def _by_parts(self) -> Over[PartitionDominatingSet]:
        return Over(PartitionDominatingSet, self.solved_parts(PartDominators))
