"""Timing the workload on each graph, and holding the answers against each other."""

import os
from collections.abc import Awaitable, Callable, Iterable
from contextlib import AsyncExitStack
from dataclasses import asdict, dataclass
from enum import Enum
from functools import partial
from itertools import compress
from time import perf_counter
from typing import Any

import numpy as np

from graphlocal.api.graph import Graph, Limits
from graphlocal.api.opening import CacheSize, open
from graphlocal.backends.base import Backend
from graphlocal.coins.base import CoinStore
from graphlocal.coins.derived import seed_salt
from graphlocal.comparing.results import Comparison, ComparisonRun
from graphlocal.comparing.workload import Workload, draw_items, has_items
from graphlocal.cost import Cost
from graphlocal.errors import NotAnEdgeError, UnknownVertexError, UsageError
from graphlocal.formats import ReadOptions
from graphlocal.importing.resolve import describe_source, open_backend, takes_read_options
from graphlocal.names import canonical_name
from graphlocal.oracles.catalog import ORACLES
from graphlocal.oracles.catalog.base import OracleSpec
from graphlocal.progress import Progress


class _NoValue(Enum):
    UNDECIDED = "undecided"
    ABSENT = "not in the graph"


@dataclass(frozen=True)
class _Timed:
    """`values` has the batch's answers, then the single ones."""

    values: list[Any]
    seconds: float
    cost: Cost
    latencies: tuple[float, ...]


async def compare(
    sources: Iterable[object],
    oracle: OracleSpec[Any] | str = "independent-set",
    *,
    answers: int = Workload.answers,
    singles: int = Workload.singles,
    seed: int | None = None,
    coins: CoinStore | str | None = None,
    cache_mb: float = CacheSize.cache_mb,
    budget: int = Limits.budget,
    cold: bool = False,
    max_queries: int | None = None,
    read_options: ReadOptions | None = None,
    progress: Progress | None = None,
    **parameters: Any,
) -> Comparison:
    """Ask each graph the same random questions, time it, and check that the answers are equal.

    The items are drawn from the first graph by `seed`. `answers` of them are asked in one
    batch, and `singles` more one at a time; each of the two starts with empty caches.
    `parameters` are the oracle's, and the other options are those of `open` and `Graph.oracle`.
    """
    if isinstance(sources, str | os.PathLike) or not (sources := list(sources)):
        raise UsageError("compare takes a list of graphs")
    spec = ORACLES.resolve(oracle, parameters)
    workload, limits = Workload(answers, singles), Limits(budget, cold, max_queries)
    runs: list[ComparisonRun] = []
    async with AsyncExitStack() as resources:
        # All are opened first, so that a mistake in the last does not wait for the others' runs.
        opened = [
            await _open(source, read_options if reads else None, spec, progress, resources)
            for source, reads in zip(sources, _readers(sources), strict=True)
        ]
        rng = np.random.default_rng(seed_salt(seed or 0))
        items = await draw_items(opened[0][0], spec.item, answers + singles, rng)
        for source, (backend, open_seconds) in zip(sources, opened, strict=True):
            if progress is not None:
                progress(f"Asking {describe_source(source)}", len(runs), len(sources))
            fresh = partial(open, backend, seed=seed, coins=coins, cache_mb=cache_mb)
            present, timed = await _time_what_exists(backend, fresh, spec, limits, workload, items)
            given = iter(timed.values)
            values = [next(given) if exists else _NoValue.ABSENT for exists in present]
            if not runs:
                reference = values
            differences = _differences(items, reference, values)
            runs.append(
                ComparisonRun(
                    graph=describe_source(source),
                    vertices=(await backend.facts()).vertices,
                    open_seconds=open_seconds,
                    answers=sum(present[:answers]),
                    seconds=timed.seconds,
                    cost=timed.cost,
                    latencies=timed.latencies,
                    undecided=values.count(_NoValue.UNDECIDED),
                    differences=len(differences),
                    first_difference=differences[0] if differences else None,
                )
            )
    return Comparison(spec.describe(), tuple(runs))


def _readers(sources: list[object]) -> list[bool]:
    """Who gets the read options: the graph files or, so that they are refused, everyone."""
    files = list(map(takes_read_options, sources))
    return files if any(files) else [True] * len(files)


async def _open(
    source: object,
    read_options: ReadOptions | None,
    spec: OracleSpec[Any],
    progress: Progress | None,
    resources: AsyncExitStack,
) -> tuple[Backend, float]:
    start = perf_counter()
    backend = await open_backend(source, read_options=read_options, progress=progress)
    if backend is not source:
        resources.push_async_callback(backend.close)
    spec.check(await backend.facts())
    return backend, perf_counter() - start


async def _time_what_exists(
    backend: Backend,
    fresh: Callable[[], Awaitable[Graph]],
    spec: OracleSpec[Any],
    limits: Limits,
    workload: Workload,
    items: list[Any],
) -> tuple[list[bool], _Timed]:
    size = workload.answers
    try:
        return [True] * len(items), await _time(fresh, spec, limits, items[:size], items[size:])
    except (UnknownVertexError, NotAnEdgeError):
        # Only now, since looking the items up beforehand would warm the backend's own caches.
        present = await has_items(backend, spec.item, items)
    kept, size = list(compress(items, present)), sum(present[:size])
    return present, await _time(fresh, spec, limits, kept[:size], kept[size:])


async def _time(
    fresh: Callable[[], Awaitable[Graph]],
    spec: OracleSpec[Any],
    limits: Limits,
    batch: list[Any],
    singles: list[Any],
) -> _Timed:
    # One untimed answer, so that imports and query plans are charged to no backend.
    async with await fresh() as graph:
        await graph.oracle(spec, **asdict(limits)).ask_many(batch[:1])
    async with await fresh() as graph:
        oracle = graph.oracle(spec, **asdict(limits))
        start = perf_counter()
        answers = await oracle.ask_many(batch)
        seconds = perf_counter() - start
    results, latencies = list(answers), []
    async with await fresh() as graph:
        oracle = graph.oracle(spec, **asdict(limits))
        for item in singles:
            start = perf_counter()
            results.append(await oracle.ask(item))
            latencies.append(perf_counter() - start)
    values = [_canonical(a.value) if a.decided else _NoValue.UNDECIDED for a in results]
    return _Timed(values, seconds, answers.cost, tuple(latencies))


def _canonical(value: object) -> object:
    """A NetworkX graph may spell as "17" what a stored graph calls 17."""
    if isinstance(value, list):
        return list(map(_canonical, value))
    return canonical_name(value) if isinstance(value, str) else value


def _differences(items: list[Any], reference: list[Any], values: list[Any]) -> list[str]:
    return [
        f"{item!r} is not in the graph"
        if value is _NoValue.ABSENT
        else f"the answer for {item!r} is {value!r}, not {first!r}"
        for item, first, value in zip(items, reference, values, strict=True)
        if value is _NoValue.ABSENT or (value != first and _NoValue.UNDECIDED not in (value, first))
    ]
