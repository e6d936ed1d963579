"""The backend over a stored graph."""

import mmap
import os
from collections.abc import AsyncIterator, Callable
from dataclasses import replace
from typing import Any, BinaryIO, TypeVar

import numpy as np
from numpy.typing import NDArray

from graphlocal.backends.base import Adjacency, Backend, Csr, GraphFacts, Handles, Items
from graphlocal.backends.csr import scan_range
from graphlocal.backends.disk import directory
from graphlocal.backends.disk.layout import PAGE, VERSION, Store, format_version, open_to_read
from graphlocal.backends.disk.lists import read_degrees, read_lists, request_lists
from graphlocal.backends.disk.paging import Pager
from graphlocal.errors import UsageError
from graphlocal.names import Int64Array, object_array

T = TypeVar("T")

LOADED_WHOLE = 8 << 20
"""A store up to this many bytes is read and verified when opened, in a few milliseconds."""
_PROBE = 8


class StoreBackend(Backend):
    """Reads a `Store`. A handle is the header's `first` plus the vertex's position."""

    batch_size = 16_384

    def __init__(self, store: Store) -> None:
        self._open_store: Store | None = store
        self._facts, self._first = store.facts, store.csr.first
        self._is_dense = "vertex_keys" not in store.arrays
        self._pager = Pager() if isinstance(store.buffer, mmap.mmap) else None

    async def facts(self) -> GraphFacts:
        return self._facts

    async def neighbors(self, vertices: Handles) -> Adjacency:
        return await self._read(read_lists, vertices)

    async def degrees(self, vertices: Handles) -> Int64Array:
        handles, known = directory.locate_in_range(self._store, vertices)
        degrees = np.full(len(vertices), -1, np.int64)
        degrees[known] = await self._read(read_degrees, handles[known])
        return degrees

    async def sample(self, count: int, rng: "np.random.Generator") -> Handles:
        return rng.integers(self._facts.vertices, size=count) + self._first

    def scan(self) -> AsyncIterator[Handles]:
        return self.scan_shard(0, 1)

    async def scan_shard(self, shard: int, shards: int) -> AsyncIterator[Handles]:
        async for batch in scan_range(self._first, self._facts.vertices, shard, shards):
            if self._pager is not None:
                # The kernel has been told not to read ahead, and a scan is where that pays.
                await self._off_loop(self._pager, request_lists, batch[[0, -1]])
            yield batch

    async def locate(self, names: Items) -> tuple[Handles, NDArray[np.bool_]]:
        if self._is_dense:
            return directory.locate_in_range(self._store, names)
        items = names if isinstance(names, np.ndarray) else object_array(names)
        return await self._read(directory.locate, items)

    async def names(self, vertices: Handles) -> NDArray[Any]:
        return vertices if self._is_dense else await self._read(directory.read_names, vertices)

    async def keys(self, vertices: Handles) -> Int64Array:
        return vertices if self._is_dense else await self._read(directory.read_keys, vertices)

    def resident(self) -> Csr | None:
        store = self._store
        return None if self._pager is not None and self._pager.is_cold() else store.csr

    async def close(self) -> None:
        # The file is unmapped with the last array on it, so a read in flight can finish.
        self._open_store = None

    def header_bytes(self) -> bytes:
        """Equal for equal graphs; through its checksums, different for others."""
        header = self._store.header
        facts = replace(header.facts, kinds=None, warnings=())
        return replace(header, facts=facts, history=None).to_bytes()

    @property
    def _store(self) -> Store:
        if self._open_store is None:
            raise UsageError("the graph is closed")
        self._open_store.verify_unchanged()
        return self._open_store

    async def _read(self, read: Callable[[Store, NDArray[Any]], T], items: NDArray[Any]) -> T:
        store, pager = self._store, self._pager
        if pager is not None and len(items) > 4 * _PROBE and not pager.is_cold():
            # A few of the items show whether the rest would keep the event loop waiting.
            read(store, items[len(items) // _PROBE // 2 :: len(items) // _PROBE])
        if pager is not None and pager.is_cold():
            return await self._off_loop(pager, read, items)
        return read(store, items)

    async def _off_loop(
        self, pager: Pager, read: Callable[[Store, NDArray[Any]], T], items: NDArray[Any]
    ) -> T:
        store = self._store.fetching()
        return await pager.run(lambda: read(store, items), len(items))


class DiskBackend(StoreBackend):
    """A stored graph without changes. `open_store` opens any."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        with open_to_read(path) as file:
            super().__init__(read_store(file, os.fspath(path)))
        if format_version(self._store.buffer[:PAGE]) != VERSION:
            raise UsageError(f"{path} has changes, which only graphlocal.open reads")


def read_store(file: BinaryIO, label: str) -> Store:
    """It takes a time that is bounded whatever the graph's size."""
    is_small = os.fstat(file.fileno()).st_size <= LOADED_WHOLE
    return (Store.loaded if is_small else Store.mapped)(file, label)
