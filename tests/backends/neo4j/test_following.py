"""Calls on a database that is being written to."""

import asyncio
from time import perf_counter

import networkx as nx
import numpy as np
import pytest

import graphlocal
from graphlocal.backends.live.attempt import Attempt
from graphlocal.backends.live.store import ListStore, Need
from graphlocal.backends.neo4j import Neo4jBackend
from graphlocal.errors import UnknownVertexError, UnreadableError
from tests.backends.neo4j.writer import Writer

PATHS = (
    "UNWIND range(0, 59) AS i CREATE (n:V {id: i}) WITH collect(n) AS nodes "
    "UNWIND [i IN range(0, 58) WHERE i % 10 < 9] AS i WITH nodes[i] AS a, nodes[i + 1] AS b "
    "CREATE (a)-[:V]->(b)"
)


class Paths:
    """Six paths of ten vertices, in the database and in NetworkX."""

    def __init__(self, database, label):
        self.graph = nx.disjoint_union_all([nx.path_graph(10)] * 6)
        self._database, self._label = database, label

    def url(self, changes="follow", **parameters):
        return self._database.url(
            label=self._label, type=self._label, changes=changes, **parameters
        )

    def run(self, query, **parameters):
        self._database.run(query.replace(":V", f":{self._label}"), **parameters)

    def join(self, u, v):
        self.run("MERGE (a:V {id: $u}) MERGE (b:V {id: $v}) CREATE (a)-[:V]->(b)", u=u, v=v)
        self.graph.add_edge(u, v)

    def delete(self, v):
        self.run("MATCH (n:V {id: $v}) DETACH DELETE n", v=v)
        self.graph.remove_node(v)


@pytest.fixture(scope="module")
def label(neo4j_database):
    """One for all these tests, so that the server plans their queries once."""
    label = neo4j_database.new_label()
    neo4j_database.run(f"CREATE CONSTRAINT FOR (n:{label}) REQUIRE n.id IS UNIQUE")
    return label


@pytest.fixture
def paths(neo4j_database, label):
    paths = Paths(neo4j_database, label)
    paths.run("MATCH (n:V) DETACH DELETE n")
    paths.run(PATHS)
    return paths


async def partners(source, vertices, **opening):
    if not isinstance(source, graphlocal.Graph):
        async with graphlocal.open(source, **opening) as graph:
            return await partners(graph, vertices)
    return (await source.oracle("matching").ask_many(vertices)).values.tolist()


def after_each_read(backend, write):
    read, turn = backend.read, asyncio.Lock()

    async def read_and_write(*arguments):
        async with turn:  # Reads side by side might all end before the first write.
            found = await read(*arguments)
            write()
        return found

    backend.read = read_and_write


async def test_each_call_sees_the_writes_before_it(paths):
    async with graphlocal.open(paths.url()) as graph:
        versions = []
        for write in (lambda: None, lambda: paths.join(0, 60), lambda: paths.delete(14)):
            write()
            vertices = list(paths.graph)
            assert await partners(graph, vertices) == await partners(paths.graph, vertices)
            versions.append((await graph.oracle("matching").ask(0)).version)
            estimate = await graph.estimate("components", all=True)
            assert estimate.vertices == len(paths.graph)
            assert estimate.low == nx.number_connected_components(paths.graph)
        assert versions == sorted(set(versions))
        assert graph.version is None


@pytest.mark.parametrize("changes", ["follow", "ignore"])
async def test_a_vanished_node_fails_only_its_own_questions(paths, changes):
    async with graphlocal.open(paths.url(changes, batch_size=1)) as graph:
        # This caches the lists that name vertex 5, and not its own.
        await graph.oracle("triangles", budget=1).ask_many([4, 6])
        paths.delete(5)
        asked = [graph.oracle("matching").ask(v) for v in range(10)]
        answers = await asyncio.gather(*asked, return_exceptions=True)
    assert isinstance(answers.pop(5), UnknownVertexError)
    assert [a.value for a in answers] == await partners(paths.graph, [a.item for a in answers])


async def test_a_list_that_keeps_changing_leaves_only_its_answers_undecided(paths, open_url):
    expected = await partners(paths.graph, range(10, 60))
    backend = await open_url(paths.url(copy="never"))
    after_each_read(backend, lambda: paths.join(3, len(paths.graph)))
    async with graphlocal.open(backend) as graph:
        await graph.oracle("matching").ask(50)
        answers = await graph.oracle("matching").ask_many([3, *range(10, 60)])
        assert not answers[0].decided
        assert [answer.value for answer in answers[1:]] == expected
        estimate = await graph.estimate("components", all=True)
        isolated = (await graph.describe(samples=200)).isolated
        assert isolated.low == 0 < isolated.estimate < isolated.high < 1
        assert (await graph.test("planar")).verdict != "reject"
    assert estimate.undecided and estimate.low <= 6 <= estimate.high


async def test_an_oracle_is_never_given_lists_that_contradict_each_other(paths, open_url):
    backend = await open_url(paths.url(batch_size=1))
    store = ListStore(backend, 2**20, reads_ahead=False)
    await store.fetch(Need.LIST, [4, 20])
    paths.run("MATCH (:V {id: 4})-[r]-(:V {id: 5}) DELETE r")
    paths.join(20, 30)
    attempt = Attempt(store, await backend.facts())
    await attempt.neighbors(np.array([4, 20]))
    with pytest.raises(UnreadableError) as caught:
        await attempt.neighbors(np.array([3, 5, 30]))
    assert caught.value.vertices == [5, 30]
    assert not await attempt.holds(0)
    lists = await attempt.again(sealed=False).neighbors(np.array([4, 5, 30]))
    assert np.diff(lists.offsets).tolist() == [1, 1, 2]


async def test_a_copy_made_during_writes_holds_one_state(paths, open_url):
    expected = dict(enumerate(await partners(paths.graph, range(60))))
    backend = await open_url(paths.url(batch_size=30))
    after_each_read(backend, lambda: paths.join(3, len(paths.graph)))
    async with graphlocal.open(backend) as graph:
        answers = {a.item: a async for batch in graph.oracle("matching").export() for a in batch}
        edges = [a async for batch in graph.oracle("spanning-graph").export() for a in batch]
    assert not answers[3].decided
    assert all(answers[v].value == expected[v] for v in range(10, 60))
    assert sum(min(edge.item) >= 10 and edge.value for edge in edges) == 45
    assert not all(edge.decided for edge in edges if 3 in edge.item)


async def test_max_age_spares_the_check(paths):
    async with graphlocal.open(paths.url(max_age=3600)) as graph:
        component = graph.oracle("component")
        assert (await component.ask(0)).value == 10
        paths.join(9, 10)
        again = await component.ask(0)
    assert (again.value, again.cost.round_trips) == (10, 0)


async def test_what_if_and_watch_follow_too(paths):
    changes = ["+ 0 59", "- 12 13", "- 25"]

    async def arriving():
        for vertex, change in zip((1, 58, 24), changes, strict=True):
            yield change
            await seen.wait()
            seen.clear()
            paths.join(vertex, len(paths.graph))

    async with graphlocal.open(paths.url()) as graph, graph.with_changes(changes) as what_if:
        paths.join(0, 30)
        expected = await partners(paths.graph, range(25), with_changes=changes)
        assert await partners(what_if, range(25)) == expected
        seen, removed = asyncio.Event(), []
        seen.set()
        async for flip in graph.oracle("matching").watch(arriving()):
            removed += [(flip.change, flip.item)] * flip.is_removed
            seen.set()
    assert removed == [(3, 25)]


async def test_a_server_follows_by_default(paths, serve):
    client = await serve(paths.url().replace("changes=follow&", ""))
    for size in (10, 20):
        assert (await (await client.get("/v1/oracles/component?item=0")).json())["value"] == size
        assert (await client.get("/v1/traces/matching")).status == 200
        paths.join(size - 1, size)
    paths.delete(59)
    assert (await (await client.get("/v1/info")).json())["vertices"] == 59
    assert (await client.get("/v1/oracles/matching?item=59")).status == 404
    assert (await client.get("/readyz")).status == 200
    strict = await serve(paths.url("error"))
    paths.delete(58)
    assert [(await strict.get(path)).status for path in ("/healthz", "/readyz")] == [200, 503]


async def test_calls_agree_with_a_writers_log(neo4j_database, label):
    writer = Writer(neo4j_database.driver, neo4j_database.uri, label, vertices=600)
    calls = []
    backend = Neo4jBackend.from_url(f"{writer.url}&changes=follow&copy=never")
    with writer.writing():
        async with graphlocal.open(backend) as graph:
            for first in range(0, 150, 5):
                start = perf_counter()
                answers = await graph.oracle("matching").ask_many(range(first, first + 5))
                values = {answer.item: answer.value for answer in answers if answer.decided}
                calls.append((values, start, perf_counter()))
            estimate = await graph.estimate("min-vertex-cover", epsilon=0.1)
    await backend.close()
    assert estimate.low <= estimate.high <= estimate.vertices
    assert sum(len(values) for values, _, _ in calls) > 75
    for call in calls:
        assert await writer.was_right("matching", *call)
