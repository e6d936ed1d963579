"""The first rows of a table, by which its layout is judged."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

from graphlocal.errors import DataError
from graphlocal.formats import limits
from graphlocal.formats.input.text import Chunk, Text
from graphlocal.formats.table.rows import BLANKS, Row, RowSplitter, Syntax
from graphlocal.formats.weights import is_number

Lines = list[tuple[int, str]]

SAMPLE_ROWS = 300


def first_rows(chunks: Iterator[Chunk], syntax: Syntax) -> tuple[Lines, Iterator[Chunk]]:
    """Enough lines to judge a table by, and the chunks again from those lines on."""
    lines: Lines = []
    held: list[Chunk] = []
    rows = 0
    for chunk in chunks:
        if not rows:
            lines, held = lines[-1:], []
        held.append(chunk)
        for line in chunk.lines():
            lines.append(line)
            rows += is_data(line[1], syntax)
            if rows > 4 * SAMPLE_ROWS:
                break
        if rows > SAMPLE_ROWS or (rows and sum(len(part.data) for part in held) > limits.ROW_BYTES):
            break
    return (lines if rows else []), chain(held, chunks)


def head_lines(text: Text, most: int) -> tuple[Lines, bool]:
    """The first lines, before the text is read; and whether they are all of it."""
    *lines, rest = text.head.split(b"\n", most)
    is_whole = text.is_short and (len(lines) < most or not rest)
    if rest and (is_whole or not lines):
        lines.append(rest)
    return [(number, line.decode()) for number, line in enumerate(lines, 1)], is_whole


def is_data(line: str, syntax: Syntax) -> bool:
    return bool(line.strip(BLANKS + ",;")) and not line.lstrip(BLANKS).startswith(syntax.comments)


def is_integer(cell: str) -> bool:
    return cell.isascii() and cell.removeprefix("-").isdecimal()


def sample_rows(
    lines: Lines, delimiter: str, syntax: Syntax, has_attributes: bool = False
) -> list[Row]:
    """The rows up to the first that cannot be split."""
    rows: list[Row] = []
    with suppress(DataError):
        for row in islice(RowSplitter(delimiter, syntax, has_attributes).rows(lines), SAMPLE_ROWS):
            rows.append(row)
    return rows


def usual_width(rows: list[Row]) -> int:
    """The most common number of cells; later rows win a tie, since titles come first."""
    widths = Counter(len(row.cells) for row in reversed(rows))
    return widths.most_common(1)[0][0] if rows else 0


def column_cells(rows: list[Row], index: int | None) -> list[str]:
    if index is None:
        return []
    return [row.cells[index] for row in rows if index < len(row.cells) and row.cells[index]]


def is_numeric_column(rows: list[Row], index: int) -> bool:
    """Most cells decide, so that one bad weight is an error and does not hide the others."""
    cells = column_cells(rows, index)
    return bool(cells) and 2 * sum(map(is_number, cells)) >= len(cells)
