"""From whatever names a graph to its backend. Each backend is imported only when used."""

import asyncio
import os
import sys
from collections.abc import Mapping
from typing import Any, TypeGuard

import numpy as np

from graphlocal.backends.base import Backend
from graphlocal.backends.live.snapshots import SharedSnapshot
from graphlocal.backends.schemes import NEO4J_SCHEMES, open_url, scheme_of, url_prefixes
from graphlocal.backends.set_system import SetSystem
from graphlocal.errors import UsageError
from graphlocal.formats.options import ReadOptions, refuse_read_options
from graphlocal.importing.report import log_warnings
from graphlocal.progress import Progress
from graphlocal.urls import redact


async def open_backend(
    source: object,
    *,
    read_options: ReadOptions | None = None,
    progress: Progress | None = None,
    merge: str = "min",
    version: int | None = None,
) -> Backend:
    """The backend for a path, a URL or a graph object. A `Backend` is returned as it is."""
    if not isinstance(read_options, ReadOptions | None):
        raise UsageError(f"read_options must be a graphlocal.ReadOptions, not {read_options!r}")
    if version is not None and (not _is_path(source) or takes_read_options(source)):
        raise UsageError("only a stored graph (NAME.glg) has versions to choose from")
    if _is_path(source):
        return await _open_file(source, read_options, progress, version)
    options = read_options or ReadOptions()
    if _has_rows(source) or (options.asks_for_kinds and not isinstance(source, Backend | str)):
        from graphlocal.importing.rows import load_rows

        return await load_rows(source, options, progress)
    refuse_read_options(read_options, describe_source(source))
    if isinstance(source, Backend):
        return source
    if isinstance(source, SharedSnapshot):
        return source.backend()
    if isinstance(source, str):
        return open_url(source)
    return await asyncio.to_thread(_copy_into_memory, source, merge)


def _has_rows(source: object) -> bool:
    if isinstance(source, str | Backend | np.ndarray | SetSystem | Mapping):
        return False
    from graphlocal.importing.rows import has_rows

    return has_rows(source, ReadOptions())


def takes_read_options(source: object) -> bool:
    """Whether `source` is a graph file, other than a stored graph."""
    from graphlocal.backends.disk.layout import is_store

    return _is_path(source) and not is_store(_file_of(source))


def _is_path(source: object) -> TypeGuard["str | os.PathLike[str]"]:
    return isinstance(source, str | os.PathLike) and scheme_of(source) is None


def _file_of(source: "str | os.PathLike[str]") -> str:
    return source.removeprefix("memory:") if isinstance(source, str) else os.fsdecode(source)


def is_neo4j_url(source: object) -> bool:
    """Whether `source` is a URL with one of Neo4j's schemes."""
    return scheme_of(source) in NEO4J_SCHEMES


def describe_source(source: object) -> str:
    """A few words for `source` that are safe to print."""
    if isinstance(source, str):
        return redact(source)
    if isinstance(source, os.PathLike):
        return os.fsdecode(source)
    return type(source).__name__


async def _open_file(
    source: "str | os.PathLike[str]",
    options: ReadOptions | None,
    progress: Progress | None,
    version: int | None,
) -> Backend:
    from graphlocal.backends.disk.layout import is_store
    from graphlocal.backends.versions.stored import open_store

    in_memory = isinstance(source, str) and source.startswith("memory:")
    path = _file_of(source)
    if "://" in path and not os.path.lexists(path):
        raise UsageError(
            f"cannot open {redact(path)}: a graph's URL starts with "
            f"{' or '.join(url_prefixes())}; download any other file first"
        )
    if is_store(path):
        refuse_read_options(options, f"the stored graph {path}")
        if in_memory:
            stored = await asyncio.to_thread(open_store, path, version, in_memory)
        else:
            stored = open_store(path, version)
        log_warnings((await stored.facts()).warnings)
        return stored
    from graphlocal.importing.index_cache import load_into_memory, open_indexed

    return await (load_into_memory if in_memory else open_indexed)(path, options, progress)


def _copy_into_memory(source: object, merge: Any) -> Backend:
    from graphlocal.backends.memory import MemoryBackend

    # An object can only come from a library that is loaded, so none is imported to ask.
    networkx, sparse = sys.modules.get("networkx"), sys.modules.get("scipy.sparse")
    if networkx and isinstance(source, networkx.Graph):
        return MemoryBackend.from_networkx(source, merge=merge)
    if sparse and sparse.issparse(source):
        return MemoryBackend.from_scipy(source, merge=merge)
    if isinstance(source, np.ndarray):
        return MemoryBackend.from_edges(source, merge=merge)
    if isinstance(source, SetSystem):
        return MemoryBackend.from_set_system(source)
    if isinstance(source, Mapping):
        raise UsageError(
            "a mapping could be two things: wrap it in graphlocal.SetSystem if it holds sets, "
            "or in networkx.Graph if it holds neighbours"
        )
    raise UsageError(
        f"cannot open a {type(source).__name__} as a graph: give a path, a URL, a NetworkX graph, "
        "a SciPy sparse matrix, a NumPy edge array, a data frame, a list of edges, "
        "a SetSystem or a Backend"
    )
