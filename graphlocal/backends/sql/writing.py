"""Storing a solution as a table."""

from collections.abc import Callable
from contextlib import AsyncExitStack
from typing import Any

from graphlocal.backends.live.base import Solution
from graphlocal.backends.sql.catalog import Table
from graphlocal.backends.sql.database import AddRows
from graphlocal.backends.sql.layout import Kind, Layout
from graphlocal.backends.sql.sampling import Connect
from graphlocal.errors import UsageError


class SqlWriter:
    """It writes in one transaction, so others see the old table or all of the new one."""

    def __init__(
        self, layout: Layout, connect: Connect, holds_snapshot: bool, solution: Solution
    ) -> None:
        self._layout, self._connect, self._solution = layout, connect, solution
        self._holds_snapshot = holds_snapshot
        self._transaction = AsyncExitStack()
        self._add: AddRows | None = None
        self._old: Table | None = None
        kinds, names = layout.kinds, layout.database.type_names
        same_type = len({kind.ends[0].column.key_type for kind in kinds}) == 1
        self._spell: Callable[[Any], Any] = (lambda key: key) if same_type else str
        if solution.as_edges:
            ends = zip(layout.ends, (kinds[0], kinds[-1]), strict=True)
            self._columns = {end.column.name: self._type_of(kind) for end, kind in ends}
            return
        self._columns = {"kind": names[str]} if len(kinds) > 1 else {}
        self._columns["vertex"] = self._type_of(kinds[0]) if same_type else names[str]
        of_names = self._type_of(kinds[0]) if len(kinds) == 1 else names[str]
        self._columns["value"] = names[solution.values] if solution.values else of_names

    @property
    def description(self) -> str:
        return f"rows to the table {self._solution.name}"

    async def begin(self) -> None:
        name, database = self._solution.name, self._layout.database
        if not name or "\0" in name:
            raise UsageError(f"{name!r} cannot be the name of a table")
        async with self._connect() as reading:
            old = self._old = await reading.table(name)
            own = {table.sql for table in self._layout.tables}
            for table in self._layout.tables if old is not None else ():
                own |= await reading.tables_under(table)
        if old is not None and old.sql in own:
            raise UsageError(f"{name!r} is part of the graph itself: write to another name")
        if old is not None and (old.is_view or not self._solution.overwrite):
            advice = "" if old.is_view else ", or replace it with --overwrite"
            raise UsageError(f"{old.name} exists already. Choose another name{advice}")
        if self._holds_snapshot and await database.blocks_writers():
            raise UsageError(
                f"nobody can write to {database.description} while this handle holds a snapshot: "
                "add changes=follow to the URL, or run PRAGMA journal_mode=WAL on the file"
            )

    async def write_values(self, vertices: list[Any], values: list[Any]) -> None:
        kinds = self._layout.kinds
        if self._solution.values is None:
            spell = str if len(kinds) > 1 else kinds[0].names.key
            values = [None if value is None else spell(value) for value in values]
        rows: list[tuple[Any, ...]] = []
        for kind in kinds:
            label = (kind.names.kind,) * (len(kinds) > 1)
            pairs = zip(map(kind.names.key, vertices), values, strict=True)
            rows += [(*label, self._spell(key), value) for key, value in pairs if key is not None]
        await self._write(rows)

    async def write_edges(self, pairs: list[tuple[Any, Any]]) -> None:
        source, target = self._layout.kinds[0].names.key, self._layout.kinds[-1].names.key
        ordered = ((v, u) if source(u) is None else (u, v) for u, v in pairs)
        await self._write([(source(u), target(v)) for u, v in ordered])

    async def finish(self) -> None:
        await self._write([])
        await self._transaction.aclose()

    async def abandon(self, error: BaseException) -> None:
        await self._transaction.__aexit__(type(error), error, error.__traceback__)

    async def _write(self, rows: list[tuple[Any, ...]]) -> None:
        if self._add is None:
            writing = self._layout.database.writing(self._solution.name, self._columns, self._old)
            self._add = await self._transaction.enter_async_context(writing)
        if rows:
            await self._add(rows)

    def _type_of(self, kind: Kind) -> str:
        if kind.ends[0].column.key_type == "uuid":
            return "uuid"
        return self._layout.database.type_names[int if kind.holding == "integer" else str]
