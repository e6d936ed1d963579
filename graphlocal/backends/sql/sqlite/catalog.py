"""Tables, columns and plans, from SQLite's pragmas. These run on the connection's thread."""

import re
import sqlite3
from collections.abc import Sequence
from dataclasses import replace

from graphlocal.backends.sql.catalog import Column, KeyType, Table, for_people, quoted, readings_of
from graphlocal.backends.sql.database import Plan

_TABLES = "FROM sqlite_master WHERE type IN ('table', 'view') AND name NOT GLOB 'sqlite_*'"
_CLOCK = re.compile(r"'now'|current_(date|time)|(date|time|julianday|unixepoch|random)\(\)", re.I)
_SCAN = re.compile(
    r"SCAN (?:TABLE )?(.+?)(?: USING .*)?|SEARCH (.+?) USING .*(?:AUTOMATIC|ANY\().*"
)
_SUBQUERY = re.compile(r"(?:CO-ROUTINE|MATERIALIZE) (.+)")
_FOUND_TYPES: dict[str, KeyType] = {"integer": "integer", "real": "integer", "text": "text"}


def table_names(connection: sqlite3.Connection) -> list[str]:
    query = f"SELECT name {_TABLES} AND sql NOT LIKE 'CREATE VIRTUAL%' ORDER BY name"
    return [for_people(name) for (name,) in connection.execute(query)]


def table(connection: sqlite3.Connection, name: str) -> Table | None:
    query = f"SELECT name, type {_TABLES} AND name = ? COLLATE NOCASE"
    for schema, bare in readings_of(name):
        for found, kind in connection.execute(query, [bare]) if schema in (None, "main") else ():
            return _described(connection, found, kind == "view")
    return None


def key_columns(
    connection: sqlite3.Connection, columns: Sequence[tuple[Table, Column]]
) -> list[Column]:
    """Numbers sort before text, and that before blobs, so an index shows what a column holds."""
    found = [_types_at_ends(connection, table, column) for table, column in columns]
    types = {_FOUND_TYPES.get(name) for names in found for name in names}
    types = types or {column.key_type or "integer" for _, column in columns}
    common = types.pop() if len(types) == 1 else "mixed"
    return [
        replace(column, key_type=None, type="blobs")
        if "blob" in names
        else replace(
            column, key_type=common or "mixed", is_unique=column.is_unique and common != "mixed"
        )
        for (_, column), names in zip(columns, found, strict=True)
    ]


def plan(connection: sqlite3.Connection, table: Table, steps: list[str]) -> Plan:
    own = {"CONSTANT ROW", *(match[1] for step in steps if (match := _SUBQUERY.fullmatch(step)))}
    scans = (match[1] or match[2] for step in steps if (match := _SCAN.fullmatch(step)))
    reads_clock = any(map(_CLOCK.search, views_and_tables_under(connection, table).values()))
    return Plan([quoted(name) for name in scans if name not in own], reads_clock, reads_clock)


def views_and_tables_under(connection: sqlite3.Connection, table: Table) -> dict[str, str]:
    """Each with its definition if it is a view. It goes by words, so it may give too many."""
    query = f"SELECT name, CASE type WHEN 'view' THEN sql ELSE '' END {_TABLES}"
    every: dict[str, str] = dict(connection.execute(query).fetchall())
    found = [name for name in every if quoted(name) == table.sql]
    for view in found:
        for name in every.keys() - found:
            word = re.escape(name.replace('"', '""'))
            found += [name] * bool(re.search(rf"(?<!\w){word}(?!\w)", every[view], re.I))
    return {quoted(name): every[name] for name in found}


def _types_at_ends(connection: sqlite3.Connection, table: Table, column: Column) -> set[str]:
    # Unlike min and max, this also reaches the indexes under a view of several tables.
    query = f"SELECT {column.sql} AS k FROM {table.sql} WHERE {column.sql} IS NOT NULL ORDER BY 1"
    ends = (f"SELECT typeof(k) FROM ({query} {order} LIMIT 1)" for order in ("ASC", "DESC"))
    return {name for end in ends for (name,) in connection.execute(end)}


def _described(connection: sqlite3.Connection, name: str, is_view: bool) -> Table:
    def pragma(which: str, columns: str, of: str = name) -> list[tuple[str, ...]]:
        return connection.execute(f"SELECT {columns} FROM pragma_{which}(?)", [of]).fetchall()

    declared = pragma("table_xinfo", 'name, upper(type), "notnull", pk')
    primary = [(column, kind) for column, kind, _, place in declared if place]
    indexed = {column for column, kind in primary if len(primary) == 1 and kind == "INTEGER"}
    unique = set(indexed)
    for index, is_unique, is_partial in pragma("index_list", 'name, "unique", partial'):
        parts = [row for row in pragma("index_xinfo", "name, coll, key", index) if row[2]]
        if not is_partial and parts[0][1].upper() == "BINARY":
            indexed.add(parts[0][0])
            unique.update([parts[0][0]] if is_unique and len(parts) == 1 else [])
    foreign = pragma("foreign_key_list", 'id, "from", "table", "to"')
    references = {}
    for number, column, home, key in foreign:
        keys = [key] if key else [c for c, place in pragma("table_info", "name, pk", home) if place]
        if len(keys) == 1 == [row[0] for row in foreign].count(number):
            references[column] = for_people(home), keys[0]
    columns = tuple(
        Column(
            name=column,
            type=kind,
            key_type=_by_affinity(kind),
            is_number=True,
            is_indexed=column in indexed,
            is_unique=column in unique,
            is_required=bool(is_required),
            references=references.get(column),
        )
        for column, kind, is_required, _ in declared
    )
    rows = None
    if not is_view and all(column.name.lower() != "_rowid_" for column in columns):
        rows = _rough_rows(connection, name)
    return Table(for_people(name), quoted(name), columns, is_view, rows is not None, rows)


def rowids(connection: sqlite3.Connection, table_sql: str) -> range:
    """From the lowest to the highest."""
    ends = (f"(SELECT {end}(_rowid_) FROM {table_sql})" for end in ("min", "max"))
    [(low, high)] = connection.execute(f"SELECT {', '.join(ends)}")
    return range(0) if low is None else range(low, high + 1)


def _rough_rows(connection: sqlite3.Connection, name: str) -> int | None:
    try:
        found = rowids(connection, quoted(name))
    except sqlite3.OperationalError as error:
        if "no such column" in str(error):  # WITHOUT ROWID
            return None
        raise
    return found.stop - found.start


def _by_affinity(declared: str) -> KeyType | None:
    if "INT" in declared:
        return "integer"
    return "text" if re.search("CHAR|CLOB|TEXT", declared) else None
