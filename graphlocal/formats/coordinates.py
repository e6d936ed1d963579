"""DIMACS, PACE, Matrix Market and KONECT: a header, then a numbered pair on each line."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain

from graphlocal.errors import UsageError
from graphlocal.formats import limits, numbered
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.collect import Collector
from graphlocal.formats.input.text import Chunk, Text, count_lines
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, at_line, shown
from graphlocal.formats.set_cover import read_hitting_set
from graphlocal.formats.table.fields import Fields
from graphlocal.names import INT64_MAX

MATRIX_BANNER = re.compile(rb"\s*%%?MatrixMarket\b(.*)", re.IGNORECASE)
KONECT_BANNER = re.compile(
    rb"\s*% ?(sym|asym|bip)[ \t]+(\w*weighted|positive|\w*signed|dynamic)[ \t]*(?:\n|$)"
    rb"(?:% ?([0-9]+[ \t]+[0-9]+[ \t]+[0-9]+)[ \t]*(?:\n|$))?"
)


@dataclass
class _Header:
    line: int
    sizes: tuple[int, int] | None
    """The last vertex that each end may be."""
    entries: int | None
    comments: tuple[str, ...] = ("%",)
    tags: tuple[str, ...] = ()
    """Letters that may start an edge's line."""
    has_weights: bool | None = None
    """None if the lines decide."""
    sides: tuple[str, str] | None = None
    """The kinds of the two ends, if they are numbered apart."""


def read_dimacs(text: Text, options: ReadOptions, warnings: Warnings) -> Iterator[EdgeBatch]:
    expected = "the line 'p KIND VERTICES EDGES'"
    line, words, chunks = numbered.first_line(text.chunks(), ("c", "%", "#"), expected)
    kind = "".join(words[1:2]).lower()
    if kind in ("cnf", "wcnf"):
        raise at_line(line, "this is a formula, not a graph")
    if words[0] not in ("p", "P"):
        raise at_line(line, f"expected {expected}; if the file is in another format, pass --format")
    vertices, edges = numbered.declared_sizes(
        line, words[2:], 2, "the numbers of vertices and edges"
    )
    if kind == "hs":
        return read_hitting_set(chunks, line, vertices, edges)
    header = _Header(line, (vertices, vertices), edges, ("c", "%", "#"), ("e", "a"))
    header.has_weights = {"sp": True, "min": False}.get(kind)
    return _Entries(header, options, warnings).batches(chunks)


def read_matrix_market(text: Text, options: ReadOptions, warnings: Warnings) -> Iterator[EdgeBatch]:
    banner = MATRIX_BANNER.match(text.head)
    kind = re.findall(rb"[a-z-]+", banner[1].lower()) if banner else []
    if b"array" in kind:
        raise at_line(1, "this is a dense matrix; only the coordinate form is read as a graph")
    expected = "the line 'ROWS COLUMNS ENTRIES'"
    line, words, chunks = numbered.first_line(text.chunks(limits.ROW_BYTES), ("%",), expected)
    if sizes := _commented_sizes(text.head, line, words, kind):
        chunks = chain([Chunk(" ".join(words).encode() + b"\n", line)], chunks)
        line, words = line - 1, sizes
    rows, columns, entries = numbered.declared_sizes(line, words, 3, expected)
    header = _Header(line, (rows, columns), entries)
    if b"complex" in kind:
        warnings.add("weight", "the matrix's complex values were ignored")
    if kind:
        header.has_weights = b"pattern" not in kind and b"complex" not in kind
    is_general = not any(word.endswith((b"symmetric", b"hermitian")) for word in kind)
    if options.bipartite and not is_general:
        raise UsageError("--bipartite needs a general matrix, and this one is symmetric")
    if options.asks_for_kinds and not is_general:
        raise UsageError("two kinds of vertex need a general matrix, and this one is symmetric")
    if rows != columns or options.bipartite or options.asks_for_kinds:
        header.sides = "row", "column"
    return _Entries(header, options, warnings).batches(chunks)


def _commented_sizes(head: bytes, line: int, words: list[str], kind: list[bytes]) -> list[str]:
    """Some collections put % before the sizes. The next line must then be unfit to give them."""
    above = head.split(b"\n", line)[max(line - 2, 0) :][0].decode(errors="replace")
    sizes = above.lstrip("% \t").split()
    if len(sizes) != 3 or not all(map(str.isdecimal, sizes)):
        return []
    is_whole = len(words) == 3 and all(map(str.isdecimal, words))
    return sizes if not is_whole or (b"symmetric" in kind and words[0] != words[1]) else []


def read_konect(text: Text, options: ReadOptions, warnings: Warnings) -> Iterator[EdgeBatch]:
    header = _Header(1, None, None)
    if banner := KONECT_BANNER.match(text.head):
        # The third column of the other kinds counts repeats, or makes room for a time.
        header.has_weights = banner[2] not in (b"unweighted", b"positive", b"dynamic")
        if banner[2] == b"dynamic":
            warnings.add("dynamic", "every edge that was ever added counts, even if later removed")
        if banner[3]:
            header.line = 2
            header.entries, left, right = numbered.declared_sizes(
                2, banner[3].decode().split(), 3, "three sizes"
            )
            header.sizes = left, right
    if options.bipartite or options.asks_for_kinds or (banner and banner[1] == b"bip"):
        header.sides = "left", "right"
    return _Entries(header, options, warnings).batches(text.chunks(limits.ROW_BYTES))


class _Entries:
    def __init__(self, header: _Header, options: ReadOptions, warnings: Warnings) -> None:
        self._header = header
        self._warnings = warnings
        self._is_set_system = options.bipartite
        self._sizes = header.sizes or (INT64_MAX, INT64_MAX)
        if isinstance(options.weight, str):
            raise UsageError("this format's columns have no names; give --weight a number")
        wanted = header.has_weights if options.weight is None else bool(options.weight)
        if options.bipartite and options.weight is None:
            wanted = False  # An entry's value is no cost of its set.
        self._edges = Collector(wanted)
        self._weight = None if wanted is False else 2
        if type(options.weight) is int:
            self._weight = options.weight - 1
        if options.bipartite and not header.sides:
            raise UsageError("--bipartite does not apply to a DIMACS graph")
        if header.sizes is not None and header.entries is not None:
            numbered.check_isolated(header.line, max(header.sizes), 2 * header.entries)

    def batches(self, chunks: Iterator[Chunk]) -> Iterator[EdgeBatch]:
        header, found, chunk = self._header, 0, Chunk(b"", self._header.line + 1)
        for chunk in chunks:
            batch = self._read_regular(chunk) or self._read_lines(chunk)
            found += len(batch.sources)
            yield replace(batch, kinds=header.sides)
        if header.entries is not None and found < header.entries:
            last = chunk.line + count_lines(chunk.data) - 1
            raise numbered.cut_short(last, found, header.entries, "edges")
        if header.entries is not None and found > header.entries:
            self._warnings.add(
                "count",
                f"line {header.line} declares {header.entries:,} edges; "
                f"all {found:,} in the file were read",
            )
        if header.sizes is not None:
            for names in numbered.one_to(header.sizes[0]):
                yield EdgeBatch(vertices=names, kinds=header.sides)
            for names in numbered.one_to(header.sizes[1] if header.sides else 0):
                if self._is_set_system:
                    yield EdgeBatch(elements=names)
                elif header.sides:
                    yield EdgeBatch(vertices=names, kinds=header.sides[::-1])

    def _read_regular(self, chunk: Chunk) -> EdgeBatch | None:
        fields = Fields(chunk.data, " ")
        if fields.width < 2:
            return None
        start = int(any(fields.all_are(fields.column(0), tag) for tag in self._header.tags))
        width = fields.width - start
        if width < 2 or (self._weight is not None and self._header.tags and width > 3):
            return None
        ends = []
        for index, last in enumerate(self._sizes, start):
            names = fields.integers(fields.column(index))
            if names is None or names.min() < 1 or names.max() > last:
                return None
            ends.append(names)
        weights = None
        has_weights = self._weight is not None and self._weight < width
        if self._weight is not None and has_weights:
            weights = fields.weights(fields.column(start + self._weight))
        if (has_weights and weights is None) or not self._edges.note_edges(chunk.line, has_weights):
            return None
        return EdgeBatch(ends[0], ends[1], weights)

    def _read_lines(self, chunk: Chunk) -> EdgeBatch:
        header = self._header
        for number, line in chunk.lines():
            words = line.split(maxsplit=16)
            if not words or words[0].startswith(header.comments):
                continue
            if header.tags and words[0] in ("n", "v", "d", "x"):
                self._warnings.add("vertex", f"line {number}: data on vertices was ignored")
                continue
            if words[0].lower() in header.tags:
                del words[0]
            if len(words) < 2 or (self._weight is not None and header.tags and len(words) > 3):
                raise at_line(number, f"expected two vertices and at most a weight: {shown(line)}")
            ends = [numbered.whole_number(number, word) for word in words[:2]]
            for end, last in zip(ends, self._sizes, strict=True):
                if not 1 <= end <= last:
                    raise numbered.out_of_range(number, end, last)
            has_weight = self._weight is not None and self._weight < len(words)
            weight = words[self._weight or 0] if has_weight else None
            self._edges.add_edge(number, ends[0], ends[1], weight)
        return self._edges.take()
