"""The result of a test."""

import json
from dataclasses import dataclass, field
from typing import Any, Literal

from graphlocal.cost import Cost
from graphlocal.errors import UndecidedError
from graphlocal.wording import Summary, describe_cost, describe_reading, with_confidence

Outcome = Literal["accept", "reject", "undecided"]
_ITEMS_SHOWN = 30


@dataclass(frozen=True)
class Verdict:
    """An accepted graph is within epsilon of the property; a rejected one does not have it.

    The chance of a verdict that says something false is at most 1 − `confidence`, on any graph.
    As a condition it is true for "accept", false for "reject", and raises for "undecided".
    """

    property: str
    verdict: Outcome
    evidence: str
    """Why, in a sentence."""
    witness: list[tuple[Any, Any]] | None
    """Edges of the graph that prove a rejection, if some were found."""
    unmatchable: list[Any] | None
    """For perfect-matching: vertices that no matching covers. The witness is their edges."""
    certain: bool
    """The verdict rests on a proof or a full count, so it cannot be wrong."""
    epsilon: float
    confidence: float
    vertices: int
    samples: int
    undecided: int
    """The samples that ran out of budget. They count against either verdict."""
    cost: Cost
    edges: int | None = field(default=None, repr=False, compare=False)
    """The graph's, if the backend knows them exactly."""

    def __bool__(self) -> bool:
        if self.verdict == "undecided":
            raise UndecidedError(f"the test for {self.property} is undecided: {self.evidence}")
        return self.verdict == "accept"

    def to_json(self) -> dict[str, object]:
        witness = None if self.witness is None else [list(edge) for edge in self.witness]
        return {**vars(self), "witness": witness, "cost": self.cost.to_json()}

    def summary(self, verbose: bool = False) -> Summary:
        """The result in plain words, as `str` gives it. `verbose` adds how it was sampled."""
        sure = ", for certain" if self.certain else f", {with_confidence(self.confidence)}"
        is_decided = self.verdict != "undecided"
        rows = [("meaning", self._meaning())]
        # The evidence from a sample is a description of the method.
        if verbose or self.certain or not is_decided:
            rows.append(("evidence", self.evidence))
        if self.unmatchable:
            rows.append(("vertices", _first_few(self.unmatchable)))
        if self.witness:
            rows.append(("witness", _first_few(self.witness)))
        rows.append(("read", describe_reading(self.cost, self.vertices, self.edges)))
        if verbose and self.samples:
            rows.append(("samples", f"{self.samples:,} from {self.vertices:,} vertices"))
        if verbose:
            rows.append(("cost", describe_cost(self.cost)))
        return Summary(f"{self.property}: {self.verdict}{sure * is_decided}.", rows)

    def __str__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self.summary().to_html()

    def _meaning(self) -> str:
        if self.verdict == "undecided":
            return "The test could not tell whether the graph has this property."
        if self.verdict == "reject":
            return "The graph does not have this property."
        if self.certain:
            return "The graph has this property."
        most = f"at most {100 * self.epsilon:.6g}%"
        if self.property == "perfect-matching":
            return f"The vertices can be paired, or nearly: {most} of them are left over."
        return f"The graph has this property, or would after deleting {most} of its edges."


def _first_few(items: list[Any]) -> str:
    shown = " ".join(map(json.dumps, items[:_ITEMS_SHOWN]))
    more = len(items) - _ITEMS_SHOWN
    return f"{shown} and {more:,} more, which --json lists" if more > 0 else shown
