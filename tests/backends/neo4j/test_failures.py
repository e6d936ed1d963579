"""On a server of this module's own, since these tests kill it and watch it for writes."""

import asyncio
import signal
import traceback

import pytest

import graphlocal
from graphlocal.backends.neo4j.loading import load_graph
from graphlocal.errors import BackendError, GraphChangedError, UsageError
from graphlocal.importing.resolve import open_backend
from tests.servers.local_neo4j import connect

pytestmark = pytest.mark.xdist_group("private-neo4j")
SOURCE = "grid:50x50"


@pytest.fixture(scope="module")
def url(private_neo4j):
    async def load():
        return await load_graph(await open_backend(SOURCE), private_neo4j.uri)

    with pytest.MonkeyPatch.context() as patch:
        for name, value in private_neo4j.environment().items():
            patch.setenv(name, value)
        with asyncio.Runner(loop_factory=asyncio.new_event_loop) as runner:
            yield runner.run(load())


async def partners(graph, vertices=range(2500)):
    return (await graph.oracle("matching").ask_many(vertices)).values.tolist()


@pytest.fixture
async def expected():
    async with graphlocal.open(SOURCE) as graph:
        return await partners(graph)


async def test_a_write_is_noticed_unless_accepted(private_neo4j, url, expected):
    async with graphlocal.open(url) as strict, graphlocal.open(f"{url}&changes=ignore") as lenient:
        with connect(private_neo4j.uri, private_neo4j.auth) as driver:
            driver.execute_query("MATCH (n) RETURN count(n)")
            assert await partners(strict, range(100)) == expected[:100]
            driver.execute_query("MATCH (n:Vertex {id: 0}) SET n.seen = true")
        for _ in range(2):
            with pytest.raises(GraphChangedError, match="changes=follow"):
                await partners(strict)
        assert await partners(lenient) == expected
    async with graphlocal.open(url) as reopened:
        assert await partners(reopened) == expected


async def test_a_wrong_password_is_named_and_never_shown(url, monkeypatch):
    wrong = "hunter" + "2"
    monkeypatch.setenv("NEO4J_PASSWORD", wrong)
    for address in (url, url.replace("neo4j://", f"bolt://neo4j:{wrong}@")):
        with pytest.raises(BackendError, match="password is wrong") as caught:
            await graphlocal.open(address)
        assert wrong not in "".join(traceback.format_exception(caught.value))
    monkeypatch.delenv("NEO4J_PASSWORD")
    with pytest.raises(BackendError, match="password is wrong or missing"):
        await graphlocal.open(url)


async def test_an_unknown_database_is_named(url):
    with pytest.raises(UsageError, match="has no database 'nowhere'"):
        await graphlocal.open(url.replace("/?", "/nowhere?"))


async def test_the_server_ends_a_query_that_times_out(private_neo4j, url, open_url):
    connection = (await open_url(f"{url}&timeout=3"))._connection
    endless = "UNWIND range(1, 1000000) AS i MATCH (a), (b) WHERE a.id * b.id = -i RETURN count(*)"
    with pytest.raises(BackendError, match="did not answer within 3 s"):
        await connection.read(endless)
    running = "SHOW TRANSACTIONS YIELD currentQuery AS q WHERE q ENDS WITH $endless RETURN q"
    with connect(private_neo4j.uri, private_neo4j.auth) as driver:
        async with asyncio.timeout(60):
            while driver.execute_query(running, endless=endless).records:
                await asyncio.sleep(0.1)


async def test_a_frozen_server_times_out(private_neo4j, url, expected):
    async with graphlocal.open(f"{url}&timeout=5&batch_size=200") as graph:
        private_neo4j.process.send_signal(signal.SIGSTOP)
        try:
            with pytest.raises(BackendError, match="did not answer within 5 s"):
                await partners(graph)
        finally:
            private_neo4j.process.send_signal(signal.SIGCONT)
        assert await partners(graph, range(100)) == expected[:100]


async def test_a_kill_in_mid_run_is_an_error_and_the_handle_recovers(private_neo4j, url, expected):
    async with graphlocal.open(f"{url}&batch_size=50") as graph:
        run = asyncio.create_task(partners(graph))
        while graph.cost.lists < 300 and not run.done():
            await asyncio.sleep(0.001)
        private_neo4j.kill()
        try:
            with pytest.raises(BackendError, match="cannot be reached"):
                await run
        finally:
            private_neo4j.start()
        assert await partners(graph) == expected
