"""A vertex that changes have touched, as plain Python."""

from dataclasses import dataclass, field
from typing import Final, TypeAlias

GONE: Final = -1
"""The degree of a vertex that is not in the graph."""

Edit: TypeAlias = tuple[object, float | None]
"""The handle of an edge's other end, and its weight or ``None`` if the edge is removed."""


@dataclass(frozen=True, slots=True)
class Added:
    """The handle of a vertex that the base does not have. Slots count from 0."""

    slot: int


@dataclass(slots=True)
class Touched:
    """How a vertex differs from the base's."""

    key: int
    handle: object
    degree: int
    hides_base: bool = False
    """Its list in the base does not count, or it has none."""
    edits: dict[int, Edit] = field(default_factory=dict)
    """By the key of the other end."""
