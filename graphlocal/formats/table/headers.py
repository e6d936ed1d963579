"""Where a table starts: below any title, and with or without a header."""

import re

from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, shown
from graphlocal.formats.table import columns
from graphlocal.formats.table.ends import describes_vertices
from graphlocal.formats.table.rows import Row, RowSplitter, Syntax
from graphlocal.formats.table.sample import (
    Lines,
    column_cells,
    is_integer,
    is_numeric_column,
    usual_width,
)
from graphlocal.formats.table.times import are_dates
from graphlocal.formats.weights import is_number

_TITLE_ROWS = 10
_VERTEX_LIKE = re.compile(r"start|parent|.*[1a]", re.IGNORECASE)
_DEFAULT_NAME = re.compile(r"(?:column_?|_c)[0-9]+")
"""What Polars, DuckDB and Spark call columns that have no name."""
_NULL_WORDS = ("na", "n/a", "null", "none", "nil", "true", "false")
_PAIRED = re.compile(r"(\w{2,}?)[ _-]?(?:1\n\1[ _-]?2|[_ ]a\n\1[_ ]b)", re.IGNORECASE)


def commented_header(lines: Lines, rows: list[Row], delimiter: str) -> list[str] | None:
    """SNAP and NumPy put the column names in the last comment above the data."""
    above = [line for number, line in lines if rows and number < rows[0].line and line.strip()]
    if not above or (columns.named_ends(rows[0].cells) and len(above[-1].split("\t")) < 2):
        return None
    for mark in delimiter, " ", ",":
        names = RowSplitter(mark, Syntax()).split_bare(above[-1].lstrip("#% \t"))
        # Prose such as "edges from to" is no header.
        if len(names) == usual_width(rows) and columns.named_ends(names) == (0, 1):
            return names
    return None


def find_start(
    rows: list[Row], delimiter: str, options: ReadOptions, warnings: Warnings
) -> tuple[int, bool]:
    """The index of the first row below any title, and whether that row is a header."""
    if options.header is False or not rows:
        return 0, False
    first = _named_header(rows, options)
    has_header = first is not None
    if first is None:
        first = _title_rows(rows, delimiter, options)
        has_header = options.header or _is_unnamed_header(rows[first:], delimiter, warnings)
    elif not options.header and _recurs(rows[first].cells[:2], _unlike(rows[first], rows)):
        _warn_of_header(rows[first], delimiter, warnings)
    if first:
        warnings.add(
            "title",
            f"line {rows[0].line}, {_shown_row(rows[0], delimiter)}, was skipped as a title; "
            "if it is an edge, pass --no-header",
        )
    return first, has_header


def with_row_names(header: list[str], rows: list[Row], delimiter: str) -> list[str]:
    """R's write.table and pandas' to_string number the rows in a column without a name."""
    numbers = [str(number) for number in range(len(rows) + 1)]
    is_wider = {len(row.cells) for row in rows} == {len(header) + 1}
    return (
        ["", *header]
        if is_wider and delimiter != "," and column_cells(rows, 0) in (numbers[1:], numbers[:-1])
        else header
    )


def _named_header(rows: list[Row], options: ReadOptions) -> int | None:
    chosen = [*(options.columns or ()), options.weight]
    wanted = {columns.plain(name) for name in chosen if isinstance(name, str)}
    for index, row in enumerate(rows[:_TITLE_ROWS]):
        if wanted and wanted <= set(map(columns.plain, row.cells)):
            return index
        if ends := columns.named_ends(row.cells):
            names = [row.cells[end] for end in ends]
            # In a flow network or a tutorial, these words are vertices too.
            is_sure = index == 0 and not _VERTEX_LIKE.fullmatch(names[0])
            others = _unlike(row, rows)
            if is_sure or not (_recurs(names, others) or _has_namesakes(names[0], others)):
                return index
        if len(row.cells) > 1 and all(map(is_integer, row.cells[:2])):
            break
    return None


def _unlike(row: Row, rows: list[Row]) -> list[Row]:
    return [other for other in rows if other.cells != row.cells]


def _recurs(names: list[str], rows: list[Row]) -> bool:
    return any(name in row.cells for row in rows for name in names if name)


def _has_namesakes(name: str, rows: list[Row]) -> bool:
    """Whether node1 is one of a series, with node3 or nodeC further down."""
    stem = name[:-1]
    return name[-1] in "1aA" and any(row.cells[0].startswith(stem) for row in rows)


def _title_rows(rows: list[Row], delimiter: str, options: ReadOptions) -> int:
    """Counts the leading rows of words that cannot be rows of the table below."""
    width = usual_width(rows)
    for index, row in enumerate(rows[: min(_TITLE_ROWS, len(rows) - 1)]):
        if len(row.cells) == width or all(map(is_number, row.cells[:2])):
            return index
        below = rows[index + 1 :]
        over_numbers = all(is_integer(other.cells[0]) for other in below[2:] or below[-1:])
        is_lone = len(row.cells) == 1 and (delimiter != " " or over_numbers)
        is_set_off = over_numbers or below[0].line > row.line + 1
        if not (is_lone or (delimiter == " " and is_set_off and not options.header)):
            return index
        if _recurs(row.cells[:2], below[1:]):
            return index
    return min(_TITLE_ROWS, len(rows) - 1)


def _is_unnamed_header(rows: list[Row], delimiter: str, warnings: Warnings) -> bool:
    """Decides on a first row whose words are not known as column names."""
    top, body = rows[0], rows[1:]
    words = [cell for cell in top.cells if cell]
    if not body or len(top.cells) < 2:
        return False
    if top.cells[0] == "" and len(top.cells) > 2 and all(row.cells[0] for row in body):
        return True  # pandas leaves its index column unnamed
    if top.cells == [str(index) for index in range(len(top.cells))] and delimiter != " ":
        return _is_pandas_header(top, body, delimiter, warnings)
    if all(map(_DEFAULT_NAME.fullmatch, top.cells)) and not _recurs(top.cells, body):
        return True
    if is_rule(body[0]) or describes_vertices(top.cells):
        return True
    if any(map(is_number, words)) or _recurs(top.cells[:2], body):
        return False
    if any(word.lower() in _NULL_WORDS for word in words):
        return False
    if any(is_numeric_column(body, index) for index in range(2, len(top.cells))):
        return True
    for index, cell in enumerate(top.cells):
        if are_dates(column_cells(body, index)) and not are_dates([cell]):
            return True
    ends = [cell for row in body for cell in row.cells[:2]]
    is_paired = _PAIRED.fullmatch("\n".join(top.cells[:2])) and not _has_namesakes(
        top.cells[0], body
    )
    has_id = any(
        top.cells[end].lower().endswith("id") and all(map(is_integer, column_cells(body, end)))
        for end in (0, 1)
    )
    if all(map(is_integer, ends)) or is_paired or has_id:
        if not all(cell.lower().endswith("id") for cell in top.cells[:2]):
            _warn_of_header(top, delimiter, warnings)
        return True
    # In a plain list, a first row stands out only if the other rows share names and it does not.
    if delimiter != " " or len(set(ends)) < len(ends) or body[0].line > top.line + 1:
        warnings.doubt(
            "header",
            f"line {top.line}, {_shown_row(top, delimiter)}, was read as an edge; "
            "if it is a header or a title, pass --header, or else --no-header",
        )
    return False


def is_rule(row: Row) -> bool:
    """Whether the row only underlines the header, as SQLite's column mode does."""
    return len(row.cells) > 1 and all(re.fullmatch("-+", cell) for cell in row.cells)


def _is_pandas_header(top: Row, body: list[Row], delimiter: str, warnings: Warnings) -> bool:
    """pandas names columns 0 and 1, which among numbers may as well be the first edge."""
    if any(not any(map(is_number, column_cells(body, end))) for end in (0, 1)):
        _warn_of_header(top, delimiter, warnings)
        return True
    if delimiter == "," and not any(sorted(row.cells[:2]) == ["0", "1"] for row in body):
        warnings.doubt(
            "header",
            f"line {top.line}, {_shown_row(top, delimiter)}, was read as an edge; pass --header "
            "if it is pandas' names for the columns, or else --no-header",
        )
    return False


def _warn_of_header(row: Row, delimiter: str, warnings: Warnings) -> None:
    warnings.doubt(
        "header",
        f"line {row.line}, {_shown_row(row, delimiter)}, was read as a header; "
        "if it is an edge, pass --no-header, or else --header",
    )


def _shown_row(row: Row, delimiter: str) -> str:
    return shown(delimiter.join(row.cells))
