"""The rows of the benchmark that need Neo4j or PostgreSQL."""

import asyncio
import os
from pathlib import Path

import numpy as np

from benchmarks import (
    inputs,
    matching,
)
from benchmarks.inputs import DATA, made, real_store
from benchmarks.neo4j_database import database, road_database
from benchmarks.processes import Parts, load_pages
from benchmarks.registry import (
    FAR_AWAY,
    WATCHED,
    Scale,
    row,
)
from tests.servers.local_neo4j import LocalNeo4j, connect


def _road_size(scale: Scale) -> int:
    """The size of the matching in the graph that Neo4j holds, counted on its stored copy."""
    store = scale.edges("road", 7).store()

    def count(path: Path) -> None:
        path.write_text(str(round(matching.estimate(store, "--all").output["low"])))

    return int(made(store.with_suffix(".matching"), count).read_text())


def _road_server(scale: Scale) -> LocalNeo4j:
    return road_database(DATA, scale.edges("road", 7).vertices)


@row(8, lambda s: (_road_size(s), _road_server(s)))
def neo4j_estimate(scale: Scale) -> Parts:
    """`estimate matching` on 10^7 relationships, against streaming them out."""
    from benchmarks.neo4j_reads import estimate_matching

    with _road_server(scale) as server:
        os.environ.update(server.environment())
        yield "road", asyncio.run(estimate_matching(f"{server.uri}?type=EDGE", _road_size(scale)))


def _real_edges(file: str) -> np.ndarray:
    store = real_store(file)
    return inputs.names_of(store)[np.column_stack(inputs.edges_of(store)[1:])]


def _real_server(name: str) -> LocalNeo4j:
    real_store(WATCHED[name])
    return database(DATA / f"neo4j-{name.lower()}", lambda: [_real_edges(WATCHED[name])])


def _real_servers(scale: Scale) -> list[LocalNeo4j]:
    return list(map(_real_server, WATCHED))


@row(6, _real_servers)
def neo4j_trips(scale: Scale) -> Parts:
    """The round trips of single questions to Neo4j."""
    from benchmarks.neo4j_live import lone_answers

    for name, file in WATCHED.items():
        with _real_server(name) as server:
            os.environ.update(server.environment())
            url, edges = f"{server.uri}?type=EDGE", _real_edges(file)
            for oracle in ("independent-set", "matching"):
                figures = asyncio.run(lone_answers(url, edges, oracle, scale.count(200)))
                yield f"{oracle} {name}", figures


@row(20, _real_servers)
def neo4j_latency(scale: Scale) -> Parts:
    """Default estimates 10 ms away from Neo4j, against staying in place and copying first."""
    from benchmarks.neo4j_live import estimate_far_away, warm_up

    for name in WATCHED:
        with _real_server(name) as server:
            os.environ.update(server.environment())
            url = f"{server.uri}?type=EDGE"
            asyncio.run(warm_up(url))
            for quantity in FAR_AWAY:
                yield f"{quantity} {name}", asyncio.run(estimate_far_away(url, quantity, 0.01, 1))


@row(6)
def neo4j_writes(scale: Scale) -> Parts:
    """Questions to Neo4j while 100 relationships change each second, checked against a log."""
    from benchmarks.neo4j_live import under_writes
    from tests.backends.neo4j.writer import Writer

    with LocalNeo4j(DATA / "neo4j-written") as server, connect(server.uri, server.auth) as driver:
        os.environ.update(server.environment())
        writer = Writer(driver, server.uri, "Written", vertices=2000)
        yield "random", asyncio.run(under_writes(writer, scale.count(1000)))


@row(6, lambda s: _real_server("NY"))
def neo4j_answers(scale: Scale) -> Parts:
    """10,000 answers on NY in Neo4j, against single queries and the bare driver."""
    from benchmarks.neo4j_reads import independent_set

    edges = _real_edges(WATCHED["NY"])
    with _real_server("NY") as server:
        os.environ.update(server.environment())
        url = f"{server.uri}?type=EDGE"
        yield "NY", asyncio.run(independent_set(url, edges, scale.count(10_000), runs=3))


@row(15, lambda s: (_road_size(s), s.with_hubs()))
def postgresql(scale: Scale) -> Parts:
    """`estimate matching` and 10,000 answers on 10^7 rows, against COPY and the bare driver."""
    from benchmarks import sql_reads

    store = scale.edges("road", 7).store()
    with sql_reads.postgres_with(store) as url:
        yield "answers", asyncio.run(sql_reads.answers(url, store, scale.count(10_000)))
        yield "estimate", asyncio.run(sql_reads.estimate_matching(url, store, _road_size(scale)))
    for name, store in scale.with_hubs().items():
        with sql_reads.postgres_with(store) as url:
            yield name, asyncio.run(sql_reads.answers(url, store, scale.count(10_000), runs=3))


@row(8, lambda s: _real_server("NY"))
def backends(scale: Scale) -> Parts:
    """`compare` on NY in memory, on disk, in SQLite, in PostgreSQL and in Neo4j."""
    from benchmarks import sql_reads

    store = load_pages(real_store(WATCHED["NY"]))
    with _real_server("NY") as server, sql_reads.postgres_with(store) as url:
        os.environ.update(server.environment())
        sources = {
            "memory": f"memory:{store}",
            "disk": store,
            "SQLite": f"{sql_reads.sqlite_with(store)}{sql_reads.QUERY}&copy=never",
            "PostgreSQL": f"{url}{sql_reads.QUERY}&copy=never",
            "Neo4j": f"{server.uri}?type=EDGE&copy=never",
        }
        yield "NY", asyncio.run(sql_reads.compared(sources, scale.count(10_000)))
