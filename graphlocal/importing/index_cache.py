"""Graph files as stored graphs: indexed once into a cache folder, or loaded into memory.

The builder and the parsers are imported only when there is something to build.
"""

import hashlib
import inspect
import json
import os
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from stat import S_IFCHR, S_IFIFO, S_IFMT
from typing import BinaryIO

from graphlocal.backends.base import Backend
from graphlocal.backends.disk.layout import (
    SUFFIX,
    VERSION,
    Store,
    file_mode,
    open_to_read,
)
from graphlocal.backends.disk.reader import DiskBackend, StoreBackend
from graphlocal.errors import BackendError, DataError, GraphChangedError, UsageError
from graphlocal.formats import ReadOptions
from graphlocal.formats.input.parts import find_parts
from graphlocal.importing.background import BackgroundWork, run_in_background
from graphlocal.importing.report import WriteError, log_warnings, parse_size
from graphlocal.progress import Progress

DEFAULT_LIMIT = "20GB"
_SAMPLED_BYTES = 1 << 16
_ENTRY = re.compile(r"[0-9a-f]{24}-[0-9a-f]{24}")


@dataclass(frozen=True)
class CacheEntry:
    store: Path
    source: str | None
    size: int
    stale: bool
    """Whether the source has changed or gone since it was indexed."""


def cache_folder() -> Path:
    if folder := os.environ.get("GRAPHLOCAL_CACHE"):
        return Path(folder).expanduser()
    import platformdirs

    return platformdirs.user_cache_path("graphlocal", appauthor=False)


def cache_limit() -> int:
    return parse_size(
        os.environ.get("GRAPHLOCAL_CACHE_LIMIT") or DEFAULT_LIMIT, "the cache's limit"
    )


async def open_indexed(
    path: str, options: ReadOptions | None = None, progress: Progress | None = None
) -> Backend:
    """The stored form of a graph file, built on first use and again when the file changes."""
    options = options or ReadOptions()
    names = [name for name in (path, options.vertices) if name is not None]
    if any(name == "-" or S_IFMT(file_mode(name)) in (S_IFIFO, S_IFCHR) for name in names):
        # What can be read only once cannot be recognised again.
        return await run_in_background(partial(_build_aside, path, options, Store.mapped), progress)
    state = _state(names)
    cache_limit()  # A mistake in it should not wait for a long read.
    files = [Path(os.path.realpath(name)) for name in names]
    # The name as given counts too, because its suffix can settle the format.
    how = repr(replace(options, vertices=None))
    identity = _digest([list(map(str, files)), Path(path).name, how])
    store = cache_folder() / f"{identity}-{state}{SUFFIX}"
    if record := _read_record(store):
        with suppress(UsageError, DataError):
            backend = DiskBackend(store)
            log_warnings(record["warnings"])
            with suppress(OSError):
                os.utime(store.with_suffix(".json"))
            return backend
    return await run_in_background(partial(_index, path, options, files, store), progress)


async def load_into_memory(
    path: str, options: ReadOptions | None = None, progress: Progress | None = None
) -> Backend:
    """A graph file, held wholly in memory. The cache is not used."""
    load = partial(_build_aside, path, options or ReadOptions(), Store.loaded)
    return await run_in_background(load, progress)


def cache_entries() -> list[CacheEntry]:
    entries = []
    for store in sorted(cache_folder().glob(f"*{SUFFIX}")):
        if _ENTRY.fullmatch(store.stem):
            files = _read_record(store).get("files", [])
            try:
                stale = not store.stem.endswith(_state([Path(file) for file in files]))
            except (UsageError, DataError):
                stale = True
            with suppress(FileNotFoundError):
                size = store.stat().st_size
                entries.append(CacheEntry(store, files[0] if files else None, size, stale))
    return entries


def clear_cache(stale_only: bool = False) -> list[CacheEntry]:
    """Delete indexes, and nothing else that the folder may hold. Returns those deleted."""
    from graphlocal.importing.writer import remove_abandoned

    entries = [entry for entry in cache_entries() if entry.stale or not stale_only]
    for entry in entries:
        _remove(entry.store)
    remove_abandoned(cache_folder())
    return entries


def _index(
    path: str, options: ReadOptions, files: list[Path], store: Path, background: BackgroundWork
) -> Backend:
    try:
        store.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        notes = _build(path, options, store, background)
        identity, state = store.stem.split("-")
        if _state(files) != state:
            _remove(store)
            raise GraphChangedError(f"{path} changed while it was being read")
        # An index counts only once its record is there, so that its warnings are never lost.
        record = {"files": list(map(str, files)), "warnings": notes}
        store.with_suffix(".json").write_text(json.dumps(record))
        for older in store.parent.glob(f"{identity}-*{SUFFIX}"):
            if older != store:
                _remove(older)
        backend = DiskBackend(store)
        _evict(store)
    except (OSError, WriteError) as error:
        cause = error.__cause__ if isinstance(error, WriteError) else error
        raise BackendError(
            f"cannot index {path} in {store.parent}: {getattr(cause, 'strerror', None) or cause}. "
            "Set GRAPHLOCAL_CACHE to a folder that can be written and has room."
        ) from error
    return backend


def _evict(kept: Path) -> None:
    """Keep to the limit, deleting the least recently used first. Open graphs stay readable."""
    found = []
    for store in kept.parent.glob(f"*{SUFFIX}"):
        record = store.with_suffix(".json")
        with suppress(OSError):
            if _ENTRY.fullmatch(store.stem):
                used = (record if record.exists() else store).stat().st_mtime_ns
                found.append((used, store.stat().st_size, store))
    excess = sum(size for _, size, _ in found) - cache_limit()
    for _, size, store in sorted(found):
        if excess > 0 and store != kept:
            with suppress(OSError):
                _remove(store)
                excess -= size


def _build_aside(
    path: str,
    options: ReadOptions,
    read: Callable[[BinaryIO, str], Store],
    background: BackgroundWork,
) -> Backend:
    """Build in a temporary folder, which is gone by the time the graph is used."""
    import tempfile

    with tempfile.TemporaryDirectory(prefix="graphlocal-", ignore_cleanup_errors=True) as folder:
        store = Path(folder, f"graph{SUFFIX}")
        _build(path, options, store, background)
        with open_to_read(store) as file:
            return StoreBackend(read(file, path))


def _build(path: str, options: ReadOptions, store: Path, background: BackgroundWork) -> list[str]:
    from graphlocal.importing.builder import StoreBuilder
    from graphlocal.importing.files import store_file

    with StoreBuilder(store) as builder:
        notes = list(store_file(path, builder, options, background).warnings)
    log_warnings(notes)
    return notes


def _state(files: Sequence[str | os.PathLike[str]]) -> str:
    """Changes whenever a file does. The first and last bytes cover clocks that tick coarsely."""
    marks: list[object] = [VERSION, _reader_revision()]
    for path in (part for file in files for part in find_parts(file)):
        with open_to_read(path) as file:
            stat = os.fstat(file.fileno())
            ends = hashlib.sha256(file.read(_SAMPLED_BYTES))
            file.seek(max(stat.st_size - _SAMPLED_BYTES, 0))
            ends.update(file.read(_SAMPLED_BYTES))
        marks += [stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns, stat.st_ino, ends.hexdigest()]
    return _digest(marks)


@cache
def _reader_revision() -> str:
    """A digest of the readers' source, so that no change to their rules can be overlooked."""
    digest = hashlib.sha256()
    for file in sorted(Path(inspect.getfile(ReadOptions)).parent.rglob("*.py")):
        digest.update(file.read_bytes())
    return digest.hexdigest()


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:24]


def _read_record(store: Path) -> dict[str, list[str]]:
    """An index's source files and warnings, or nothing if they are lost."""
    try:
        record = json.loads(store.with_suffix(".json").read_bytes())
        return {field: list(map(str, record[field])) for field in ("files", "warnings")}
    except (OSError, ValueError, TypeError, KeyError):
        return {}


def _remove(store: Path) -> None:
    store.unlink(missing_ok=True)
    store.with_suffix(".json").unlink(missing_ok=True)
