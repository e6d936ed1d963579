"""Edge tables in PostgreSQL and SQLite, against the other ways to get the same result."""

import asyncio
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from unittest import mock

import asyncpg
import networkit
import numpy as np

import graphlocal
from benchmarks.inputs import DATA, edges_of, facts_of, made, names_of
from benchmarks.processes import Figures, race_in_process
from benchmarks.verify import interval, require
from graphlocal.backends.sql import SqlBackend, SqlOptions
from graphlocal.backends.sql.postgresql.transaction import PostgreSqlTransaction
from graphlocal.generators.text import edge_lines
from tests.servers.local_postgres import LocalPostgres

EDGES = {"table": "edges", "source": "a", "target": "b"}
QUERY = "?table=edges&source=a&target=b"
_WARM_UPS = 3
_ROW = np.dtype([("", ">i2"), ("", ">i4"), ("a", ">i4"), ("", ">i4"), ("b", ">i4")])


def named_edges(store: Path) -> np.ndarray:
    return names_of(store)[np.column_stack(edges_of(store)[1:])]


@contextmanager
def postgres_with(store: Path) -> Iterator[str]:
    """The URL of a server with the tables edges and vertices, which fit in its buffers."""
    with (
        tempfile.TemporaryDirectory() as home,
        LocalPostgres(
            home, shared_buffers="2GB", maintenance_work_mem="1GB", max_wal_size="8GB"
        ) as server,
    ):
        asyncio.run(_load(server.url, names_of(store), named_edges(store)))
        yield server.url


def sqlite_with(store: Path) -> str:
    def write(path: Path) -> None:
        with closing(sqlite3.connect(path)) as connection, connection:
            connection.execute("CREATE TABLE edges (a INTEGER NOT NULL, b INTEGER NOT NULL)")
            connection.executemany("INSERT INTO edges VALUES (?, ?)", named_edges(store).tolist())
            for column in "ab":
                connection.execute(f"CREATE INDEX edges_{column} ON edges ({column})")

    return f"sqlite:///{made(DATA / f'{store.stem}.sqlite', write)}"


async def estimate_matching(url: str, store: Path, size: int, runs: int = 3) -> Figures:
    """Each side connects for itself, and each estimate counts the vertices anew."""

    edges = (await asyncio.to_thread(facts_of, store)).edges

    async def estimate(vertices: str) -> None:
        async with graphlocal.open(url + QUERY + vertices) as graph:
            result = await graph.estimate("matching")
        interval(result.to_json(), size, size)

    async def count() -> None:
        async with graphlocal.open(f"{url}{QUERY}&vertices=vertices") as graph:
            await graph.count()

    async def copy_and_match() -> None:
        data, connection = bytearray(), await asyncpg.connect(url)

        async def keep(chunk: bytes) -> None:
            data.extend(chunk)

        await connection.copy_from_table("edges", output=keep, format="binary")
        await connection.close()
        rows = np.frombuffer(memoryview(data)[19:-2], _ROW)
        require(len(rows) == edges, "some rows were not copied")
        ends = rows["a"].astype(np.uint64), rows["b"].astype(np.uint64)
        graph = networkit.Graph(int(max(map(np.max, ends))) + 1)
        graph.addEdges(ends)
        matcher = networkit.matching.SuitorMatcher(graph, False, False).run()
        require(size / 2 <= matcher.getMatching().size(graph) <= 2 * size, "Suitor's is too far")

    await estimate("&vertices=vertices")
    return await race_in_process(
        runs,
        graphlocal=lambda: estimate("&vertices=vertices"),
        count=count,
        edges_only=lambda: estimate(""),
        networkit=copy_and_match,
    )


async def answers(url: str, store: Path, count: int, runs: int = 9) -> Figures:
    """The replay has as many queries in flight as graphlocal had, and computes nothing."""
    names = await asyncio.to_thread(names_of, store)
    items = np.random.default_rng(0).choice(names, count, replace=False)
    async with graphlocal.open(store) as graph:
        expected = (await graph.oracle("independent-set").ask_many(items)).values
    waves: list[list[tuple[str, list[object]]]] = []
    in_flight, fetch = 0, PostgreSqlTransaction._fetch

    async def recording(self, query, arguments, scans):
        nonlocal in_flight
        if "unnest" not in query:
            return await fetch(self, query, arguments, scans)
        waves.extend([[]] * (in_flight == 0))
        waves[-1].append((query, arguments))
        in_flight += 1
        try:
            return await fetch(self, query, arguments, scans)
        finally:
            in_flight -= 1

    async def leave(connection: object) -> None:
        """Not resetting a connection spares the replay a round trip for each query."""

    settings = {"jit": "off", "enable_seqscan": "off", "enable_bitmapscan": "off"}
    async with asyncpg.create_pool(
        url, min_size=4, max_size=4, reset=leave, server_settings=settings
    ) as pool:
        backend = SqlBackend(pool, SqlOptions(**EDGES, changes="follow"))

        async def ask() -> graphlocal.Cost:
            async with graphlocal.open(backend) as graph:
                result = await graph.oracle("independent-set").ask_many(items)
            require(np.array_equal(result.values, expected), "answers differ from the store's")
            return result.cost

        async def replay() -> None:
            for wave in waves:
                await asyncio.gather(*(pool.fetch(query, *values) for query, values in wave))

        for _ in range(_WARM_UPS):
            cost = await ask()
        with mock.patch.object(PostgreSqlTransaction, "_fetch", recording):
            await ask()
        figures = await race_in_process(runs, graphlocal=ask, replay=replay)
        await backend.close()
    return figures | {"lists": cost.lists, "round_trips": cost.round_trips}


async def compared(sources: dict[str, object], count: int) -> Figures:
    """The servers first get some rounds to warm up."""
    for _ in range(2 * _WARM_UPS):
        comparison = await graphlocal.compare(sources.values(), "matching", answers=count)
        require(comparison.equal, "the backends' answers differ")
    runs = zip(sources, comparison.runs, strict=True)
    return {name: run.to_json() | {"graph": name} for name, run in runs}


async def _load(url: str, vertices: np.ndarray, edges: np.ndarray) -> None:
    async def lines(rows: np.ndarray):
        for start in range(0, len(rows), 1 << 18):
            piece = rows[start : start + (1 << 18)]
            yield (
                edge_lines(piece, None)
                if piece.ndim == 2
                else "".join(f"{v}\n" for v in piece.tolist()).encode()
            )

    connection = await asyncpg.connect(url)
    await connection.execute("CREATE TABLE vertices (id int)")
    await connection.execute("CREATE TABLE edges (a int NOT NULL, b int NOT NULL)")
    await connection.copy_to_table("vertices", source=lines(vertices))
    await connection.copy_to_table("edges", source=lines(edges), delimiter=" ")
    await connection.execute("ALTER TABLE vertices ADD PRIMARY KEY (id)")
    for column in "ab":
        await connection.execute(f"CREATE INDEX ON edges ({column})")
        await connection.execute(
            f"ALTER TABLE edges ADD FOREIGN KEY ({column}) REFERENCES vertices"
        )
    await connection.execute("VACUUM ANALYZE")
    await connection.close()
