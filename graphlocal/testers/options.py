"""How a test samples."""

from dataclasses import dataclass
from typing import ClassVar

from graphlocal.estimators.options import (
    BUDGET_HELP,
    COLD_HELP,
    CONFIDENCE_HELP,
    MAX_QUERIES_HELP,
    TIMEOUT_HELP,
)
from graphlocal.parameters import Parameters, parameter


@dataclass(frozen=True)
class Deciding(Parameters):
    """The options that every test takes."""

    name: ClassVar[str] = "test"
    epsilon: float = parameter(
        0.1,
        "How far from the property an accepted graph may be, as a share of its edges "
        "(of its vertices, for perfect-matching).",
        minimum=1e-9,
        maximum=1,
    )
    confidence: float = parameter(0.95, CONFIDENCE_HELP, minimum=0.01, maximum=1 - 1e-12)
    max_samples: int = parameter(
        100_000, "Give the verdict undecided after this many samples.", minimum=1
    )
    budget: int = parameter(100_000, BUDGET_HELP, minimum=1)
    cold: bool = parameter(False, COLD_HELP)
    max_queries: int | None = parameter(None, MAX_QUERIES_HELP, minimum=1)
    timeout: float | None = parameter(None, TIMEOUT_HELP, minimum=0.001)
