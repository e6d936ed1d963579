"""What the oracles and quantities that use weights ask of a graph."""

from graphlocal.backends.base import GraphFacts
from graphlocal.errors import UsageError
from graphlocal.oracles.common.geometric import GeometricClasses

MAX_WEIGHT_HELP = "The largest weight, for an estimate where the backend does not know it."
_NARROWEST_CLASS = 1e-6


def largest_weight(facts: GraphFacts, given: float | None) -> float:
    """The weight that bounds every sample."""
    if not facts.weighted:
        return 1.0
    if given is None and facts.max_weight is None and facts.edges != 0:
        raise UsageError("the backend does not know the largest weight: give it as --max-weight")
    if given is not None and facts.max_weight is not None and given < facts.max_weight:
        raise UsageError(f"max_weight is {given:g}, but an edge weighs {facts.max_weight:g}")
    return max((facts.max_weight if given is None else given) or 0.0, 0.0) or 1.0


def gain_classes(width: float) -> GeometricClasses | None:
    """Classes that each span a factor of 1 + `width`; none if they would be too narrow to tell."""
    return GeometricClasses(1 + width) if width >= _NARROWEST_CLASS else None
