"""How an estimate samples."""

from dataclasses import dataclass
from typing import ClassVar

from graphlocal.errors import UsageError
from graphlocal.parameters import Parameters, parameter

CONFIDENCE_HELP = "The chance, at least, that the result is right."
BUDGET_HELP = "The most lists that one sample may read before it counts as undecided."
MAX_QUERIES_HELP = "A second budget, in entries and degrees read, since one list can be huge."
TIMEOUT_HELP = "Stop after this many seconds, with the best result so far."
COLD_HELP = "Start each answer with empty caches, so that its cost stands alone."


@dataclass(frozen=True)
class Sampling(Parameters):
    """The options that every estimate takes."""

    name: ClassVar[str] = "estimate"
    epsilon: float = parameter(
        0.01,
        "The sampling error allowed at each end, as a share of the vertices "
        "(times the largest weight, for weights).",
        minimum=1e-9,
        maximum=1,
    )
    confidence: float = parameter(0.95, CONFIDENCE_HELP, minimum=0.01, maximum=1 - 1e-12)
    relative: bool = parameter(False, "Take epsilon or width as a share of the value instead.")
    all: bool = parameter(False, "Count every vertex instead of sampling.")
    max_samples: int = parameter(
        2_000_000, "Stop after this many samples, with a wider interval.", minimum=1
    )
    budget: int = parameter(100_000, BUDGET_HELP, minimum=1)
    cold: bool = parameter(False, COLD_HELP)
    max_queries: int | None = parameter(None, MAX_QUERIES_HELP, minimum=1)
    width: float | None = parameter(
        None,
        "Go on, with ever stronger methods, until high − low is at most this share of the vertices "
        "(times the largest weight, for weights), or of low with --relative.",
        minimum=1e-9,
    )
    timeout: float | None = parameter(None, TIMEOUT_HELP, minimum=0.001)
    dry_run: bool = parameter(
        False, "With --width: choose the methods, and say what they would cost."
    )
    max_passes: float | None = parameter(
        None,
        "Stop, with a wider interval, before reading this many times what the graph holds.  "
        "[default: 1, and more for a smaller epsilon]",
        minimum=0.001,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.dry_run and self.width is None:
            raise UsageError("dry_run tells what a width would cost, so give one")
