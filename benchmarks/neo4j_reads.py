"""Reading from Neo4j, against the other ways to get the same result from the same server.

Each function interleaves its contestants, verifies their results, and returns the medians.
"""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any
from unittest import mock

import neo4j
import networkit
import numpy as np

import graphlocal
from benchmarks.processes import Figures, race_in_process
from benchmarks.verify import interval, require
from graphlocal.backends.neo4j import Neo4jBackend
from graphlocal.backends.neo4j.connection import Connection, new_driver
from graphlocal.backends.neo4j.cypher import quote, type_filter
from graphlocal.backends.neo4j.options import Neo4jUrl
from graphlocal.machine import usable_cores

Wave = list[tuple[str, dict[str, Any]]]
"""Queries that were in flight together."""

_WARM_UPS = 40
"""Runs after which the server's JIT compiler has settled."""
_RANGE = 200_000


async def independent_set(
    url: str, copy: np.ndarray, answers: int = 10_000, runs: int = 5
) -> Figures:
    """Batched answers, against one query per list and the bare driver on the same batches.

    `copy` is the same graph's edges. No peer is charged for the
    oracle's own work: they only repeat its reads. The replay keeps as many queries in flight as
    graphlocal did; the serial replay sends one after another.
    """
    parsed = Neo4jUrl.parse(url)
    async with graphlocal.open(copy) as graph:
        everything = [batch async for batch in graph.oracle("independent-set").export()]
    chosen = np.random.default_rng(0).choice(graph.facts.vertices, answers, replace=False)
    vertices = np.concatenate([batch.items for batch in everything])[chosen]
    expected = np.concatenate([batch.values for batch in everything])[chosen]

    async with new_driver(parsed) as driver:
        backend = Neo4jBackend(driver, parsed.options)

        async def ask() -> graphlocal.Cost:
            async with graphlocal.open(backend) as graph:
                result = await graph.oracle("independent-set").ask_many(vertices)
            require(np.array_equal(result.values, expected), "answers differ from the copy's")
            return result.cost

        for _ in range(_WARM_UPS):
            cost = await ask()
        waves = await _record(ask)
        chunks = [chunk for wave in waves for _, p in wave for chunk in p.get("chunks", ())]
        # Lists that were prefetched are not charged to the single queries.
        keys = [key for *_, own in chunks for key in own]
        entries = int(np.bincount(copy.ravel())[keys].sum())
        figures = await race_in_process(
            5 * runs,
            graphlocal=ask,
            replay=lambda: _replay(driver, parsed, waves),
            serial_replay=lambda: _replay(driver, parsed, [[q] for wave in waves for q in wave]),
        )
        singly = await race_in_process(
            runs,
            graphlocal=ask,
            one_by_one=lambda: asyncio.to_thread(_one_by_one, parsed, keys, entries),
        )
    return figures | {"singly": singly, "lists": cost.lists, "round_trips": sum(map(len, waves))}


async def estimate_matching(url: str, size: int, runs: int = 3) -> Figures:
    """Opening and `estimate matching`, against streaming the edges into NetworKit's Suitor.

    `size` is the true size of graphlocal's matching for seed 0. The edges are streamed by
    key, as a matching of named vertices needs, and also as bare internal ids, which spares the
    server reading any node. All sides have their libraries imported, and open their own
    connections.
    """

    async def estimate(seed: int = 0) -> graphlocal.Estimate:
        async with graphlocal.open(url, seed=seed) as graph:
            return await graph.estimate("matching", epsilon=0.01)

    parsed = Neo4jUrl.parse(url)

    async def stream_and_match(stream: Callable[[Neo4jUrl], Awaitable[Any]]) -> None:
        ends = await stream(parsed)
        require(ends.shape[1] == edges, "some relationships were not streamed")
        graph = networkit.Graph(int(ends.max()) + 1)
        graph.addEdges((ends[0], ends[1]))
        matcher = networkit.matching.SuitorMatcher(graph, False, False).run()
        # Two maximal matchings are within a factor of two of each other.
        require(size / 2 <= matcher.getMatching().size(graph) <= 2 * size, "Suitor's is too far")

    async with graphlocal.open(url) as graph:
        edges = graph.facts.edges
    for seed in range(_WARM_UPS, -1, -1):
        result = await estimate(seed)
    interval(result.to_json(), size, size)
    figures = await race_in_process(
        runs,
        graphlocal=estimate,
        by_key=lambda: stream_and_match(_stream_keys),
        by_id=lambda: stream_and_match(_stream_ids),
    )
    return figures | {
        "samples": result.samples,
        "lists": result.cost.lists,
        "round_trips": sum(map(len, await _record(estimate))),
    }


async def _record(work: Callable[[], Awaitable[object]]) -> list[Wave]:
    waves: list[Wave] = []
    in_flight, read = 0, Connection.read

    async def recording(self: Connection, query: str, **parameters: object) -> Any:
        nonlocal in_flight
        if in_flight == 0:
            waves.append([])
        waves[-1].append((query, parameters))
        in_flight += 1
        try:
            return await read(self, query, **parameters)
        finally:
            in_flight -= 1

    with mock.patch.object(Connection, "read", recording):
        await work()
    return waves


async def _fetch(driver: neo4j.AsyncDriver, url: Neo4jUrl, query: str, **parameters: Any) -> Any:
    async with driver.session(**_session_settings(url)) as session:
        return await (await session.run(f"CYPHER 5 {query}", parameters)).values()


async def _replay(driver: neo4j.AsyncDriver, url: Neo4jUrl, waves: list[Wave]) -> None:
    for wave in waves:
        await asyncio.gather(*(_fetch(driver, url, query, **values) for query, values in wave))


def _one_by_one(url: Neo4jUrl, keys: list[int], entries: int) -> None:
    """The blocking driver and a single session, which is the fastest way to ask singly."""
    label, key = quote(url.options.label), quote(url.options.key)
    query = (
        f"MATCH (:{label} {{{key}: $key}})-[{type_filter(url.options.types)}]-(m:{label}) "
        f"RETURN collect(m.{key})"
    )
    with (
        neo4j.GraphDatabase.driver(url.server, auth=url.auth, telemetry_disabled=True) as driver,
        driver.session(**_session_settings(url)) as session,
    ):
        read = sum(len(session.run(query, key=k).single(strict=True)[0]) for k in keys)
    require(read == entries, "single queries read other lists than the batches")


async def _stream_keys(url: Neo4jUrl) -> Any:
    """Ranges of the keys 0..n-1 as large records, on a connection per core."""
    label, key = quote(url.options.label), quote(url.options.key)
    query = (
        f"MATCH (a:{label})-[{type_filter(url.options.types)}]->(b) "
        f"WHERE $start <= a.{key} < $stop RETURN collect(a.{key}), collect(b.{key})"
    )
    cores = asyncio.Semaphore(usable_cores())
    async with new_driver(url) as driver:

        async def piece(start: int) -> Any:
            async with cores:
                [ends] = await _fetch(driver, url, query, start=start, stop=start + _RANGE)
                return np.array(ends, np.uint64)

        [[vertices]] = await _fetch(driver, url, f"RETURN COUNT {{ (:{label}) }}")
        return np.concatenate(await asyncio.gather(*map(piece, range(0, vertices, _RANGE))), axis=1)


async def _stream_ids(url: Neo4jUrl) -> Any:
    """One scan of the relationships into one record. No node is read."""
    query = (
        f"MATCH (a)-[{type_filter(url.options.types)}]->(b) RETURN collect(id(a)), collect(id(b))"
    )
    async with new_driver(url) as driver:
        [ends] = await _fetch(driver, url, query)
    return np.array(ends, np.uint64)


def _session_settings(url: Neo4jUrl) -> dict[str, Any]:
    return {
        "database": url.options.database or "neo4j",
        "default_access_mode": neo4j.READ_ACCESS,
        "notifications_min_severity": "OFF",
    }
