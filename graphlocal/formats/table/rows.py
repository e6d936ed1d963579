"""Splitting a table's lines into cells.

The csv module cannot say whether a cell was quoted, which decides whether its outer blanks count.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from graphlocal.formats import limits
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import at_line

BLANKS = " \t\N{NO-BREAK SPACE}"
_NO_QUOTES = "if quotes are part of the names, pass --quote none"


class Syntax(NamedTuple):
    comments: tuple[str, ...] = ("#", "%")
    quote: str = '"'
    """Empty if nothing is quoted."""

    @classmethod
    def of(cls, options: ReadOptions) -> "Syntax":
        comments = {None: cls().comments, "none": ()}.get(options.comment, (options.comment or "",))
        return cls(comments, "" if options.quote == "none" else options.quote or '"')


class Row(NamedTuple):
    line: int
    cells: list[str]
    """Without the empty cells at the end."""
    attributes: str | None = None
    """The dictionary that NetworkX writes after an edge's ends."""


class RowSplitter:
    """Yields the rows that hold something. A quoted cell may go on into the next call's lines."""

    def __init__(self, delimiter: str, syntax: Syntax, has_attributes: bool = False) -> None:
        self._comments, self._quote = syntax
        self._delimiter = delimiter
        self._has_attributes = has_attributes
        self._blanks = BLANKS if delimiter == " " else BLANKS.replace(delimiter[0], "")
        self._padding = re.compile(f"[{self._blanks}]*")
        mark, q = (
            "[ \t]" if delimiter == " " else re.escape(delimiter),
            re.escape(self._quote or '"'),
        )
        other = "[^ \t]" if delimiter == " " else f"[^{mark}]"
        other = other if len(delimiter) == 1 else f"(?:(?!{mark}).)"
        self._bare = re.compile(f"{other}*")
        self._closing = re.compile(f"((?:[^{q}]++|{q}{q})*+){q}")
        self._escaped = re.compile(rf"{q}((?:[^{q}\\]++|\\.)*+){q}")
        # Whole lines whose inner quotes are doubled, and whose inner quotes follow a backslash.
        self._doubling, self._escaping = (
            re.compile(f"(?:(?: *+{quoted} *?|(?:(?!{q}){other})*+)(?:{mark}|$))++")
            for quoted in (q + self._closing.pattern, self._escaped.pattern)
        )
        self._row = Row(0, [])
        self._quoted: list[str] | None = None
        self._quoted_size = 0
        self.comment: tuple[int, str] | None = None
        """The latest comment that has no blank after its mark, and so may be meant as a name."""
        self.joined: Row | None = None
        """The latest row with a quoted cell of several lines."""

    @property
    def is_in_quotes(self) -> bool:
        return self._quoted is not None

    def rows(self, lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
        for number, line in lines:
            if self._quoted is None:
                start = line.lstrip(self._blanks)
                if start.startswith(self._comments):
                    if start[1:2] not in ("", " ", "#", "%", "!", "-", "=", "*"):
                        self.comment = number, start
                    continue
                self._row = Row(number, [])
            cells = self._row.cells
            has_quotes = bool(self._quote) and self._quote in line
            if self._quoted is None and has_quotes and "\\" + self._quote in line:
                line = self._with_doubled_quotes(line)
            if self._quoted is None and not has_quotes and not self._has_attributes:
                cells += self.split_bare(line)
            elif not self._split_quoted(number, line):
                continue
            while cells and not cells[-1]:
                cells.pop()
            if cells or self._row.attributes:
                yield self._row

    def finish(self) -> None:
        if self._quoted is not None:
            raise at_line(self._row.line, f"a quote opens here and is never closed; {_NO_QUOTES}")

    def split_bare(self, line: str) -> list[str]:
        if self._delimiter == " ":
            cells = line.replace("\t", " ").split(" ")
            return [cell for padded in cells if (cell := padded.strip(BLANKS))]
        return [cell.strip(BLANKS) for cell in line.split(self._delimiter)]

    def _with_doubled_quotes(self, line: str) -> str:
        """Spark and MySQL put a backslash before a quote. It counts only where it must."""

        def doubled(cell: re.Match[str]) -> str:
            if "\\" + quote not in cell[1]:
                return cell[0]
            text = re.sub(rf"\\([\\{re.escape(quote)}])", r"\1", cell[1])
            return quote + text.replace(quote, 2 * quote) + quote

        quote = self._quote
        if self._doubling.fullmatch(line) or not self._escaping.fullmatch(line):
            return line
        return self._escaped.sub(doubled, line)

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
                if not self._quote or not line.startswith(self._quote, position):
                    end = _end_of(self._bare, line, position)
                    self._row.cells.append(line[position:end].strip(BLANKS))
                    position = end + len(self._delimiter)
                    continue
                self._quoted, position = [], position + 1
            closed = self._closing.match(line, position)
            if closed is None:
                self._quoted.append(line[position:])
                self._quoted_size += len(line) + 1
                if self._quoted_size > limits.ROW_BYTES:
                    raise at_line(
                        self._row.line,
                        f"a quote opens here and is not closed within {limits.ROW_BYTES:,} bytes; "
                        + _NO_QUOTES,
                    )
                return False
            cell = "\n".join([*self._quoted, closed[1]])
            self._row.cells.append(cell.replace(2 * self._quote, self._quote))
            self.joined = self._row if self._quoted else self.joined
            self._quoted = None
            position = _end_of(self._bare, line, closed.end())
            if line[closed.end() : position].strip(BLANKS):
                raise at_line(
                    number,
                    "text follows a closing quote; write a quote inside a quoted name as two, "
                    f"or pass --delimiter if the columns were split wrongly; {_NO_QUOTES}",
                )
            position += len(self._delimiter)
        self._quoted_size = 0
        return True


def _end_of(pattern: re.Pattern[str], line: str, position: int) -> int:
    found = pattern.match(line, position)
    return position if found is None else found.end()
