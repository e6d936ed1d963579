"""GML: nested lists of keys and values."""

import re
from collections.abc import Iterator
from html.entities import name2codepoint
from itertools import chain

from graphlocal.errors import DataError
from graphlocal.formats import limits
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.collect import BATCH_EDGES, Collector, name_at
from graphlocal.formats.input.text import Text
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, at_line, shown
from graphlocal.names import Name

_TOKEN = re.compile(r'\n|[\[\]]|"[^"]*+"?|#.*+|[^\s\[\]"]++')
_ENTITY = re.compile(r"&(?:#([0-9]{1,7})|#[xX]([0-9a-fA-F]{1,6})|(\w{1,8}));")


def read_gml(text: Text, options: ReadOptions, warnings: Warnings) -> Iterator[EdgeBatch]:
    edges = Collector(options.weight)
    names = _Names(options.name_attribute, warnings)
    label = (options.name_attribute or "label").lower()
    # Newman's collection calls the weight "value".
    keys = [options.weight.lower()] if isinstance(options.weight, str) else ["weight", "value"]
    for line, kind, values in _records(text, {"id", label, "source", "target", *keys}):
        if kind == "node":
            names.declare(line, values.get("id"), values.get(label))
        else:
            names.settle()
            source, target = (names.of(line, values.get(end)) for end in ("source", "target"))
            edges.add_edge(
                line, source, target, next((values[k] for k in keys if k in values), None)
            )
        yield from _full_batches(edges, names)
    names.settle()
    yield from _full_batches(edges, names)
    yield edges.take()


def _full_batches(edges: Collector, names: "_Names") -> Iterator[EdgeBatch]:
    for name in names.take_settled():
        edges.add_vertex(0, name)
        if len(edges) >= BATCH_EDGES:
            yield edges.take()
    if len(edges) >= BATCH_EDGES:
        yield edges.take()


class _Names:
    """Vertices go by their labels, as in NetworkX, if each has its own; else by their ids."""

    def __init__(self, attribute: str | None, warnings: Warnings) -> None:
        self._attribute = attribute
        self._warnings = warnings
        self._labels: dict[Name, Name] = {}
        self._used: set[Name] = set()
        self._uses_labels: bool | None = None
        self._settled: list[Name] = []

    def declare(self, line: int, id_text: str | None, label_text: str | None) -> None:
        id, label = name_at(line, id_text), name_at(line, label_text) if label_text else None
        if self._uses_labels is False:
            self._settled.append(id)
        elif id in self._labels:
            raise at_line(line, f"a second node has the id {shown(id)}")
        elif label is not None and label not in self._used and len(self._used) < limits.LABELS:
            self._labels[id] = label
            self._used.add(label)
            self._settled += [label] if self._uses_labels else []
        else:
            self._give_up_labels(line)
            self._settled.append(id)

    def _give_up_labels(self, line: int) -> None:
        problem = f"a node has no {self._attribute or 'label'} of its own"
        if len(self._used) >= limits.LABELS:
            problem = f"the labels pass the limit of {limits.LABELS:,}"
        if self._attribute is not None:
            raise at_line(line, problem)
        if self._uses_labels:
            raise at_line(line, f"{problem}, after edges were read by label; list all nodes first")
        if self._labels:
            self._warnings.add("labels", f"line {line}: {problem}, so vertices go by their ids")
        self._uses_labels, self._settled = False, list(self._labels)
        self._labels, self._used = {}, set()

    def settle(self) -> None:
        if self._uses_labels is None:
            self._uses_labels, self._settled = bool(self._labels), list(self._labels.values())

    def take_settled(self) -> list[Name]:
        settled, self._settled = self._settled, []
        return settled

    def of(self, line: int, id_text: str | None) -> Name:
        id = name_at(line, id_text)
        if self._uses_labels and id not in self._labels:
            raise at_line(line, f"no node above this edge has the id {shown(id)}")
        return self._labels.get(id, id)


def _records(text: Text, wanted: set[str]) -> Iterator[tuple[int, str, dict[str, str]]]:
    """Each node and edge: its line, which of the two it is, and its values for the wanted keys."""
    path: list[str] = []
    key: str | None = None
    values: dict[str, str] = {}
    line = start = graphs = 0
    for line, token in _tokens(text):
        if key is None and token == "]" and path:
            if path in (["graph", "node"], ["graph", "edge"]):
                yield start, path[1], values
            path.pop()
        elif key is None:
            if not (token[0].isalpha() or token[0] == "_"):
                raise at_line(line, f"expected a GML key, not {shown(token)}")
            key = token.lower()
        elif token == "[":
            path, key = [*path, key], None
            graphs += path == ["graph"]
            if graphs > 1:
                raise at_line(line, "a second graph starts here; save each in its own file")
            if len(path) > limits.NESTING:
                raise at_line(line, f"lists nest deeper than the limit of {limits.NESTING}")
            if len(path) == 2:
                start, values = line, {}
        elif token == "]":
            raise at_line(line, f"the key {shown(key)} has no value")
        else:
            if len(path) == 2 and key in wanted:
                values[key] = _ENTITY.sub(_character, token[1:-1]) if token[0] == '"' else token
            key = None
    if path or key is not None:
        raise at_line(line, "the file is cut off inside a list")
    if not graphs:
        raise DataError("the file holds no GML graph")


def _tokens(text: Text) -> Iterator[tuple[int, str]]:
    line, held = 1, ""
    for block in chain(text.blocks(), [b"\n"]):
        content, held = held + block.decode(), ""
        tokens = _TOKEN.findall(content)
        # The next block may go on with the last token.
        if tokens and tokens[-1] != "\n" and content.endswith(tokens[-1]):
            held = tokens.pop()
        for token in tokens:
            if token == "\n":
                line += 1
            elif token[0] != "#":
                yield line, token
                line += token.count("\n")
        if len(held) > limits.ROW_BYTES:
            raise at_line(line, f"a value is longer than the limit of {limits.ROW_BYTES:,} bytes")
    if held:
        raise at_line(line, "a quote opens here and is never closed")


def _character(entity: re.Match[str]) -> str:
    decimal, hexadecimal, name = entity.groups()
    if name:
        return chr(name2codepoint[name]) if name in name2codepoint else entity[0]
    code = int(decimal) if decimal else int(hexadecimal, 16)
    return chr(code) if code < 0x110000 else entity[0]
