"""What an import is told, and what it tells."""

from dataclasses import asdict, dataclass

from graphlocal.errors import BackendError

DEFAULT_MEMORY = 512 << 20


class WriteError(BackendError):
    """The store or its scratch files could not be written."""


@dataclass(frozen=True)
class ImportReport:
    """What an import stored, and what it changed to make the graph simple."""

    vertices: int
    edges: int
    weighted: bool
    loops_dropped: int
    parallel_edges_merged: int
    isolated_vertices: int
    sets: int | None = None
    """Given for a set system only; its other vertices are elements."""
    format: str | None = None
    """The format that the source was read as, if it was a file."""
    warnings: tuple[str, ...] = ()
    """What was skipped or assumed while reading."""
    destination: str | None = None
    """What to open: the path, or the Neo4j URL with its options and without credentials."""

    def to_json(self) -> dict[str, object]:
        return {**asdict(self), "warnings": list(self.warnings)}
