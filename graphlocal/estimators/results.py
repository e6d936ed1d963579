"""The result of an estimate."""

from dataclasses import asdict, dataclass

from graphlocal.cost import Cost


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
    """The option that ended the sampling before that: "max_samples" or "max_passes"."""

    @property
    def gap(self) -> float:
        """The part of the width that more samples would not remove."""
        return max(0.0, self.upper.value - self.lower.value)

    def to_json(self) -> dict[str, object]:
        return {**asdict(self), "gap": self.gap}
