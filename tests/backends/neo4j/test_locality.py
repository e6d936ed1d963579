"""No read may cost in proportion to the database."""

import numpy as np
import pytest
from scipy.stats import chisquare

from graphlocal.backends.neo4j import cypher, sampling
from graphlocal.backends.neo4j.connection import Connection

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
        if not query.startswith("SHOW") and not parameters.keys() & {"ids", "keys"}:
            plan = run_with("PROFILE", neo4j_database, query, parameters)
            assert sum(operator["dbHits"] for operator in plan) < 50, query

    queries.clear()
    vertices = await backend.sample(20, np.random.default_rng(0))
    await backend.locate(vertices)
    await backend.neighbors(vertices)
    await backend.degrees(vertices)
    assert len(dict(queries)) >= 4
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
