"""The result of a test."""

from dataclasses import dataclass
from typing import Any, Literal

from graphlocal.cost import Cost
from graphlocal.errors import UndecidedError

Outcome = Literal["accept", "reject", "undecided"]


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

    def __bool__(self) -> bool:
        if self.verdict == "undecided":
            raise UndecidedError(f"the test for {self.property} is undecided: {self.evidence}")
        return self.verdict == "accept"

    def to_json(self) -> dict[str, object]:
        witness = None if self.witness is None else [list(edge) for edge in self.witness]
        return {**vars(self), "witness": witness, "cost": self.cost.to_json()}
