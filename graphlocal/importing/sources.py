"""From whatever holds a graph to batches of edges, and on to the builder."""

import os
import sys
from collections.abc import AsyncGenerator
from contextlib import aclosing
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from graphlocal.backends.base import Backend
from graphlocal.backends.disk.layout import is_store
from graphlocal.backends.live.snapshots import SnapshotBackend
from graphlocal.backends.memory import MemoryBackend
from graphlocal.errors import UsageError
from graphlocal.formats import EdgeBatch, ReadOptions
from graphlocal.formats.options import refuse_read_options
from graphlocal.importing.background import run_in_background
from graphlocal.importing.builder import StoreBuilder
from graphlocal.importing.files import store_file
from graphlocal.importing.report import ImportReport
from graphlocal.importing.resolve import open_backend
from graphlocal.importing.rows import feed, has_rows, is_networkx, store_rows
from graphlocal.importing.snapshot import snapshot_batches
from graphlocal.progress import Progress


async def store_graph(
    source: Any, builder: StoreBuilder, options: ReadOptions, progress: Progress | None
) -> ImportReport:
    """Feed `source` to `builder`, and finish the build."""
    if _is_graph_file(source):
        return await run_in_background(partial(store_file, source, builder, options), progress)
    if has_rows(source, options):
        return await store_rows(source, builder, options, progress)
    return await _store_snapshot(source, builder, options, progress)


async def _store_snapshot(
    source: Any, builder: StoreBuilder, options: ReadOptions, progress: Progress | None
) -> ImportReport:
    backend = await _open(source, builder, options, progress)
    try:
        if isinstance(backend, SnapshotBackend):
            return await _store_table(backend, builder, options, progress)
        builder.keep_remarks(await backend.facts())
        batches = snapshot_batches(backend, options.weight is not False, progress)
        report = await feed(batches, builder, progress)
    finally:
        if not isinstance(source, Backend):
            await backend.close()
    # A backend is simple already, so what was dropped is counted in the object that it copied.
    given, loops = _count_edges(source) or (report.edges, 0)
    return replace(report, loops_dropped=loops, parallel_edges_merged=given - loops - report.edges)


async def _store_table(
    table: SnapshotBackend, builder: StoreBuilder, options: ReadOptions, progress: Progress | None
) -> ImportReport:
    async def reported() -> AsyncGenerator[EdgeBatch, None]:
        done = 0
        async with aclosing(table.edges(options.weight is not False)) as batches:
            async for batch in batches:
                yield batch
                done += len(batch.sources)
                if progress is not None:
                    progress("Reading edges", done, None)

    if builder.merge != "min" and table.merge not in ("min", builder.merge):
        raise UsageError(f"the URL merges weights by {table.merge}, and --merge by {builder.merge}")
    builder.merge = table.merge if builder.merge == "min" else builder.merge
    builder.keep_remarks(await table.open_to_copy())
    return await feed(reported(), builder, progress)


async def _open(
    source: Any, builder: StoreBuilder, options: ReadOptions, progress: Progress | None
) -> Backend:
    if isinstance(source, str) and source.startswith("memory:"):
        return await open_backend(source, read_options=options, progress=progress)
    if is_networkx(source) and isinstance(options.weight, str):
        refuse_read_options(replace(options, weight=None), "a NetworkX graph")
        if not any(options.weight in data for _, _, data in source.edges(data=True)):
            raise UsageError(f"no edge has the attribute {options.weight!r}")
        return MemoryBackend.from_networkx(source, weight=options.weight, merge=builder.merge)
    refuse_read_options(options, "this source", but=("weight",))
    return await open_backend(source, merge=builder.merge)


def _count_edges(source: Any) -> tuple[int, int] | None:
    """How many edges a graph object gives, and how many of them are loops."""
    if is_networkx(source):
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
