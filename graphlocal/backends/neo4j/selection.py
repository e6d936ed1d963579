"""The part of a database that the options make a graph of: its kinds of node, and its links."""

from collections.abc import Iterable

from graphlocal.backends.filters import Filter
from graphlocal.backends.neo4j.connection import Connection
from graphlocal.backends.neo4j.cypher import Links, Test, quote
from graphlocal.backends.neo4j.nodes import Nodes
from graphlocal.backends.neo4j.options import Neo4jOptions
from graphlocal.backends.neo4j.schema import Indexes


class Selection:
    """A graph has a kind for each label. A set system has two: its sets, then its elements."""

    def __init__(self, connection: Connection, options: Neo4jOptions, indexes: Indexes) -> None:
        self.connection, self.options, self.indexes = connection, options, indexes
        self.links = Links(options.types, [*map(self._test_of_link, options.edge_filters)])
        self.kinds: list[Nodes] = []
        for label in options.all_labels:
            self.kinds.append(self._nodes(label))
            self.kinds[-1].require_index(indexes)

    def neighbors_of(self, own: Nodes) -> list[Nodes]:
        if self.options.elements is None:
            return self.kinds
        return [nodes for nodes in self.kinds if nodes is not own]

    def weight_at(self, own: Nodes) -> str | None:
        """An expression in ``n``, ``r`` and ``m``, for a list of one of the nodes `own`."""
        options = self.options
        if options.cost is not None:
            return f"{'m' if own.names.are_elements else 'n'}.{quote(options.cost)}"
        return None if options.weight is None else f"r.{quote(options.weight)}"

    def is_in_a_set(self, node: str) -> str:
        in_set = self.links.to(node, "owner", self.kinds[0].queries.holds("owner"), link="member")
        return f"EXISTS {{ MATCH {in_set} }}"

    def _nodes(self, label: str) -> Nodes:
        options, are_elements = self.options, label == self.options.elements
        tests = [self.test(f) for f in options.node_filters if f.owner in (None, label)]
        if options.elements is None:
            tests += _without(earlier.label for earlier in self.kinds)
        elif are_elements and options.uncovered == "skip":
            tests.append(self.is_in_a_set)
        key = options.key_of(label)
        if (label, options.key) in self.indexes.on_nodes and len(options.all_labels) == 1:
            key = (str(options.key),)  # A property may itself be called Person.name.
        kind = label if len(options.labels) > 1 else None
        return Nodes(self.connection, label, key, tests, kind=kind, are_elements=are_elements)

    def test(self, rule: Filter) -> Test:
        name, field = f"filter{len(self.connection.constants)}", quote(rule.field)
        self.connection.constants[name] = rule.value
        return lambda variable: f"{variable}.{field} {rule.operator} ${name}"

    def _test_of_link(self, rule: Filter) -> Test:
        passes = self.test(rule)
        if rule.owner is None:
            return passes
        own_type = quote(rule.owner)
        return lambda link: f"(NOT {link}:{own_type} OR {passes(link)})"


def _without(labels: Iterable[str]) -> list[Test]:
    """A node with several of the labels is one vertex, of the first kind."""
    quoted = "|".join(map(quote, labels))
    return [lambda node: f"NOT {node}:{quoted}"] if quoted else []
