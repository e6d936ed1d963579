"""Coins in an SQLite file, shared by the processes of one machine."""

import asyncio
import json
import sqlite3
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

import numpy as np

from graphlocal.coins.store_base import Receipt, StoredCoins
from graphlocal.errors import CoinStoreError, UsageError
from graphlocal.names import Int64Array

T = TypeVar("T")

_SCHEMA = [
    """CREATE TABLE IF NOT EXISTS graphlocal_stores (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        namespace TEXT NOT NULL UNIQUE,
        header TEXT NOT NULL,
        coins INTEGER NOT NULL DEFAULT 0,
        last_key INTEGER NOT NULL DEFAULT 0,
        last_word INTEGER NOT NULL DEFAULT 0,
        damaged INTEGER NOT NULL DEFAULT 0
    )""",
    """CREATE TABLE IF NOT EXISTS graphlocal_coins (
        store INTEGER, key INTEGER, word INTEGER NOT NULL, PRIMARY KEY (store, key)
    ) WITHOUT ROWID""",
    # Counting the rows would be a scan, so a coin that is touched leaves a mark instead.
    *(
        f"""CREATE TRIGGER IF NOT EXISTS graphlocal_on_{event} AFTER {event} ON graphlocal_coins
        BEGIN UPDATE graphlocal_stores SET damaged = 1 WHERE id = old.store; END"""
        for event in ("delete", "update")
    ),
]
_STORE = """SELECT id, header, damaged, coins, last_key, last_word
    FROM graphlocal_stores WHERE namespace = ?"""
_WORDS = """SELECT key, word FROM graphlocal_coins
    WHERE store = ? AND key IN (SELECT value FROM json_each(?))"""


class SqliteCoins(StoredCoins):
    """Every batch is on disk before its words are used. `timeout` bounds the wait for a lock."""

    def __init__(
        self,
        path: str | Path,
        *,
        namespace: str = "default",
        create: bool = True,
        timeout: float = 30.0,
    ) -> None:
        super().__init__(str(path), namespace, create)
        self._path = Path(path).absolute()
        self._timeout = timeout
        self._thread = ThreadPoolExecutor(1, "graphlocal-coins")
        self._database: sqlite3.Connection | None = None
        self._inode = 0

    async def _attach(self, header: str | None) -> str | None:
        if not self._path.parent.is_dir():
            raise UsageError(
                f"the folder {self._path.parent} does not exist. Note that sqlite:///FILE is "
                "relative, and sqlite:////FILE absolute"
            )
        if header is None and not self._path.exists():
            return None

        def attach(database: sqlite3.Connection) -> str | None:
            if header is not None:
                database.execute("BEGIN IMMEDIATE")
                for statement in _SCHEMA:
                    database.execute(statement)
                database.execute(
                    "INSERT OR IGNORE INTO graphlocal_stores (namespace, header) VALUES (?, ?)",
                    (self.namespace, header),
                )
            row = database.execute(_STORE, (self.namespace,)).fetchone()
            if row is not None and row[2]:
                raise self._lost()
            return None if row is None else str(row[1])

        return await self._transact(attach)

    async def _exchange(self, keys: Int64Array, offers: Int64Array) -> tuple[Int64Array, Receipt]:
        wanted = keys.tolist()

        def exchange(database: sqlite3.Connection) -> tuple[Int64Array, Receipt]:
            # Most batches of a warm store need no write lock.
            database.execute("BEGIN")
            store, receipt, words = self._read(database, wanted)
            if not words.keys() >= set(wanted):
                database.rollback()
                database.execute("BEGIN IMMEDIATE")
                store, receipt, words = self._read(database, wanted)
            new = [(k, w) for k, w in zip(wanted, offers.tolist(), strict=True) if k not in words]
            if new:
                receipt = Receipt(receipt.coins + len(new), *new[-1])
                database.executemany(f"INSERT INTO graphlocal_coins VALUES ({store}, ?, ?)", new)
                database.execute(
                    "UPDATE graphlocal_stores SET coins = ?, last_key = ?, last_word = ? "
                    "WHERE id = ?",
                    (receipt.coins, receipt.key, receipt.word, store),
                )
                words.update(new)
            return np.array([words[key] for key in wanted], np.int64), receipt

        return await self._transact(exchange)

    def _read(
        self, database: sqlite3.Connection, keys: list[int]
    ) -> tuple[int, Receipt, dict[int, int]]:
        row = database.execute(_STORE, (self.namespace,)).fetchone()
        # An open file lives on when it is deleted, but no other process would see it.
        if row is None or not self._path.exists() or self._path.stat().st_ino != self._inode:
            raise self._lost()
        store, header, damaged, *latest = row
        seen = self._receipt
        words = dict(database.execute(_WORDS, (store, json.dumps([*keys, seen.key]))))
        if damaged or header != self._header or (seen.coins and words.get(seen.key) != seen.word):
            raise self._lost()
        return store, Receipt(*latest), words

    async def _transact(self, work: Callable[[sqlite3.Connection], T]) -> T:
        """Run `work` on the store's own thread; commit if it returns, roll back if it raises."""

        def run() -> T:
            deadline = time.monotonic() + self._timeout
            while True:
                try:
                    with self._connect() as database:
                        return work(database)
                except sqlite3.Error as error:
                    # SQLite's own wait does not cover switching a new file to its journal mode.
                    if "locked" not in str(error) or time.monotonic() > deadline:
                        raise CoinStoreError(f"{self._description} failed: {error}") from error
                    time.sleep(0.01)

        return await asyncio.get_running_loop().run_in_executor(self._thread, run)

    def _connect(self) -> sqlite3.Connection:
        if self._database is None:
            database = sqlite3.connect(self._path, timeout=0.1, isolation_level=None)
            try:
                # The journal mode stays with a file, so one that holds other data keeps its own.
                if database.execute("PRAGMA page_count").fetchone() == (0,):
                    database.execute("PRAGMA journal_mode = WAL")
                database.execute("PRAGMA synchronous = FULL")
            except sqlite3.Error:
                database.close()
                raise
            self._database, self._inode = database, self._path.stat().st_ino
        return self._database

    async def close(self) -> None:
        database, self._database = self._database, None
        if database is not None:
            await asyncio.get_running_loop().run_in_executor(self._thread, database.close)
        self._thread.shutdown(wait=False)
