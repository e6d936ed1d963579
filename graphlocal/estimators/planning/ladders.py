"""Ever stronger and dearer methods for each end, which a run with a `width` climbs."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from graphlocal.estimators.planning.part_pilot import Ends
from graphlocal.oracles.catalog.base import Over, Term
from graphlocal.oracles.catalog.covering import covering
from graphlocal.oracles.catalog.partition import Partition
from graphlocal.oracles.covering.windows import Windows
from graphlocal.oracles.set_cover.systems import Sets

_PART_SIZES = (256, 512, 1024, 2048)
_WINDOW_STEPS = (10, 25, 60, 150)
_WORK_PER_STEP = 100_000
RESOLVING = ((64, 1), (64, 2), (128, 2), (256, 2), (256, 4), (512, 3), (1024, 4))
"""Sizes of parts, and rounds."""


@dataclass(frozen=True)
class Ladders:
    """Each ladder is one family of methods, cheapest first."""

    lower: list[list[Term]] = field(default_factory=list)
    upper: list[list[Term]] = field(default_factory=list)

    def __add__(self, other: "Ladders") -> "Ladders":
        return Ladders(self.lower + other.lower, self.upper + other.upper)


def larger_parts(partition: Partition, ends: Callable[[Partition], Ends]) -> Ladders:
    if partition.method != "voronoi":
        return Ladders()
    lowers, uppers = zip(*(ends(replace(partition, max_size=k)) for k in _PART_SIZES), strict=True)
    return Ladders([list(lowers)], [list(uppers)])


def windows(system: type[Sets] | None, like: Term) -> list[Term]:
    """`like` gives the range and the unit of a share."""
    problem = covering(system, Partition.max_degree)
    return [
        replace(
            like,
            method=f"windows of {steps} steps",
            plan=Over(Windows, problem, (steps,)),
            shared_by=1,
            steps=_WORK_PER_STEP * steps,
        )
        for steps in _WINDOW_STEPS
    ]


def each_oriented(
    ladders: Iterable[list[Term]], orient: Callable[[Term], Term]
) -> list[list[Term]]:
    return [list(map(orient, ladder)) for ladder in ladders]
