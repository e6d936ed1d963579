import math
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Self

from graphlocal.backends.base import GraphFacts
from graphlocal.engine.view import GraphView
from graphlocal.errors import UsageError
from graphlocal.oracles.catalog.base import ORACLES, Measure, OracleSpec, Term, reference_advice
from graphlocal.oracles.catalog.matching import MAX_DEGREE_HELP
from graphlocal.oracles.catalog.weights import (
    MAX_WEIGHT_HELP,
    gain_classes,
    largest_weight,
)
from graphlocal.oracles.common.geometric import GeometricClasses
from graphlocal.oracles.common.subgraph import Subgraph
from graphlocal.oracles.matching.greedy import GreedyMatching, MatchingSolver
from graphlocal.oracles.matching.phases import Phase
from graphlocal.oracles.matching.weighted import (
    EmptyMatching,
    GainfulChanges,
    GainRange,
    WeightOrder,
)
from graphlocal.parameters import parameter
from graphlocal.wording import SizeWords

_MOST_LEVELS = 20_000


@ORACLES.register
@dataclass(frozen=True, kw_only=True)
class WeightedMatching(OracleSpec[Any]):
    """Who is this vertex's partner in a heavy matching?

    Greedy takes the edges heaviest first, for at least half the maximum weight on any graph.
    Each phase then flips disjoint short alternating paths and cycles that gain weight, the
    highest class of gain first, so no phase loses any. A phase reads about four times the lists
    of the one before on a road graph. Without weights every edge weighs 1. An edge of weight 0
    or less is never matched.

    >>> await graph.oracle(WeightedMatching(phases=1)).ask(0)
    Answer(0, 10)

    Nguyen, "Constant Time Algorithms in Sparse Graph Model", section 1.5.
    """

    name: ClassVar[str] = "weighted-matching"
    size_words = SizeWords(
        "The matching",
        "weight",
        "It pairs neighbours along heavy edges; max-weight-matching bounds the heaviest possible.",
    )
    value = "vertex"
    phases: int = parameter(0, "Rounds of augmenting, after the start.", minimum=0, maximum=1000)
    length: int = parameter(
        2, "The most edges that one path or cycle adds.", minimum=1, maximum=100
    )
    class_width: float = parameter(
        0.25,
        "Gains within a factor of 1 + X go in random order; 0 sorts them exactly.",
        minimum=0,
        maximum=1000,
    )
    classes: int = parameter(
        0,
        "Search anew for each of this many classes, down to that of --min-gain, as the thesis "
        "does: a reference, too costly for real graphs. With 0, a phase searches once for all.",
        minimum=0,
        maximum=_MOST_LEVELS,
    )
    min_gain: float = parameter(0.0, "Skip the augmentations that gain less.", minimum=0)
    min_weight: float = parameter(0.0, "Ignore the edges that weigh less.", minimum=0)
    start: Literal["greedy", "empty"] = parameter("greedy", "The matching before the first phase.")
    max_degree: int | None = parameter(None, MAX_DEGREE_HELP, minimum=0)
    max_weight: float | None = parameter(None, MAX_WEIGHT_HELP, minimum=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.classes and not (gain_classes(self.class_width) and self.min_gain):
            raise UsageError("classes needs a class_width and a min_gain above 0")
        if self.phases * self.classes > _MOST_LEVELS:
            raise UsageError(f"phases times classes must be at most {_MOST_LEVELS:,}")

    @classmethod
    def thesis(cls, epsilon: float, max_weight: float = 1.0) -> Self:
        """The thesis's Algorithm 2. It stacks hundreds of levels, so it suits small components."""
        if not 0.15 <= epsilon <= 1:
            raise UsageError(f"epsilon must be from 0.15 to 1, not {epsilon!r}")
        length = math.ceil(3 / epsilon)
        shrink = (6 + 3 * epsilon) / (6 + 4 * epsilon)
        return cls(
            phases=math.ceil(2 * math.log(epsilon / 3) / math.log(shrink)),
            length=length,
            class_width=epsilon / 3,
            classes=math.ceil(math.log(6 / epsilon**2) / math.log(1 + epsilon / 3)) + 1,
            # The thesis has its classes start at a gain of 1; they must end near there instead.
            min_gain=max_weight * epsilon**2 / 6,
            min_weight=max_weight * epsilon / 2,
            start="empty",
        )

    @property
    def advice(self) -> str | None:
        instead = "a few phases without classes"
        return reference_advice("the thesis's search by classes", instead) if self.classes else None

    def build(self, graph: GraphView) -> MatchingSolver:
        subgraph = Subgraph(graph, self.max_degree, self.min_weight)
        matching: MatchingSolver = EmptyMatching(graph)
        if self.start == "greedy":
            matching = GreedyMatching(graph, WeightOrder(subgraph))
        ranges = self._gain_ranges(gain_classes(self.class_width))
        for level, gains in enumerate(self.phases * ranges):
            matching = Phase(GainfulChanges(matching, subgraph, self.length, gains, level))
        return matching

    def size(self, facts: GraphFacts) -> Term:
        heaviest = largest_weight(facts, self.max_weight)
        plan = Measure(self, MatchingSolver.weight_share)
        return Term(self.describe(), plan, high=heaviest / 2, unit=heaviest, whole=False)

    def _gain_ranges(self, classes: GeometricClasses | None) -> list[GainRange]:
        """The levels of one phase. The first has no upper end, so that no gain is left out."""
        ranges = [GainRange(classes, self.min_gain) for _ in range(self.classes or 1)]
        if classes is not None and self.classes:
            top = classes.class_of(self.min_gain) + self.classes - 1
            for step, gains in enumerate(ranges):
                gains.lowest_class = float(top - step)
                gains.highest_class = float(top - step) if step else math.inf
        return ranges
