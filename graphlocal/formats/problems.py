"""Errors and warnings that name a place in the input."""

from collections.abc import Sequence

from graphlocal.errors import DataError


def at_line(line: int, problem: str) -> DataError:
    return DataError(f"line {line}: {problem}")


def shown(value: object) -> str:
    """A piece of the input, short and safe enough for a message."""
    text = repr(value[:61] if isinstance(value, str) else value)
    return text if len(text) <= 60 else text[:57] + "..."


class Warnings:
    """What a reader has to say, and the columns and first edges that help to judge it.

    Only the first warning of each kind is kept, so that a huge file cannot pile them up.
    """

    def __init__(self) -> None:
        self.messages: list[str] = []
        self.doubts: list[str] = []
        """The messages about guesses, which stay with the graph."""
        self.place = ""
        """Goes before each message, where the source has several files."""
        self.format: str | None = None
        self.ends: tuple[str, ...] = ()
        """The header's names for the two ends."""
        self.columns: tuple[str | int, ...] = ()
        """The columns of the ends and of any weight, by name or else by number from 1."""
        self.edges: list[tuple[object, ...]] = []
        self.incomplete_rows = 0
        self.other_relations: set[str] = set()
        """Some of those that --relation dropped."""
        self._kinds: set[str] = set()

    def add(self, kind: str, message: str) -> None:
        if kind not in self._kinds:
            self._kinds.add(kind)
            self.messages.append(self.place + message)

    def doubt(self, kind: str, message: str) -> None:
        """Warns of a guess. Some flag must confirm it, and another must overrule it."""
        if kind not in self._kinds:
            self.doubts.append(self.place + message)
        self.add(kind, message)

    def dismiss(self, *kinds: str) -> None:
        self._kinds.update(kinds)

    def doubt_comment(self, line: int, comment: str) -> None:
        self.doubt(
            "comment",
            f"line {line}, {shown(comment)}, was skipped as a comment; pass --comment none if "
            f"names start with {comment[0]}, or else --comment '{comment[0]}'",
        )

    def use_columns(self, chosen: Sequence[int], names: Sequence[str] | None) -> None:
        self.columns = tuple(names[index] if names else index + 1 for index in chosen)
        self.ends = tuple(names[index] for index in chosen[:2]) if names else ()
