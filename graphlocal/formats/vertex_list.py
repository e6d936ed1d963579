"""A separate list of vertices, so that isolated ones count."""

import re
from collections.abc import Iterator
from typing import Any

from numpy.typing import NDArray

from graphlocal.errors import DataError
from graphlocal.formats import limits
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.collect import Collector, packed
from graphlocal.formats.input.streams import Stream
from graphlocal.formats.input.text import Text
from graphlocal.formats.kinds import Kinds
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, shown
from graphlocal.formats.row_rules import numeric_name
from graphlocal.formats.table import columns
from graphlocal.formats.table.fields import Fields
from graphlocal.formats.table.reader import Table
from graphlocal.formats.table.rows import Row, RowSplitter, Syntax
from graphlocal.formats.table.sample import Lines, first_rows, is_integer, sample_rows, usual_width
from graphlocal.names import canonical_name

_NEO4J_ID = re.compile(r"[^:]*:ID(?:\((.*?)\))?(?:\{.*\})?", re.IGNORECASE)
_ID_WORDS = ("id", "nodeid", "vertexid", "node", "vertex", "item", "set", "name", "label")
_WHOLE_LINE = "\n"


def read_vertex_list(
    stream: Stream,
    options: ReadOptions,
    edges: Table | None,
    kinds: Kinds | None,
    warnings: Warnings,
) -> Iterator[EdgeBatch]:
    """A name on each line, or a table with a column of names."""
    text = Text(stream, options.encoding, warnings)
    syntax = Syntax.of(options)
    lines, chunks = first_rows(text.chunks(limits.ROW_BYTES), syntax)
    delimiter = _delimiter(lines, syntax, edges)
    skipped, column, group = _header(sample_rows(lines, delimiter, syntax), warnings)
    if kinds and edges and group in edges.groups:
        group = kinds[edges.groups.index(group)]
    found, splitter = Collector(False), RowSplitter(delimiter, syntax)
    for chunk in chunks:
        chunk = chunk.after(skipped)
        fields = Fields(chunk.data, delimiter)
        is_regular = fields.width > column and not splitter.is_in_quotes and b'"' not in chunk.data
        names = fields.integers(fields.column(0)) if is_regular and column == 0 else None
        if names is None:
            for line, cells, _ in splitter.rows(chunk.lines()):
                name = cells[column] if column < len(cells) else None
                found.add_vertex(line, numeric_name(name) if options.numeric_names else name)
        batch = found.take() if names is None else EdgeBatch(vertices=names)
        if batch.vertices is None or kinds is None:
            yield batch
        elif group is not None:
            yield EdgeBatch(vertices=batch.vertices, kinds=(group, group))
        else:
            yield from _by_kind(batch.vertices, kinds)
    splitter.finish()


def _delimiter(lines: Lines, syntax: Syntax, edges: Table | None) -> str:
    """Commas and blanks are part of a name unless every row has equally many."""
    edge_delimiter = edges.layout.delimiter if edges and edges.layout else None
    for mark in "\t;,| ":
        rows = sample_rows(lines, mark, syntax)
        if not rows or (mark != "\t" and usual_width(rows[:1]) < 2):
            continue
        has_header = any(
            _NEO4J_ID.fullmatch(c) or columns.plain(c) in _ID_WORDS for c in rows[0].cells
        )
        is_even = {len(row.cells) for row in rows} == {len(rows[0].cells)}
        is_numbered = all(is_integer(row.cells[0]) for row in rows[has_header:])
        if mark == "\t":
            if usual_width(rows) > 1:
                return mark
        elif is_numbered or (has_header and mark != " ") or (is_even and mark == edge_delimiter):
            return mark
    return _WHOLE_LINE


def _header(rows: list[Row], warnings: Warnings) -> tuple[int, int, str | None]:
    """The header's line or 0, the column of names, and their Neo4j group."""
    if not rows:
        return 0, 0, None
    line, cells, _ = rows[0]
    for index, cell in enumerate(cells):
        if found := _NEO4J_ID.fullmatch(cell):
            return line, index, found[1] or ""
    words = [columns.plain(cell) for cell in cells]
    known = [words.index(word) for word in _ID_WORDS if word in words]
    over_numbers = len(rows) > 1 and all(is_integer(row.cells[0]) for row in rows[1:])
    if not known and not (over_numbers and len(rows) > 2 and not is_integer(cells[0])):
        return 0, 0, None
    if not known or (len(cells) == 1 and not over_numbers and words != ["id"]):
        warnings.add(
            "list header",
            f"line {line}, {shown(cells[0])}, was read as a header; "
            "if it is a vertex, add the header 'id' above it",
        )
    return line, known[0] if known else 0, None


def _by_kind(names: NDArray[Any], kinds: Kinds) -> Iterator[EdgeBatch]:
    ids: dict[str, list[str]] = {kind: [] for kind in kinds}
    for name in names.tolist():
        kind, _, id = str(name).partition(":")
        if kind not in ids or not id:
            raise DataError(
                f"the edges join two kinds of vertex, so {shown(name)} needs its kind, as in "
                f"{shown(f'{kinds[0]}:{name}')}, or the list needs a header :ID({kinds[0]})"
            )
        ids[kind].append(id)
    for kind, listed in ids.items():
        yield EdgeBatch(vertices=packed(list(map(canonical_name, listed))), kinds=(kind, kind))
