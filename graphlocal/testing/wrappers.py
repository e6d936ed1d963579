"""Backends that wrap another, to count its reads, slow them or reorder them."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator

import numpy as np
from numpy.typing import NDArray

from graphlocal.backends.base import Adjacency, Backend, Handles, Items
from graphlocal.backends.delegating import DelegatingBackend
from graphlocal.names import Int64Array


class BackendWrapper(DelegatingBackend):
    """Passes every call on to `inner`. It is never resident, so no read can go around it."""

    async def before(self, method: str) -> None:
        """Runs ahead of each read, with the name of its method."""

    async def neighbors(self, vertices: Handles) -> Adjacency:
        await self.before("neighbors")
        return await self.inner.neighbors(vertices)

    async def degrees(self, vertices: Handles) -> Int64Array:
        await self.before("degrees")
        return await self.inner.degrees(vertices)

    async def sample(self, count: int, rng: np.random.Generator) -> Handles:
        await self.before("sample")
        return await self.inner.sample(count, rng)

    async def scan(self) -> AsyncIterator[Handles]:
        async for batch in self.inner.scan():
            await self.before("scan")
            yield batch

    async def scan_shard(self, shard: int, shards: int) -> AsyncIterator[Handles]:
        async for batch in self.inner.scan_shard(shard, shards):
            await self.before("scan")
            yield batch

    async def locate(self, names: Items) -> tuple[Handles, NDArray[np.bool_]]:
        await self.before("locate")
        return await self.inner.locate(names)


class CountingBackend(BackendWrapper):
    """Counts what was served, to hold against the costs that answers report."""

    def __init__(self, inner: Backend, *, batch_size: int | None = None) -> None:
        super().__init__(inner, batch_size=batch_size)
        self.reset()

    def reset(self) -> None:
        """Start again from zero."""
        self.calls: Counter[str] = Counter()
        """The number of calls, by method name."""
        self.lists = 0
        self.entries = 0
        self.degree_lookups = 0
        self.batches: list[Handles] = []
        """The vertices of each `neighbors` call."""
        self.degree_batches: list[Handles] = []
        """The vertices of each `degrees` call."""

    @property
    def queries(self) -> int:
        """Neighbour entries plus degree look-ups."""
        return self.entries + self.degree_lookups

    @property
    def round_trips(self) -> int:
        """Calls that read lists or degrees."""
        return self.calls["neighbors"] + self.calls["degrees"]

    async def before(self, method: str) -> None:
        self.calls[method] += 1

    async def neighbors(self, vertices: Handles) -> Adjacency:
        lists = await super().neighbors(vertices)
        self.batches.append(vertices.copy())
        self.lists += len(vertices)
        self.entries += len(lists.targets)
        return lists

    async def degrees(self, vertices: Handles) -> Int64Array:
        degrees = await super().degrees(vertices)
        self.degree_batches.append(vertices.copy())
        self.degree_lookups += len(vertices)
        return degrees


class SuspendingBackend(BackendWrapper):
    """Suspends on every read as a remote store would, for `latency` seconds."""

    def __init__(
        self, inner: Backend, latency: float = 0.0, *, batch_size: int | None = None
    ) -> None:
        super().__init__(inner, batch_size=batch_size)
        self.latency = latency

    async def before(self, method: str) -> None:
        await asyncio.sleep(self.latency)


class ShuffledBackend(BackendWrapper):
    """Serves each list in a new random order, which must never change an answer."""

    def __init__(self, inner: Backend, seed: int = 0, *, batch_size: int | None = None) -> None:
        super().__init__(inner, batch_size=batch_size)
        self._rng = np.random.default_rng(seed)

    async def neighbors(self, vertices: Handles) -> Adjacency:
        lists = await super().neighbors(vertices)
        owners = np.repeat(np.arange(len(vertices)), np.diff(lists.offsets))
        order = np.lexsort((self._rng.random(len(owners)), owners))
        return Adjacency(
            offsets=lists.offsets,
            targets=lists.targets[order],
            weights=None if lists.weights is None else lists.weights[order],
            keys=None if lists.keys is None else lists.keys[order],
        )
