"""What a database holds, and the URLs that make graphs of it."""

from dataclasses import asdict, dataclass, replace

from graphlocal.backends.neo4j.connection import Connection
from graphlocal.backends.neo4j.cypher import quote
from graphlocal.backends.neo4j.options import ELEMENT_ID, Neo4jOptions, Neo4jUrl
from graphlocal.backends.neo4j.schema import Indexes
from graphlocal.errors import UsageError

_MOST_LISTED = 200
_LINKS_LOOKED_AT = 1000
_USUAL_KEYS = ("id", "uuid", "key", "name", "title")


@dataclass(frozen=True)
class Label:
    name: str
    nodes: int
    keys: list[list[str]]
    """The properties of each range index."""


@dataclass(frozen=True)
class Pattern:
    """Relationships of one type between two labels, going by a sample of that type."""

    type: str
    start: str
    end: str
    url: str


@dataclass(frozen=True)
class Neo4jSurvey:
    labels: list[Label]
    types: dict[str, int]
    graphs: list[Pattern]

    @property
    def has_default_graph(self) -> bool:
        default = Neo4jOptions()
        return any(x.name == default.label and [default.key] in x.keys for x in self.labels)

    def to_json(self) -> dict[str, object]:
        return asdict(self)

    def lines(self) -> list[str]:
        if not self.labels:
            return ["The database has no labelled nodes."]
        width = max(map(len, [*(label.name for label in self.labels), *self.types]))
        lines = ["Labels, with their indexed keys:"]
        for label in self.labels:
            keys = ", ".join(" + ".join(key) for key in label.keys) or "(none)"
            lines.append(f"  {label.name:<{width}} {label.nodes:>14,}  {keys}")
        lines += ["Relationship types:"] * bool(self.types)
        lines += [f"  {name:<{width}} {count:>14,}" for name, count in self.types.items()]
        lines += ["Graphs:"] * bool(self.graphs)
        for graph in self.graphs:
            lines += [f"  ({graph.start})-[{graph.type}]->({graph.end})", f"    '{graph.url}'"]
        return lines


async def survey(connection: Connection, url: Neo4jUrl) -> Neo4jSurvey:
    await connection.check_version()
    indexes = await Indexes.read(connection)
    counts = await _counts(connection, "db.labels", "(:{})")
    labels = [
        Label(name, nodes, [list(key) for key in _keys(name, indexes)])
        for name, nodes in counts.items()
        if not name.startswith("Graphlocal")
    ]
    types = await _counts(connection, "db.relationshipTypes", "()-[:{}]->()")
    graphs: dict[Pattern, None] = {}
    for name in types:
        for *ends, _ in await connection.read(
            f"MATCH (a)-[:{quote(name)}]->(b) WITH a, b LIMIT {_LINKS_LOOKED_AT} "
            "RETURN labels(a), labels(b), count(*) AS links ORDER BY links DESC LIMIT 5"
        ):
            if all(known := [[label for label in end if label in counts] for end in ends]):
                start, end = (
                    max(some, key=lambda x: (bool(_keys(x, indexes)), counts[x])) for some in known
                )
                options = _keyed(replace(url.options, types=(name,)), {}, [start, end], indexes)
                graphs[Pattern(name, start, end, str(replace(url, options=options)))] = None
    return Neo4jSurvey(labels, types, list(graphs))


def best_key(label: str, indexes: Indexes) -> tuple[str, ...]:
    return (*_keys(label, indexes), (ELEMENT_ID,))[0]


def with_labels(options: Neo4jOptions, labels: list[str], indexes: Indexes) -> Neo4jOptions:
    """The options with more kinds, or for a set system with other elements."""
    own = {label: options.key_of(label) for label in options.labels}
    if options.elements is None:
        return _keyed(options, own, labels, indexes)
    keys = _keyed(Neo4jOptions(), own, labels[:1], indexes).key
    return replace(options, elements=labels[0], element_key=None, key=keys)


def _keyed(
    options: Neo4jOptions, own: dict[str, tuple[str, ...]], labels: list[str], indexes: Indexes
) -> Neo4jOptions:
    keys = own | {label: best_key(label, indexes) for label in labels if label not in own}
    prefix = len(keys) > 1
    names = tuple(f"{label}." * prefix + name for label, key in keys.items() for name in key)
    return replace(options, label=tuple(keys), key=names)


def _keys(label: str, indexes: Indexes) -> list[tuple[str, ...]]:
    """The likeliest to be a key first."""
    keys = [on[1:] for on, state in indexes.on_nodes.items() if (on[0], state) == (label, "ONLINE")]
    return sorted(
        keys, key=lambda k: ((label, *k) not in indexes.unique, k[0] not in _USUAL_KEYS, len(k), k)
    )


async def _counts(connection: Connection, procedure: str, pattern: str) -> dict[str, int]:
    """From the count store, the largest first."""
    counters = {}
    for (name,) in (await connection.read(f"CALL {procedure}()"))[:_MOST_LISTED]:
        try:
            counters[name] = f"COUNT {{ {pattern.format(quote(name))} }}"
        except UsageError:
            continue  # No URL could name it.
    counts = await connection.value(f"RETURN [{', '.join(counters.values())}]")
    pairs = sorted(zip(counters, counts, strict=True), key=lambda pair: -pair[1])
    return {name: count for name, count in pairs if count}
