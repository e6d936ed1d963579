"""A grid of any size that is computed, and stores nothing."""

import re
from collections.abc import AsyncIterator

import numpy as np
from numpy.typing import NDArray

from graphlocal.backends.base import Adjacency, Backend, GraphFacts, Handles
from graphlocal.backends.csr import scan_range
from graphlocal.errors import UsageError
from graphlocal.names import INT64_MAX, Int64Array


class GridBackend(Backend):
    """The vertex in column x of row y is named ``y * width + x``."""

    batch_size = 16_384

    def __init__(self, width: int, height: int) -> None:
        if width < 1 or height < 1 or width * height > INT64_MAX:
            raise UsageError(
                f"a grid has sides of at least 1 and under 2^63 vertices, not {width}x{height}"
            )
        self._width, self._height = width, height

    @classmethod
    def from_url(cls, url: str) -> "GridBackend":
        """The grid that ``grid:WxH`` names."""
        sides = re.fullmatch(r"grid:([0-9]{1,30})[xX]([0-9]{1,30})", url)
        if sides is None:
            raise UsageError(f"write a grid as grid:WIDTHxHEIGHT, like grid:1000x500, not {url!r}")
        return cls(int(sides[1]), int(sides[2]))

    async def facts(self) -> GraphFacts:
        width, height = self._width, self._height
        return GraphFacts(
            vertices=width * height,
            edges=2 * width * height - width - height,
            max_degree=min(width - 1, 2) + min(height - 1, 2),
        )

    async def neighbors(self, vertices: Handles) -> Adjacency:
        vertices = vertices.astype(np.int64, copy=False)
        open_sides = self._open_sides(vertices)
        steps = np.array([-self._width, -1, 1, self._width])
        return Adjacency(
            offsets=np.concatenate(([0], open_sides.sum(axis=1).cumsum()), dtype=np.int64),
            targets=(vertices[:, None] + steps)[open_sides],
        )

    async def degrees(self, vertices: Handles) -> Int64Array:
        if vertices.dtype.kind != "i":
            vertices = np.array([v if isinstance(v, int) else -1 for v in vertices], np.int64)
        known = (vertices >= 0) & (vertices < self._width * self._height)
        return np.where(known, self._open_sides(vertices).sum(axis=1), -1)

    async def sample(self, count: int, rng: "np.random.Generator") -> Handles:
        return rng.integers(self._width * self._height, size=count)

    def scan(self) -> AsyncIterator[Handles]:
        return self.scan_shard(0, 1)

    def scan_shard(self, shard: int, shards: int) -> AsyncIterator[Handles]:
        return scan_range(0, self._width * self._height, shard, shards)

    def _open_sides(self, vertices: Int64Array) -> NDArray[np.bool_]:
        """Whether each vertex has a neighbour above, to the left, to the right and below."""
        y, x = np.divmod(vertices, self._width)
        return np.column_stack((y > 0, x > 0, x < self._width - 1, y < self._height - 1))
