"""Choosing the items to ask about, by name, so that any backend can be asked."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np

from graphlocal.backends.base import Backend, Handles
from graphlocal.errors import DataError
from graphlocal.parameters import Parameters, parameter

_DRAWS = 1024
_MOST_MISSES = 100_000


@dataclass(frozen=True)
class Workload(Parameters):
    """How many questions each graph is asked."""

    name: ClassVar[str] = "compare"
    answers: int = parameter(
        10_000, "Questions asked in one batch, for throughput.", minimum=1, maximum=10**7
    )
    singles: int = parameter(
        200, "Further questions asked one at a time, for latency.", minimum=0, maximum=10**6
    )


async def draw_items(
    backend: Backend, kind: str, count: int, rng: np.random.Generator
) -> list[Any]:
    """Uniform vertices, pairs or sets, or a random edge at each of some uniform vertices."""
    items: list[Any] = []
    misses = 0 if (await backend.facts()).vertices else _MOST_MISSES
    while len(items) < count:
        if misses >= _MOST_MISSES:
            raise DataError(f"found no {kind} to ask about in the first graph")
        drawn = await _ITEMS_AT[kind](backend, await backend.sample(_DRAWS, rng), rng)
        items += drawn
        misses = 0 if drawn else misses + _DRAWS
    return items[:count]


async def _vertices(backend: Backend, vertices: Handles, rng: np.random.Generator) -> list[Any]:
    return list((await backend.names(vertices)).tolist())


async def _pairs(backend: Backend, vertices: Handles, rng: np.random.Generator) -> list[Any]:
    names = await _vertices(backend, vertices, rng)
    return list(zip(names[::2], names[1::2], strict=True))


async def _sets(backend: Backend, vertices: Handles, rng: np.random.Generator) -> list[Any]:
    return await _vertices(backend, vertices[await backend.keys(vertices) & 1 == 0], rng)


async def _edges(backend: Backend, vertices: Handles, rng: np.random.Generator) -> list[Any]:
    lists = await backend.neighbors(vertices)
    keys = await backend.keys(lists.targets) if lists.keys is None else lists.keys
    # Going by key, since the order of a list may change from one read to the next.
    picks = [
        a + keys[a:b].argsort()[rng.integers(b - a)] for a, b in pairwise(lists.offsets) if a < b
    ]
    starts = await _vertices(backend, vertices[np.diff(lists.offsets) > 0], rng)
    ends = await _vertices(backend, lists.targets[np.array(picks, np.int64)], rng)
    return list(zip(starts, ends, strict=True))


_ITEMS_AT: dict[str, Callable[[Backend, Handles, np.random.Generator], Awaitable[list[Any]]]] = {
    "vertex": _vertices,
    "pair": _pairs,
    "set": _sets,
    "edge": _edges,
}


async def has_items(backend: Backend, kind: str, items: list[Any]) -> list[bool]:
    """Which of the items the graph has."""
    if kind not in ("edge", "pair"):
        return list((await backend.locate(items))[1].tolist())
    handles, found = await backend.locate([name for edge in items for name in edge])
    present = found[::2] & found[1::2]
    rows = np.flatnonzero(present & (kind == "edge"))
    for first in range(0, len(rows), backend.batch_size):
        batch = rows[first : first + backend.batch_size]
        lists = await backend.neighbors(handles[2 * batch])
        for row, (a, b) in zip(batch, pairwise(lists.offsets), strict=True):
            present[row] = handles[2 * row + 1] in lists.targets[a:b].tolist()
    return list(present.tolist())
