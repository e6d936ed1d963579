"""No read may cost in proportion to the database."""

import asyncio
import shutil
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.stats import chisquare

import graphlocal
from graphlocal.backends.live.base import ANY, Prefetch, Wanted
from graphlocal.backends.neo4j import cypher, sampling
from graphlocal.backends.neo4j.connection import Connection
from tests.servers.proxy import delaying_proxy

NODES = 4000


@pytest.fixture
def queries(monkeypatch):
    """Every read sent, with its parameters."""
    sent, read = [], Connection.read

    async def record(self, query, **parameters):
        sent.append((query, parameters))
        return await read(self, query, **parameters)

    monkeypatch.setattr(Connection, "read", record)
    return sent


def operators(plan):
    yield plan
    for child in plan.get("children", ()):
        yield from operators(child)


def run_with(prefix, database, query, parameters):
    summary = database.driver.execute_query(f"CYPHER 5 {prefix} {query}", parameters).summary
    return list(operators(summary.profile or summary.plan))


@pytest.mark.parametrize("key", ["i", "3 * i", "'v' + i"], ids=["range", "gaps", "text"])
async def test_no_read_scans(create, neo4j_database, open_url, queries, monkeypatch, key):
    monkeypatch.setattr(cypher, "SUPERNODE", 0)
    monkeypatch.setattr(sampling, "_SMALL_LABEL", 0)
    label = create(
        f"UNWIND range(1, $n) AS i CREATE (n:V {{id: {key}}}) WITH collect(n) AS ring "
        "UNWIND range(0, $n - 1) AS i WITH ring[i - 1] AS a, ring[i] AS b, i "
        "CREATE (a)-[:V {w: i}]->(b)",
        "CREATE INDEX FOR ()-[r:V]-() ON (r.w)",
        n=NODES,
    )
    backend = await open_url(neo4j_database.url(label=label, type=label, weight="w"))
    assert (await backend.facts()).max_weight == NODES - 1
    await backend.sample(1, np.random.default_rng(0))
    # Opening reads the two ends of some indexes: an ordered scan that stops at once.
    for query, parameters in queries:
        if not query.startswith("SHOW") and not parameters.keys() & {"ids", "chunks"}:
            plan = run_with("PROFILE", neo4j_database, query, parameters)
            assert sum(operator["dbHits"] for operator in plan) < 50, query

    queries.clear()
    vertices = await backend.sample(20, np.random.default_rng(0))
    await backend.locate(vertices)
    await backend.neighbors(vertices)
    await backend.degrees(vertices)
    await backend.read([Wanted(vertices[:1].tolist(), ANY)], Prefetch(100, 10, 10))
    assert len(dict(queries)) >= 3
    for query, parameters in dict(queries).items():
        kinds = [o["operatorType"] for o in run_with("EXPLAIN", neo4j_database, query, parameters)]
        assert any("Seek" in kind for kind in kinds), query
        assert not any("Scan" in kind for kind in kinds), query


@pytest.mark.parametrize("small_label", [0, 10**6], ids=["by id", "remembered"])
async def test_sampling_is_uniform_across_large_gaps(
    create, neo4j_database, open_url, monkeypatch, small_label
):
    monkeypatch.setattr(sampling, "_SMALL_LABEL", small_label)
    # A dense run, then survivors at ever wider intervals among deleted and relabelled nodes.
    kept = [*range(60), *(i * i for i in range(8, 64))]
    label = create(
        "UNWIND range(0, $n) AS i CREATE (:V {id: i})",
        "MATCH (n:V) WHERE NOT n.id IN $kept AND n.id < $n / 2 DELETE n",
        "MATCH (n:V) WHERE NOT n.id IN $kept REMOVE n:V SET n:V_other",
        n=NODES,
        kept=kept,
    )
    neo4j_database.labels.append(f"{label}_other")
    backend = await open_url(neo4j_database.url(label=label))
    drawn = await backend.sample(40 * len(kept), np.random.default_rng(1))
    keys, counts = np.unique(drawn, return_counts=True)
    assert keys.tolist() == kept
    assert chisquare(counts).pvalue > 1e-6


async def test_a_hub_is_not_expanded_to_look_it_up_or_to_prefetch(
    create, neo4j_database, open_url, queries
):
    star = "CREATE (hub:V {id: 0}) FOREACH (i IN range(1, $n) | CREATE (hub)-[:V]->(:V {id: i}))"
    label = create(star, n=NODES)
    backend = await open_url(neo4j_database.url(label=label, type=label))
    queries.clear()
    found, near = await backend.read([Wanted([1], ANY)], Prefetch(100, 64, 1000))
    assert (found, near) == ({1: [0]}, {0: True})
    assert (await backend.read([Wanted([0], 1000)], Prefetch(100, 64, 1000)))[0] == {0: True}
    for query, parameters in queries:
        plan = run_with("PROFILE", neo4j_database, query, parameters)
        assert sum(operator["dbHits"] for operator in plan) < 50


async def test_a_lone_question_takes_few_round_trips_and_counts_them_all(load_into_neo4j):
    async with (
        delaying_proxy(await load_into_neo4j("grid:30x30"), 0) as proxy,
        graphlocal.open(f"{proxy.url}&copy=never") as graph,
    ):
        start, costs = proxy.round_trips, []
        for v in range(0, 900, 45):
            costs.append((await graph.oracle("matching", cold=True).ask(v)).cost)
        total = sum(costs, graphlocal.Cost())
        assert total.round_trips == proxy.round_trips - start <= 2 * len(costs)
        assert (graph.cost.lists, graph.cost.queries) == (total.lists, total.queries)
        matching = graph.oracle("matching")
        first, again = await matching.ask(0), await matching.ask(0)
        assert first.cost.lists > 1 and again.cost.round_trips == 1
        start = proxy.round_trips
        await asyncio.gather(*map(matching.ask, [0] * 20))
        assert proxy.round_trips - start == 1


@pytest.mark.parametrize(
    ("copy", "quantity", "room", "copies"),
    [
        ("auto", "min-vertex-cover", 2**40, True),
        ("auto", "min-vertex-cover", 1000, False),
        ("never", "min-vertex-cover", 2**40, False),
        ("always", "matching", 2**40, True),
    ],
)
async def test_heavy_work_copies_first_if_it_may(
    create, neo4j_database, monkeypatch, caplog, copy, quantity, room, copies
):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=room))
    label = create("UNWIND range(0, 19) AS i CREATE (:V {id: 2 * i})-[:V]->(:V {id: 2 * i + 1})")
    async with graphlocal.open(neo4j_database.url(label=label, type=label, copy=copy)) as graph:
        estimate = await graph.estimate(quantity)
    assert (estimate.low, estimate.high) == (20, 20) and estimate.cost.lists >= 40
    assert ("Copying the graph's 40 vertices" in caplog.text) == copies
