"""A real PostgreSQL and SQLite files, behind one way to fill them that bypasses graphlocal."""

import asyncio
import os
import secrets
import sqlite3
import threading
from urllib.parse import urlencode, urlsplit

import networkx as nx
import pytest

from tests.plugins.services import docker_answers, skip_if_unavailable

POSTGRES_IMAGE = "postgres:15-alpine"


class Tables:
    """A database of a test's own."""

    def url(self, **parameters):
        return f"{self.address}?{urlencode(parameters, doseq=True)}".removesuffix("?")

    def edges(self, rows, columns="a bigint, b bigint", name=None, indexed="ab"):
        """The parameters of a new table of edges."""
        name = name or f"edges_{secrets.token_hex(4)}"
        self.run(f"CREATE TABLE {name} ({columns})")
        self.insert(name, rows)
        for column in indexed:
            self.run(f"CREATE INDEX {name}_{column} ON {name} ({column})")
        return {"table": name, "source": "a", "target": "b"}

    def store(self, graph, *, with_vertices=True):
        """The parameters of a NetworkX graph. Without vertices, a lone one is a row with a null."""
        spell = int if all(isinstance(v, int) for v in graph) else str
        key = "bigint" if spell is int else "text"
        rows = [(spell(u), spell(v), w) for u, v, w in graph.edges(data="weight")]
        weighted = any(w is not None for *_, w in rows)
        rows += [] if with_vertices else [(None, spell(v), None) for v in nx.isolates(graph)]
        parameters = self.edges(rows, f"a {key}, b {key}, w double precision")
        if with_vertices:
            parameters["vertices"] = name = f"vertices_of_{parameters['table']}"
            self.run(f"CREATE TABLE {name} (id {key} PRIMARY KEY)")
            self.insert(name, [(spell(v),) for v in graph])
        return parameters | ({"weight": "w"} if weighted else {})


class SqliteTables(Tables):
    dialect = "sqlite"

    def __init__(self, path):
        self.path, self.address = path, f"sqlite:///{path}"
        self._connection = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
        self.run("PRAGMA journal_mode = WAL")
        self.run("PRAGMA synchronous = OFF")

    def run(self, statement):
        return self._connection.execute(statement).fetchall()

    def insert(self, table, rows):
        if rows := list(rows):
            self.run("SAVEPOINT filling")
            marks = ", ".join("?" * len(rows[0]))
            self._connection.executemany(f"INSERT INTO {table} VALUES ({marks})", rows)
            self.run("RELEASE filling")

    def close(self):
        self._connection.close()


class PostgresTables(Tables):
    """It blocks, also inside a running event loop."""

    dialect = "postgresql"

    def __init__(self, server_url, database=None):
        import asyncpg

        self._loop = asyncio.new_event_loop()
        threading.Thread(target=self._loop.run_forever, daemon=True).start()
        self.name = database or f"test_{secrets.token_hex(6)}"
        self.address = urlsplit(server_url)._replace(path=f"/{self.name}").geturl()
        self._admin = self._wait(asyncpg.connect(server_url))
        self._wait(self._admin.execute(f"CREATE DATABASE {self.name}"))
        self._connection = self._wait(asyncpg.connect(self.address))

    def run(self, statement):
        return [tuple(row) for row in self._wait(self._connection.fetch(statement))]

    def insert(self, table, rows):
        if rows := list(rows):
            self._wait(self._connection.copy_records_to_table(table, records=rows))

    def transactions(self):
        """How many graphlocal has open."""
        return self.run(
            "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'graphlocal' "
            "AND datname = current_database() AND state <> 'idle'"
        )[0][0]

    def close(self):
        if not self._admin.is_closed():
            self._wait(self._connection.close())
            self._wait(self._admin.execute(f"DROP DATABASE {self.name} WITH (FORCE)"))
            self._wait(self._admin.close())
        self._loop.call_soon_threadsafe(self._loop.stop)

    def _wait(self, work):
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()


@pytest.fixture(scope="session")
def postgres_url(tmp_path_factory):
    if url := os.environ.get("POSTGRES_URL"):
        yield url
    elif docker_answers():
        from testcontainers.community.postgres import PostgresContainer

        with PostgresContainer(POSTGRES_IMAGE, driver=None) as container:
            yield container.get_connection_url()
    else:
        from tests.servers.local_postgres import LocalPostgres

        with skip_if_unavailable():
            server = LocalPostgres(tmp_path_factory.mktemp("postgres"))
        with server:
            yield server.url


def new_tables(dialect, request, folder):
    if dialect == "sqlite":
        made = SqliteTables(folder / "graph.db")
    else:
        made = PostgresTables(request.getfixturevalue("postgres_url"))
    request.addfinalizer(made.close)
    return made


@pytest.fixture(params=["sqlite", "postgresql"])
def tables(request, tmp_path):
    return new_tables(request.param, request, tmp_path)


@pytest.fixture
def postgres(request, tmp_path):
    return new_tables("postgresql", request, tmp_path)


@pytest.fixture
def sqlite(request, tmp_path):
    return new_tables("sqlite", request, tmp_path)
