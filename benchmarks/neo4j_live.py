"""Neo4j a network away, and under constant writes."""

import asyncio
import logging
import statistics
from collections import Counter
from time import perf_counter

import numpy as np
from aiohttp import ClientSession

import graphlocal
from benchmarks.processes import Figures
from benchmarks.verify import require
from tests.backends.neo4j.writer import Writer
from tests.plugins.serving import server_process
from tests.servers.proxy import delaying_proxy


async def lone_answers(url: str, copy: np.ndarray, oracle: str, answers: int) -> Figures:
    """Every round trip of single questions, as a proxy counts them: cold, and asked again."""
    vertices = np.random.default_rng(0).choice(np.unique(copy), answers, replace=False).tolist()
    async with graphlocal.open(copy) as graph:
        expected = (await graph.oracle(oracle).ask_many(vertices)).values.tolist()
    async with (
        delaying_proxy(url, 0) as proxy,
        graphlocal.open(f"{proxy.url}&changes=follow") as graph,
    ):

        async def trips(vertex: int, value: object, cold: bool) -> int:
            before = proxy.round_trips
            answer = await graph.oracle(oracle, cold=cold).ask(vertex)
            require(answer.value == value, "an answer differs from the copy's")
            require(answer.cost.round_trips == proxy.round_trips - before, "a trip was not counted")
            return answer.cost.round_trips

        cold, again = [], []
        for vertex, value in zip(vertices, expected, strict=True):
            cold.append(await trips(vertex, value, cold=True))
            await trips(vertex, value, cold=False)
            again.append(await trips(vertex, value, cold=False))
    return {"cold": statistics.mean(cold), "repeated": max(again), "answers": answers}


async def warm_up(url: str) -> None:
    """Have the server plan and compile the queries of both ways."""
    logging.getLogger("graphlocal").setLevel(logging.ERROR)
    for way in ("never", "always", "never"):
        async with graphlocal.open(f"{url}&copy={way}") as graph:
            await graph.estimate("matching")


async def estimate_far_away(url: str, quantity: str, delay: float, runs: int) -> Figures:
    """Opening and a default estimate, against being told to stay in place or to copy first.

    A way that takes three times as long as the default is stopped there.
    """
    seconds: dict[str, list[float]] = {"auto": [], "never": [], "always": []}
    results = []
    async with delaying_proxy(url, delay) as proxy:
        for _ in range(runs):
            for way, times in seconds.items():
                start = perf_counter()
                try:
                    async with (
                        asyncio.timeout(None if way == "auto" else 3 * seconds["auto"][-1]),
                        graphlocal.open(f"{proxy.url}&copy={way}") as graph,
                    ):
                        results.append(await graph.estimate(quantity))
                except TimeoutError:
                    pass
                times.append(perf_counter() - start)
    require(max(r.low for r in results) <= min(r.high for r in results), "the intervals disagree")
    figures = {f"{way}_seconds": statistics.median(times) for way, times in seconds.items()}
    return figures | {"better_seconds": min(figures["never_seconds"], figures["always_seconds"])}


async def under_writes(writer: Writer, calls: int) -> Figures:
    """Questions in Python and over HTTP by turns, each checked against the writer's log."""
    rng = np.random.default_rng(0)
    statuses: Counter[int] = Counter()
    asked = []
    with server_process(writer.url) as server, writer.writing():
        async with (
            graphlocal.open(f"{writer.url}&changes=follow") as graph,
            ClientSession(server.url) as client,
        ):
            for index in range(2 * calls):
                oracle = ("independent-set", "matching")[index // 2 % 2]
                vertex, start = int(rng.integers(writer.lasting)), perf_counter()
                if index % 2:
                    async with client.get(f"/v1/oracles/{oracle}?item={vertex}") as response:
                        statuses[response.status] += 1
                        record = await response.json()
                else:
                    record = (await graph.oracle(oracle).ask(vertex)).to_json()
                asked.append((oracle, record, start, perf_counter()))
    require(set(statuses) == {200}, f"the server answered with {dict(statuses)}")
    decided = [call for call in asked if call[1]["decided"]]
    for oracle, record, start, end in decided:
        is_right = await writer.was_right(oracle, {record["item"]: record["value"]}, start, end)
        require(is_right, f"{record} is right for no state during the call")
    return {
        "calls": len(asked),
        "undecided_share": 1 - len(decided) / len(asked),
        "changes_per_second": writer.changes_per_second,
        "round_trips": statistics.mean(call[1]["cost"]["round_trips"] for call in asked),
    }
