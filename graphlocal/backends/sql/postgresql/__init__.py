"""PostgreSQL, through asyncpg."""

from graphlocal.extras import needs_extra

with needs_extra("postgresql", "A graph in PostgreSQL"):
    from graphlocal.backends.sql.postgresql.database import PostgreSql

__all__ = ["PostgreSql"]
