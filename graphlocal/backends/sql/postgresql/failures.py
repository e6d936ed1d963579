"""The driver's errors as ours, with their cause and what to do."""

from collections.abc import Iterator
from contextlib import contextmanager

import asyncpg

from graphlocal.backends.sql.database import Database
from graphlocal.errors import BackendError, GraphLocalError, UsageError

_DRIVERS = (asyncpg.PostgresError, asyncpg.InterfaceError, asyncpg.InternalClientError, OSError)


@contextmanager
def explained(database: Database, waiting_for: str = "an answer") -> Iterator[None]:
    try:
        yield
    except _DRIVERS as error:
        # The driver's own traceback has the address, with any password, among its variables.
        raise _as_ours(error, database, waiting_for) from None


def _as_ours(error: Exception, database: Database, waiting_for: str) -> GraphLocalError:
    where, said = database.description, getattr(error, "message", None) or str(error)
    state = getattr(error, "sqlstate", None) or ""
    if isinstance(error, TimeoutError):
        return BackendError(
            f"waited {database.timeout:g} s for {waiting_for} from {where}: it may be busy, or a "
            "table may be locked. timeout=SECONDS in the URL waits longer"
        )
    if state.startswith("28"):
        return BackendError(
            f"{where} refused the user name or password: {said}. Set PGUSER and PGPASSWORD"
        )
    if isinstance(error, asyncpg.QueryCanceledError):
        return BackendError(
            f"{where} stopped a query: {said}. Counts and imports scan the table, and may need a "
            "higher statement_timeout for this role"
        )
    if state[:2] in ("22", "3D", "3F", "42", "2B") or isinstance(error, ValueError):
        return UsageError(f"{where} refused: {said}")
    if isinstance(error, OSError) or state[:2] == "08":
        return BackendError(f"cannot reach {where}: {said or type(error).__name__}")
    return BackendError(f"{where} failed: {said}")
