"""The indexes that a database has."""

from dataclasses import dataclass

from graphlocal.backends.neo4j.connection import Connection


@dataclass(frozen=True)
class Indexes:
    """The state, such as ONLINE, of each index that could serve a look-up."""

    on_nodes: dict[tuple[str, ...], str]
    """Range indexes by label and properties."""
    on_relationships: dict[tuple[str, ...], str]
    """Range indexes by type and property."""
    on_labels: bool
    unique: set[tuple[str, ...]]
    """The labels and properties of uniqueness constraints."""

    @classmethod
    async def read(cls, connection: Connection) -> "Indexes":
        rows = await connection.read(
            "SHOW INDEXES "
            "YIELD type, entityType, labelsOrTypes, properties, state, owningConstraint"
        )
        ranges: dict[str, dict[tuple[str, ...], str]] = {"NODE": {}, "RELATIONSHIP": {}}
        for kind, entity, tokens, properties, state, _ in rows:
            if kind == "RANGE":
                ranges[entity][(tokens[0], *properties)] = state
        on_labels = ("LOOKUP", "NODE", None, None, "ONLINE", None) in rows
        unique = {(row[2][0], *row[3]) for row in rows if row[1] == "NODE" and row[5]}
        return cls(ranges["NODE"], ranges["RELATIONSHIP"], on_labels, unique)
