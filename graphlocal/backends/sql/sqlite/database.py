"""Connections to one file, and SQLite's SQL."""

import asyncio
import sqlite3
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any, ClassVar

from graphlocal.backends.filters import Filter
from graphlocal.backends.sql.catalog import Column, Table, quoted, unquoted
from graphlocal.backends.sql.database import (
    ALIAS,
    AddRows,
    Database,
    Holding,
    Transaction,
    parameter,
)
from graphlocal.backends.sql.sqlite import values
from graphlocal.backends.sql.sqlite.connection import Connection
from graphlocal.backends.sql.sqlite.transaction import SqliteTransaction
from graphlocal.errors import BackendError, UsageError

_MOST_IDLE = 4


class Sqlite(Database):
    seconds_per_copied_edge: ClassVar[Mapping[Holding, float]] = {"integer": 2e-6, "text": 4e-6}
    type_names: ClassVar[Mapping[type, str]] = {bool: "BOOLEAN", int: "INTEGER", str: "TEXT"}

    def __init__(self, path: Path, timeout: float) -> None:
        super().__init__(timeout)
        self.description = str(path)
        self._path = path.expanduser().absolute()
        self._file: tuple[int, int] | None = None
        self._idle: list[Connection] = []
        self._watcher: Connection | None = None
        """It is in no transaction, so its `data_version` shows every commit."""

    async def begin(self, tables: Sequence[Table]) -> Transaction:
        await self._notice_replacement()
        watcher = self._watcher = self._watcher or Connection(self._path, 0)
        connection = self._idle.pop() if self._idle else Connection(self._path, self.timeout)

        async def give_back() -> None:
            if watcher is self._watcher and len(self._idle) < _MOST_IDLE:
                self._idle.append(connection)
            else:
                await connection.close()

        transaction = SqliteTransaction(self, connection, give_back)
        try:
            before = await _data_version(watcher)
            await connection.run(lambda c: c.executescript("BEGIN; SELECT 1 FROM sqlite_master"))
            if before is not None and before == await _data_version(watcher):
                transaction.state = watcher, before
        except BaseException:
            await asyncio.shield(connection.close())
            raise
        return transaction

    async def blocks_writers(self) -> bool:
        assert self._watcher is not None
        mode = await self._watcher.run(lambda c: c.execute("PRAGMA journal_mode").fetchall())
        return bool(mode != [("wal",)])

    @asynccontextmanager
    async def writing(
        self, name: str, columns: Mapping[str, str], old: Table | None
    ) -> AsyncIterator[AddRows]:
        sql = quoted(unquoted(name)) if old is None else old.sql
        definitions = ", ".join(f"{quoted(column)} {kind}" for column, kind in columns.items())
        script = f"CREATE TABLE {sql} ({definitions})"
        if old is not None:
            is_alike = [(c.name, c.type) for c in old.columns] == list(columns.items())
            script = f"DELETE FROM {sql}" if is_alike else f"DROP TABLE {sql}; {script}"
        insert = f"INSERT INTO {sql} VALUES ({', '.join('?' * len(columns))})"
        connection = Connection(self._path, self.timeout, "rw")

        async def add(rows: list[tuple[Any, ...]]) -> None:
            await connection.run(lambda c: c.executemany(insert, rows), scans=True)

        try:
            await connection.run(
                lambda c: c.executescript(f"BEGIN IMMEDIATE; {script}"), scans=True
            )
            yield add
            await connection.run(sqlite3.Connection.commit, scans=True)
        finally:
            await asyncio.shield(connection.close())

    async def close(self) -> None:
        closing = [*self._idle, *filter(None, [self._watcher])]
        self._idle, self._watcher = [], None
        for connection in closing:
            await connection.close()

    async def _notice_replacement(self) -> None:
        """An open connection would go on reading a file whose name has gone to another."""
        if not self._path.is_file():
            raise UsageError(f"there is no file {self.description}")
        status = self._path.stat()
        if self._file != (file := (status.st_dev, status.st_ino)):
            self._file = file
            await self.close()

    def key(self, alias: str, column: Column) -> str:
        plain = f"{alias}.{column.sql}"
        if column.key_type == "integer":
            return plain
        return f"{values.as_name(plain) if column.key_type == 'mixed' else plain} COLLATE BINARY"

    def key_to_seek(self, alias: str, column: Column) -> str:
        # The plus drops the column's affinity, which could keep the other's index from use.
        plain = f"+{alias}.{column.sql}"
        return values.as_name(plain) if column.key_type == "mixed" else plain

    def equals(self, alias: str, column: Column, key: str) -> str:
        plain = f"{alias}.{column.sql}"
        if column.key_type == "integer":
            return f"{plain} = {key}"
        # The first part finds an index in the column's own collation.
        either = f"IN ({key}, CAST({key} AS INTEGER))" if column.key_type == "mixed" else f"= {key}"
        return f"{plain} {either} AND {self.key(alias, column)} = {key}"

    def weight(self, alias: str, column: Column) -> str:
        return f"{alias}.{column.sql}"

    def condition(self, column: Column, rule: Filter, name: str) -> tuple[str, object]:
        # The plus keeps the planner from preferring this column's index to the key's.
        return values.condition(f"+{ALIAS}.{column.sql}", rule, parameter(name))

    def slot(self, alias: str) -> str:
        return f"{alias}._rowid_"

    def slot_numbered(self, number: str) -> str:
        return number

    def distinct(self, selects: Sequence[str]) -> str:
        if len(selects) == 1:
            return f"SELECT DISTINCT k FROM ({selects[0]})"
        # In order, the two indexes are merged. The limit keeps an outer query from dropping that.
        return f"{' UNION '.join(selects)} ORDER BY 1 LIMIT -1"


async def _data_version(watcher: Connection) -> int | None:
    try:
        [(version,)] = await watcher.run(lambda c: c.execute("PRAGMA data_version").fetchall())
    except BackendError:  # A writer has the file just now.
        return None
    return int(version)
