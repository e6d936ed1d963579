"""The errors graphlocal raises, sorted by whose fault they are."""


class GraphLocalError(Exception):
    """Base of every error that graphlocal raises on purpose."""


class UsageError(GraphLocalError, ValueError):
    """The caller's mistake: a bad parameter, a missing file. Exit status 2."""


class UnknownVertexError(UsageError):
    """The graph has no vertex of that name."""


class NotAnEdgeError(UsageError):
    """The two vertices exist but are not adjacent."""


class NotCountedError(UsageError):
    """The number of vertices was read from the facts of a table that has not been counted."""

    def __str__(self) -> str:
        return "counting a table's vertices takes a scan, so ask for it with graph.count()"


class MissingExtraError(UsageError):
    """An optional dependency is needed and not installed."""


class DataError(GraphLocalError):
    """The data is malformed, damaged or unfit for the question. Exit status 1."""


class BadChangeError(DataError):
    """A change cannot be read, or does not fit the graph. `line` counts from 1."""

    def __init__(self, line: int, problem: str) -> None:
        super().__init__(line, problem)
        self.line = line

    def __str__(self) -> str:
        return f"line {self.line:,} of the changes: {self.args[1]}"


class VersionGoneError(UsageError):
    """The stored graph does not have that version: it was compacted or replaced since."""


class BackendError(GraphLocalError):
    """A read or a write failed. Exit status 1."""


class GraphChangedError(BackendError):
    """The graph was written to while it was being read."""


class UnreadableError(GraphChangedError):
    """Some lists changed each time they were read. The answers that need one are undecided."""

    def __init__(self, vertices: list[object]) -> None:
        super().__init__(vertices)
        self.vertices = vertices

    def __str__(self) -> str:
        return "the database kept changing a list that this needs; try again"


class CoinStoreError(BackendError):
    """The coin store failed, or lost coins that were already flipped."""


class UndecidedError(GraphLocalError):
    """The value of an answer was asked for, but the answer ran out of budget."""
