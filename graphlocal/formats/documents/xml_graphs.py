"""GraphML and GEXF, streamed through expat."""

from collections.abc import Iterator
from xml.parsers import expat

from graphlocal.errors import DataError, UsageError
from graphlocal.formats import limits
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.collect import BATCH_EDGES, Collector
from graphlocal.formats.documents.nodes import NodeNames
from graphlocal.formats.input.text import Text
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, at_line, shown
from graphlocal.formats.table.columns import listed

_Edge = tuple[int, object, object]
"""Its line and its ends."""

_NUMERIC_TYPES = ("int", "integer", "long", "float", "double")
_WEIGHT_CHARACTERS = 1024


def read_xml(text: Text, options: ReadOptions, warnings: Warnings) -> Iterator[EdgeBatch]:
    document = _Document(options, warnings)
    fed = 0
    for block in text.blocks():
        # Editors leave blank lines above the declaration, which XML forbids.
        block = block if fed else document.without_leading_space(block)
        document.feed(block)
        fed += len(block)
        # Expat holds an unfinished tag in memory.
        if fed - document.parser.CurrentByteIndex > limits.ROW_BYTES:
            raise at_line(
                document.line, f"a tag is longer than the limit of {limits.ROW_BYTES:,} bytes"
            )
        yield document.edges.take()
    document.finish()
    yield document.edges.take()


class _Document:
    """The two formats differ only in how they declare and give an edge's attributes."""

    def __init__(self, options: ReadOptions, warnings: Warnings) -> None:
        self.edges = Collector(options.weight)
        self._options = options
        self._warnings = warnings
        self._wanted = options.weight if isinstance(options.weight, str) else "weight"
        self._open: list[str] = []
        self._skipped_lines = self._graphs = 0
        self._weight_keys: dict[str, str | None] = {}
        """The keys that hold the weight, each with its default."""
        self._other_numbers: list[str] = []
        self._key: str | None = None
        self._declares_edges = False
        self._edge: _Edge | None = None
        self._waiting: list[_Edge] = []
        self._is_unweighted = False
        self._weight: str | None = None
        self._characters: str | None = None
        self._names = NodeNames(options.name_attribute)
        self._name_keys: set[str] = set()
        self._node: str | None = None
        """The id of the node whose name is still to come."""
        self.parser = parser = expat.ParserCreate("utf-8")
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._gather
        parser.StartDoctypeDeclHandler = self._doctype

    @property
    def line(self) -> int:
        return self.parser.CurrentLineNumber + self._skipped_lines

    def without_leading_space(self, block: bytes) -> bytes:
        rest = block.lstrip()
        self._skipped_lines += block.count(b"\n", 0, len(block) - len(rest))
        return rest

    def feed(self, block: bytes, is_last: bool = False) -> None:
        try:
            self.parser.Parse(block, is_last)
        except expat.ExpatError as error:
            problem = "is cut off" if is_last else "is malformed"
            raise at_line(
                self.line, f"the XML {problem} ({expat.ErrorString(error.code)})"
            ) from None

    def finish(self) -> None:
        self.feed(b"", is_last=True)
        self._release(None)
        if not self._graphs:
            raise DataError("the XML holds no <graph>")
        if self._other_numbers and self._options.weight is None and not self.edges.is_weighted:
            self._warnings.doubt(
                "weight",
                "the graph was read without weights; to take them from "
                f"{listed(self._other_numbers)}, pass --weight and the attribute's name, "
                "or else --no-weight",
            )

    def _doctype(self, name: str, system: str | None, public: str | None, inline: bool) -> None:
        if inline:
            raise at_line(self.line, "the XML declares its own entities, which are not allowed")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, parent = tag.rpartition(":")[2], self._open[-1] if self._open else ""
        self._open.append(tag)
        if len(self._open) > limits.NESTING:
            raise at_line(self.line, f"elements nest deeper than the limit of {limits.NESTING}")
        if parent in ("graph", "nodes", "edges") and tag in ("node", "edge", "hyperedge"):
            self._start_part(tag, attributes)
        elif (
            parent == "edge" and tag == "data" and attributes.get("key") in self._weight_keys
        ) or (self._node and tag == "data" and attributes.get("key") in self._name_keys):
            self._characters = ""
        elif self._node and tag == "attvalue" and attributes.get("for") in self._name_keys:
            self._name_node(attributes.get("value"))
        elif tag == "attvalue" and self._edge and attributes.get("for") in self._weight_keys:
            self._weight = attributes.get("value", "")
        elif not parent and tag not in ("graphml", "gexf"):
            raise at_line(self.line, f"the XML is {shown(tag)}, neither GraphML nor GEXF")
        elif tag == "graph" and parent in ("graphml", "gexf"):
            self._graphs += 1
            if self._graphs > 1:
                raise at_line(self.line, "a second graph starts here; save each in its own file")
        else:
            self._start_declaration(tag, parent, attributes)

    def _start_part(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "hyperedge" or self._edge is not None:
            raise at_line(self.line, "hyperedges and graphs inside edges are not supported")
        if self._node is not None:
            self._name_node(None)
        if tag == "node":
            self._node, attribute = attributes.get("id"), self._names.attribute
            if attribute is None or attribute in attributes or not self._node:
                self._name_node(attributes.get(attribute or ""))
            return
        is_known = self._weight_keys or self._wanted in attributes
        if not is_known and self._wanted != "weight":
            raise UsageError(f"the edges have no attribute {self._wanted!r}")
        try:
            source, target = (self._names.of(attributes.get(end)) for end in ("source", "target"))
        except DataError as error:
            raise at_line(self.line, str(error)) from None
        self._edge = self.line, source, target
        self._weight = attributes.get(self._wanted)

    def _name_node(self, value: str | None) -> None:
        try:
            name = self._names.declare(self._node, value)
        except DataError as error:
            raise at_line(self.line, str(error)) from None
        self.edges.add_vertex(self.line, name)
        self._node = None

    def _start_declaration(self, tag: str, parent: str, attributes: dict[str, str]) -> None:
        is_for_nodes = attributes.get("for") != "edge" if tag == "key" else not self._declares_edges
        title = attributes.get("attr.name") or attributes.get("title") or attributes.get("id")
        if tag in ("key", "attribute") and is_for_nodes and title == self._names.attribute:
            self._name_keys = {attributes.get("id", "")}
        if tag == "attributes":
            self._declares_edges = attributes.get("class") == "edge"
        elif tag == "default" and self._key is not None:
            self._characters = ""
        elif (tag == "attribute" and parent == "attributes" and self._declares_edges) or (
            tag == "key" and parent == "graphml" and attributes.get("for") in ("edge", "all", None)
        ):
            key = attributes.get("id", "")
            name = attributes.get("attr.name") or attributes.get("title") or key
            if name.casefold() == self._wanted.casefold() and len(self._weight_keys) < 16:
                self._key, self._weight_keys[key] = key, None
            elif attributes.get("attr.type", attributes.get("type")) in _NUMERIC_TYPES:
                self._other_numbers = [*self._other_numbers[:12], name]

    def _gather(self, text: str) -> None:
        if self._characters is not None:
            self._characters = (self._characters + text).lstrip()
            if len(self._characters) > (
                limits.NAME_CHARACTERS if self._node else _WEIGHT_CHARACTERS
            ):
                what = "name" if self._node else "weight"
                raise at_line(self.line, f"the {what} {shown(self._characters)} is too long")

    def _end(self, _: str) -> None:
        tag = self._open.pop()
        if self._characters is not None and tag in ("data", "default"):
            if tag == "data" and self._node:
                self._name_node(self._characters.rstrip())
            elif tag == "data":
                self._weight = self._characters
            elif self._key is not None:
                self._weight_keys[self._key] = self._characters
            self._characters = None
        elif tag == "node" and self._node is not None:
            self._name_node(None)
        elif tag in ("key", "attribute"):
            self._key = None
        elif tag == "edge" and self._edge is not None and self._open[-1] in ("graph", "edges"):
            if self._weight is None:
                self._weight = next(filter(None, self._weight_keys.values()), None)
            if self._open[0] == "gexf" and self._options.weight is not False:
                self._add_gexf_edge(self._edge)
            else:
                self.edges.add_edge(*self._edge, self._weight)
            self._edge = None

    def _add_gexf_edge(self, edge: _Edge) -> None:
        """GEXF leaves out a weight of 1, so edges wait a while to see whether any has a weight."""
        if self._weight is None and not self.edges.is_weighted:
            self._waiting.append(edge)
            if len(self._waiting) >= BATCH_EDGES:
                self._release(None)
                self._is_unweighted = True
        elif self._is_unweighted:
            raise at_line(
                edge[0], "the first weight comes late; pass --weight weight or --no-weight"
            )
        else:
            self._release(1)
            self.edges.add_edge(*edge, 1 if self._weight is None else self._weight)

    def _release(self, weight: int | None) -> None:
        for edge in self._waiting:
            self.edges.add_edge(*edge, weight)
        self._waiting.clear()
