"""Graphviz's DOT language.

pydot holds a whole parse tree in memory, and PyGraphviz needs Graphviz installed.
"""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from graphlocal.formats import limits
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.documents.nodes import Edge, document_batches, weight_key, whole_text
from graphlocal.formats.input.text import Text
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, at_line, shown

_TOKEN = re.compile(
    r"(?:\s++|//.*+|(?<![^\n])#.*+|/\*(?s:.*?)\*/)*+(?:"
    r"(?P<mark>--|->|[{}\[\];,=:+<]|\Z)"
    r'|"(?P<quoted>(?:[^"\\]++|\\(?s:.))*+)"'
    r"|(?P<bare>[A-Za-z_\x80-\U0010ffff][\w\x80-\U0010ffff]*+"
    r"|-?(?:\.[0-9]++|[0-9]++(?:\.[0-9]*+)?)(?:[eE][-+]?[0-9]++)?(?![\w.]))"
    r"|(?P<other>(?s:.)))"
)
_ANGLE = re.compile("[<>]")
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_NAME, _END = "a name", "the end of the file"
_Attributes = dict[str, str]


class _Token(NamedTuple):
    line: int
    kind: str
    """A mark, a keyword, `_NAME` or `_END`."""
    text: str = ""


def read_dot(text: Text, options: ReadOptions, warnings: Warnings) -> Iterator[EdgeBatch]:
    parser = _Parser(whole_text(text, "DOT", "an edge list"), options)
    parser.graph()
    return document_batches(list(parser.nodes.items()), parser.edges, options, "line")


def _tokens(content: str) -> Iterator[_Token]:
    line, position, counted = 1, 0, 0
    while found := _TOKEN.match(content, position):
        group = found.lastgroup or ""
        text, position = found[group], found.end()
        line += content.count("\n", counted, found.start(group))
        counted = found.start(group)
        if group == "other":
            raise at_line(
                line, f"DOT cannot have {shown(content[counted:].split(None, 1)[0])} here"
            )
        if group == "quoted":
            yield _Token(line, _NAME, text.replace("\\\n", "").replace('\\"', '"'))
        elif group == "bare":
            yield _Token(line, text.lower() if text.lower() in _KEYWORDS else _NAME, text)
        elif text == "<":
            position = _end_of_html(content, position, line)
            yield _Token(line, _NAME, content[found.end() : position - 1])
        else:
            yield _Token(line, text or _END, text)


def _end_of_html(content: str, position: int, line: int) -> int:
    depth = 1
    for angle in _ANGLE.finditer(content, position):
        if not (depth := depth + (1 if angle[0] == "<" else -1)):
            return angle.end()
    raise at_line(line, "a < opens here and is never closed")


class _Parser:
    """Follows the grammar of Graphviz's manual, with a method for each rule."""

    def __init__(self, content: str, options: ReadOptions) -> None:
        self.nodes: dict[object, object] = {}
        self.edges: list[Edge] = []
        self._tokens = _tokens(content)
        self._next = next(self._tokens)
        self._weight_key, self._name_key = weight_key(options), options.name_attribute or ""
        self._subgraphs: dict[str, dict[str, None]] = {}
        self._room = len(content) + limits.IMPLIED_EDGES

    def graph(self) -> None:
        self._accept("strict")
        if not self._accept("digraph"):
            self._expect("graph")
        if self._next.kind == _NAME:
            self._name()
        self._body({}, {}, 0)
        if self._next.kind in ("strict", "graph", "digraph"):
            raise at_line(self._next.line, "a second graph starts here; save each in its own file")
        self._accept(";")
        self._expect(_END)

    def _body(self, members: dict[str, None], defaults: _Attributes, depth: int) -> None:
        if depth > limits.NESTING:
            raise at_line(self._next.line, f"graphs nest deeper than the limit of {limits.NESTING}")
        self._expect("{")
        defaults = dict(defaults)
        while not self._accept("}"):
            if self._accept("edge"):
                defaults |= self._attributes()
            elif self._accept("node") or self._accept("graph"):
                self._attributes()
            elif not self._accept(";"):
                self._statement(members, defaults, depth)

    def _statement(self, members: dict[str, None], defaults: _Attributes, depth: int) -> None:
        line = self._next.line
        name = self._name() if self._next.kind == _NAME else None
        if name is not None and self._accept("="):
            self._name()
            return
        groups = [self._group(name, defaults, depth)]
        while self._accept("--") or self._accept("->"):
            groups.append(self._group(None, defaults, depth))
        attributes = self._attributes()
        for group in groups:
            self._spend(line, len(group))
            members.update(dict.fromkeys(group))
        if len(groups) == 1 and name is not None and self._name_key in attributes:
            self.nodes.update(dict.fromkeys(groups[0], attributes[self._name_key]))
        weight = (defaults | attributes).get(self._weight_key) or None
        for sources, targets in pairwise(groups):
            self._spend(line, len(sources) * len(targets))
            self.edges += ((line, u, v, weight) for u in sources for v in targets)

    def _group(self, name: str | None, defaults: _Attributes, depth: int) -> list[str]:
        """The nodes of a subgraph, or of a list that may have begun with `name`."""
        if name is None and self._next.kind in ("subgraph", "{"):
            members: dict[str, None] = {}
            if self._accept("subgraph") and self._next.kind == _NAME:
                members = self._subgraphs.setdefault(self._name(), members)
            if self._next.kind == "{":
                self._body(members, defaults, depth + 1)
            return list(members)
        names: list[str] = []
        while not names or self._accept(","):
            names.append(self._name() if names or name is None else name)
            self.nodes.setdefault(names[-1])
            while self._accept(":"):
                self._name()
        return names

    def _attributes(self) -> _Attributes:
        found = {}
        while self._accept("["):
            while not self._accept("]"):
                key = self._name()
                value = self._name() if self._accept("=") else "true"
                if key in (self._weight_key, self._name_key):
                    found[key] = value
                if not self._accept(","):
                    self._accept(";")
        return found

    def _name(self) -> str:
        parts = [self._expect(_NAME)]
        while self._accept("+"):
            parts.append(self._expect(_NAME))
        return "".join(parts)

    def _spend(self, line: int, count: int) -> None:
        self._room -= count
        if self._room < 0:
            raise at_line(
                line, f"subgraphs imply more than the limit of {limits.IMPLIED_EDGES:,} edges"
            )

    def _accept(self, kind: str) -> bool:
        if self._next.kind != kind:
            return False
        self._next = next(self._tokens)
        return True

    def _expect(self, kind: str) -> str:
        line, found, text = self._next
        if not self._accept(kind):
            wanted = kind if kind in (_NAME, _END) else repr(kind)
            raise at_line(line, f"expected {wanted}, not {_END if found == _END else shown(text)}")
        return text
