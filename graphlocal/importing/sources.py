"""From whatever holds a graph to batches of edges, and on to the builder."""

import os
import sys
from collections.abc import AsyncGenerator, AsyncIterable, Iterable, Iterator
from contextlib import aclosing
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from graphlocal.backends.base import Backend
from graphlocal.backends.disk.layout import is_store
from graphlocal.backends.memory import MemoryBackend
from graphlocal.errors import UsageError
from graphlocal.formats import EdgeBatch, ReadOptions
from graphlocal.formats.objects import EdgeTuples, frame_batches, is_frame, with_sides
from graphlocal.importing.background import BackgroundWork, run_in_background
from graphlocal.importing.builder import StoreBuilder
from graphlocal.importing.files import store_file
from graphlocal.importing.report import ImportReport
from graphlocal.importing.resolve import open_backend, refuse_read_options
from graphlocal.importing.snapshot import snapshot_batches
from graphlocal.progress import Progress

_EDGES_AT_ONCE = 1 << 12
_ROWS_AT_ONCE = 1 << 17


async def store_graph(
    source: Any, builder: StoreBuilder, options: ReadOptions, progress: Progress | None
) -> ImportReport:
    """Feed `source` to `builder`, and finish the build."""
    if _is_graph_file(source):
        return await run_in_background(partial(store_file, source, builder, options), progress)
    if is_frame(source):
        notes: list[str] = []
        report = await _build(frame_batches(source, options, notes), builder, progress)
        return replace(report, warnings=tuple(notes))
    if isinstance(source, np.ndarray) and source.dtype.kind == "i" and source.shape[1:] == (2,):
        refuse_read_options(options, "an array", but=("weight", "bipartite"))
        return await _build(_array_batches(source, options), builder, progress)
    if _is_edge_iterable(source):
        refuse_read_options(replace(options, weight=None, bipartite=False), "a stream of edges")
        return await _feed(_edge_batches(source, options, progress), builder, progress)
    return await _store_snapshot(source, builder, options, progress)


async def _store_snapshot(
    source: Any, builder: StoreBuilder, options: ReadOptions, progress: Progress | None
) -> ImportReport:
    backend = await _open(source, builder, options, progress)
    try:
        batches = snapshot_batches(backend, options.weight is not False, progress)
        report = await _feed(batches, builder, progress)
    finally:
        if not isinstance(source, Backend):
            await backend.close()
    # A backend is simple already, so what was dropped is counted in the object that it copied.
    given, loops = _count_edges(source) or (report.edges, 0)
    return replace(report, loops_dropped=loops, parallel_edges_merged=given - loops - report.edges)


async def _open(
    source: Any, builder: StoreBuilder, options: ReadOptions, progress: Progress | None
) -> Backend:
    if isinstance(source, str) and source.startswith("memory:"):
        return await open_backend(source, read_options=options, progress=progress)
    if _is_networkx(source) and isinstance(options.weight, str):
        refuse_read_options(replace(options, weight=None), "a NetworkX graph")
        if not any(options.weight in data for _, _, data in source.edges(data=True)):
            raise UsageError(f"no edge has the attribute {options.weight!r}")
        return MemoryBackend.from_networkx(source, weight=options.weight, merge=builder.merge)
    refuse_read_options(options, "this source", but=("weight",))
    return await open_backend(source, merge=builder.merge)


async def _build(
    batches: Iterable[EdgeBatch], builder: StoreBuilder, progress: Progress | None
) -> ImportReport:
    return await run_in_background(
        lambda background: builder.build(batches, background.report), progress
    )


async def _feed(
    batches: AsyncGenerator[EdgeBatch, None], builder: StoreBuilder, progress: Progress | None
) -> ImportReport:
    def add(batch: EdgeBatch, background: BackgroundWork) -> None:
        builder.add(batch)

    async with aclosing(batches):
        async for batch in batches:
            await run_in_background(partial(add, batch))
    return await _build([], builder, progress)


def _array_batches(rows: Any, options: ReadOptions) -> Iterator[EdgeBatch]:
    for start in range(0, max(len(rows), 1), _ROWS_AT_ONCE):
        ends = np.array(rows[start : start + _ROWS_AT_ONCE].T, np.int64, order="C")
        yield with_sides(EdgeBatch(*ends), options)


async def _edge_batches(
    edges: Any, options: ReadOptions, progress: Progress | None
) -> AsyncGenerator[EdgeBatch, None]:
    """The caller's iterator runs in the caller's thread, which a database cursor insists on."""
    tuples, done = EdgeTuples(options), 0
    async for chunk in _chunks(edges):
        for batch in tuples.batches(chunk):
            yield batch
        done += len(chunk)
        if progress is not None:
            progress("Reading edges", done, None)


async def _chunks(edges: Iterable[Any] | AsyncIterable[Any]) -> AsyncGenerator[list[Any], None]:
    if isinstance(edges, AsyncIterable):
        chunk = []
        async for edge in edges:
            chunk.append(edge)
            if len(chunk) == _EDGES_AT_ONCE:
                yield chunk
                chunk = []
        yield chunk
    else:
        iterator = iter(edges)
        while chunk := list(islice(iterator, _EDGES_AT_ONCE)):
            yield chunk
        yield []


def _count_edges(source: Any) -> tuple[int, int] | None:
    """How many edges a graph object gives, and how many of them are loops."""
    if _is_networkx(source):
        return source.number_of_edges(), sys.modules["networkx"].number_of_selfloops(source)
    if isinstance(source, np.ndarray) and source.size:
        return len(source), int(np.count_nonzero(source[:, 0] == source[:, 1]))
    if hasattr(source, "tocsr"):
        matrix = source.tocsr()
        entries, loops = int(matrix.count_nonzero()), int(np.count_nonzero(matrix.diagonal()))
        return (entries if (matrix != matrix.T).nnz else (entries + loops) // 2), loops
    return None


def _is_graph_file(source: object) -> bool:
    if isinstance(source, str) and (source.startswith(("grid:", "memory:")) or "://" in source):
        return False
    return isinstance(source, str | os.PathLike) and not is_store(source)


def _is_networkx(source: object) -> bool:
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(source, networkx.Graph)


def _is_edge_iterable(source: object) -> bool:
    if isinstance(source, str | bytes | dict | np.ndarray) or hasattr(source, "tocsr"):
        return False
    return isinstance(source, Iterable | AsyncIterable) and not _is_networkx(source)
