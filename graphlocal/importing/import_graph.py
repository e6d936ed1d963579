"""Storing a graph: from a file, a stream of edges or another backend, to disk or to Neo4j."""

import os
from collections.abc import Awaitable, Callable
from dataclasses import replace
from pathlib import Path
from stat import S_ISDIR
from typing import Unpack

from graphlocal.backends.base import Merge
from graphlocal.backends.disk.layout import SUFFIX, file_mode
from graphlocal.errors import UsageError
from graphlocal.formats.options import ReadKeywords, with_keywords
from graphlocal.importing.report import DEFAULT_MEMORY, ImportReport, parse_size
from graphlocal.importing.resolve import describe_source, is_neo4j_url
from graphlocal.progress import Progress

__all__ = ["ImportReport", "import_graph"]

MIN_MEMORY = 1 << 20


async def import_graph(
    source: object,
    destination: str | os.PathLike[str],
    *,
    merge: Merge = "min",
    memory_limit: int | str = DEFAULT_MEMORY,
    append: bool = False,
    progress: Progress | None = None,
    **read_options: Unpack[ReadKeywords],
) -> ImportReport:
    """Store a graph as ``NAME.glg``, or in the Neo4j database at a URL.

    `source` is a graph file, ``"-"`` for stdin, a data frame, an iterable or async iterable of
    ``(u, v)`` or ``(u, v, weight)``, or anything that `graphlocal.open` takes. A file at
    `destination` is replaced once the new graph is complete, and is untouched otherwise.

    `merge` gives parallel edges their weight. `memory_limit` bounds the working arrays, in bytes
    or as text such as ``"2GB"``. `append` adds to what Neo4j already holds. `progress` is called
    with a stage, the work done and the total if known. The rest are the fields of `ReadOptions`.
    """
    from graphlocal.importing.builder import StoreBuilder
    from graphlocal.importing.sources import store_graph

    if merge not in ("min", "max", "sum"):
        raise UsageError(f"merge must be min, max or sum, not {merge!r}")
    memory = memory_bytes(memory_limit)
    options = with_keywords(None, read_options, "import_graph")

    async def store(path: Path) -> ImportReport:
        with StoreBuilder(path, merge, memory) as builder:
            return await store_graph(source, builder, options, progress)

    if is_neo4j_url(destination):
        return await _through_a_store(store, str(destination), append, progress)
    if append:
        raise UsageError("only a Neo4j destination can be appended to")
    report = await store(_store_path(destination))
    return replace(report, destination=os.fspath(destination))


async def _through_a_store(
    store: Callable[[Path], Awaitable[ImportReport]],
    url: str,
    append: bool,
    progress: Progress | None,
) -> ImportReport:
    """Load into Neo4j only a graph that has been read to its end and made simple."""
    import tempfile

    from graphlocal.backends.disk import DiskBackend
    from graphlocal.backends.neo4j.loading import load_graph
    from graphlocal.backends.neo4j.options import Neo4jUrl

    Neo4jUrl.parse(url)  # A mistake in it should not wait for a long read.
    with tempfile.TemporaryDirectory(prefix="graphlocal-") as folder:
        path = Path(folder, f"graph{SUFFIX}")
        report = await store(path)
        stored = DiskBackend(path)
        try:
            opens_it = await load_graph(stored, url, append=append, progress=progress)
        finally:
            await stored.close()
    return replace(report, destination=opens_it)


def _store_path(destination: str | os.PathLike[str]) -> Path:
    path = Path(destination)
    # The suffix also keeps swapped arguments from overwriting the source.
    if path.suffix.lower() != SUFFIX or "://" in os.fspath(destination):
        raise UsageError(
            f"the destination is NAME{SUFFIX} or a Neo4j URL, not {describe_source(destination)}"
        )
    if file_mode(path) and not path.is_file():
        raise UsageError(f"the destination {destination} is not a file")
    path = Path(os.path.realpath(path))
    if not S_ISDIR(file_mode(path.parent)):
        raise UsageError(f"cannot write {destination}: there is no folder {path.parent}")
    return path


def memory_bytes(limit: int | str) -> int:
    if (memory := parse_size(limit, "a memory limit")) < MIN_MEMORY:
        raise UsageError(f"the memory limit must be at least 1MB, not {memory} bytes")
    return memory
