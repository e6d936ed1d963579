"""Splitting a table's lines into cells.

The csv module cannot say whether a cell was quoted, which decides whether its outer blanks count.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from graphlocal.formats import limits
from graphlocal.formats.problems import at_line

COMMENT_MARKS = ("#", "%")
BLANKS = " \t\N{NO-BREAK SPACE}"
_QUOTED = re.compile(r'((?:[^"]++|"")*+)"')


class Row(NamedTuple):
    line: int
    cells: list[str]
    """Without the empty cells at the end."""
    attributes: str | None = None
    """The dictionary that NetworkX writes after an edge's ends."""


class RowSplitter:
    """Yields the rows that hold something. A quoted cell may go on into the next call's lines."""

    def __init__(self, delimiter: str, has_attributes: bool = False) -> None:
        self._delimiter = delimiter
        self._has_attributes = has_attributes
        self._blanks = BLANKS if delimiter == " " else BLANKS.replace(delimiter, "")
        self._padding = re.compile(f"[{self._blanks}]*")
        self._bare = re.compile("[^ \t]*" if delimiter == " " else f"[^{re.escape(delimiter)}]*")
        self._row = Row(0, [])
        self._quoted: list[str] | None = None
        self._quoted_size = 0
        self.comment: tuple[int, str] | None = None
        """The latest comment that has no blank after its mark, and so may be meant as a name."""

    @property
    def is_in_quotes(self) -> bool:
        return self._quoted is not None

    def rows(self, lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
        for number, line in lines:
            if self._quoted is None:
                start = line.lstrip(self._blanks)
                if start.startswith(COMMENT_MARKS):
                    if start[1:2].isalnum():
                        self.comment = number, start
                    continue
                self._row = Row(number, [])
            cells = self._row.cells
            if self._quoted is None and '"' not in line and not self._has_attributes:
                cells += self.split_bare(line)
            elif not self._split_quoted(number, line):
                continue
            while cells and not cells[-1]:
                cells.pop()
            if cells or self._row.attributes:
                yield self._row

    def finish(self) -> None:
        if self._quoted is not None:
            raise at_line(self._row.line, "a quote opens here and is never closed")

    def split_bare(self, line: str) -> list[str]:
        if self._delimiter == " ":
            cells = line.replace("\t", " ").split(" ")
            return [cell for padded in cells if (cell := padded.strip(BLANKS))]
        return [cell.strip(BLANKS) for cell in line.split(self._delimiter)]

    def _split_quoted(self, number: int, line: str) -> bool:
        """Adds the line's cells to the row, and says whether the row is complete."""
        position = 0
        while position <= len(line):
            if self._quoted is None:
                position = _end_of(self._padding, line, position)
                is_past_ends = self._has_attributes and len(self._row.cells) == 2
                if is_past_ends and line.startswith("{", position):
                    self._row = self._row._replace(attributes=line[position:].rstrip(BLANKS))
                    break
                if not line.startswith('"', position):
                    end = _end_of(self._bare, line, position)
                    self._row.cells.append(line[position:end].strip(BLANKS))
                    position = end + 1
                    continue
                self._quoted, position = [], position + 1
            closed = _QUOTED.match(line, position)
            if closed is None:
                self._quoted.append(line[position:])
                self._quoted_size += len(line) + 1
                if self._quoted_size > limits.ROW_BYTES:
                    raise at_line(
                        self._row.line,
                        f"a quote opens here and is not closed within {limits.ROW_BYTES:,} bytes",
                    )
                return False
            self._row.cells.append("\n".join([*self._quoted, closed[1]]).replace('""', '"'))
            self._quoted = None
            position = _end_of(self._bare, line, closed.end())
            if line[closed.end() : position].strip(BLANKS):
                raise at_line(
                    number,
                    "text follows a closing quote; write a quote inside a quoted name as two, "
                    "or pass --delimiter if the columns were split wrongly",
                )
            position += 1
        self._quoted_size = 0
        return True


def _end_of(pattern: re.Pattern[str], line: str, position: int) -> int:
    found = pattern.match(line, position)
    return position if found is None else found.end()
