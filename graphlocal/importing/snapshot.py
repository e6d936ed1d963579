"""Any backend's graph as batches of edges, to be stored."""

from collections.abc import AsyncGenerator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphlocal.backends.base import Adjacency, Backend, GraphFacts, Handles
from graphlocal.backends.disk.layout import MAX_VERTICES
from graphlocal.backends.node_names import is_name
from graphlocal.errors import DataError, GraphChangedError
from graphlocal.formats import EdgeBatch
from graphlocal.names import Element, name_array
from graphlocal.progress import Progress

_ENTRIES_AT_ONCE = 1 << 18


async def snapshot_batches(
    backend: Backend, with_weights: bool, progress: Progress | None
) -> AsyncGenerator[EdgeBatch, None]:
    """Every vertex, and every edge once."""
    facts = await backend.facts()
    if facts.vertices > MAX_VERTICES:
        raise DataError(f"a stored graph holds at most {MAX_VERTICES:,} vertices")
    if facts.sets is not None:
        yield EdgeBatch(elements=np.empty(0, np.int64))
    done = 0
    async for scanned in backend.scan():
        for vertices in await _portions(backend, facts, scanned):
            if progress is not None:
                progress("Reading the graph", done, facts.vertices)
            batch = await edge_batch(backend, facts, vertices, await backend.neighbors(vertices))
            yield batch if with_weights else replace(batch, weights=None)
            done += len(vertices)
    if done != facts.vertices:
        raise GraphChangedError(f"the graph had {facts.vertices:,} vertices, and then {done:,}")


async def _portions(backend: Backend, facts: GraphFacts, vertices: Handles) -> list[Handles]:
    """Batches whose lists take little memory together, even where hubs lie side by side."""
    portions = []
    for start in range(0, len(vertices), backend.batch_size):
        batch = vertices[start : start + backend.batch_size]
        # A backend that does not know its largest degree may have to read a list to count it.
        if len(batch) * (facts.max_degree or 0) <= _ENTRIES_AT_ONCE:
            portions.append(batch)
        else:
            filled = np.cumsum(await backend.degrees(batch)) // _ENTRIES_AT_ONCE
            portions += np.split(batch, np.flatnonzero(np.diff(filled)) + 1)
    return portions


async def edge_batch(
    backend: Backend, facts: GraphFacts, vertices: Handles, lists: Adjacency
) -> EdgeBatch:
    """The vertices, and the edges in their lists of which they are the lower end."""
    keys = await backend.keys(vertices)
    owners = np.repeat(np.arange(len(vertices)), np.diff(lists.offsets))
    if facts.sets is None:
        target_keys = await backend.keys(lists.targets) if lists.keys is None else lists.keys
        keep = keys[owners] < target_keys
        for tie in np.flatnonzero(keys[owners] == target_keys):
            keep[tie] = repr(vertices[owners[tie]]) < repr(lists.targets[tie])
    else:
        keep = keys[owners] & 1 == 0
    names = _storable(await backend.names(vertices))
    is_element = (keys & 1 == 1) & (facts.sets is not None)
    return EdgeBatch(
        sources=names[owners[keep]],
        targets=_storable(await backend.names(lists.targets[keep])),
        weights=None if lists.weights is None else lists.weights[keep],
        vertices=names[~is_element],
        elements=None if facts.sets is None else names[is_element],
    )


def _storable(names: NDArray[Any]) -> NDArray[Any]:
    if names.dtype.kind == "i":
        return names
    plain = [name.name if isinstance(name, Element) else name for name in names.tolist()]
    for name in plain:
        if not is_name(name):
            raise DataError(
                f"a stored graph names its vertices by text or integers, not {name!r}; "
                "relabel them first (networkx.relabel_nodes)"
            )
    return name_array(plain)
