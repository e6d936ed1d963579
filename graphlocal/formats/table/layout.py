"""Working out a table's delimiter, header and columns from its first lines."""

import re
from dataclasses import dataclass
from itertools import pairwise

from graphlocal.errors import UsageError
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, at_line, shown
from graphlocal.formats.table import columns
from graphlocal.formats.table.headers import commented_header, find_start, with_row_names
from graphlocal.formats.table.rows import BLANKS, Row
from graphlocal.formats.table.sample import (
    Lines,
    column_cells,
    is_data,
    is_integer,
    is_numeric_column,
    sample_rows,
    usual_width,
)
from graphlocal.formats.weights import NUMBER, DecimalStyle, is_number

_EXCEL_DELIMITER = re.compile(r'"?sep=([,;|\t])"?')
_ATTRIBUTES = re.compile(r"""[ \t,;|]\{(\}$|['"])""")
_TUPLE_NAMES = re.compile(r"\([^()]*, [^()]*\) \([^()]*, [^()]*\)( .*)?")
# Seconds to nanoseconds since 1970, for the years 1980 to 2100, and dates such as 20240131.
_TIME_RANGES = [(3e8 * 1000**power, 4.1e9 * 1000**power) for power in range(4)]
_COMPACT_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d(\d{4}|\d{6})?")


@dataclass
class Layout:
    delimiter: str
    has_attributes: bool
    skipped: int
    """The last line of the title and header, or 0."""
    header: list[str] | None
    width: int
    ends: tuple[int, int]
    weight: int | None
    decimals: DecimalStyle
    has_numeric_names: bool = False


def find_delimiter(lines: Lines, has_attributes: bool = False) -> str:
    samples = {mark: sample_rows(lines, mark, has_attributes) for mark in "\t;,| "}
    if usual_width(samples["\t"]) > 1 and commented_header(lines, samples["\t"], "\t"):
        return "\t"
    for mark, rows in samples.items():
        if rows and rows[0].attributes:
            return mark
    if usual_width(samples["\t"]) < 2:
        for mark, rows in samples.items():
            if any(columns.named_ends(row.cells) for row in rows[:1]):
                return mark
    if _is_spaced(samples[" "], samples["\t"]):
        return " "
    fits = {mark: _fit(rows, mark) for mark, rows in samples.items()}
    if any(share for share, _ in fits.values()):
        return max(fits, key=fits.__getitem__)
    # No row could be split, so choose the delimiter that gives the most helpful error.
    first = next((line for _, line in lines if is_data(line)), "")
    return next((mark for mark in "\t;," if mark in first), " ")


def _fit(rows: list[Row], delimiter: str) -> tuple[float, bool]:
    """How well a delimiter splits the rows. A title or a rare bad row must not count against it."""
    body = [row for index, row in enumerate(rows) if index > 2 or len(row.cells) > 1] or rows
    if len(rows) <= 3 and rows and len(rows[-1].cells) < 2:
        body = rows
    share = round(sum(len(row.cells) > 1 for row in body) / max(len(body), 1), 1)
    has_stray_quotes = any(cell.endswith('"') for row in rows for cell in row.cells)
    if delimiter == " ":
        # Names often hold blanks, so blanks win only if no other delimiter is on most lines.
        return min(share, 0.9 if len({len(row.cells) for row in rows}) == 1 else 0.5), False
    return share, not has_stray_quotes or delimiter == "\t"


def _is_spaced(spaced: list[Row], tabbed: list[Row]) -> bool:
    """Whether blanks separate the columns although some other delimiter is on every line."""
    if [row.cells for row in spaced] == [row.cells for row in tabbed]:
        return False
    body = spaced[1:] or spaced
    if not body or any(len(row.cells) < 2 for row in body):
        return False
    if any("" in row.cells[:2] for row in tabbed) and len({len(row.cells) for row in body}) == 1:
        return True
    if usual_width(tabbed) > 1 and {len(row.cells) for row in tabbed} == {usual_width(tabbed)}:
        # Only "1 2<TAB>0.5" is more likely three columns than two names.
        return all(len(row.cells) == 3 and all(map(is_number, row.cells)) for row in spaced)
    if all(is_integer(row.cells[0]) and is_integer(row.cells[1]) for row in body):
        return True
    # A decimal comma in the third column.
    return (
        all(
            len(row.cells) == 3
            and is_number(row.cells[2])
            and not re.search("[,;|]", row.cells[0] + row.cells[1])
            for row in body
        )
        and len(spaced[0].cells) == 3
        and "," not in spaced[0].cells[0] + spaced[0].cells[1]
    )


def find_layout(lines: Lines, options: ReadOptions, warnings: Warnings) -> Layout:
    """`lines` hold at least one row."""
    delimiter = options.delimiter or ("\t" if options.format == "tsv" else None)
    skipped = 0
    if hint := _EXCEL_DELIMITER.fullmatch(lines[0][1]):
        delimiter, skipped, lines = delimiter or hint[1], lines[0][0], lines[1:]
    has_attributes = any(_ATTRIBUTES.search(line.rstrip(BLANKS)) for _, line in lines)
    delimiter = delimiter or find_delimiter(lines, has_attributes)
    rows = sample_rows(lines, delimiter, has_attributes)
    if rows and rows[0].attributes:
        return Layout(delimiter, True, skipped, None, 2, (0, 1), None, DecimalStyle(".", (), ""))
    rows = sample_rows(lines, delimiter) if has_attributes else rows
    header = None if options.header is False else commented_header(lines, rows, delimiter)
    if header is None:
        first, has_header = find_start(rows, delimiter, options, warnings)
        if first or has_header:
            last = rows[first + has_header - 1]
            skipped = last.line + sum(cell.count("\n") for cell in last.cells)
        header = rows[first].cells if has_header else None
        rows = rows[first + has_header :]
    if header is None or all(map(is_number, header)):
        header, width = None, max(usual_width(rows), 2)
        if rows and options.columns is None:
            _check_first_row(rows[0], width, delimiter, options)
        ends, weight = _unnamed_columns(rows, width, options, warnings)
        width = max(width, max(ends) + 1)
    else:
        header = with_row_names(header, rows, delimiter)
        width = len(header)
        ends = columns.choose_ends(header, options, warnings)
        weight = columns.choose_weight(
            header, ends, lambda index: is_numeric_column(rows, index), options, warnings
        )
    decimals = DecimalStyle(options.decimal, column_cells(rows, weight), delimiter)
    is_numeric = all(is_numeric_column(rows, end) for end in ends)
    return Layout(delimiter, False, skipped, header, width, ends, weight, decimals, is_numeric)


def _check_first_row(row: Row, width: int, delimiter: str, options: ReadOptions) -> None:
    line = (", " if delimiter == "," else delimiter).join(row.cells)
    ends_in_attributes = line.endswith("}") and " {" in line and len(row.cells) > 2
    if delimiter in ", " and (ends_in_attributes or _TUPLE_NAMES.fullmatch(line)):
        raise at_line(
            row.line,
            "the names hold blanks, so the ends cannot be told apart; "
            "write the list with tabs between them",
        )
    is_counts = len(row.cells) < min(width, 3) and all(map(is_integer, row.cells))
    if is_counts and options.header is None and options.weight is not False:
        raise at_line(
            row.line,
            f"it is shorter than the {width} columns of later lines; if it gives the graph's "
            "size, pass --header; if its weight is missing, --no-weight ignores them all",
        )


def _unnamed_columns(
    rows: list[Row], width: int, options: ReadOptions, warnings: Warnings
) -> tuple[tuple[int, int], int | None]:
    widest = max((len(row.cells) for row in rows), default=2**31)
    source, target = 0, 1
    if options.columns is not None:
        source, target = (columns.find_column(end, None, widest) for end in options.columns)
    elif width > 2 and set(column_cells(rows, 1)) <= {"-", "--", "->", "<->"}:
        target = 2
    elif 3 < width <= len(rows) and {*column_cells(rows, 0), *column_cells(rows, 1)} <= {"0", "1"}:
        raise at_line(
            rows[0].line,
            "this looks like an adjacency matrix, which is not read; "
            "if it is a table of edges, pass --columns",
        )
    elif width > 3 and _starts_with_row_numbers(rows):
        raise at_line(
            rows[0].line,
            "the first column counts the rows, so it may not be a vertex; "
            "pass --columns 2,3 or --columns 1,2",
        )
    ends = source, target
    if options.weight is False:
        return ends, None
    if options.weight is not None and options.weight is not True:
        return ends, columns.find_column(options.weight, None, widest)
    is_arrow = options.columns is None and target == 2
    others = [index for index in range(3 if is_arrow else 0, width) if index not in ends]
    if options.weight is True:
        if not others and rows:
            raise UsageError("weights were asked for, but the table has only two columns")
        return ends, others[0] if others else 2
    if others == [2] and is_numeric_column(rows, 2):
        return ends, _third_column(column_cells(rows, 2), warnings)
    if others:
        warnings.add(
            "weight",
            f"only columns {source + 1} and {target + 1} of {width} were read; "
            "choose others with --columns, and weights with --weight",
        )
    return ends, None


def _starts_with_row_numbers(rows: list[Row]) -> bool:
    counts = [[str(start + index) for index in range(len(rows))] for start in range(3)]
    return (
        len(rows) > 9
        and column_cells(rows, 0) in counts[:2]
        and column_cells(rows, 1) not in counts
    )


def _third_column(cells: list[str], warnings: Warnings) -> int | None:
    values = [float(cell.replace(",", ".")) for cell in cells if NUMBER.fullmatch(cell)]
    if all(map(_COMPACT_DATE.fullmatch, cells)) or any(
        2 * sum(low <= value <= high for value in values) > len(cells) for low, high in _TIME_RANGES
    ):
        warnings.add(
            "weight",
            f"column 3 looks like times ({shown(cells[0])}) and was ignored; "
            "if it holds weights, pass --weight 3",
        )
        return None
    rises = len(values) > 9 and all(a <= b for a, b in pairwise(values)) and values[0] < values[-1]
    if rises or all(map(is_integer, cells)):
        warnings.add(
            "weight",
            "column 3 has no name and was read as weights; pass --weight 3 to confirm that, "
            "or --no-weight if it holds times or labels",
        )
    return 2
