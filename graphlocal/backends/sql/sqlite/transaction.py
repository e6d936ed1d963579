"""A read transaction. A column can hold values of any type, so each is checked."""

import math
import sqlite3
from collections.abc import AsyncGenerator, Awaitable, Callable, Sequence
from contextlib import suppress
from itertools import chain
from time import monotonic
from typing import Any, TypeVar

import numpy as np

from graphlocal.backends.sql.catalog import Column, Table
from graphlocal.backends.sql.database import (
    Batch,
    Database,
    Holding,
    Plan,
    Transaction,
    Values,
    numbered,
)
from graphlocal.backends.sql.snapshots import lost
from graphlocal.backends.sql.sqlite import catalog
from graphlocal.backends.sql.sqlite.connection import Connection
from graphlocal.errors import DataError, GraphLocalError
from graphlocal.formats.problems import shown
from graphlocal.names import INT64_MAX

T = TypeVar("T")

_ROWS_AT_ONCE = 1 << 15
_TYPES: dict[str, set[type]] = {"integer": {int}, "text": {str}, "weight": {int, float}}


class SqliteTransaction(Transaction):
    def __init__(
        self, database: Database, connection: Connection, give_back: Callable[[], Awaitable[None]]
    ) -> None:
        self._database, self._connection, self._give_back = database, connection, give_back

    async def rows(self, query: str, values: Values, *, scans: bool = False) -> list[Any]:
        text, names = numbered(query, "?{}")
        return await self._run(
            lambda c: c.execute(text, [values[n] for n in names]).fetchall(), scans
        )

    async def for_each(
        self, query: str, values: Values, keys: list[Any], holdings: Sequence[Holding]
    ) -> list[list[list[Any]]]:
        text, names = numbered(query, "?{}", first=["key"])
        rest = [values[name] for name in names[1:]]

        def read(connection: sqlite3.Connection) -> list[list[list[Any]]]:
            execute = connection.cursor().execute
            found = [execute(text, (key, *rest)).fetchall() for key in keys]
            return [
                self._checked([[row[index] for row in rows] for rows in found], holding)
                for index, holding in enumerate(holdings)
            ]

        return await self._run(read, False)

    async def stream(
        self, query: str, values: Values, holdings: Sequence[Holding]
    ) -> AsyncGenerator[Batch, None]:
        text, names = numbered(query, "?{}")
        cursor = await self._run(lambda c: c.execute(text, [values[n] for n in names]), True)

        def more(connection: sqlite3.Connection) -> Batch:
            batch: Batch = []
            columns = zip(*cursor.fetchmany(_ROWS_AT_ONCE), strict=True)
            for column, holding in zip(columns, holdings, strict=False):
                [checked] = self._checked([list(column)], holding)
                kind = np.float64 if holding == "weight" else np.int64
                batch.append(checked if holding == "text" else np.array(checked, kind))
            return batch

        try:
            while batch := await self._connection.run(more, scans=True):
                yield batch
        finally:
            with suppress(GraphLocalError, RuntimeError):  # The graph may have been closed.
                await self._connection.run(lambda _: cursor.close())

    async def table_names(self) -> list[str]:
        return await self._run(catalog.table_names, False)

    async def table(self, name: str) -> Table | None:
        return await self._run(lambda c: catalog.table(c, name), False)

    async def key_columns(self, columns: Sequence[tuple[Table, Column]]) -> list[Column]:
        return await self._run(lambda c: catalog.key_columns(c, columns), True)

    async def plan(self, table: Table, query: str, values: Values) -> Plan:
        steps = await self.rows(f"EXPLAIN QUERY PLAN {query}", values)
        return await self._run(lambda c: catalog.plan(c, table, [s[-1] for s in steps]), False)

    async def tables_under(self, table: Table) -> set[str]:
        return set(await self._run(lambda c: catalog.views_and_tables_under(c, table), False))

    async def slots(self, table: Table) -> range:
        found = await self._run(lambda c: catalog.rowids(c, table.sql), False)
        return found if found.stop - found.start <= INT64_MAX else range(0)

    async def end(self) -> None:
        try:
            await self._connection.run(sqlite3.Connection.rollback)
        except GraphLocalError:
            await self._connection.close()
        else:
            await self._give_back()

    async def _run(self, work: Callable[[sqlite3.Connection], T], scans: bool) -> T:
        def in_snapshot(connection: sqlite3.Connection) -> T:
            if not connection.in_transaction:
                self.is_lost = True
                raise lost(self._database, "an error ended its transaction")
            return work(connection)

        history, sent_at = self._database.history, monotonic()
        history.count(round_trips=1)
        result = await self._connection.run(in_snapshot, scans=scans)
        history.replied(sent_at)
        return result

    def _checked(self, lists: list[list[Any]], holding: Holding) -> list[list[Any]]:
        if set(map(type, chain.from_iterable(lists))) <= {*_TYPES[holding], type(None)}:
            return lists
        return [[self._converted(value, holding) for value in values] for values in lists]

    def _converted(self, value: Any, holding: Holding) -> Any:
        if value is None or type(value) in _TYPES[holding]:
            return value
        # pandas writes a column of integers with a null in it as floats.
        if holding == "integer" and type(value) is float and abs(value) <= 2**53 and value % 1 == 0:
            return int(value)
        if holding == "weight":
            with suppress(ValueError):  # The shell's .import makes every column text.
                return float(value) if isinstance(value, str) else math.nan
        what = "weight" if holding == "weight" else f"key among {holding} keys"
        raise DataError(f"{self._database.description} has {shown(value)} as a {what}")
