"""The result of an estimate."""

import math
from dataclasses import asdict, dataclass, field

from graphlocal.cost import Cost
from graphlocal.wording import (
    Row,
    SizeWords,
    Summary,
    counted,
    describe_cost,
    describe_reading,
    noun,
    number,
    span,
    with_confidence,
)

_SUMS = ("weight", "cost")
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
    edges: int | None = field(default=None, repr=False, compare=False)
    """The graph's, if the backend knows them exactly."""
    sets: int | None = field(default=None, repr=False, compare=False)
    """Of a set system."""
    words: SizeWords | None = field(default=None, repr=False, compare=False)
    """What is counted, in which unit, and what that means."""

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

    def summary(self, verbose: bool = False) -> Summary:
        """The result in plain words, as `str` gives it. `verbose` adds samples and methods."""
        rows = []
        if share := self._share():
            rows.append(("share", share))
        if self.words is not None:
            rows.append(("meaning", self.words.meaning))
        rows.append(("read", describe_reading(self.cost, self.vertices, self.edges)))
        if self.projected is not None:
            projected = describe_reading(self.projected, self.vertices, self.edges)
            rows.append(("width", f"the whole run would read about {projected}"))
        elif self.width_met is not None:
            rows.append(("width", "met" if self.width_met else "not met"))
        return Summary(self._headline(), rows + self._methods() if verbose else rows)

    def __str__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self.summary().to_html()

    def _headline(self) -> str:
        low, high = number(self.low), number(self.high)
        amount = low if low == high else f"between {low} and {high}"
        if self.exact:
            amount, sure = f"exactly {low}", ""
        else:
            sure = ", for certain" if self.exhaustive else f", {with_confidence(self.confidence)}"
        if self.words is None:
            return f"{self.quantity} is {amount}{sure}."
        subject, unit = self.words.subject, self.words.unit
        if unit in _SUMS:
            return f"{subject} has a total {unit} of {amount}{sure}."
        return f"{subject} has {amount} {noun(self.high if low == high else 0, unit)}{sure}."

    def _share(self) -> str | None:
        if self.words is None or not self.vertices:
            return None
        unit = self.words.unit
        times, total, whole = {
            "vertices": (1, self.vertices, "vertices"),
            "pairs": (2, self.vertices, "vertices"),
            "edges": (1, self.edges, "edges"),
            "edits": (1, self.edges, "edges"),
            "sets": (1, self.sets, "sets"),
        }.get(unit, (1, None, ""))
        if total:
            low, high = (100 * times * end / total for end in (self.low, self.high))
            if unit != "edits":  # Edits include added edges, so they have no such limit.
                low, high = min(low, 100), min(high, 100)
            paired = " are in a pair" * (unit == "pairs")
            return f"{span(low, high, '%')} of the {counted(total, whole)}{paired}"
        if self.sets is not None:
            return None
        each = span(self.low / self.vertices, self.high / self.vertices)
        return f"{each} per vertex, over {counted(self.vertices, 'vertices')}"

    def _methods(self) -> list[Row]:
        if self.exhaustive:
            rows = [("counted", f"all {self.vertices:,} vertices")]
        else:
            error = number(max(self.lower.sampling_error, self.upper.sampling_error), self.high)
            drawn = f"{self.samples:,} of {self.vertices:,} vertices"
            rows = [("sampled", f"{drawn}, with an error of up to {error} at each end")]
        if self.lower.method == self.upper.method and not self.gap:
            rows.append(("method", self.method))
        else:
            rows += [
                ("low", f"{number(self.lower.value)} from {self.lower.method}"),
                ("high", f"{number(self.upper.value)} from {self.upper.method}"),
                ("gap", f"{number(self.gap, self.high)}, which more samples would not close"),
            ]
        return [*rows, ("cost", describe_cost(self.cost))]
