"""One snapshot for a handle, a fresh one for each call when following, and faults."""

import asyncio
import sqlite3
import threading
from contextlib import contextmanager

import asyncpg
import networkx as nx
import numpy as np
import pytest
from distributed import LocalCluster

import graphlocal
from graphlocal.backends.sql import SqlBackend, SqlOptions
from graphlocal.backends.sql import backend as sql_backend
from graphlocal.oracles.catalog import ORACLES
from tests.plugins.services import skip_if_unavailable
from tests.plugins.sql import PostgresTables, SqliteTables
from tests.servers.local_postgres import LocalPostgres

GRAPH = nx.barabasi_albert_graph(400, 2, seed=1)


async def size_around(graph, v):
    return (await graph.oracle("neighborhood", hops=1).ask(v)).value


@contextmanager
def rewritten(tables, table):
    """Meanwhile another connection keeps moving edges."""
    stop, rounds = threading.Event(), []

    def rewrite():
        tables.run(f"DELETE FROM {table} WHERE a % 7 = 0")
        while not stop.wait(0.02) or not rounds:
            start = 100 * len(rounds) % 30_000
            tables.run(f"UPDATE {table} SET b = b + 1 WHERE a BETWEEN {start} AND {start + 200}")
            rounds.append(None)

    writer = threading.Thread(target=rewrite)
    writer.start()
    try:
        yield
    finally:
        stop.set()
        writer.join()
    assert rounds


@pytest.mark.parametrize("name", ["email-Enron.txt.gz", "NY.gr.bz2"])
async def test_every_oracle_gives_the_disks_answers_while_the_table_is_rewritten(
    tables, real_graphs, name, request
):
    whole = request.getfixturevalue("whole_ny" if "NY" in name else "whole_enron")
    rows = [(u, v, 1 + (u * v) % 9) for u, v in whole.edges]
    names = tables.edges(rows, "a int, b int, w int")
    store = request.getfixturevalue("tmp_path") / "graph.glg"
    await graphlocal.import_graph(np.array(rows), store)
    edges = [rows[i][:2] for i in np.random.default_rng(0).integers(len(rows), size=12)]
    items = {"vertex": [v for _, v in edges], "edge": edges, "pair": edges}
    decided = 0
    async with (
        graphlocal.open(store) as disk,
        graphlocal.open(tables.url(**names, weight="w", copy="never")) as table,
    ):
        with rewritten(tables, names["table"]):
            for oracle in (name for name in ORACLES if ORACLES[name].item in items):
                if not ORACLES[oracle].__module__.startswith("graphlocal."):
                    continue
                asked = items[ORACLES[oracle].item]
                both = [await g.oracle(oracle, budget=2000).ask_many(asked) for g in (disk, table)]
                pairs = [
                    (a.value, b.value)
                    for a, b in zip(*both, strict=True)
                    if a.decided and b.decided
                ]
                assert all(a == b for a, b in pairs), oracle
                assert pairs or not both[0].decided.any(), oracle
                decided += len(pairs)
            assert (await table.count()).vertices == len(whole)
    assert decided > 120


async def test_a_handle_keeps_its_snapshot_and_following_moves_on(tables):
    names = tables.edges([(1, 2)])
    async with (
        graphlocal.open(tables.url(**names)) as fixed,
        graphlocal.open(tables.url(**names, changes="follow")) as following,
    ):
        first = await following.oracle("matching").ask(1)
        tables.insert(names["table"], [(1, 3)])
        assert [await size_around(graph, 1) for graph in (fixed, following)] == [1, 2]
        assert [(await graph.count()).vertices for graph in (fixed, following)] == [2, 3]
        if tables.dialect == "postgresql":
            assert (await following.oracle("matching").ask(1)).version > first.version
            assert tables.transactions() == 1


async def test_following_keeps_its_cache_until_a_commit(sqlite):
    async with graphlocal.open(sqlite.url(**sqlite.store(GRAPH), changes="follow")) as graph:
        costs = [(await graph.oracle("matching").ask(7)).cost.lists for _ in range(2)]
    assert costs[0] > 0 == costs[1]


async def test_each_call_under_a_writer_sees_one_state(tables):
    """The writer moves both edges of a path together, so its end always has two others."""
    names = tables.edges([(0, 1), (1, 2)])
    move = f"UPDATE {names['table']} SET a = a + 10 * sign(a), b = b + 10"
    async with graphlocal.open(tables.url(**names, changes="follow")) as graph:

        async def write():
            for _ in range(150):
                await asyncio.to_thread(tables.run, move)

        writer, seen = asyncio.ensure_future(write()), set()
        while not writer.done():
            for answer in await asyncio.gather(
                *(graph.oracle("component").ask(0) for _ in range(9))
            ):
                assert answer.value == 3
                seen.add(max(answer.members))
        await writer
        assert len(seen) > 1
        assert tables.dialect == "sqlite" or tables.transactions() == 0


@pytest.mark.parametrize("changes", ["snapshot", "follow"])
async def test_asking_never_counts_and_a_count_is_taken_once(tables, monkeypatch, changes):
    counts, take = [], sql_backend.take_census
    monkeypatch.setattr(sql_backend, "take_census", lambda *a: counts.append(1) or take(*a))
    source = nx.union(GRAPH, nx.path_graph(range(500, 503)))
    url = tables.url(**tables.store(source), changes=changes, copy="never")
    async with graphlocal.open(url) as graph, graphlocal.open(source) as memory:
        for oracle in ("matching", "community", "partition"):
            for v in (501,) if oracle == "community" else (501, 399):
                assert (await graph.oracle(oracle).ask(v)).value == (
                    await memory.oracle(oracle).ask(v)
                ).value
        async with graph.with_changes(["+ 501 900", "- 502"]) as changed:
            assert (await changed.oracle("component").ask(900)).value == 3
            flips = [
                [
                    (f.item, f.after)
                    async for f in g.oracle("matching").watch(["- 500 501", "- 501 502"])
                ]
                for g in (graph, memory)
            ]
            assert flips[0] == flips[1]
            with pytest.raises(graphlocal.UsageError, match=r"graph\.count"):
                _ = graph.facts.vertices
            assert not counts
            assert (await changed.count()).vertices == len(source)
        centers = [g.oracle("spanning-graph", method="centers") for g in (graph, memory)]
        assert len({(await each.ask((0, 1))).value for each in centers}) == 1
        sizes = [await g.estimate("matching", all=True) for g in (graph, memory)]
        assert sizes[0].low == sizes[1].low
        assert (await graph.test("forest")).verdict == "reject"
        assert (await graph.describe()).vertices == graph.facts.vertices == len(source)
    assert len(counts) == 1 or (changes, tables.dialect) == ("follow", "postgresql")


async def test_the_server_scans_nothing_for_questions(postgres):
    names = postgres.store(nx.path_graph(30_000))
    postgres.run("ANALYZE")
    statistics = "SELECT sum(seq_tup_read + idx_tup_fetch) FROM pg_stat_user_tables"

    def rows_read():
        postgres.run("SELECT pg_stat_force_next_flush()")
        return postgres.run(statistics)[0][0]

    before = rows_read()
    async with graphlocal.open(postgres.url(**names)) as graph:
        await graph.oracle("matching", order="degree").ask_many(range(0, 30_000, 300))
    for _ in range(200):
        if (read := rows_read() - before) > 0:
            break
        await asyncio.sleep(0.02)
    assert 0 < read < 15_000


async def test_workers_read_the_handles_snapshot(tables):
    names = tables.store(GRAPH)
    async with (
        LocalCluster(
            n_workers=2, processes=False, dashboard_address=None, asynchronous=True
        ) as cluster,
        graphlocal.open_distributed(cluster, tables.url(**names)) as graph,
        graphlocal.open(GRAPH) as memory,
    ):
        tables.run(f"DELETE FROM {names['table']}")
        solutions = [
            {a.item: a.value async for batch in g.oracle("matching").export() for a in batch}
            for g in (graph, memory)
        ]
        assert solutions[0] == solutions[1]
        assert (await graph.estimate("matching")).low == (await memory.estimate("matching")).low


async def test_a_truncate_waits_for_the_handle(postgres):
    names = postgres.store(GRAPH)
    async with graphlocal.open(postgres.url(**names, batch_size=8)) as graph:
        emptying = asyncio.ensure_future(
            asyncio.to_thread(postgres.run, f"TRUNCATE {names['table']}")
        )
        await asyncio.sleep(0.1)
        sizes = await graph.oracle("neighborhood", hops=1).ask_many(GRAPH)
        assert sizes.values.tolist() == [degree for _, degree in GRAPH.degree]
        assert not emptying.done()
    await emptying


async def test_the_applications_pool_and_a_read_only_role(postgres):
    names, role = postgres.store(GRAPH), f"reader_{postgres.name}"
    postgres.run(f"CREATE ROLE {role} LOGIN PASSWORD 'reading'")
    postgres.run(f"GRANT SELECT ON ALL TABLES IN SCHEMA public TO {role}")
    async with asyncpg.create_pool(
        postgres.address, user=role, password="reading", min_size=1, max_size=2
    ) as pool:
        backend = SqlBackend(pool, SqlOptions(**names, changes="follow", batch_size=16))
        async with graphlocal.open(backend) as graph:
            sizes = await asyncio.gather(*(size_around(graph, v) for v in GRAPH))
            assert sizes == [degree for _, degree in GRAPH.degree]
            assert (await graph.estimate("min-vertex-cover")).low > 0
            with pytest.raises(graphlocal.UsageError, match="permission denied"):
                await graphlocal.write_back(graph.oracle("matching"), "pairs")
            assert pool.get_idle_size() == pool.get_size()
        await backend.close()
        assert await pool.fetchval("SHOW enable_seqscan") == "on"
    postgres.run(f"DROP OWNED BY {role}")
    postgres.run(f"DROP ROLE {role}")


async def test_row_security_hides_vertices_and_their_edges(postgres):
    names, role = postgres.store(nx.path_graph(4)), f"tenant_{postgres.name}"
    edges, vertices = names["table"], names["vertices"]
    for statement in (
        "CREATE TABLE hidden AS SELECT 3 AS id",
        f"ALTER TABLE {edges} ADD FOREIGN KEY (b) REFERENCES {vertices}",
        f"ALTER TABLE {vertices} ENABLE ROW LEVEL SECURITY",
        f"CREATE POLICY shown ON {vertices} USING (id NOT IN (SELECT id FROM hidden))",
        f"CREATE ROLE {role} LOGIN PASSWORD 'tenant'",
        f"GRANT SELECT ON ALL TABLES IN SCHEMA public TO {role}",
    ):
        postgres.run(statement)
    url = f"postgresql://{role}:tenant@{postgres.url(**names).partition('@')[2]}"
    async with graphlocal.open(url) as graph:
        assert (await size_around(graph, 2), (await graph.count()).vertices) == (1, 3)
    postgres.run(f"DROP OWNED BY {role}")
    postgres.run(f"DROP ROLE {role}")


@pytest.mark.parametrize("limit", ["server", "client", "cancel"])
async def test_a_slow_query_fails_alone_and_the_snapshot_stands(postgres, limit):
    names = postgres.edges([(1, 2), (3, 4)], name="links")
    postgres.run(
        "CREATE FUNCTION slow(v bigint) RETURNS bool STABLE LANGUAGE plpgsql "
        "AS 'BEGIN PERFORM pg_sleep(30 * (v = 3)::int); RETURN true; END'"
    )
    postgres.run("CREATE VIEW slow_links AS SELECT * FROM links WHERE slow(a + 0 * b)")
    if limit == "server":
        postgres.run(f"ALTER DATABASE {postgres.name} SET statement_timeout = 1000")
    url = postgres.url(**names | {"table": "slow_links"}, timeout=1 if limit == "client" else 30)
    async with graphlocal.open(url) as graph:
        postgres.run("DELETE FROM links")
        problem = {"server": "statement timeout", "client": "waited 1 s", "cancel": None}[limit]
        with pytest.raises(graphlocal.BackendError if problem else TimeoutError, match=problem):
            await asyncio.wait_for(size_around(graph, 3), 20 if problem else 0.3)
        assert await size_around(graph, 1) == 1


async def test_a_killed_server_loses_the_snapshot_and_following_recovers(tmp_path):
    with skip_if_unavailable():
        server = LocalPostgres(tmp_path)
    with server:
        tables = PostgresTables(server.url)
        names = tables.store(GRAPH)
        async with (
            graphlocal.open(tables.url(**names)) as fixed,
            graphlocal.open(tables.url(**names, changes="follow")) as following,
        ):
            server.kill()
            with pytest.raises(graphlocal.BackendError, match=r"cannot reach|failed"):
                await size_around(following, 5)
            server.start()
            for _ in range(2):
                with pytest.raises(graphlocal.BackendError, match=r"snapshot of .* is lost"):
                    await size_around(fixed, 5)
            assert await size_around(following, 5) == GRAPH.degree[5]
        tables.close()


async def test_a_wrong_password_is_named_and_not_printed(postgres):
    start, _, host = postgres.url(table="t", source="a", target="b").partition("@")
    with pytest.raises(graphlocal.BackendError, match="user name or password") as refusal:
        await graphlocal.open(f"{start.rpartition(':')[0]}:hunter2@{host}")
    assert "hunter2" not in str(refusal.value)


async def test_sqlite_files_that_are_locked_missing_or_something_else(sqlite, tmp_path):
    names = sqlite.edges([(1, 2)])
    sqlite.run("PRAGMA journal_mode = DELETE")
    async with graphlocal.open(sqlite.url(**names)) as graph:
        with pytest.raises(graphlocal.UsageError, match="changes=follow"):
            await graphlocal.write_back(graph.oracle("matching"), "pairs")
    sqlite.run("BEGIN EXCLUSIVE")
    with pytest.raises(graphlocal.BackendError, match="stayed locked"):
        await graphlocal.open(sqlite.url(**names, timeout=0.1))
    (tmp_path / "text").write_text("a,b\n" * 100)
    for file, message in (("none", "no file"), ("text", "not an SQLite database")):
        with pytest.raises(graphlocal.UsageError, match=message):
            await graphlocal.open(f"sqlite:///{tmp_path / file}?table=t&source=a&target=b")
    assert not (tmp_path / "none").exists()


async def test_following_notices_a_replaced_file(tmp_path):
    for name, rows in (("old", [(1, 2)]), ("new", [(1, 2), (1, 3)])):
        tables = SqliteTables(tmp_path / name)
        tables.run("PRAGMA journal_mode = DELETE")
        names = tables.edges(rows, name="links")
        tables.close()
    backend = SqlBackend(tmp_path / "old", SqlOptions(**names, changes="follow"))
    async with graphlocal.open(backend) as graph:
        assert await size_around(graph, 1) == 1
        with sqlite3.connect(tmp_path / "old", timeout=0) as writer:
            writer.execute("BEGIN EXCLUSIVE")  # An idle handle holds no lock.
        (tmp_path / "new").replace(tmp_path / "old")
        assert await size_around(graph, 1) == 2
    await backend.close()


async def test_following_stops_trusting_a_foreign_key_that_is_dropped(postgres):
    names = postgres.store(nx.path_graph(4))
    edges, vertices = names["table"], names["vertices"]
    postgres.run(f"ALTER TABLE {edges} ADD CONSTRAINT ends FOREIGN KEY (b) REFERENCES {vertices}")
    async with graphlocal.open(postgres.url(**names, changes="follow")) as graph:
        assert await size_around(graph, 2) == 2
        postgres.run(f"ALTER TABLE {edges} DROP CONSTRAINT ends")
        postgres.run(f"DELETE FROM {vertices} WHERE id = 3")
        assert await size_around(graph, 2) == 1


async def test_repeated_cancellation_leaves_no_transaction(postgres):
    async with graphlocal.open(postgres.url(**postgres.store(GRAPH), changes="follow")) as graph:
        for turn in range(300):
            asking = asyncio.ensure_future(size_around(graph, turn))
            for _ in range(turn % 60):
                await asyncio.sleep(0)
            while asking.cancel():
                await asyncio.sleep(0)
        assert await size_around(graph, 7) == GRAPH.degree[7]
        async with asyncio.timeout(10):
            while postgres.transactions():
                await asyncio.sleep(0.02)


async def test_an_estimate_on_a_copy_leaves_the_facts_counted(sqlite):
    async with graphlocal.open(sqlite.url(**sqlite.store(GRAPH), copy="always")) as graph:
        await graph.estimate("matching")
        assert graph.facts.vertices == len(GRAPH)
