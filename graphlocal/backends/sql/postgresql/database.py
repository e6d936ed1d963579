"""The pool, the start of snapshots, and PostgreSQL's SQL."""

import asyncio
import os
import re
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import asynccontextmanager, suppress
from datetime import datetime
from typing import Any, ClassVar

import asyncpg

from graphlocal.backends.filters import Filter
from graphlocal.backends.sql.catalog import Column, Table, quoted, readings_of
from graphlocal.backends.sql.database import (
    ALIAS,
    AddRows,
    Database,
    Holding,
    Transaction,
    parameter,
)
from graphlocal.backends.sql.postgresql.failures import explained
from graphlocal.backends.sql.postgresql.transaction import ROWS_PER_PAGE, PostgreSqlTransaction
from graphlocal.errors import GraphLocalError, UsageError

_CLOSING_SECONDS = 1.0
_MOVING_TIME = re.compile(r"\b(now|today|tomorrow|yesterday)\b", re.I)


class PostgreSql(Database):
    reads_ahead = refuses_nul = True
    seconds_per_copied_edge: ClassVar[Mapping[Holding, float]] = {"integer": 0.6e-6, "text": 2.5e-6}
    type_names: ClassVar[Mapping[type, str]] = {bool: "boolean", int: "bigint", str: "text"}

    def __init__(self, source: Any, description: str, timeout: float, connections: int) -> None:
        """`source` is the caller's pool, or the address for one of our own."""
        super().__init__(timeout)
        if not isinstance(source, asyncpg.Pool | str):
            raise UsageError("SqlBackend takes a pool from asyncpg.create_pool, or an SQLite file")
        self.description = description
        self._address = source if isinstance(source, str) else None
        self._pool: Any = None if isinstance(source, str) else source
        # When following, calls that overlap have a snapshot each.
        self._most = 2 * connections
        self._connecting = asyncio.Lock()

    async def begin(self, tables: Sequence[Table]) -> Transaction:
        transaction = await self._transaction()
        await transaction.begin(tables, None, waits=True)
        return transaction

    async def join(self, name: str, tables: Sequence[Table], *, waits: bool) -> Transaction | None:
        pool = self._pool
        if not waits and not pool.get_idle_size() and pool.get_size() >= pool.get_max_size():
            return None
        try:
            transaction = await self._transaction(None if waits else _CLOSING_SECONDS)
            await transaction.begin(tables, name, waits=waits)
        except GraphLocalError:
            if waits:
                raise
            return None
        return transaction

    @asynccontextmanager
    async def writing(
        self, name: str, columns: Mapping[str, str], old: Table | None
    ) -> AsyncIterator[AddRows]:
        schema, table = readings_of(name if old is None else old.sql)[0]
        sql = ".".join(quoted(part) for part in (schema, table) if part)
        definitions = ", ".join(f"{quoted(column)} {kind}" for column, kind in columns.items())
        statements = [f"CREATE TABLE {sql} ({definitions})"]
        if old is not None:
            is_alike = [(c.name, c.type) for c in old.columns] == list(columns.items())
            # A table of the same shape keeps its grants, indexes and views.
            statements = [f"DELETE FROM {sql}"] if is_alike else [f"DROP TABLE {sql}", *statements]
        connection = await self._acquire(None)

        async def add(rows: list[tuple[Any, ...]]) -> None:
            self.history.count(round_trips=1)
            await connection.copy_records_to_table(table, records=rows, schema_name=schema)

        try:
            with explained(self):
                async with connection.transaction():
                    await connection.execute(f"SET LOCAL lock_timeout = {int(self.timeout * 1000)}")
                    await connection.execute("; ".join(statements))
                    yield add
        finally:
            with suppress(Exception):
                await self._pool.release(connection)

    async def close(self) -> None:
        if self._address is not None and self._pool is not None:
            with suppress(Exception):  # It ends the connections by force if they do not close.
                await asyncio.wait_for(self._pool.close(), _CLOSING_SECONDS)

    async def _transaction(self, seconds: float | None = None) -> PostgreSqlTransaction:
        connection = await self._acquire(seconds)
        return PostgreSqlTransaction(self, self._pool, connection)

    async def _acquire(self, seconds: float | None) -> Any:
        with explained(self, waiting_for="a connection"):
            async with self._connecting:
                if self._pool is None:
                    named = "PGAPPNAME" in os.environ or "application_name=" in str(self._address)
                    self._pool = await asyncpg.create_pool(
                        self._address,
                        min_size=0,
                        max_size=self._most,
                        timeout=self.timeout,
                        reset=_leave_as_it_is,
                        server_settings=None if named else {"application_name": "graphlocal"},
                    )
            return await self._pool.acquire(timeout=seconds or self.timeout)

    def key(self, alias: str, column: Column) -> str:
        plain = f"{alias}.{column.sql}"
        return plain if column.key_type == "integer" else f'({plain}::text COLLATE "C")'

    def equals(self, alias: str, column: Column, key: str) -> str:
        plain = f"{alias}.{column.sql}"
        if column.key_type == "integer":
            return f"{plain} = {key}"
        collation = f" COLLATE {column.collation}" if column.collation else ""
        sought = f"{plain} = CAST({key} AS {column.type}){collation}"
        return sought if column.is_bytewise else f"{sought} AND {self.key(alias, column)} = {key}"

    def weight(self, alias: str, column: Column) -> str:
        # By way of text, a real 0.1 stays 0.1, as it would in an exported file.
        return f"{alias}.{column.sql}{'::text' * (column.type == 'real')}::float8"

    def condition(self, column: Column, rule: Filter, name: str) -> tuple[str, object]:
        kind, is_text = column.type, column.key_type == "text"
        if re.search("date|time", kind) and _MOVING_TIME.search(rule.spelling):
            raise UsageError(f"the filter {rule.text!r} would move under a snapshot: give a date")
        if is_text and rule.operator != "=" and type(rule.value) in (int, float):
            raise UsageError(
                f"in the filter {rule.text!r}, {column.name} is text, where '9' comes after '10'. "
                "Quote the value to compare text, or cast the column in a view"
            )
        if column.key_type == "integer" and isinstance(rule.value, float):
            kind = "numeric"
        elif kind == "date" and isinstance(rule.value, datetime):
            kind = "timestamptz" if rule.value.tzinfo else "timestamp"
        value = f"CAST({parameter(name)}::text AS {kind})"
        text = rule.spelling if is_text else str(rule.value)
        return f"{ALIAS}.{column.sql} {rule.operator} {value}", text

    def slot(self, alias: str) -> str:
        return f"{alias}.ctid"

    def slot_numbered(self, number: str) -> str:
        return f"format('(%s,%s)', {number} / {ROWS_PER_PAGE}, {number} % {ROWS_PER_PAGE} + 1)::tid"

    def distinct(self, selects: Sequence[str]) -> str:
        if len(selects) == 1:
            return f"SELECT DISTINCT k FROM ({selects[0]}) s"
        # This walks both indexes side by side, where a UNION would sort or hash all the rows.
        one, other = (f"(SELECT DISTINCT k FROM ({select}) s)" for select in selects)
        return f"SELECT k FROM {one} one FULL JOIN {other} other USING (k)"


async def _leave_as_it_is(connection: object) -> None:
    """A transaction's settings end with it, so the pool's usual round trip is not needed."""
