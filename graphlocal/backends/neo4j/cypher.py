"""The pieces of every query. Values travel as parameters; only quoted names are spliced in."""

from collections.abc import Callable, Sequence

from graphlocal.backends.key_names import is_utf8
from graphlocal.backends.neo4j.options import ELEMENT_ID
from graphlocal.errors import UsageError

LOAD_MARKER = "GraphlocalUnfinishedImport"
"""The label of the node that stands in the database for as long as an import is incomplete."""

SUPERNODE = 10_000
"""A node with more relationships than this is streamed, not packed into a record."""

Test = Callable[[str], str]
"""From a variable to a condition on it."""


def quote(name: str) -> str:
    """A label, type or property name as a Cypher identifier.

    >>> quote("a`b")
    '`a``b`'
    """
    # The server expands Unicode escapes before it looks for the closing backtick.
    if not name or "\\" in name or "\0" in name or not is_utf8(name):
        raise UsageError(
            f"{name!r} cannot be a Neo4j label, type or property here: "
            "it must be valid text, not empty, and free of backslashes and NULs"
        )
    return "`" + name.replace("`", "``") + "`"


def type_filter(types: tuple[str, ...]) -> str:
    return ":" + "|".join(map(quote, types)) if types else ""


class NodeQueries:
    """Reads of the nodes ``n`` that have one label and pass some tests."""

    def __init__(self, label: str, key: Sequence[str], tests: Sequence[Test] = ()) -> None:
        self.label = label = quote(label)
        self.properties = [] if ELEMENT_ID in key else list(map(quote, key))
        self.tests = tests
        self.all = f"MATCH (n:{label}) WHERE {self.holds('n')}"
        self.count = f"COUNT {{ {self.all} }}" if tests else f"COUNT {{ (:{label}) }}"
        self.by_ids = (
            f"UNWIND $ids AS i MATCH (n) WHERE id(n) = i AND {self.holds('n')} "
            f"RETURN collect(i), collect([{self.key('n')}])"
        )
        self.id_bounds = _both_ends(f"MATCH (x:{label}) WITH x", "id(x)")
        present = " AND ".join(f"n.{name} IS NOT NULL" for name in self.properties) or "true"
        self.keyless = f"{self.all} AND NOT ({present}) RETURN elementId(n) LIMIT 1"
        listed = ", ".join(f"n.{name}" for name in self.properties)
        whole = f"({listed})" if len(self.properties) > 1 else listed
        self.constraint = f"CREATE CONSTRAINT FOR (n:{label}) REQUIRE {whole} IS UNIQUE"
        self._index = f"{label}({', '.join(self.properties)})"
        # An index keeps its entries in order, so this reads two of them.
        self.key_bounds = "[]"
        if self.properties:
            indexed = f"MATCH (n:{label}) USING INDEX n:{self._index} WHERE {present}"
            first = f"{indexed} WITH n, n.{self.properties[0]} AS x"
            self.key_bounds = _both_ends(first, self.key("n"))

    def key(self, node: str) -> str:
        parts = [f"{node}.{name}" for name in self.properties] or [f"elementId({node})"]
        return parts[0] if len(parts) == 1 else f"[{', '.join(parts)}]"

    def holds(self, node: str) -> str:
        return " AND ".join([f"{node}:{self.label}", *(test(node) for test in self.tests)])

    def match(self, node: str, value: str) -> str:
        """Bind `node` to the one whose key is the expression `value`."""
        if not self.properties:
            return f"MATCH ({node}) WHERE elementId({node}) = {value} AND {self.holds(node)}"
        values = [f"{value}[{i}]" for i in range(len(self.properties))]
        pairs = zip(self.properties, values if len(values) > 1 else [value], strict=True)
        # Without SEEK, stale statistics make the planner scan the whole index for every key.
        return (
            f"MATCH ({node}:{self.label} {{{', '.join(f'{p}: {v}' for p, v in pairs)}}}) "
            f"USING INDEX SEEK {node}:{self._index}"
        ) + f" WHERE {self.holds(node)}" * bool(self.tests)

    def page(self) -> str:
        """For a key of one property."""
        return (
            f"MATCH (n:{self.label}) USING INDEX SEEK n:{self._index} "
            f"WHERE {self.key('n')} >= $start AND {self.holds('n')} "
            f"WITH {self.key('n')} AS k ORDER BY k LIMIT $limit RETURN collect(k)"
        )


class Links:
    """The relationships ``r`` that are edges."""

    def __init__(self, types: tuple[str, ...], tests: Sequence[Test]) -> None:
        self.types = type_filter(types)
        self.tests = tests

    def size(self, node: str) -> str:
        """A bound on the degree. With no test on ``r`` or the far end, the node holds it."""
        return f"COUNT {{ ({node})-[{self.types}]-() }}"

    def to(self, node: str, far: str, *conditions: str, link: str = "r") -> str:
        """A pattern and its WHERE."""
        tests = [*conditions, *(test(link) for test in self.tests)]
        return f"({node})-[{link}{self.types}]-({far}) WHERE {' AND '.join(tests) or 'true'}"


def any_of(kinds: Sequence[NodeQueries], node: str) -> str:
    return "(" + " OR ".join(f"({kind.holds(node)})" for kind in kinds) + ")"


def weight_bounds(kind: str, weight: str) -> str:
    """The least and the greatest weight of one relationship type, from its index."""
    value = f"r.{quote(weight)}"
    return _both_ends(f"MATCH ()-[r:{quote(kind)}]->() WHERE {value} IS NOT NULL WITH {value} AS x")


def _both_ends(match: str, result: str = "x") -> str:
    """A list of `result` for the first and the last ``x``; empty if there is none."""
    return " + ".join(
        f"COLLECT {{ {match} ORDER BY x {way} LIMIT 1 RETURN {result} }}" for way in ("ASC", "DESC")
    )
