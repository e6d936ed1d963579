"""Edge lists: a row for each edge, with any delimiter."""

import ast
import re
import warnings as python_warnings
from collections.abc import Iterator
from dataclasses import replace

from graphlocal.errors import DataError, UsageError
from graphlocal.formats import limits
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.collect import Collector
from graphlocal.formats.input.text import Chunk, Text
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, at_line, shown
from graphlocal.formats.table.columns import neo4j_group
from graphlocal.formats.table.fields import Fields
from graphlocal.formats.table.layout import Layout, find_layout
from graphlocal.formats.table.rows import Row, RowSplitter
from graphlocal.formats.table.sample import first_rows
from graphlocal.formats.table.sanity_checks import Doubts
from graphlocal.formats.weights import IGNORE_WEIGHTS, is_number

_ONE_NUMBER = re.compile(r"\{'(\w+)': ([-+.\w]+)\}")
_NUMPY_SCALAR = re.compile(r"np\.\w+\((.*)\)")
_DELIMITER_FORMATS = {" ": "edges", "\t": "tsv"}


class Table:
    """`format` and `groups`, Neo4j's name spaces of the two ends, are known from the start."""

    def __init__(self, text: Text, options: ReadOptions, warnings: Warnings) -> None:
        self._options = options
        self._warnings = warnings
        lines, self._chunks = first_rows(text.chunks(limits.ROW_BYTES))
        self.layout = layout = find_layout(lines, options, warnings) if lines else None
        self._head = text.head
        self.format = "edges"
        self.groups = "", ""
        if layout is not None:
            weight = [] if layout.weight is None else [layout.weight]
            warnings.use_columns([*layout.ends, *weight], layout.header)
            self.format = _DELIMITER_FORMATS.get(layout.delimiter, "csv")
            names = [(layout.header or [])[end : end + 1] for end in layout.ends]
            source, target = (neo4j_group("".join(name)) for name in names)
            if source is not None and target is not None:
                self.format, self.groups = "neo4j-csv", (source, target)

    def batches(self) -> Iterator[EdgeBatch]:
        if self.layout is None:
            return
        reader = _RowReader(self.layout, self._options, self._warnings)
        doubts = Doubts(self.layout, self._options, self._head, self._warnings)
        kinds = self.groups if self.groups[0] != self.groups[1] else None
        for whole in self._chunks:
            chunk = whole.after(self.layout.skipped)
            batch = reader.read(chunk)
            doubts.see(chunk, batch)
            yield replace(batch, kinds=kinds)
        reader.finish()
        doubts.finish()


class _RowReader:
    def __init__(self, layout: Layout, options: ReadOptions, warnings: Warnings) -> None:
        self._layout = layout
        self._options = options
        self._warnings = warnings
        self._splitter = RowSplitter(layout.delimiter, layout.has_attributes)
        self._edges = Collector(True if layout.weight is not None else options.weight)
        self._key = options.weight if isinstance(options.weight, str) else "weight"
        self._repeated_header = layout.header if layout.skipped and not options.header else None
        self._idle_quotes = _idle_quotes(layout.delimiter)
        if layout.has_attributes and type(options.weight) is int:
            raise UsageError("these edges have named attributes; give --weight a name")

    def read(self, chunk: Chunk) -> EdgeBatch:
        if not self._splitter.is_in_quotes and (batch := self._read_regular(chunk)):
            return batch
        for row in self._splitter.rows(chunk.lines()):
            self._add(row)
            if self._splitter.comment is not None:
                self._check_comment(*self._splitter.comment)
        return self._edges.take()

    def finish(self) -> None:
        self._splitter.finish()
        if self._splitter.comment is not None:
            self._check_comment(*self._splitter.comment)

    def _read_regular(self, chunk: Chunk) -> EdgeBatch | None:
        layout, (data, line) = self._layout, chunk
        width, weight = layout.width, layout.weight
        while data.startswith((b"# ", b"% ")) and len(chunk.data) - len(data) < 1024:
            data, line = data[data.index(b"\n") + 1 :], line + 1
        if b'"' in data:
            if layout.has_attributes or not self._idle_quotes.fullmatch(data):
                return None
            data = data.replace(b'"', b"")
        if layout.has_attributes:
            data, width = self._without_braces(data)
            weight = 2 if width == 3 and self._options.weight is not False else None
        elif layout.delimiter != " " and b" " in data:
            for end in layout.delimiter.encode(), b"\n":
                data = data.replace(end + b" ", end).replace(b" " + end, end).lstrip(b" ")
        fields = Fields(data, layout.delimiter)
        if not fields.width and b"\n\n" in data:
            fields = Fields(re.sub(rb"\n\n+", b"\n", data).lstrip(b"\n"), layout.delimiter)
        if fields.width != width or max(*layout.ends, weight or 0) >= width:
            return None
        first = fields.first_bytes(fields.column(0))
        # Blanks of any kind may hide a comment mark.
        if ((first == ord("#")) | (first == ord("%")) | (first <= 32) | (first == 0xC2)).any():
            return None
        sources, targets = (fields.names(fields.column(end)) for end in layout.ends)
        if sources is None or targets is None:
            return None
        header = self._repeated_header
        if header and sources.dtype == object and header[layout.ends[0]] in sources:
            return None
        weights = None
        if weight is not None:
            mark = "." if layout.has_attributes else layout.decimals.mark
            if (weights := fields.weights(fields.column(weight), mark)) is None:
                return None
        if not self._edges.note_edges(line, weights is not None):
            return None
        return EdgeBatch(sources, targets, weights)

    def _without_braces(self, data: bytes) -> tuple[bytes, int]:
        """Plain columns and their number, if all dictionaries are empty or all hold one weight."""
        mark, rows = self._layout.delimiter.encode(), data.count(b"\n")
        opening = mark + b"{" + repr(self._key).encode() + b": "
        if data.count(b"{") == rows == data.count(mark + b"{}\n"):
            return data.replace(mark + b"{}\n", b"\n"), 2
        bare = re.sub(re.escape(opening) + rb"(?=[-+.\w]+\}\n)", mark, data)
        if b"{" not in bare and len(data) - len(bare) == rows * (len(opening) - 1):
            return bare.replace(b"}\n", b"\n"), 3
        return data, -1

    def _add(self, row: Row) -> None:
        layout, cells = self._layout, row.cells
        if cells == self._repeated_header:
            self._warnings.add(
                "repeat",
                f"line {row.line} repeats the header and was skipped; "
                "if it is an edge, pass --header",
            )
            return
        if len(cells) != layout.width:
            cells = self._fitted(row)
        weight: object = None
        if layout.weight is not None:
            try:
                weight = layout.decimals.parse("".join(cells[layout.weight : layout.weight + 1]))
            except DataError as error:
                raise at_line(row.line, str(error)) from None
        elif row.attributes is not None and self._options.weight is not False:
            weight = _attribute(row.line, row.attributes, self._key)
        self._edges.add_edge(row.line, cells[layout.ends[0]], cells[layout.ends[1]], weight)

    def _fitted(self, row: Row) -> list[str]:
        """The cells of a row of unusual width, if what it means is still clear."""
        layout, cells, options = self._layout, row.cells, self._options
        if len(cells) == 1 and layout.delimiter == "\t" and options.delimiter is None:
            cells = RowSplitter(" ").split_bare(cells[0])
        text = shown(layout.delimiter.join(cells))
        if len(cells) <= max(layout.ends):
            raise at_line(
                row.line,
                f"{text} lacks an end of its edge; if the columns were split wrongly, pass "
                "--delimiter or --format; isolated vertices go in a file for --vertices",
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
                    f"have 2; {IGNORE_WEIGHTS}; for lists of neighbours, pass --format",
                )
        raise at_line(
            row.line,
            f"{text} has {len(cells)} columns, not {layout.width}; put a name that holds the "
            "delimiter in double quotes, or pass --delimiter, or --columns to ignore the rest",
        )

    def _check_comment(self, line: int, comment: str) -> None:
        self._splitter.comment = None
        cells = self._splitter.split_bare(comment)
        if len(cells) == self._layout.width and not is_number(cells[0][1:] + "".join(cells[1:2])):
            self._warnings.add(
                "comment",
                f"line {line}, {shown(comment)}, was skipped as a comment; "
                "if it is an edge, put its first name in double quotes",
            )


def _idle_quotes(delimiter: str) -> re.Pattern[bytes]:
    """Matches lines whose quotes protect nothing, as from programs that quote every name."""
    mark = re.escape(delimiter).encode()
    word = rb'[^"\n\t {}%b]++' % mark
    name = word if delimiter == " " else rb"%b(?: %b)*+" % (word, word)
    return re.compile(rb'(?:(?:"%b"|[^"\n%b]*+)[\n%b])*+' % (name, mark, mark))


def _attribute(line: int, attributes: str, key: str) -> str | None:
    """The text of one value in a dictionary as Python prints it. Nothing is evaluated."""
    if attributes == "{}":
        return None
    if simple := _ONE_NUMBER.fullmatch(attributes):
        return simple[2] if simple[1] == key else None
    try:
        with python_warnings.catch_warnings(action="ignore"):
            tree = ast.parse(attributes, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        tree = None
    if not isinstance(tree, ast.Dict):
        raise at_line(line, f"{shown(attributes)} is not a dictionary; {IGNORE_WEIGHTS}")
    for name, value in zip(tree.keys, tree.values, strict=True):
        if isinstance(name, ast.Constant) and name.value == key:
            text = attributes.encode()[value.col_offset : value.end_col_offset].decode()
            return _NUMPY_SCALAR.sub(r"\1", text).strip("'")
    return None
