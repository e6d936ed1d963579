"""Tables of numbers that are no list of edges: adjacency matrices and two-row edge indexes."""

from collections.abc import Iterator
from itertools import chain, dropwhile, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphlocal.errors import DataError
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.collect import BATCH_EDGES, name_at, packed, without_unit_weights
from graphlocal.formats.input.text import Text
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, at_line, shown
from graphlocal.formats.row_rules import numeric_name
from graphlocal.formats.table.columns import named_ends
from graphlocal.formats.table.layout import find_delimiter
from graphlocal.formats.table.rows import Row, RowSplitter, Syntax
from graphlocal.formats.table.sample import SAMPLE_ROWS, head_lines, is_data, sample_rows
from graphlocal.formats.weights import is_number

_WORDS = {"": "0", "false": "0", "true": "1"}
_TWO_SIDED = "if its rows and columns are different things, pass --two-sided"
_NARROWEST_INDEX = 5
"""Two rows that are shorter are two edges with their data."""


class _Labels(NamedTuple):
    columns: list[str] | None
    has_rows: bool


def find_shape(text: Text, options: ReadOptions, warnings: Warnings) -> str | None:
    """The format of a table whose first rows show it to be a matrix or an edge index."""
    if options.header is not None or type(options.weight) is int:
        return None
    rows, is_whole, _ = _sample(text, options)
    if not rows or named_ends(rows[0].cells) or max(len(row.cells) for row in rows) < 3:
        return None
    if _is_index(rows, is_whole):
        found, is_sure = "edge-index", len(rows[0].cells) >= 8
    elif (verdict := _is_matrix(rows, is_whole)) is not None:
        found, is_sure = "matrix", verdict
    else:
        return None
    if not is_sure:
        what = "an adjacency matrix" if found == "matrix" else "a row of sources and one of targets"
        warnings.doubt(
            "shape", f"it was read as {what}; confirm with --format {found}, or pass --format edges"
        )
    return found


def read_matrix(text: Text, options: ReadOptions, warnings: Warnings) -> Iterator[EdgeBatch]:
    """Each entry other than 0 is an edge. Without labels, vertices count from 0."""
    return without_unit_weights(_entries(text, options), options)


def read_edge_index(text: Text, options: ReadOptions, warnings: Warnings) -> Iterator[EdgeBatch]:
    rows = list(islice(_rows(text, options), 4))
    if len(rows) == 3 and _counts(rows[0].cells):
        skip = rows[0].cells[0] == ""
        rows = [row._replace(cells=row.cells[skip:]) for row in rows[1:]]
    if len(rows) != 2 or len(rows[0].cells) != len(rows[1].cells):
        raise DataError(
            "an edge index is two rows of equal length, the sources and the targets; "
            "for other tables pass --format matrix, adjlist or edges"
        )
    for start in range(0, len(rows[0].cells), BATCH_EDGES):
        sources, targets = (
            packed([name_at(line, numeric_name(c)) for c in cells[start : start + BATCH_EDGES]])
            for line, cells, _ in rows
        )
        yield EdgeBatch(sources, targets)


def _sample(text: Text, options: ReadOptions) -> tuple[list[Row], bool, str]:
    """The first rows, whether they are all, and the delimiter."""
    syntax = Syntax.of(options)
    lines, is_whole = head_lines(text, SAMPLE_ROWS)
    first = [(number, line[:1000]) for number, line in lines if is_data(line, syntax)][:10]
    delimiter = options.delimiter or find_delimiter(first, syntax)
    return list(dropwhile(_is_title, sample_rows(lines, delimiter, syntax))), is_whole, delimiter


def _rows(text: Text, options: ReadOptions) -> Iterator[Row]:
    splitter = RowSplitter(_sample(text, options)[2], Syntax.of(options))
    lines = (line for chunk in text.chunks() for line in chunk.lines())
    yield from dropwhile(_is_title, splitter.rows(lines))
    splitter.finish()


def _is_title(row: Row) -> bool:
    """A lone text above the table, which may also be Excel's ``sep=;``."""
    return len(row.cells) == 1 and not is_number(row.cells[0])


def _counts(cells: list[str]) -> bool:
    """Whether these are the names that pandas gives to columns without any."""
    numbers = cells[cells[0] == "" :]
    return numbers == list(map(str, range(len(numbers))))


def _is_index(rows: list[Row], is_whole: bool) -> bool:
    body = rows[1:] if len(rows) == 3 and _counts(rows[0].cells) else rows
    if len(body) > 2 or len(body[0].cells) < (_NARROWEST_INDEX if is_whole else SAMPLE_ROWS):
        return False
    if is_whole and (len(body) < 2 or len(body[0].cells) != len(body[1].cells)):
        return False
    values = _numbers([cell for row in body for cell in row.cells[:1000]])
    return values is not None and bool((values == values.round()).all())


def _labels(rows: list[Row], is_whole: bool) -> _Labels:
    top, below = rows[0].cells, rows[1].cells if len(rows) > 1 else []
    is_counted = _counts(top) and (len(rows) == len(top) + 1 or not is_whole)
    if top[0] and _numbers(top) is not None and not is_counted:
        return _Labels(None, False)
    if len(below) == len(top) + 1:
        return _Labels(top, True)
    if below and _numbers(top[1:]) is not None and top[0] and _numbers(below[:1]) is None:
        return _Labels(None, True)
    if not top[0] or _numbers(below[:1]) is None or below[:1] == top[1:2] != ["1"]:
        return _Labels(top[1:], True)
    return _Labels(top, False)


def _is_matrix(rows: list[Row], is_whole: bool) -> bool | None:
    """None if it is not, and otherwise whether that is beyond doubt."""
    labels = _labels(rows, is_whole)
    body = rows[labels.columns is not None :]
    width = len(labels.columns or rows[0].cells[labels.has_rows :])
    cells = [row.cells[labels.has_rows :] for row in body]
    if len(body) < 2 or any(len(row) > width for row in cells):
        return None
    if labels.columns is None and (labels.has_rows or any(len(row) < width for row in cells)):
        return None
    if width > 3 and labels.has_rows and [row.cells[0] for row in body] == labels.columns:
        return True
    values = _numbers([cell for row in cells for cell in row + [""] * (width - len(row))])
    if values is None:
        return None
    values = values.reshape(len(body), width)
    is_square = len(body) == width if is_whole else max(len(body), 30) <= width
    is_binary = bool(np.isin(values, (0, 1)).all())
    if labels.columns and labels.has_rows:
        names = [row.cells[0] for row in body]
        if set(names).isdisjoint(labels.columns) and not any(map(is_number, names)):
            is_sparse = width > 3 and 2 * np.count_nonzero(values) < values.size
            return False if width > 2 and (is_binary or is_sparse) else None
        if not is_square or not set(names) <= set(labels.columns) or len(set(names)) < len(names):
            return None
        if width > 3 or not _counts(labels.columns):
            return True
    if not is_square:
        return None
    block = values[:, : len(body)]
    signs = [not block.diagonal().any(), bool((block == block.T).all())]
    if width > 3 and len(body) > 2:
        return True if any(signs) or is_binary else None
    return False if all(signs) and width == 3 else None


def _numbers(cells: list[str]) -> NDArray[np.float64] | None:
    for spelled in cells, (_WORDS.get(cell.lower(), cell).replace(",", ".") for cell in cells):
        try:
            values = np.fromiter(map(float, spelled), np.float64, len(cells))
        except ValueError:
            continue
        return values if np.isfinite(values).all() else None
    return None


def _entries(text: Text, options: ReadOptions) -> Iterator[EdgeBatch]:
    sample, is_whole, _ = _sample(text, options)
    rows = _rows(text, options)
    if not (first := list(islice(rows, 2))):
        return
    labels = _labels(sample if is_whole and sample else first, is_whole)
    line, top, _ = first[0]
    names: NDArray[Any] = np.arange(len(top) - labels.has_rows)
    if labels.columns is not None:
        names = packed([name_at(line, label) for label in labels.columns])
        del first[0]
    elif labels.has_rows:
        raise at_line(line, "the matrix labels its rows but not its columns")
    known = set(names.tolist())
    if len(known) < len(names):
        raise at_line(line, "two columns of the matrix have the same label")
    is_apart = bool(labels.has_rows and labels.columns and first and first[0].cells[0] not in top)
    kinds = ("row", "column") if is_apart or options.asks_for_kinds or options.bipartite else None
    count = 0
    for count, (line, cells, _) in enumerate(chain(first, rows), 1):
        values = _numbers(cells[labels.has_rows :])
        is_short = labels.columns is None and len(cells) != len(top)
        if values is None or len(values) > len(names) or is_short:
            raise at_line(line, f"a row of this matrix is {len(names):,} finite numbers")
        if labels.has_rows:
            name = name_at(line, cells[0])
        else:
            name = count - 1 if kinds or count > len(names) else names[count - 1 :].item(0)
        if not kinds and labels.columns and name not in known:
            raise at_line(line, f"no column has the label {shown(name)}; {_TWO_SIDED}")
        own, places = packed([name]), np.flatnonzero(values)
        yield EdgeBatch(own.repeat(len(places)), names[places], values[places], own, kinds=kinds)
    if kinds is None and count != len(names):
        raise DataError(f"the matrix has {count:,} rows and {len(names):,} columns; {_TWO_SIDED}")
    if options.bipartite:
        yield EdgeBatch(elements=names)
    else:
        yield EdgeBatch(vertices=names, kinds=kinds and kinds[::-1])
