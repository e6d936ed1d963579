"""Running one query: routing, the time-out, retries, and noting the last transaction."""

import asyncio
import base64
import binascii
import itertools
import logging
import re
from time import monotonic
from typing import Any

import neo4j
from neo4j.exceptions import (
    AuthError,
    DriverError,
    Neo4jError,
    ServiceUnavailable,
    SessionExpired,
    TransientError,
)

from graphlocal.backends.live.history import History
from graphlocal.backends.neo4j.options import Neo4jOptions, Neo4jUrl
from graphlocal.errors import BackendError, GraphLocalError, UsageError

Rows = list[Any]

_OLDEST_SERVER = (5, 21)
_FIRST_PAUSE = 0.2
_ROWS_AT_A_TIME = 10_000
_LOST = (ServiceUnavailable, SessionExpired, OSError)

# The driver logs failures that are raised here anyway. Handlers that were set up still get them.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


def new_driver(url: Neo4jUrl) -> neo4j.AsyncDriver:
    """A driver for `url`. It connects at its first query."""
    return neo4j.AsyncGraphDatabase.driver(
        url.server,
        auth=url.auth,
        user_agent="graphlocal",
        telemetry_disabled=True,
        connection_timeout=url.options.timeout,
        connection_acquisition_timeout=url.options.timeout,
    )


class Connection:
    """Each query is an auto-commit transaction, which takes a single round trip."""

    def __init__(
        self,
        driver: neo4j.AsyncDriver,
        options: Neo4jOptions,
        server: str | None,
        history: History | None = None,
    ) -> None:
        self.driver = driver
        self.history = history or History()
        self.constants: dict[str, object] = {}
        """Parameters that go with every query."""
        self.where = "Neo4j" if server is None else f"Neo4j at {server}"
        self._options = options
        self._database = options.database
        self._latest = self._floor = neo4j.Bookmarks.from_raw_values(())

    async def check_version(self) -> None:
        query = "CALL dbms.components() YIELD name, versions"
        versions = dict(await self._run(query, {}, neo4j.READ_ACCESS))
        refuse_old_server(self.where, versions.get("Neo4j Kernel", ["unknown"])[0])

    async def read(self, query: str, **parameters: object) -> Rows:
        return await self._run(f"CYPHER 5 {query}", self.constants | parameters, neo4j.READ_ACCESS)

    async def value(self, query: str, **parameters: object) -> Any:
        """The first column of the first row."""
        return (await self.read(query, **parameters))[0][0]

    async def write(self, query: str, **parameters: object) -> Rows:
        return await self._run(f"CYPHER 5 {query}", self.constants | parameters, neo4j.WRITE_ACCESS)

    async def _run(self, query: str, parameters: dict[str, object], access: str) -> Rows:
        # A write whose reply was lost may have been committed, so it is not sent again.
        retryable = (TransientError, *(_LOST if access == neo4j.READ_ACCESS else ()))
        try:
            async with asyncio.timeout(self._options.timeout) as deadline:
                for attempt in itertools.count():
                    try:
                        rows = await self._attempt(query, parameters, access, deadline)
                        break
                    except retryable:
                        if attempt == self._options.retries:
                            raise
                        await asyncio.sleep(_FIRST_PAUSE * 2**attempt)
        except (Neo4jError, DriverError, OSError, ValueError) as error:
            raise self._explain(error) from error
        return rows

    async def _attempt(
        self, query: str, parameters: dict[str, object], access: str, deadline: asyncio.Timeout
    ) -> Rows:
        session = self.driver.session(
            database=self._database,
            default_access_mode=access,
            fetch_size=_ROWS_AT_A_TIME,
            # The server first finishes applying this transaction, as does a member that lags.
            bookmarks=self._floor,
            notifications_min_severity="OFF",
        )
        sent_at = monotonic()
        self.history.count(round_trips=1)
        async with session:
            # Giving up here would leave the query running there.
            limited = neo4j.Query(query, timeout=self._options.timeout)
            result = await session.run(limited, parameters)
            rows: Rows = []
            async for record in result:
                rows.append(tuple(record))
                if len(rows) % _ROWS_AT_A_TIME == 0:
                    deadline.reschedule(asyncio.get_running_loop().time() + self._options.timeout)
            # Naming the database saves asking the server for the home database each time.
            self._database = (await result.consume()).database or self._database
            bookmarks = await session.last_bookmarks()
        self._note(bookmarks)
        self.history.replied(sent_at)
        return rows

    def _note(self, bookmarks: neo4j.Bookmarks) -> None:
        """A bookmark, even a read's, names the last transaction that anyone had committed."""
        if self.history.state and bookmarks.raw_values == self._latest.raw_values:
            self._floor = bookmarks
            return
        new, old = transaction_in(bookmarks), transaction_in(self._floor)
        if new and old and new[0] == old[0] and new[1] < old[1]:
            return  # This reply was overtaken.
        self._latest = self._floor = bookmarks
        self.history.moved(new[1] if new else None)

    def _explain(self, error: Exception) -> GraphLocalError:
        code = (error.code or "") if isinstance(error, Neo4jError) else ""
        if isinstance(error, TimeoutError) or code.endswith("BookmarkTimeout"):
            # A database that was restored from a backup would never reach that transaction.
            self._floor = neo4j.Bookmarks.from_raw_values(())
        if isinstance(error, TimeoutError) or "TransactionTimedOut" in code:
            return BackendError(
                f"{self.where} did not answer within {self._options.timeout:g} s "
                "(the URL's timeout parameter)"
            )
        if isinstance(error, AuthError) or code.endswith("AuthenticationRateLimit"):
            return BackendError(
                f"{self.where} refused authentication: the user name or password is wrong or "
                "missing. They come from NEO4J_USERNAME and NEO4J_PASSWORD"
            )
        if code.endswith("DatabaseNotFound"):
            return UsageError(f"{self.where} has no database {self._database!r}")
        if isinstance(error, Neo4jError) and "Unknown function 'id'" in (error.message or ""):
            return BackendError(
                f"{self.where} lacks the function id(), which graphlocal needs to draw random "
                "nodes unless their keys are consecutive integers. Work on a snapshot from "
                "`graphlocal import`"
            )
        if isinstance(error, _LOST):
            return BackendError(
                f"{self.where} cannot be reached, or the connection broke: {_root_cause(error)}"
            )
        detail = f"{error.message} ({code})" if isinstance(error, Neo4jError) else error
        return BackendError(f"a query to {self.where} failed: {detail}")


def refuse_old_server(where: str, version: str) -> None:
    numbers = tuple(map(int, re.findall(r"\d+", version)[:2]))
    if numbers and numbers < _OLDEST_SERVER:
        oldest = ".".join(map(str, _OLDEST_SERVER))
        raise BackendError(f"{where} is version {version}, and graphlocal needs {oldest} or later")


def transaction_in(bookmarks: neo4j.Bookmarks) -> tuple[bytes, int] | None:
    """The database's id and the transaction's number, if the bookmark has the form we know.

    The form is undocumented, so noticing a write does not depend on it.

    >>> transaction_in(neo4j.Bookmarks.from_raw_values(["FB:kcwQMMGpdPXjS3CA5/ZsF5+5sAOQ"]))[1]
    3
    """
    try:
        [text] = bookmarks.raw_values
        packed = base64.b64decode(text.removeprefix("FB:"), validate=True)
    except (ValueError, binascii.Error):
        return None
    number = rb"([\x00-\x7f])|\xc9(..)|\xca(.{4})|\xcb(.{8})"
    match = re.fullmatch(rb"\x91\xcc\x10(.{16})(?:" + number + rb")\x90", packed, re.S)
    return match and (match[1], int.from_bytes(match[match.lastindex or 0], "big"))


def _root_cause(error: BaseException) -> str:
    """Such as a refused connection or a bad certificate, which the driver wraps several times."""
    inner = error.exceptions[-1] if isinstance(error, BaseExceptionGroup) else error.__cause__
    return (inner and _root_cause(inner)) or str(error).partition("\n")[0]
