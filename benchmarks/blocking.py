"""One question at a time: awaited, blocking, and blocking where a loop is already running."""

import asyncio
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np

import graphlocal

_TURN = 50
"""The questions that one way of asking gets before it is the next one's turn."""

Timed = list[tuple[float, Any]]


def lone_asks(store: Path, count: int) -> dict[str, float]:
    """Median microseconds of an `ask`, on a stored graph whose names are 0, 1, 2 and so on.

    Each way has its own handle, so all meet the same caches. Their answers must be equal.
    """
    timed: dict[str, Timed] = {"async": [], "blocking": [], "blocking_in_loop": []}
    with (
        asyncio.Runner() as runner,
        graphlocal.sync.open(store) as plain,
        graphlocal.sync.open(store) as nested,
    ):
        graph = runner.run(_opened(store))
        awaited, outside, inside = (g.oracle("independent-set") for g in (graph, plain, nested))
        items = np.random.default_rng(0).integers(graph.facts.vertices, size=count).tolist()
        for start in range(0, count, _TURN):
            turn = items[start : start + _TURN]
            timed["async"] += runner.run(_awaiting(awaited, turn))
            timed["blocking"] += _blocking(outside, turn)
            timed["blocking_in_loop"] += runner.run(_blocking_in_loop(inside, turn))
        runner.run(graph.close())
    if len({tuple(value for _, value in each) for each in timed.values()}) != 1:
        raise AssertionError("blocking and awaited answers differ")
    return {way: 1e6 * median(seconds for seconds, _ in each) for way, each in timed.items()}


async def _opened(store: Path) -> graphlocal.Graph:
    return await graphlocal.open(store)


async def _awaiting(oracle: graphlocal.Oracle[bool], items: list[int]) -> Timed:
    timed = []
    for item in items:
        start = perf_counter()
        answer = await oracle.ask(item)
        timed.append((perf_counter() - start, answer.value))
    return timed


def _blocking(oracle: graphlocal.sync.Oracle[bool], items: list[int]) -> Timed:
    timed = []
    for item in items:
        start = perf_counter()
        answer = oracle.ask(item)
        timed.append((perf_counter() - start, answer.value))
    return timed


async def _blocking_in_loop(oracle: graphlocal.sync.Oracle[bool], items: list[int]) -> Timed:
    return _blocking(oracle, items)
