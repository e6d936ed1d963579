"""A live database's graph as a temporary store that shows one state of it."""

import shutil
import tempfile
from collections.abc import AsyncGenerator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from graphlocal.backends.base import Adjacency, Backend, GraphFacts, Handles
from graphlocal.backends.disk import DiskBackend
from graphlocal.backends.disk.layout import MAX_VERTICES, SUFFIX
from graphlocal.backends.live.base import ANY, LiveBackend, Wanted
from graphlocal.backends.live.copies import Copy, UnsettledCopy
from graphlocal.backends.live.snapshots import SnapshotBackend
from graphlocal.formats import EdgeBatch
from graphlocal.importing.builder import StoreBuilder
from graphlocal.importing.rows import feed
from graphlocal.importing.snapshot import edge_batch
from graphlocal.names import handle_array, name_keys

# The store, and the scratch files that sort it.
_BYTES_PER_VERTEX = 160
_BYTES_PER_EDGE = 120
_ENTRIES_AT_ONCE = 1 << 19


def has_room(facts: GraphFacts) -> bool:
    needed = _BYTES_PER_VERTEX * facts.vertices + _BYTES_PER_EDGE * (facts.edges or 0)
    free = shutil.disk_usage(tempfile.gettempdir()).free
    return facts.vertices <= MAX_VERTICES and 2 * needed <= free


async def copy_graph(database: LiveBackend, facts: GraphFacts) -> Copy:
    """If the database is written to meanwhile, and is followed, it is read a second time.

    An edge that both readings agree on held at the moment between them, and so did its absence.
    """
    history = database.history
    state = history.state
    # An open file outlives its name, so nothing is left behind however the process ends.
    with tempfile.TemporaryDirectory(prefix="graphlocal-") as folder:
        path = Path(folder, f"copy{SUFFIX}")
        await store_copy(database, facts, path)
        stored = DiskBackend(path)
    try:
        version = database.version
        if history.state == state or database.changes == "ignore":
            return Copy(stored, state, version)
        if database.changes == "error":
            raise database.changed()
        unsettled = await _differing(database, facts, stored)
    except BaseException:
        await stored.close()
        raise
    return UnsettledCopy(stored, version, unsettled) if unsettled else Copy(stored, None, version)


async def store_copy(database: LiveBackend, facts: GraphFacts, path: Path) -> None:
    if isinstance(database, SnapshotBackend):
        merge, edges = database.merge, database.edges(with_weights=True)
        database.history.count(lists=facts.vertices)
    else:
        merge, edges = "min", _edges(database, facts)
    with StoreBuilder(path, merge) as builder:
        builder.keep_remarks(facts)
        await feed(edges, builder, None)


async def _edges(database: LiveBackend, facts: GraphFacts) -> AsyncGenerator[EdgeBatch, None]:
    state = database.history.state
    if facts.sets is not None:
        yield EdgeBatch(elements=np.empty(0, np.int64))
    async for page in database.pages():
        for vertices in _portions(page, facts):
            present, lists = await _read(database, vertices)
            if database.changes == "error" and database.history.state != state:
                raise database.changed()
            yield await edge_batch(database, facts, vertices[present], lists)


async def _differing(database: LiveBackend, facts: GraphFacts, stored: Backend) -> set[Any]:
    """The store's handles for the vertices whose lists are not the database's now."""
    differing: set[Any] = set()
    async for page in stored.scan():
        for handles in _portions(page, facts):
            present, now = await _read(database, database.handles_of(await stored.names(handles)))
            differing.update(handles[~present].tolist())
            then = await stored.neighbors(handles[present])
            pairs = zip(handles[present].tolist(), _rows(then), _rows(now), strict=True)
            differing.update(handle for handle, one, other in pairs if one != other)
    return differing


async def _read(database: LiveBackend, vertices: Handles) -> tuple[Any, Adjacency]:
    """Which of the vertices still exist, and the lists of those."""
    [found] = await database.read_in_batches([Wanted(vertices.tolist(), ANY)])
    rows = [found[vertex] for vertex in vertices.tolist()]
    present = np.array([row is not None for row in rows], bool)
    kept = handle_array(vertices[present].tolist())
    return present, await database.adjacency(kept, [row for row in rows if row is not None])


def _portions(vertices: Handles, facts: GraphFacts) -> list[Handles]:
    entries = len(vertices) * 2 * (facts.edges or 0) // max(facts.vertices, 1)
    return np.array_split(vertices, min(len(vertices), 1 + entries // _ENTRIES_AT_ONCE))


def _rows(lists: Adjacency) -> list[set[Any]]:
    entries = (name_keys(lists.targets) if lists.keys is None else lists.keys).tolist()
    if lists.weights is not None:
        entries = list(zip(entries, lists.weights.tolist(), strict=True))
    return [set(entries[start:stop]) for start, stop in pairwise(lists.offsets.tolist())]
