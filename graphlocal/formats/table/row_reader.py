"""The rows of a table whose layout is known: a chunk at once if it is regular, else one by one."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphlocal.errors import DataError, UsageError
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.collect import Collector
from graphlocal.formats.input.text import Chunk
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, at_line, shown
from graphlocal.formats.row_rules import SKIP_INCOMPLETE, RowRules
from graphlocal.formats.table.attributes import attribute, without_braces
from graphlocal.formats.table.fields import Fields
from graphlocal.formats.table.layout import Layout, last_line
from graphlocal.formats.table.printed import FOOTER
from graphlocal.formats.table.rows import Row, RowSplitter, Syntax
from graphlocal.formats.weights import IGNORE_WEIGHTS, is_number

_STAND_IN = "\x1f"
"""For a delimiter of several bytes, since `Fields` splits at one."""
_ZERO_FRACTION = re.compile(rb"(?<=[0-9])\.0+(?=[\s,;|\x1f])")


class RowReader:
    def __init__(self, layout: Layout, options: ReadOptions, warnings: Warnings) -> None:
        self._layout = layout
        self._options = options
        self._warnings = warnings
        self._syntax = Syntax.of(options)
        self._splitter = RowSplitter(layout.delimiter, self._syntax, layout.has_attributes)
        self._rules = RowRules(options, warnings)
        self._rows, self._declared = 0, layout.rows
        self._edges = Collector(
            True if layout.weight is not None else options.weight, "line", self._rules
        )
        self._key = options.weight if isinstance(options.weight, str) else "weight"
        self._repeated_header = layout.header if layout.skipped and not options.header else None
        self._idle_quotes = _idle_quotes(
            layout.delimiter[0] if layout.delimiter.isascii() else _STAND_IN
        )
        if layout.has_attributes and type(options.weight) is int:
            raise UsageError("these edges have named attributes; give --weight a name")

    def read(self, chunk: Chunk) -> EdgeBatch:
        splitter = self._splitter
        if not splitter.is_in_quotes and (batch := self._read_regular(chunk)):
            return batch
        for row in splitter.rows(chunk.lines()):
            self._add(row)
            if splitter.comment or splitter.joined:
                self._check_doubts()
        return self._edges.take()

    def finish(self) -> None:
        self._splitter.finish()
        self._check_doubts()
        if self._declared not in (None, self._rows):
            raise DataError(
                f"it declares {self._declared:,} rows but has {self._rows:,}; it may be cut off, "
                "or if the first line counts something else, pass --header"
            )

    def _read_regular(self, chunk: Chunk) -> EdgeBatch | None:
        layout, options = self._layout, self._options
        if (plain := self._plain(chunk)) is None:
            return None
        (data, line), delimiter = plain
        width, weight = layout.width, layout.weight
        if layout.has_attributes:
            data, width = without_braces(data, delimiter, self._key)
            weight = 2 if width == 3 and options.weight is not False else None
        elif delimiter != " " and b" " in data:
            for end in delimiter.encode(), b"\n":
                data = data.replace(end + b" ", end).replace(b" " + end, end).lstrip(b" ")
        fields = Fields(data, delimiter)
        if not fields.width and b"\n\n" in data:
            fields = Fields(re.sub(rb"\n\n+", b"\n", data).lstrip(b"\n"), delimiter)
        if fields.width != width or max(*layout.ends, weight or 0) >= width:
            return None
        first = fields.first_bytes(fields.column(0))
        # Blanks of any kind may hide a comment mark.
        is_odd = (first <= 32) | (first == 0xC2)
        for mark in self._syntax.comments:
            is_odd |= first == ord(mark)
        if is_odd.any():
            return None
        sources, targets = (fields.names(fields.column(end)) for end in layout.ends)
        if sources is None or targets is None:
            return None
        if options.numeric_names and not _are_exact(sources, targets):
            return None
        header = self._repeated_header
        if header and sources.dtype == object and header[layout.ends[0]] in sources:
            return None
        weights = None
        if weight is not None:
            mark = "." if layout.has_attributes else layout.decimals.mark
            if (weights := fields.weights(fields.column(weight), mark)) is None:
                return None
        batch: EdgeBatch | None = EdgeBatch(sources, targets, weights)
        if batch and layout.relation is not None:
            batch = self._related(batch, fields, layout.relation)
        if batch is None or not self._edges.note_edges(line, weights is not None):
            return None
        self._rows += len(sources)
        return batch

    def _plain(self, chunk: Chunk) -> tuple[Chunk, str] | None:
        """The chunk without leading comments, quotes or whole numbers' fractions; its delimiter."""
        layout, options, (data, line) = self._layout, self._options, chunk
        delimiter, quote = layout.delimiter, self._syntax.quote.encode()
        comments = tuple(f"{mark} ".encode() for mark in self._syntax.comments)
        while data.startswith(comments) and len(chunk.data) - len(data) < 1024:
            data, line = data[data.index(b"\n") + 1 :], line + 1
        is_long = len(delimiter.encode()) > 1
        if quote and quote in data:
            is_usual = quote == b'"' and not is_long and not layout.has_attributes
            if not is_usual or b'\\"' in data or not self._idle_quotes.fullmatch(data):
                return None
            data = data.replace(quote, b"")
        if is_long:
            if _STAND_IN.encode() in data or layout.has_attributes:
                return None
            data, delimiter = data.replace(delimiter.encode(), _STAND_IN.encode()), _STAND_IN
        if options.null and options.null.encode() in data:
            return None
        if options.numeric_names and layout.decimals.mark == "." and layout.relation is None:
            data = _ZERO_FRACTION.sub(b"", data)
        return Chunk(data, line), delimiter

    def _related(self, batch: EdgeBatch, fields: Fields, column: int) -> EdgeBatch | None:
        if (relations := fields.names(fields.column(column))) is None:
            return None
        listed = relations.tolist()
        wanted = set(filter(self._rules.is_wanted, set(listed)))
        kept = np.fromiter(map(wanted.__contains__, listed), bool, len(listed))
        weights = None if batch.weights is None else batch.weights[kept]
        return EdgeBatch(batch.sources[kept], batch.targets[kept], weights)

    def _add(self, row: Row) -> None:
        layout, cells = self._layout, row.cells
        if cells == self._repeated_header:
            self._warnings.add(
                "repeat",
                f"line {row.line} repeats the header and was skipped; "
                "if it is an edge, pass --header",
            )
            return
        if len(cells) == 1 and layout.delimiter == "|" and (footer := FOOTER.fullmatch(cells[0])):
            self._declared = (self._declared or 0) + int(footer[1])
            return
        self._rows += 1
        if layout.vertex is not None and not any(_cell(cells, end) for end in layout.ends):
            self._edges.add_vertex(row.line, _cell(cells, layout.vertex))
            return
        if layout.relation is not None and not self._rules.is_wanted(_cell(cells, layout.relation)):
            return
        if len(cells) != layout.width:
            cells = self._fitted(row)
        weight: object = None
        if layout.weight is not None:
            text = _cell(cells, layout.weight)
            is_gap = self._rules.are_needed and text in ("", self._options.null)
            try:
                weight = None if is_gap else layout.decimals.parse(text)
            except DataError as error:
                raise at_line(row.line, str(error)) from None
        elif row.attributes is not None and self._options.weight is not False:
            weight = attribute(row.line, row.attributes, self._key)
        self._edges.add_edge(row.line, cells[layout.ends[0]], cells[layout.ends[1]], weight)

    def _fitted(self, row: Row) -> list[str]:
        """The cells of a row of unusual width, if what it means is still clear."""
        layout, cells, options = self._layout, row.cells, self._options
        if len(cells) == 1 and layout.delimiter == "\t" and options.delimiter is None:
            cells = RowSplitter(" ", self._syntax).split_bare(cells[0])
        text = shown(layout.delimiter.join(cells))
        if len(cells) <= max(layout.ends):
            if options.skip_incomplete:
                return cells + [""] * max(layout.ends)
            raise at_line(
                row.line,
                f"{text} lacks an end of its edge; {SKIP_INCOMPLETE}; if the columns were split "
                "wrongly, pass --delimiter or --format adjlist; isolated vertices go in a file "
                "for --vertices",
            )
        extra = cells[layout.width :]
        # Where blanks separate text, a short row shows that the long ones have blanks in a name.
        is_doubtful = layout.delimiter == " " and layout.header is None and layout.weight is None
        is_doubtful = is_doubtful and len(cells) < layout.width and not is_number(cells[1])
        if not (extra or is_doubtful) or (
            options.columns is not None and not layout.has_attributes
        ):
            return cells
        if extra and extra[0].startswith("#"):
            self._warnings.add("remark", f"line {row.line}: what follows the edge was ignored")
            return cells
        if layout.header is None and extra and all(map(is_number, extra)):
            if options.weight is not None:
                return cells
            if layout.width == 2:
                raise at_line(
                    row.line,
                    f"{text} has {len(cells)} columns, so the weight is missing on the lines that "
                    f"have 2; {IGNORE_WEIGHTS}; for lists of neighbours, pass --format adjlist",
                )
        raise at_line(
            row.line,
            f"{text} has {len(cells)} columns, not {layout.width}; put a name that holds the "
            "delimiter in double quotes, or pass --delimiter, or --columns to ignore the rest, "
            "or --format adjlist for lists of neighbours",
        )

    def _check_doubts(self) -> None:
        """Rows that were skipped as comments, or swallowed by a stray quote."""
        splitter, layout, options = self._splitter, self._layout, self._options
        if splitter.comment is not None and options.comment is None:
            line, comment = splitter.comment
            cells = splitter.split_bare(comment)
            is_header = splitter.split_bare(comment[1:]) == layout.header_cells
            is_numbers = is_number(cells[0][1:] + "".join(cells[1:2])) and layout.has_numeric_names
            if len(cells) == layout.width and not is_header and not is_numbers:
                self._warnings.doubt_comment(line, comment)
        if (row := splitter.joined) is not None and options.quote is None:
            # In a note, line breaks are usual; but there the lines do not split like rows.
            lines = layout.delimiter.join(row.cells).split("\n")
            if all(len(splitter.split_bare(f"{line}x")) == layout.width for line in lines[1:]):
                self._warnings.doubt(
                    "quote",
                    f"lines {row.line} to {last_line(row)} were read as one quoted cell; pass "
                    "--quote none if quotes are part of the names, or else --quote '\"'",
                )
        splitter.comment = splitter.joined = None


def _cell(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def _are_exact(*columns: NDArray[Any]) -> bool:
    """Whether these are integers that a float could have held."""
    return all(c.dtype.kind == "i" and -(2**53) <= c.min() <= c.max() <= 2**53 for c in columns)


def _idle_quotes(delimiter: str) -> re.Pattern[bytes]:
    """Matches lines whose quotes protect nothing, as from programs that quote every name."""
    mark = re.escape(delimiter).encode()
    word = rb'[^"\n\t {}%b]++' % mark
    name = word if delimiter == " " else rb"%b(?: %b)*+" % (word, word)
    return re.compile(rb'(?:(?:"%b"|[^"\n%b]*+)[\n%b])*+' % (name, mark, mark))
