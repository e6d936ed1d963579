"""Formats whose edges have a relation: N-Triples and Cytoscape's SIF."""

import re
from collections.abc import Iterator

from graphlocal.formats import limits
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.collect import Collector
from graphlocal.formats.input.text import Text
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, at_line, shown
from graphlocal.formats.row_rules import RowRules

_NODE = r"<[^<>\s]++>|_:[^\s<>\".]++(?:\.++[^\s<>\".]++)*+"
_LITERAL = r'"(?:[^"\\]++|\\.)*+"(?:\^\^<[^<>\s]++>|@[A-Za-z0-9-]++)?'
# A fourth term, the graph's name in N-Quads, is ignored.
TRIPLE = re.compile(
    rf"\s*+({_NODE})\s*+<([^<>\s]++)>\s*+(?:({_NODE})|{_LITERAL})\s*+(?:(?:{_NODE})\s*+)?\.\s*+(?:#.*)?",
    re.ASCII,
)
_ESCAPE = re.compile(r"\\u([0-9A-Fa-f]{4})|\\U(000[0-9A-Fa-f]{5}|0010[0-9A-Fa-f]{4})")


def read_ntriples(text: Text, options: ReadOptions, warnings: Warnings) -> Iterator[EdgeBatch]:
    """A literal describes its subject, and is no vertex: every "true" would be the same hub."""
    found, rules = Collector(False), RowRules(options, warnings)
    for chunk in text.chunks(limits.ROW_BYTES):
        for number, line in chunk.lines():
            if triple := TRIPLE.fullmatch(line):
                subject, predicate, other = triple.groups()
                if not rules.is_wanted(predicate):
                    continue
                if other:
                    found.add_edge(number, _name(subject), _name(other))
                else:
                    found.add_vertex(number, _name(subject))
                    warnings.add(
                        "literal", f"line {number}: a literal is no vertex, so has no edge"
                    )
            elif line.strip() and not line.lstrip().startswith("#"):
                raise at_line(number, f"expected <subject> <predicate> <object> . in {shown(line)}")
        yield found.take()


def _name(term: str) -> str:
    name = term[1:-1] if term.startswith("<") else term
    return _ESCAPE.sub(lambda code: chr(int(code[1] or code[2], 16)), name)


def read_sif(text: Text, options: ReadOptions, warnings: Warnings) -> Iterator[EdgeBatch]:
    """A vertex, a relation and any number of targets. Where there are tabs, only they split."""
    found, rules = Collector(False), RowRules(options, warnings)
    mark = options.delimiter or ("\t" if b"\t" in text.head else " ")
    for chunk in text.chunks():
        for number, line in chunk.lines():
            cells = line.split(None if mark == " " else mark)
            cells = [cell for padded in cells if (cell := padded.strip())]
            if len(cells) == 2:
                raise at_line(number, f"expected a vertex, a relation and a target: {shown(line)}")
            if len(cells) == 1:
                found.add_vertex(number, cells[0])
            elif cells and rules.is_wanted(cells[1]):
                for target in cells[2:]:
                    found.add_edge(number, cells[0], target)
        yield found.take()
