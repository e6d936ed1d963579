"""Counting the vertices in long mapped lists with NumPy, without giving them numbers.

Numbering a vertex misses the processor's caches, and takes many times as long as sorting it.
"""

from functools import partial
from typing import Any, Final

import numpy as np
from librt.vecs import vec
from mypy_extensions import i64

from graphlocal.backends.base import Csr
from graphlocal.backends.versions.trie import NOWHERE
from graphlocal.engine.view import GraphView
from graphlocal.errors import DataError

_FEWEST_ENTRIES: Final = 128
_MOST_ENTRIES_IN_A_SLICE: Final = 200_000


def is_worth_uniting(graph: GraphView, vertices: vec[i64], start: i64) -> bool:
    """Whether `unite` can be used, and is faster than reading the lists. Call it straight after."""
    resident = graph.runtime.resident
    if resident is None or not graph.keeps_partly:
        return False
    unread: i64 = 0
    for index in range(len(vertices)):
        v = vertices[index]
        if graph.record_of(v) != NOWHERE:
            return False
        if index >= start and not graph.has_list(v):
            unread += resident.degree(graph, v)
    return unread >= _FEWEST_ENTRIES


async def unite(
    graph: GraphView, vertices: vec[i64], start: i64, listed: i64
) -> tuple[int, list[object]]:
    """The vertices, followed by the neighbours of those from `start` on, without repeats.

    It gives their number, and the handles of the first `listed`. The lists are paid for, and
    are not cached.
    """
    runtime = graph.runtime
    resident = runtime.resident
    assert resident is not None
    lists: i64 = 0
    unread: i64 = 0
    entries: i64 = 0
    for v in vertices[start:]:
        degree = resident.degree(graph, v)
        entries += degree
        if graph.has_list(v):
            runtime.fiber.ledger.cache_hits += 1
        else:
            lists += 1
            unread += degree
    runtime.fiber.afford_lists(lists)
    runtime.fiber.afford_queries(unread)
    runtime.charge(runtime.fiber, lists, unread, 0)
    csr = resident.csr
    positions = [graph.integer_handle(v) - csr.first for v in vertices]
    if entries > _MOST_ENTRIES_IN_A_SLICE:
        return await graph.in_thread(partial(_united, csr, positions, start, listed))
    union = _united(csr, positions, start, listed)
    await graph.work(entries >> 3)
    return union


def _united(csr: Csr, positions: Any, start: int, listed: int) -> tuple[int, list[object]]:
    offsets, targets = csr.offsets.data, csr.targets
    lists = [targets[offsets[at] : offsets[at + 1]] for at in positions[start:]]
    everyone = np.concatenate([np.array(positions, targets.dtype), *lists])
    ordered = np.sort(everyone)
    if ordered[0] < 0 or ordered[-1] >= len(offsets) - 1:
        raise DataError("the graph is damaged: a list names a vertex that is not in it")
    count = 1 + int(np.count_nonzero(ordered[1:] != ordered[:-1]))
    wanted = min(listed, count)
    first: dict[object, None] = {}
    taken = 0
    while len(first) < wanted:
        more = everyone[taken : taken + wanted].astype(np.int64) + csr.first
        first.update(dict.fromkeys(more.tolist()))
        taken += wanted
    return count, list(first)[:wanted]
