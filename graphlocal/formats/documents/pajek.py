"""Pajek's .net: numbered vertices with labels, and then sections of edges."""

import re
from collections.abc import Iterator

from graphlocal.formats import limits, numbered
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.collect import BATCH_EDGES, Collector, name_at, without_unit_weights
from graphlocal.formats.input.text import Text
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, at_line, shown
from graphlocal.formats.weights import finite_weight, is_number
from graphlocal.names import Name

_LABEL = re.compile(r'\s*\S+\s+(?:"((?:[^"\\]|\\.)*+)"|"([^"]*+)"|(\S+))')
_EDGE_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_DATA_SECTIONS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def read_pajek(text: Text, options: ReadOptions, warnings: Warnings) -> Iterator[EdgeBatch]:
    return without_unit_weights(_Network(options, warnings).batches(text), options)


class _Network:
    """Vertices go by their labels if no two are equal, and else by their numbers."""

    def __init__(self, options: ReadOptions, warnings: Warnings) -> None:
        self._warnings = warnings
        self._edges = Collector(options.weight is not False)
        self._section = ""
        self._count: int | None = None
        self._first_mode = self._matrix_row = 0
        self._labels: dict[int, Name] = {}
        self._uses_labels = True

    def batches(self, text: Text) -> Iterator[EdgeBatch]:
        number = 1
        for chunk in text.chunks():
            for number, line in chunk.lines():
                words = line.split()
                if not words or words[0].startswith("%"):
                    continue
                if words[0].startswith("*"):
                    self._start_section(number, words)
                elif self._section == "*vertices":
                    self._declare(number, words[0], line)
                elif self._section in _EDGE_SECTIONS:
                    self._add_edges(number, words)
                elif self._section not in _DATA_SECTIONS:
                    raise at_line(number, f"expected *Vertices, not {shown(line)}")
            yield self._edges.take()
        self._start_section(number, ["*edges"])
        for vertex in range(1, (self._count or 0) + 1):
            self._edges.add_vertex(number, self._labels.get(vertex, vertex))
            if len(self._edges) >= BATCH_EDGES:
                yield self._edges.take()
        yield self._edges.take()

    def _start_section(self, line: int, words: list[str]) -> None:
        section, count = words[0].lower(), self._count
        if section == "*vertices" and self._section in _DATA_SECTIONS:
            return
        if section in ("*network", "*vertices") and count is not None:
            raise at_line(line, "a second network starts here; save each in its own file")
        if section == "*vertices":
            sizes = numbered.declared_sizes(line, words[1:3], max(len(words[1:3]), 1), "a count")
            numbered.check_isolated(line, sizes[0], 0)
            self._count, self._first_mode = sizes[0], sum(sizes[1:])
        elif section not in (*_EDGE_SECTIONS, *_DATA_SECTIONS, "*network"):
            raise at_line(line, f"Pajek's section {shown(words[0])} is not read")
        elif section in _EDGE_SECTIONS and count is None:
            raise at_line(line, "the line *Vertices is missing")
        elif self._section == "*vertices":
            names = set(self._labels.values())
            taken = (n for n in names if isinstance(n, int) and 1 <= n <= (count or 0))
            if len(names) < len(self._labels) or any(n not in self._labels for n in taken):
                self._give_up_labels("two vertices have the same label")
        if self._section == "*matrix" and self._matrix_row != (self._first_mode or count):
            raise numbered.cut_short(line, self._matrix_row, self._first_mode or count or 0, "rows")
        self._section, self._matrix_row = section, 0

    def _declare(self, line: int, word: str, content: str) -> None:
        vertex, found = self._vertex(line, word), _LABEL.match(content)
        if found and self._uses_labels and (label := found[found.lastindex or 0]):
            self._labels[vertex] = name_at(line, label.replace('\\"', '"'))
            if len(self._labels) > limits.LABELS:
                self._give_up_labels(f"the labels pass the limit of {limits.LABELS:,}")

    def _give_up_labels(self, problem: str) -> None:
        self._warnings.add("labels", f"{problem}, so vertices go by their numbers")
        self._labels, self._uses_labels = {}, False

    def _add_edges(self, line: int, words: list[str]) -> None:
        if self._section == "*matrix":
            self._matrix_row += 1
            if len(words) != (self._count or 0) - self._first_mode:
                raise at_line(line, "the row's length does not fit the number of vertices")
            source = str(self._matrix_row)
            entries = enumerate(words, self._first_mode + 1)
            others = [(str(v), w) for v, w in entries if w != "0" and finite_weight(w)]
        elif self._section.endswith("list"):
            source, others = words[0], [(word, "1") for word in words[1:]]
        elif len(words) < 2:
            raise at_line(line, f"{shown(words[0])} lacks an end of its edge")
        else:
            weight = words[2] if len(words) > 2 and is_number(words[2]) else "1"
            source, others = words[0], [(words[1], weight)]
        for target, weight in others:
            u, v = self._vertex(line, source), self._vertex(line, target)
            self._edges.add_edge(line, self._labels.get(u, u), self._labels.get(v, v), weight)

    def _vertex(self, line: int, word: str) -> int:
        vertex = numbered.whole_number(line, word)
        if not 1 <= vertex <= (self._count or 0):
            raise numbered.out_of_range(line, vertex, self._count or 0)
        return vertex
