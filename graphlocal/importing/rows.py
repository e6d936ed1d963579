"""From frames, arrays and iterables of edges to the builder."""

import asyncio
import sys
import tempfile
from collections.abc import AsyncGenerator, AsyncIterable, Iterable
from contextlib import aclosing
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from graphlocal.backends.base import Backend
from graphlocal.backends.disk.layout import SUFFIX, Store, open_to_read
from graphlocal.backends.disk.reader import StoreBackend
from graphlocal.formats import EdgeBatch, ReadOptions
from graphlocal.formats.finishing import Finisher
from graphlocal.formats.objects import EdgeTuples, array_batches, frame_batches, is_frame
from graphlocal.formats.options import refuse_read_options
from graphlocal.importing.background import BackgroundWork, run_in_background
from graphlocal.importing.builder import StoreBuilder
from graphlocal.importing.report import ImportReport, log_warnings
from graphlocal.progress import Progress

_EDGES_AT_ONCE = 1 << 12


def has_rows(source: object, options: ReadOptions) -> bool:
    if isinstance(source, np.ndarray):
        return _is_pairs(source) or options.asks_for_kinds
    return is_frame(source) or is_edge_iterable(source)


async def store_rows(
    source: Any, builder: StoreBuilder, options: ReadOptions, progress: Progress | None
) -> ImportReport:
    finisher, notes = Finisher(options, builder.notes), builder.notes
    rest = replace(options, bipartite=False, kinds=None, two_sided=False, one_sided=False)
    rest = replace(rest, null=None, skip_incomplete=False, numeric_names=None)
    if is_frame(source):
        batches = frame_batches(source, options, notes)
    elif isinstance(source, np.ndarray) and source.ndim == 2:
        refuse_read_options(rest, "an array", but=("weight",))
        batches = array_batches(source, options, notes)
    else:
        refuse_read_options(replace(rest, weight=None), "a stream of edges")
        tuples = EdgeTuples(options, notes)
        return await feed(_edge_batches(source, tuples, finisher, progress), builder, progress)
    return await _build(finisher.finish_all(batches), builder, progress)


async def load_rows(source: object, options: ReadOptions, progress: Progress | None) -> Backend:
    """The rows as a graph in memory."""
    if not has_rows(source, options):
        refuse_read_options(options, type(source).__name__)
    with tempfile.TemporaryDirectory(prefix="graphlocal-") as folder:
        store = Path(folder, f"graph{SUFFIX}")
        with StoreBuilder(store) as builder:
            report = await store_rows(source, builder, options, progress)
        log_warnings(report.warnings)
        with open_to_read(store) as file:
            return StoreBackend(await asyncio.to_thread(Store.loaded, file, "the graph"))


async def _build(
    batches: Iterable[EdgeBatch], builder: StoreBuilder, progress: Progress | None
) -> ImportReport:
    return await run_in_background(
        lambda background: builder.build(batches, background.report), progress
    )


async def feed(
    batches: AsyncGenerator[EdgeBatch, None], builder: StoreBuilder, progress: Progress | None
) -> ImportReport:
    def add(batch: EdgeBatch, background: BackgroundWork) -> None:
        builder.add(batch)

    async with aclosing(batches):
        async for batch in batches:
            await run_in_background(partial(add, batch))
    return await _build([], builder, progress)


async def _edge_batches(
    edges: Any, tuples: EdgeTuples, finisher: Finisher, progress: Progress | None
) -> AsyncGenerator[EdgeBatch, None]:
    """The caller's iterator runs in the caller's thread, which a database cursor insists on."""
    done = 0
    async for chunk in _chunks(edges):
        for batch in tuples.batches(chunk):
            yield finisher.finish(batch)
        done += len(chunk)
        if progress is not None:
            progress("Reading edges", done, None)
    finisher.conclude()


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


def _is_pairs(array: Any) -> bool:
    return bool(array.dtype.kind == "i" and array.shape[1:] == (2,))


def is_networkx(source: object) -> bool:
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(source, networkx.Graph)


def is_edge_iterable(source: object) -> bool:
    if isinstance(source, str | bytes | dict | np.ndarray) or hasattr(source, "tocsr"):
        return False
    return isinstance(source, Iterable | AsyncIterable) and not is_networkx(source)
