from dataclasses import dataclass, replace
from typing import ClassVar, Literal

from graphlocal.backends.base import GraphFacts
from graphlocal.engine.rules import Solver
from graphlocal.engine.view import GraphView
from graphlocal.errors import DataError
from graphlocal.oracles.catalog.base import ORACLES, Measure, OracleSpec, Over, Term
from graphlocal.oracles.catalog.covering import OverResolvedParts, Resolving
from graphlocal.oracles.catalog.weights import MAX_WEIGHT_HELP, gain_classes, largest_weight
from graphlocal.oracles.set_cover.elect import ElectedCover
from graphlocal.oracles.set_cover.greedy import GreedyCover
from graphlocal.oracles.set_cover.systems import Cover, Sets
from graphlocal.parameters import parameter
from graphlocal.wording import SizeWords

METHOD_HELP = "How the cover is found."
CLASS_WIDTH_HELP = "For greedy: gains within a factor of 1 + X share a phase, so fewer are read."


@ORACLES.register
@dataclass(frozen=True, kw_only=True)
class SetCover(OverResolvedParts, OracleSpec[bool]):
    """Is this set in a cheap cover of the elements?

    With `elect`, each element picks its set of least cost per element, and the picked sets
    then drop out, worst first, where they are redundant. No set of that cover can be spared,
    and most answers read only a few steps around. `greedy` keeps taking the set of least cost
    per uncovered element. It is within 1 + ln(largest set) of the optimum, and reads far more.
    `resolve` improves `elect`'s cover in rounds, each of which solves small parts exactly.

    >>> system = SetSystem({"north": [1, 2], "middle": [2], "south": [2, 3]})
    >>> async with open(system) as sets:
    ...     print(await sets.oracle(SetCover(method="greedy")).ask("middle"))
    Answer('middle', False)

    Nguyen and Onak, "Constant-Time Approximation Algorithms via Local Improvements".
    """

    name: ClassVar[str] = "set-cover"
    size_words = SizeWords(
        "The set cover",
        "sets",
        "Its sets cover the elements; min-set-cover bounds the cheapest such choice.",
    )
    item = "set"
    method: Literal["elect", "greedy", "resolve"] = parameter("elect", METHOD_HELP)
    class_width: float = parameter(0.0, CLASS_WIDTH_HELP, minimum=0, maximum=1000)
    max_weight: float | None = parameter(None, MAX_WEIGHT_HELP, minimum=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.only_for("greedy", "class_width")

    def check(self, facts: GraphFacts) -> None:
        super().check(facts)
        if facts.weighted and (facts.min_weight or 0) < 0:
            raise DataError(f"{self.name} cannot take the negative cost {facts.min_weight:g}")

    def build(self, graph: GraphView) -> Solver:
        if self.method == "resolve":
            return graph.solver(self._resolved())
        return graph.solver(self._cover(self.method))

    def size(self, facts: GraphFacts) -> Term:
        dearest = largest_weight(facts, self.max_weight)
        if self.method == "resolve":
            size = self._resolved().size(self.describe())
        else:
            size = Term(self.describe(), Measure(self._cover(self.method), Cover.cost_share))
        return replace(size, high=dearest, unit=dearest, whole=not facts.weighted)

    def _cover(self, method: str) -> Over[Cover]:
        return Over(build_cover, Over(Sets, None), (method, self.class_width))

    def _resolved(self) -> Resolving:
        return self.resolving(Sets, self._cover("elect"))


def build_cover(sets: Sets, method: str, class_width: float) -> Cover:
    return (
        GreedyCover(sets, gain_classes(class_width)) if method == "greedy" else ElectedCover(sets)
    )
