"""Vertices that go by one of their attributes, and graphs that are gathered whole."""

from collections.abc import Iterator

from graphlocal.errors import DataError, UsageError
from graphlocal.formats import limits
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.collect import BATCH_EDGES, Collector, checked_name
from graphlocal.formats.input.text import Text
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import shown
from graphlocal.names import Name

Edge = tuple[int, object, object, object]
"""Its place, its ends, and its weight or None."""


class NodeNames:
    """From a node's id to its name: itself, unless --name-attribute says otherwise."""

    def __init__(self, attribute: str | None) -> None:
        self.attribute = attribute
        self._names: dict[Name, Name] = {}
        self._used: set[Name] = set()

    def declare(self, id: object, value: object) -> object:
        """The name of a node whose attribute has that value."""
        if self.attribute is None:
            return id
        if value is None or value == "":
            raise DataError(f"the node {shown(id)} has no attribute {self.attribute!r}")
        id, name = checked_name(id), checked_name(value)
        if name in self._used or id in self._names:
            shared = f"id {shown(id)}" if id in self._names else f"{self.attribute} {shown(name)}"
            raise DataError(f"two nodes have the {shared}, so it cannot be their name")
        if len(self._names) >= limits.LABELS:
            raise DataError(f"--name-attribute takes at most {limits.LABELS:,} nodes")
        self._names[id] = name
        self._used.add(name)
        return name

    def of(self, id: object) -> object:
        if self.attribute is None:
            return id
        if (name := self._names.get(checked_name(id))) is None:
            raise DataError(f"no node with the id {shown(id)} is declared before its edge")
        return name


def whole_text(text: Text, kind: str, instead: str) -> str:
    blocks, size = [], 0
    for block in text.blocks():
        blocks.append(block)
        if (size := size + len(block)) > limits.DOCUMENT:
            raise DataError(
                f"{kind} is read whole, up to {limits.DOCUMENT:,} bytes; save it as {instead}"
            )
    return b"".join(blocks).decode()


def document_batches(
    nodes: list[tuple[object, object]], edges: list[Edge], options: ReadOptions, unit: str
) -> Iterator[EdgeBatch]:
    """Each node is its id and its naming attribute. Beside weights, a missing one is 1."""
    is_weighted = any(edge[3] is not None for edge in edges)
    if options.weight and edges and not is_weighted:
        raise UsageError(f"no edge has the attribute {weight_key(options)!r}")
    names, found = NodeNames(options.name_attribute), Collector(options.weight, unit)
    vertices = Collector(False, "node")
    for place, node in enumerate(nodes, 1):
        vertices.add_vertex(place, names.declare(*node))
    yield vertices.take()
    for place, source, target, weight in edges:
        weight = 1 if is_weighted and weight is None else weight
        found.add_edge(place, names.of(source), names.of(target), weight)
        if len(found) >= BATCH_EDGES:
            yield found.take()
    yield found.take()


def weight_key(options: ReadOptions) -> str:
    return options.weight if isinstance(options.weight, str) else "weight"
