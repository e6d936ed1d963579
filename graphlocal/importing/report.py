"""What an import is told, and what it tells."""

import logging
import re
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field

from graphlocal.errors import BackendError, UsageError

DEFAULT_MEMORY = 512 << 20
_SIZE = re.compile(r"(\d{1,15}(?:\.\d{1,15})?)\s*(?:([kmgt])i?)?b?", re.IGNORECASE)


def parse_size(size: int | str, what: str) -> int:
    match = _SIZE.fullmatch(str(size).strip())
    if not match:
        raise UsageError(f"{what} looks like 512MB or 2GB, not {size!r}")
    return int(float(match[1]) * 1024 ** " kmgt".index((match[2] or " ").lower()))


def log_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        logging.getLogger("graphlocal").warning("Warning: %s", warning)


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
    kinds: dict[str, int] | None = field(default=None, hash=False)
    """How many vertices there are of each kind, if the graph has kinds."""

    def to_json(self) -> dict[str, object]:
        record = {**asdict(self), "warnings": list(self.warnings)}
        return {name: value for name, value in record.items() if value or name != "kinds"}
