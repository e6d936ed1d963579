"""What the columns of a table without a header hold."""

import re
from itertools import pairwise

from graphlocal.errors import UsageError
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, at_line, shown
from graphlocal.formats.table.columns import find_column
from graphlocal.formats.table.rows import Row
from graphlocal.formats.table.sample import column_cells, is_integer, is_numeric_column
from graphlocal.formats.table.times import are_dates, are_times
from graphlocal.formats.weights import NUMBER, is_number

_TUPLE_NAMES = re.compile(r"\([^()]*, [^()]*\) \([^()]*, [^()]*\)( .*)?")
_ARROWS = {"-", "--", "->", "<->"}
_LISTED = re.compile(r"[^\s,;\[\]{}'\"]+")
_PASS_ADJLIST = "for a vertex and its neighbours on each line, pass --format adjlist"


def check_rows(rows: list[Row], width: int, delimiter: str, options: ReadOptions) -> None:
    """Refuses what the first rows show to be no list of edges."""
    row = rows[0]
    line = (", " if delimiter == "," else delimiter).join(row.cells)
    ends_in_attributes = line.endswith("}") and " {" in line and len(row.cells) > 2
    if delimiter in (",", " ") and (ends_in_attributes or _TUPLE_NAMES.fullmatch(line)):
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
            f"size, pass --header; if its weight is missing, --no-weight ignores them all; "
            f"{_PASS_ADJLIST}",
        )
    if 3 < width <= len(rows) and {*column_cells(rows, 0), *column_cells(rows, 1)} <= {"0", "1"}:
        raise at_line(
            row.line,
            "this looks like an adjacency matrix, but is not square; pass --format matrix "
            "--two-sided, or --columns if it is a table of edges",
        )
    if width > 3 and _starts_with_row_numbers(rows):
        raise at_line(
            row.line,
            "the first column counts the rows, so it may not be a vertex; "
            f"pass --columns 2,3 or --columns 1,2; {_PASS_ADJLIST}",
        )


def check_for_lists(rows: list[Row], ends: tuple[int, int]) -> None:
    """Refuses a second end that is several of the first column's names in a row."""
    known = set(column_cells(rows, ends[0]))
    lists = [
        (row, parts)
        for row in rows
        for cell in row.cells[ends[1] : ends[1] + 1]
        if cell not in known and re.search("[,;]", cell) and (parts := _LISTED.findall(cell))
    ]
    parts = [part for _, parts in lists for part in parts]
    is_numbered = all(map(is_integer, [*known, *parts])) and len({len(p) for _, p in lists}) > 2
    has_long = any(len(parts) > 2 for _, parts in lists)
    if has_long and (is_numbered or 2 * sum(part in known for part in parts) > len(parts)):
        row = lists[0][0]
        raise at_line(
            row.line,
            f"{shown(row.cells[ends[1]])} is a list of vertices; {_PASS_ADJLIST}, "
            "or --columns if it is one name",
        )


def unnamed_ends(
    rows: list[Row], width: int, options: ReadOptions, warnings: Warnings
) -> tuple[int, int]:
    if options.columns is not None:
        source, target = (find_column(end, None, _widest(rows)) for end in options.columns)
        return source, target
    if width < 3:
        return 0, 1
    first, second, third = (set(column_cells(rows, index)) for index in range(3))
    if second <= _ARROWS or (options.relation is not None and options.relation not in third):
        return 0, 2
    if are_dates(list(first)) and not are_dates(list(second)):
        _doubt_ends(warnings, "column 1 holds dates, so columns 2 and 3 were read", "2,3", "1,2")
        return 1, 2
    is_apart = second.isdisjoint(first | third) and not any(map(is_number, second))
    if is_apart and first & third and len(second) < len(third) and options.weight is None:
        if not any(map(is_number, third)):
            _doubt_ends(warnings, "the rows were read as triples", "1,3", "1,2")
            return 0, 2
        # A user's number and a rating can be equal too.
        if all(map(is_integer, third)):
            _doubt_ends(warnings, "column 2 was read as an end, not as a relation", "1,2", "1,3")
    return 0, 1


def unnamed_weight(
    rows: list[Row], width: int, ends: tuple[int, int], options: ReadOptions, warnings: Warnings
) -> int | None:
    if options.weight is False:
        return None
    if options.weight is not None and options.weight is not True:
        return find_column(options.weight, None, _widest(rows))
    after = max(ends) if options.columns is None or options.relation is not None else 0
    others = [index for index in range(after, width) if index not in ends]
    if options.weight is True:
        if not others and rows:
            raise UsageError("weights were asked for, but the table has only two columns")
        return others[0] if others else 2
    if options.relation is not None and width == 3:
        return None
    if others == [2] and is_numeric_column(rows, 2):
        return _third_column(column_cells(rows, 2), warnings)
    read = f"only columns {ends[0] + 1} and {ends[1] + 1} of {width} were read"
    if others and options.columns is None:
        is_ragged = len({len(row.cells) for row in rows}) > 1
        warnings.doubt(
            "weight",
            f"{read}; choose the ends with --columns, and pass --weight or --no-weight"
            + f"; {_PASS_ADJLIST}" * is_ragged,
        )
    elif any(is_numeric_column(rows, index) for index in others):
        warnings.doubt("weight", f"{read}; pass --weight and a column's number, or --no-weight")
    return None


def counts_triples(rows: list[Row]) -> bool:
    """Whether a count stands above head, tail and relation, all of them numbers."""
    top, *body = rows
    if len(top.cells) != 1 or not body or any(len(row.cells) != 3 for row in body):
        return False
    cells = [cell for row in rows for cell in row.cells]
    return all(is_integer(cell) and len(cell) < 19 for cell in cells)


def _widest(rows: list[Row]) -> int:
    return max((len(row.cells) for row in rows), default=2**31)


def _doubt_ends(warnings: Warnings, guess: str, confirming: str, other: str) -> None:
    warnings.doubt(
        "ends", f"{guess}; confirm with --columns {confirming}, or pass --columns {other}"
    )


def _starts_with_row_numbers(rows: list[Row]) -> bool:
    counts = [[str(start + index) for index in range(len(rows))] for start in range(3)]
    return (
        len(rows) > 9
        and column_cells(rows, 0) in counts[:2]
        and column_cells(rows, 1) not in counts
    )


def _third_column(cells: list[str], warnings: Warnings) -> int | None:
    if are_times(cells):
        warnings.doubt(
            "weight",
            f"column 3 looks like times ({shown(cells[0])}) and was ignored; "
            "pass --weight 3 if it holds weights, or else --no-weight",
        )
        return None
    values = [float(cell.replace(",", ".")) for cell in cells if NUMBER.fullmatch(cell)]
    rises = len(values) > 9 and all(a <= b for a, b in pairwise(values)) and values[0] < values[-1]
    if rises or all(map(is_integer, cells)):
        warnings.doubt(
            "weight",
            "column 3 has no name and was read as weights; pass --weight 3 to confirm that, "
            "or --no-weight if it holds times or labels",
        )
    return 2
