"""Edge tables in PostgreSQL and SQLite, read in place."""

from graphlocal.backends.sql.backend import SqlBackend
from graphlocal.backends.sql.options import SqlOptions

__all__ = ["SqlBackend", "SqlOptions"]
