"""The base of every backend that wraps another."""

from collections.abc import AsyncIterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphlocal.backends.base import Adjacency, Backend, Csr, GraphFacts, Handles, Items
from graphlocal.names import Int64Array

_ANSWERED_BY_ARRAYS = ("neighbors", "degrees", "keys")


class DelegatingBackend(Backend):
    """Passes every call on to `inner`, whose arrays the engine goes on reading directly.

    That stops once a subclass overrides a method that the arrays would go around.
    """

    def __init__(self, inner: Backend, *, batch_size: int | None = None) -> None:
        self.inner = inner
        self.remote = inner.remote
        self.batch_size = inner.batch_size if batch_size is None else batch_size

    async def facts(self) -> GraphFacts:
        return await self.inner.facts()

    async def neighbors(self, vertices: Handles) -> Adjacency:
        return await self.inner.neighbors(vertices)

    async def degrees(self, vertices: Handles) -> Int64Array:
        return await self.inner.degrees(vertices)

    async def sample(self, count: int, rng: "np.random.Generator") -> Handles:
        return await self.inner.sample(count, rng)

    def scan(self) -> AsyncIterator[Handles]:
        return self.inner.scan()

    def scan_shard(self, shard: int, shards: int) -> AsyncIterator[Handles]:
        return self.inner.scan_shard(shard, shards)

    async def locate(self, names: Items) -> tuple[Handles, NDArray[np.bool_]]:
        return await self.inner.locate(names)

    async def names(self, vertices: Handles) -> NDArray[Any]:
        return await self.inner.names(vertices)

    async def keys(self, vertices: Handles) -> Int64Array:
        return await self.inner.keys(vertices)

    def resident(self) -> Csr | None:
        own = type(self)
        same = all(getattr(own, m) is getattr(DelegatingBackend, m) for m in _ANSWERED_BY_ARRAYS)
        return self.inner.resident() if same else None

    async def close(self) -> None:
        await self.inner.close()
