"""Working out a table's delimiter, header and columns from its first lines."""

import re
from dataclasses import dataclass, replace
from functools import partial

from graphlocal.errors import UsageError
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, at_line
from graphlocal.formats.table import columns, unnamed
from graphlocal.formats.table.ends import choose_ends
from graphlocal.formats.table.headers import commented_header, find_start, is_rule, with_row_names
from graphlocal.formats.table.printed import FOOTER
from graphlocal.formats.table.rows import BLANKS, Row, Syntax
from graphlocal.formats.table.sample import (
    SAMPLE_ROWS,
    Lines,
    column_cells,
    is_data,
    is_integer,
    is_numeric_column,
    sample_rows,
    usual_width,
)
from graphlocal.formats.weights import DecimalStyle, is_number

_EXCEL_DELIMITER = re.compile(r'"?sep=([,;|\t])"?')
_ATTRIBUTES = re.compile(r"""[ \t,;|]\{(\}$|['"])""")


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
    header_cells: list[str] | None = None
    """The header as it stands in the file."""
    relation: int | None = None
    """The column that --relation looks at."""
    vertex: int | None = None
    """Where rows without ends are vertices, as in Neo4j's export, the column of their ids."""
    rows: int | None = None
    """The number of rows, if the first line declares it."""


def find_delimiter(lines: Lines, syntax: Syntax, has_attributes: bool = False) -> str:
    samples = {mark: sample_rows(lines, mark, syntax, has_attributes) for mark in "\t;,| "}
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
    first = next((line for _, line in lines if is_data(line, syntax)), "")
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


def find_layout(lines: Lines, name: str, options: ReadOptions, warnings: Warnings) -> Layout:
    """`lines` hold at least one row, and `name` is the file's."""
    delimiter = options.delimiter or ("\t" if options.format == "tsv" else None)
    skipped, syntax = 0, Syntax.of(options)
    lines = [line for line in lines if not FOOTER.fullmatch(line[1])] or lines
    if hint := _EXCEL_DELIMITER.fullmatch(lines[0][1]):
        delimiter, skipped, lines = delimiter or hint[1], lines[0][0], lines[1:]
    has_attributes = any(_ATTRIBUTES.search(line.rstrip(BLANKS)) for _, line in lines)
    delimiter = delimiter or find_delimiter(lines, syntax, has_attributes)
    rows = sample_rows(lines, delimiter, syntax, has_attributes)
    if rows and rows[0].attributes:
        if options.relation is not None:
            raise UsageError("--relation needs a column, and these edges have attributes")
        return Layout(delimiter, True, skipped, None, 2, (0, 1), None, DecimalStyle(".", (), ""))
    rows = sample_rows(lines, delimiter, syntax) if has_attributes else rows
    if rows and (counted := _counted_triples(rows, name, delimiter, options, warnings)):
        return counted
    header = None if options.header is False else commented_header(lines, rows, delimiter)
    if header is None:
        first, has_header = find_start(rows, delimiter, options, warnings)
        header = rows[first].cells if has_header else None
        start = first + has_header
        start += has_header and any(map(is_rule, rows[start : start + 1]))
        if start:
            skipped = last_line(rows[start - 1])
        rows = rows[start:]
    names = header
    if header is None or all(map(is_number, header)):
        names, width = None, max(usual_width(rows), 2)
        if rows and options.columns is None:
            unnamed.check_rows(rows, width, delimiter, options)
        ends = unnamed.unnamed_ends(rows, width, options, warnings)
        weight = unnamed.unnamed_weight(rows, width, ends, options, warnings)
        width = max(width, max(ends) + 1)
    else:
        names = with_row_names(header, rows, delimiter)
        width = len(names)
        ends = choose_ends(names, partial(column_cells, rows), options, warnings)
        is_numeric = partial(is_numeric_column, rows)
        has_gaps = partial(_has_gaps, rows)
        weight = columns.choose_weight(names, ends, is_numeric, options, warnings, has_gaps)
    if options.columns is None and not (header and columns.named_ends(header) and not skipped):
        unnamed.check_for_lists(rows, ends)
    decimals = DecimalStyle(options.decimal, column_cells(rows, weight), delimiter)
    layout = Layout(delimiter, False, skipped, names, width, ends, weight, decimals)
    layout.has_numeric_names = all(is_numeric_column(rows, end) for end in ends)
    layout.relation = columns.choose_relation(names, width, ends, options)
    layout.header_cells = header
    if names and "_id" in names and "_labels" in names:
        layout.vertex = names.index("_id")
    return layout


def layout_of_part(lines: Lines, first: Layout, options: ReadOptions) -> Layout:
    """A later part is read as the first was. It may repeat the header or leave it out."""
    rows = sample_rows(lines, first.delimiter, Syntax.of(options), first.has_attributes)
    for index, row in enumerate(rows[:10]):
        if row.cells == first.header_cells and first.skipped:
            is_ruled = any(map(is_rule, rows[index + 1 : index + 2]))
            return replace(first, skipped=last_line(rows[index + is_ruled]), rows=None)
    top = rows[0].cells if rows else []
    is_header = columns.named_ends(top) or sorted(top) == sorted(first.header_cells or [""])
    is_words = first.has_numeric_names and top and not any(map(is_number, top))
    if (is_header or is_words) and options.header is not False:
        raise at_line(
            rows[0].line, f"its header, {columns.listed(top)}, is not that of earlier parts"
        )
    if first.rows is not None and len(top) == 1 and is_integer(top[0]):
        return replace(first, skipped=rows[0].line, rows=int(top[0][:18]))
    return replace(first, skipped=0, rows=None)


def _has_gaps(rows: list[Row], index: int) -> bool:
    return len(column_cells(rows, index)) < len(rows)


def last_line(row: Row) -> int:
    return row.line + sum(cell.count("\n") for cell in row.cells)


def _counted_triples(
    rows: list[Row], name: str, delimiter: str, options: ReadOptions, warnings: Warnings
) -> Layout | None:
    """OpenKE's files: a count, and then head, tail and a relation that is numbered from 0."""
    is_chosen = options.header is not None or options.columns or options.weight
    if is_chosen or not unnamed.counts_triples(rows):
        return None
    if not name.endswith("2id.txt"):
        count, listed = int(rows[0].cells[0]), len(rows) - 1
        is_counted = count == listed or (count > listed and len(rows) == SAMPLE_ROWS)
        if not is_counted or "0" not in column_cells(rows, 2):
            return None
        if options.weight is None and options.relation is None:
            warnings.doubt(
                "weight",
                "column 3 was read as a relation; confirm with --no-weight, "
                "or pass --header --weight 3",
            )
    decimals = DecimalStyle(".", (), "")
    layout = Layout(delimiter, False, rows[0].line, None, 3, (0, 1), None, decimals, True)
    layout.relation = None if options.relation is None else 2
    layout.rows = int(rows[0].cells[0])
    return layout
