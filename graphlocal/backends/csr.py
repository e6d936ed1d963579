"""What the memory and disk backends share: reading batches out of CSR arrays."""

from collections.abc import AsyncIterator

import numpy as np

from graphlocal.backends.base import Adjacency, Backend, Csr, GraphFacts, Handles
from graphlocal.names import Int64Array

SCAN_BATCH = 65_536


class CsrBackend(Backend):
    """A graph held in `Csr` arrays. Subclasses add names, unless the handles are the names."""

    batch_size = 16_384

    def __init__(self, csr: Csr, facts: GraphFacts) -> None:
        self._csr = csr
        self._facts = facts

    async def facts(self) -> GraphFacts:
        return self._facts

    async def neighbors(self, vertices: Handles) -> Adjacency:
        return gather_lists(self._csr, vertices)

    async def degrees(self, vertices: Handles) -> Int64Array:
        csr = self._csr
        if vertices.dtype.kind != "i":
            # Text among integer names is unknown; it stands in as a handle that is out of range.
            outside = csr.first - 1 if csr.first > 0 else csr.first + self._facts.vertices
            vertices = np.array([v if isinstance(v, int) else outside for v in vertices], np.int64)
        known = (vertices >= csr.first) & (vertices < csr.first + self._facts.vertices)
        positions = vertices[known] - csr.first
        degrees = np.full(len(vertices), -1, np.int64)
        degrees[known] = csr.offsets[positions + 1] - csr.offsets[positions]
        return degrees

    async def sample(self, count: int, rng: "np.random.Generator") -> Handles:
        return rng.integers(self._facts.vertices, size=count) + self._csr.first

    def scan(self) -> AsyncIterator[Handles]:
        return self.scan_shard(0, 1)

    def scan_shard(self, shard: int, shards: int) -> AsyncIterator[Handles]:
        return scan_range(self._csr.first, self._facts.vertices, shard, shards)

    def resident(self) -> Csr | None:
        return self._csr


def gather_lists(csr: Csr, vertices: Handles) -> Adjacency:
    """Copy the lists of `vertices` out of the arrays."""
    positions = vertices.astype(np.int64, copy=False) - csr.first
    starts = csr.offsets[positions]
    lengths = csr.offsets[positions + 1] - starts
    offsets = np.concatenate(([0], np.cumsum(lengths)), dtype=np.int64)
    entries = np.repeat(starts - offsets[:-1], lengths) + np.arange(offsets[-1])
    return Adjacency(
        offsets=offsets,
        targets=csr.targets[entries].astype(np.int64) + csr.first,
        weights=None if csr.weights is None else csr.weights[entries],
        keys=None if csr.keys is None else csr.keys[entries],
    )


async def scan_range(first: int, count: int, shard: int, shards: int) -> AsyncIterator[Handles]:
    """One of `shards` equal pieces of the `count` integers from `first`, in batches."""
    stop = count * (shard + 1) // shards
    for start in range(count * shard // shards, stop, SCAN_BATCH):
        yield np.arange(start, min(start + SCAN_BATCH, stop), dtype=np.int64) + first
