"""SQLite, through the standard library."""

from graphlocal.backends.sql.sqlite.database import Sqlite

__all__ = ["Sqlite"]
