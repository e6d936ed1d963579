"""A repeatable-read transaction. A failed or cancelled query leaves its snapshot standing."""

import asyncio
import re
from collections.abc import AsyncGenerator, AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress
from time import monotonic
from typing import Any

from graphlocal.backends.sql.catalog import Column, Table
from graphlocal.backends.sql.database import (
    KEY,
    Batch,
    Database,
    Holding,
    Plan,
    Transaction,
    Values,
    numbered,
    parameter,
)
from graphlocal.backends.sql.postgresql import catalog
from graphlocal.backends.sql.postgresql.copy_data import CopyData
from graphlocal.backends.sql.postgresql.failures import explained
from graphlocal.backends.sql.snapshots import lost
from graphlocal.errors import GraphLocalError, UsageError

ROWS_PER_PAGE = 291
"""The most that a page of 8 KB can hold."""
_PAGE_BYTES = 8192
_ENDING_SECONDS = 2.0
# Whatever the statistics say, a list must come from the index.
_SEEKING = ("enable_seqscan", "enable_bitmapscan", "enable_hashjoin", "enable_mergejoin")
_TO_SEEK = "".join(f"SET LOCAL {name} = off; " for name in (*_SEEKING, "jit"))
_TO_SEEK += "SET LOCAL extra_float_digits = 3; "
_TO_SCAN = "; ".join(f"SET LOCAL {name} TO DEFAULT" for name in _SEEKING)
_STATE = """
SELECT pg_current_snapshot()::text, pg_is_in_recovery(), ARRAY(
    SELECT concat_ws(' ', c.oid, c.xmin, k.oid, k.xmin)
    FROM pg_class c LEFT JOIN pg_constraint k ON k.conrelid = c.oid
    WHERE c.oid = ANY($1::text[]::regclass[]) ORDER BY 1
)"""


class PostgreSqlTransaction(Transaction):
    def __init__(self, database: Database, pool: Any, connection: Any) -> None:
        self._database, self._pool, self._connection = database, pool, connection
        self._needs_rollback = self._is_busy = False

    async def begin(self, tables: Sequence[Table], name: str | None, *, waits: bool) -> None:
        # Locked first, since a snapshot does not protect from TRUNCATE or a rewriting ALTER.
        locked = ", ".join(table.sql for table in tables if table.can_be_locked)
        # Behind a writer that waits for our first connection, another would wait for ever.
        lock = f"LOCK {locked} IN ACCESS SHARE MODE{' NOWAIT' * (not waits)}; " * bool(locked)
        if name is not None and not re.fullmatch(r"[0-9A-F-]+", name):
            raise UsageError(f"{name!r} is not the name of a snapshot")
        script = f"BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; {lock}{_TO_SEEK}"
        script += "" if name is None else f"SET TRANSACTION SNAPSHOT '{name}'; "
        touch = "".join(f"SELECT FROM {t.sql} LIMIT 0; " for t in tables if not t.can_be_locked)
        try:
            with explained(self._database):
                await self._execute(script + touch)
                query = f"{_STATE}, {'pg_export_snapshot()' if name is None else 'NULL'}"
                names = [table.sql for table in tables]
                [row] = await self._fetch(query, [names], scans=False)
                state, is_standby, self.schema, exported = row
                await self._execute("SAVEPOINT graphlocal")
        except BaseException:
            await asyncio.shield(self.end())
            raise
        self.name = name or exported
        if not is_standby:  # A standby does not list the transactions that are under way.
            _, end, running = state.split(":")
            # The number of transactions that have ended, which only grows.
            self.version = self.state = int(end) - len(running.split(",")) * bool(running)

    async def rows(self, query: str, values: Values, *, scans: bool = False) -> list[Any]:
        text, names = numbered(query, "${}")
        async with self._running(scans):
            return await self._fetch(text, [values[name] for name in names], scans)

    async def for_each(
        self, query: str, values: Values, keys: list[Any], holdings: Sequence[Holding]
    ) -> list[list[list[Any]]]:
        array = f"{parameter('keys')}::{'int8' if isinstance(keys[0], int) else 'text'}[]"
        each = f"FROM unnest({array}) WITH ORDINALITY asked (key, place)"
        own = query.replace(KEY, "asked.key")
        if len(holdings) == 1:
            whole = f"SELECT ARRAY({own}) {each}"
        else:
            columns = "coalesce(array_agg(a), '{}'), coalesce(array_agg(b), '{}')"
            whole = f"SELECT found.* {each}, LATERAL (SELECT {columns} FROM ({own}) r (a, b)) found"
        rows = await self.rows(f"{whole} ORDER BY place", {**values, "keys": keys})
        return [[row[column] for row in rows] for column in range(len(holdings))]

    async def stream(
        self, query: str, values: Values, holdings: Sequence[Holding]
    ) -> AsyncGenerator[Batch, None]:
        data = CopyData(holdings)
        # COPY takes no parameters, and the driver would paste them in, even inside quoted names.
        text, names = numbered(data.select_from(query), "current_setting('graphlocal.value{}')")
        chunks: asyncio.Queue[bytes | None] = asyncio.Queue(4)

        async def copy() -> None:
            try:
                async with self._running(scans=True):
                    self._database.history.count(round_trips=1)
                    for number, name in enumerate(names, 1):
                        setting = [f"graphlocal.value{number}", values[name]]
                        await self._fetch("SELECT set_config($1, $2, true)", setting, scans=False)
                    await self._connection.copy_from_query(
                        text, output=chunks.put, format=data.format
                    )
            except Exception:
                await chunks.put(None)
                raise
            await chunks.put(None)

        copying = asyncio.ensure_future(copy())
        try:
            while (chunk := await chunks.get()) is not None:
                if batch := data.add(chunk):
                    yield batch
            await copying
            if batch := data.rest():
                yield batch
        finally:
            copying.cancel()
            await asyncio.gather(copying, return_exceptions=True)

    async def table_names(self) -> list[str]:
        return await catalog.table_names(self)

    async def table(self, name: str) -> Table | None:
        return await catalog.table(self, name)

    async def key_columns(self, columns: Sequence[tuple[Table, Column]]) -> list[Column]:
        return [column for _, column in columns]

    async def plan(self, table: Table, query: str, values: Values) -> Plan:
        return await catalog.plan(self, table, query, values)

    async def tables_under(self, table: Table) -> set[str]:
        return await catalog.tables_under(self, table)

    async def slots(self, table: Table) -> range:
        query = f"SELECT pg_relation_size({parameter('table')}::text::regclass), "
        query += "current_setting('block_size')::int"
        [(size, page)] = await self.rows(query, {"table": table.sql})
        return range(size // page * ROWS_PER_PAGE if page <= _PAGE_BYTES else 0)

    async def end(self) -> None:
        try:
            if self._is_busy:
                self._connection.terminate()
            else:
                await self._connection.execute("ROLLBACK", timeout=_ENDING_SECONDS)
                self._database.history.count(round_trips=1)
        except Exception:
            with suppress(Exception):
                self._connection.terminate()
        with suppress(Exception):
            await self._pool.release(self._connection, timeout=_ENDING_SECONDS)

    @asynccontextmanager
    async def _running(self, scans: bool) -> AsyncIterator[None]:
        needed_rollback, self._needs_rollback, self._is_busy = self._needs_rollback, True, True
        try:
            with explained(self._database):
                if needed_rollback:
                    await self._execute("ROLLBACK TO SAVEPOINT graphlocal")
                if scans:
                    await self._execute(_TO_SCAN)
                yield
            self._needs_rollback = scans
        except GraphLocalError as error:
            if self._has_ended():
                self.is_lost = True
                raise lost(self._database, "its connection ended") from error
            raise
        finally:
            self._is_busy = False

    def _has_ended(self) -> bool:
        try:
            return bool(self._connection.is_closed())
        except Exception:  # The pool takes a closed connection back at once.
            return True

    async def _execute(self, script: str) -> None:
        self._database.history.count(round_trips=1)
        await asyncio.wait_for(self._connection.execute(script), self._database.timeout)

    async def _fetch(self, query: str, arguments: list[object], scans: bool) -> list[Any]:
        history, sent_at = self._database.history, monotonic()
        history.count(round_trips=1)
        async with asyncio.timeout(None if scans else self._database.timeout):
            rows: list[Any] = await self._connection.fetch(query, *arguments)
        history.replied(sent_at)
        return rows
