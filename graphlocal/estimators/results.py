"""The result of an estimate."""

import math
from dataclasses import asdict, dataclass

from graphlocal.cost import Cost

_STOPS = {
    "max_samples": ("--max-samples was reached", "a larger one narrows it"),
    "max_passes": ("--max-passes was reached", "a larger one, or --all, narrows it"),
    "timeout": ("the time ran out", "a longer --timeout narrows it"),
    "interrupt": ("the run was interrupted", "letting it go on narrows it"),
    "methods": ("no stronger method fits", "a larger --budget may admit one"),
}


@dataclass(frozen=True)
class End:
    """One end of an interval: the solution or dual behind it, apart from the sampling."""

    method: str
    value: float
    """Its size going by the sample, with undecided samples counted against this end."""
    sampling_error: float
    """How far beyond `value` the interval reaches on this side."""


@dataclass(frozen=True)
class Estimate:
    """The quantity lies from `low` to `high` with probability `confidence`, on any graph."""

    quantity: str
    low: float
    high: float
    estimate: float
    confidence: float
    vertices: int
    samples: int
    undecided: int
    method: str
    cost: Cost
    lower: End
    upper: End
    exhaustive: bool
    """Every vertex was counted, so there is no sampling error."""
    converged: bool
    """The sampling error is within epsilon at both ends."""
    stopped_by: str | None = None
    """What ended the run early: "max_samples", "max_passes", "timeout", "interrupt", "dry_run",
    or "methods" if none that is strong enough fits the budget."""
    width_met: bool | None = None
    """With a `width`, whether the interval is that narrow."""
    projected: Cost | None = None
    """In a dry run, the queries and lists that the whole run would take, if it can get there."""

    @property
    def gap(self) -> float:
        """The part of the width that more samples would not remove."""
        return max(0.0, self.upper.value - self.lower.value)

    @property
    def exact(self) -> bool:
        """The quantity is known for certain."""
        return self.exhaustive and math.isclose(self.low, self.high, rel_tol=1e-9)

    @property
    def advice(self) -> str | None:
        """For a run that ended early: what limits the interval, and what would narrow it."""
        if self.stopped_by in (None, "dry_run"):
            return None
        cause, remedy = _STOPS[self.stopped_by]
        if not self.samples:
            return f"{cause} before the first sample; {remedy}"
        is_gap = self.gap > (self.high - self.low) / 2
        most = "the gap between the methods" if is_gap else "sampling error"
        return f"{cause}, and most of the width is {most}; {remedy}"

    def to_json(self) -> dict[str, object]:
        record = {**asdict(self), "gap": self.gap, "exact": self.exact, "advice": self.advice}
        return {name: value for name, value in record.items() if value is not None}
