"""A connection on a thread of its own."""

import asyncio
import math
import sqlite3
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from time import monotonic
from typing import TypeVar

from graphlocal.errors import BackendError, DataError, GraphLocalError, UsageError
from graphlocal.formats.problems import shown

T = TypeVar("T")

_STEPS_BETWEEN_CHECKS = 200_000
# It holds the upper levels of large indexes, which the default of 2 MB does not.
_CACHE_KILOBYTES = 32_000


class Connection:
    """Its calls run one after another. A cancelled one stops, and leaves its transaction open."""

    def __init__(self, path: Path, timeout: float, mode: str = "ro") -> None:
        self._path, self._timeout, self._mode = path, timeout, mode
        self._thread = ThreadPoolExecutor(1, "graphlocal-sqlite")
        self._open: sqlite3.Connection | None = None
        self._running = threading.Event()
        self._refusal: DataError | None = None

    async def run(self, work: Callable[[sqlite3.Connection], T], *, scans: bool = False) -> T:
        stop = threading.Event()
        try:
            return await asyncio.wrap_future(self._thread.submit(self._call, work, stop, scans))
        finally:
            stop.set()

    async def close(self) -> None:
        self._running.set()
        closing = self._thread.submit(lambda: None if self._open is None else self._open.close())
        self._thread.shutdown(wait=False)
        await asyncio.wrap_future(closing)

    def _call(
        self, work: Callable[[sqlite3.Connection], T], stop: threading.Event, scans: bool
    ) -> T:
        self._running = stop
        deadline = math.inf if scans or not self._timeout else monotonic() + self._timeout
        try:
            if self._open is None:
                uri = f"{self._path.as_uri()}?mode={self._mode}"
                self._open = sqlite3.connect(uri, self._timeout, isolation_level=None, uri=True)
                self._open.create_function("graphlocal_refuse", 2, self._refuse)
                self._open.execute(f"PRAGMA cache_size = -{_CACHE_KILOBYTES}")
            self._open.set_progress_handler(
                lambda: stop.is_set() or monotonic() > deadline, _STEPS_BETWEEN_CHECKS
            )
            return work(self._open)
        except sqlite3.Error as error:
            refusal, self._refusal = self._refusal, None
            raise refusal or self._as_ours(error) from error

    def _refuse(self, value: object, wanted: str) -> None:
        """SQL calls it for a value that it cannot read. SQLite drops the exception's message."""
        self._refusal = DataError(f"{self._path} has {shown(value)} where {wanted} is needed")
        raise self._refusal

    def _as_ours(self, error: sqlite3.Error) -> GraphLocalError:
        code, path = getattr(error, "sqlite_errorname", ""), self._path
        if code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            return BackendError(
                f"{path} stayed locked by another connection for {self._timeout:g} s. Raise "
                "timeout= in the URL, or let readers and a writer work side by side with "
                "PRAGMA journal_mode=WAL"
            )
        if code == "SQLITE_INTERRUPT":
            return BackendError(
                f"a query on {path} took over {self._timeout:g} s; timeout= in the URL allows more"
            )
        if code == "SQLITE_NOTADB":
            return UsageError(f"{path} is not an SQLite database")
        if code.startswith("SQLITE_CORRUPT") or "decode" in str(error):
            return DataError(f"{path} is damaged: {error}")
        return BackendError(f"SQLite failed on {path}: {error}")
