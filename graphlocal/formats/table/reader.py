"""Edge lists: a row for each edge, with any delimiter."""

from collections.abc import Iterator
from dataclasses import replace

from graphlocal.formats import limits
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.input.text import Text
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings
from graphlocal.formats.table.columns import neo4j_group
from graphlocal.formats.table.layout import Layout, find_layout, layout_of_part
from graphlocal.formats.table.printed import without_frame
from graphlocal.formats.table.row_reader import RowReader
from graphlocal.formats.table.rows import Syntax
from graphlocal.formats.table.sample import first_rows
from graphlocal.formats.table.sanity_checks import Doubts

OWN_EXPORT = b"# source\ttarget\n"
_DELIMITER_FORMATS = {" ": "edges", "\t": "tsv"}


class Table:
    """`format` and `groups`, Neo4j's name spaces of the two ends, are known from the start.

    `name` is the file's. `earlier` is the first part of the same graph, if this is a later one.
    """

    def __init__(
        self,
        text: Text,
        name: str,
        format: str,
        options: ReadOptions,
        warnings: Warnings,
        earlier: "Table | None" = None,
    ) -> None:
        chunks = text.chunks(limits.ROW_BYTES)
        if format == "psql":
            chunks = without_frame(chunks, text.head)
            options = replace(options, delimiter="|", quote="none", comment="none", header=True)
        if text.head.startswith(OWN_EXPORT):
            # Each name in it was a vertex, and each quote is meant.
            warnings.dismiss("null", "quote", "number")
        self._options = options
        self._warnings = warnings
        self._head = text.head
        self._is_later_part = earlier is not None
        self.format = format
        self.groups = "", ""
        self.layout: Layout | None = None
        lines, self._chunks = first_rows(chunks, Syntax.of(options))
        if not lines:
            return
        if earlier is not None and earlier.layout is not None:
            self.layout = layout = layout_of_part(lines, earlier.layout, options)
        else:
            self.layout = layout = find_layout(lines, name, options, warnings)
        weight = [] if layout.weight is None else [layout.weight]
        warnings.use_columns([*layout.ends, *weight], layout.header)
        if format != "psql":
            self.format = _DELIMITER_FORMATS.get(layout.delimiter, "csv")
        source, target = map(neo4j_group, warnings.ends or ("", ""))
        if source is not None and target is not None:
            self.format, self.groups = "neo4j-csv", (source, target)

    def batches(self) -> Iterator[EdgeBatch]:
        if self.layout is None:
            return
        reader = RowReader(self.layout, self._options, self._warnings)
        # Only the first row of a whole graph can give its size.
        options = replace(self._options, header=False) if self._is_later_part else self._options
        doubts = Doubts(self.layout, options, self._head, self._warnings)
        kinds = self.groups if self.groups[0] != self.groups[1] else None
        for whole in self._chunks:
            chunk = whole.after(self.layout.skipped)
            batch = reader.read(chunk)
            doubts.see(chunk, batch)
            yield replace(batch, kinds=kinds)
        reader.finish()
        doubts.finish()
