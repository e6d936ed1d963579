"""The graph's tables and columns as the catalog has them, and the queries on them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from graphlocal.backends.filters import Filter
from graphlocal.backends.key_names import KeyNames
from graphlocal.backends.sql.catalog import Column, Table
from graphlocal.backends.sql.database import ALIAS, KEY, Database, Holding, Transaction
from graphlocal.backends.sql.options import SqlOptions
from graphlocal.errors import UsageError
from graphlocal.parameters import unknown_name

_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


@dataclass(frozen=True)
class Keys:
    """A column of keys, in the rows that pass some filters."""

    database: Database
    table: Table
    column: Column
    filters: tuple[str, ...]

    def key(self, alias: str) -> str:
        return self.database.key(alias, self.column)

    def to_seek(self, alias: str) -> str:
        return self.database.key_to_seek(alias, self.column)

    def rows(self, alias: str, *conditions: str) -> str:
        """From FROM on. More conditions can be added with AND."""
        every = [*conditions, *(rule.replace(ALIAS, alias) for rule in self.filters)]
        return f"FROM {self.table.sql} {alias} WHERE {' AND '.join(every) or '1 = 1'}"

    def rows_with(self, key: str, alias: str) -> str:
        return self.rows(alias, self.database.equals(alias, self.column, key))

    def has(self, key: str) -> str:
        return f"EXISTS (SELECT 1 {self.rows_with(key, 'o')})"

    def is_given(self, alias: str) -> str:
        return f"{alias}.{self.column.sql} IS NOT NULL"


@dataclass(frozen=True)
class Kind:
    """One kind of vertex."""

    names: KeyNames
    ends: tuple[Keys, ...]
    """The columns of the edges' table that hold it."""
    listed_in: Keys | None
    """Its table of vertices."""

    @property
    def sources(self) -> tuple[Keys, ...]:
        """A vertex is a key in any of these."""
        return self.ends if self.listed_in is None else (self.listed_in,)

    @property
    def holding(self) -> Holding:
        return "integer" if self.ends[0].column.key_type == "integer" else "text"

    def keys_of(self, handles: list[Any]) -> dict[Any, Any]:
        """By handle, for those that a vertex of this kind can have."""
        if self.names.are_keys:
            return {v: v for v in handles if type(v) is int}
        keys = {v: key for v in handles if (key := self.names.key(v)) is not None}
        if self.ends[0].column.key_type == "uuid":
            return {v: key for v, key in keys.items() if _UUID.fullmatch(key)}
        if self.holding == "text" and self.ends[0].database.refuses_nul:
            return {v: key for v, key in keys.items() if "\0" not in key}
        return keys

    def requirements(self, end: Keys, alias: str) -> list[str]:
        """For a row's value in that column to be a vertex."""
        listed, column = self.listed_in, end.column
        if listed is None or (
            column.is_enforced
            and column.is_bytewise
            and listed.column.is_bytewise
            and column.references == (listed.table.name, listed.column.name)
            and not (listed.filters or listed.table.hides_rows)
        ):
            return [end.is_given(alias)]
        return [listed.has(end.to_seek(alias))]


@dataclass(frozen=True)
class Layout:
    database: Database
    options: SqlOptions
    ends: tuple[Keys, Keys]
    kinds: tuple[Kind, ...]
    weight: Column | None
    values: dict[str, object]
    """Those of the filters."""

    @property
    def tables(self) -> list[Table]:
        listed = [kind.listed_in.table for kind in self.kinds if kind.listed_in]
        return list(dict.fromkeys([self.ends[0].table, *listed]))

    def across(self, kind: Kind) -> Kind:
        """The kind of its neighbours."""
        return self.kinds[-1] if kind is self.kinds[0] else self.kinds[0]

    def entries(self, kind: Kind, key: str = KEY, *, is_known: bool = False) -> str:
        """A row for each edge's other end and weight. Loops, repeats and nulls are still there.

        Unless the vertex `is_known` to exist, a table of vertices adds a null if it does.
        """
        weight = "" if self.weight is None else f", {self.database.weight('e', self.weight)} AS w"
        selects = []
        if kind.listed_in is not None and not is_known:
            nulls = "NULL AS k" + ", NULL AS w" * bool(weight)
            selects.append(f"SELECT {nulls} {kind.listed_in.rows_with(key, 'v')}")
        for own in kind.ends:
            other = self.ends[own is self.ends[0]]
            far = self.across(kind).requirements(other, "e") if kind.listed_in else []
            rows = " AND ".join([own.rows_with(key, "e"), *far])
            selects.append(f"SELECT {other.key('e')} AS k{weight} {rows}")
        return " UNION ALL ".join(selects)

    def all_keys(self, kind: Kind) -> str:
        selects = [f"SELECT {s.key('e')} AS k {s.rows('e', s.is_given('e'))}" for s in kind.sources]
        return self.database.distinct(selects)

    def all_edges(self, *, with_weights: bool) -> str:
        source, target = self.ends
        columns = [source.key("e"), target.key("e")]
        if self.weight is not None and with_weights:
            columns.append(self.database.weight("e", self.weight))
        are_vertices = self.kinds[0].requirements(source, "e")
        are_vertices += self.kinds[-1].requirements(target, "e")
        return f"SELECT {', '.join(columns)} {source.rows('e', *are_vertices)}"

    def keys_without_edges(self, kind: Kind) -> list[str]:
        """Queries for at least the vertices that `all_edges` does not name."""
        if listed := kind.listed_in:
            return [f"SELECT {listed.key('e')} {listed.rows('e', listed.is_given('e'))}"]
        others = ((own, self.ends[own is self.ends[0]]) for own in kind.ends)
        return [
            f"SELECT {own.key('e')} " + own.rows("e", own.is_given("e"), f"NOT {far.is_given('e')}")
            for own, far in others
            if not far.column.is_required
        ]


async def find_layout(database: Database, reading: Transaction, options: SqlOptions) -> Layout:
    """It refuses missing tables and columns, and keys that cannot be names."""
    values: dict[str, object] = {}

    def filters(table: Table, rules: Sequence[Filter]) -> tuple[str, ...]:
        conditions = []
        for rule in rules:
            name = f"filter {len(values)}"
            condition, values[name] = database.condition(table.column(rule.field), rule, name)
            conditions.append(condition)
        return tuple(conditions)

    edges = await find_table(reading, options.table)
    passing = filters(edges, options.edge_filters)
    ends = [
        Keys(database, edges, edges.column(c), passing) for c in (options.source, options.target)
    ]
    groups = [[ends[0]], [ends[1]]] if options.two_kinds else [ends]
    for group, name, key in zip(groups, options.vertex_tables, options.vertex_keys, strict=False):
        table = await find_table(reading, name)
        rules = [rule for rule in options.vertex_filters if rule.owner in (None, name)]
        group.append(Keys(database, table, table.column(key), filters(table, rules)))
    kinds = []
    for group, kind in zip(groups, options.two_kinds or (None,), strict=True):
        keys = await _with_one_type(reading, group)
        listed = keys.pop() if options.vertex_tables else None
        holds = int if keys[0].column.key_type == "integer" else str
        kinds.append(Kind(KeyNames((holds,), kind), tuple(keys), listed))
    weight = None if options.weight is None else edges.column(options.weight)
    if weight is not None and not weight.is_number:
        raise UsageError(f"the weight {edges.name}.{weight.name} is {weight.type}, not a number")
    pair = kinds[0].ends[0], kinds[-1].ends[-1]
    return Layout(database, options, pair, tuple(kinds), weight, values)


async def find_table(reading: Transaction, name: str) -> Table:
    table = await reading.table(name)
    if table is None:
        known = await reading.table_names()
        if not known:
            raise UsageError(f"there is no table {name!r}: the database has none that you may read")
        raise unknown_name("table", name, known)
    return table


async def _with_one_type(reading: Transaction, group: list[Keys]) -> list[Keys]:
    columns = await reading.key_columns([(keys.table, keys.column) for keys in group])
    shown = [f"{k.table.name}.{c.name} ({c.type})" for k, c in zip(group, columns, strict=True)]
    for column, words in zip(columns, shown, strict=True):
        if column.key_type is None:
            raise UsageError(
                f"{words} cannot name vertices: a key is an integer, text or a UUID. "
                "Use a view that casts it, with an index on that expression"
            )
    if len({column.key_type for column in columns}) > 1:
        raise UsageError(
            f"{' and '.join(shown)} have different types, so they cannot hold the same vertices. "
            "If the two ends are different things, name them with kinds=A,B"
        )
    return [replace(keys, column=column) for keys, column in zip(group, columns, strict=True)]
