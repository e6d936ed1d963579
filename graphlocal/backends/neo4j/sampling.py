"""Exactly uniform nodes of a label, without a scan."""

import math
from typing import Any

import numpy as np

from graphlocal.backends.neo4j.nodes import Nodes
from graphlocal.errors import BackendError, GraphChangedError

_MOST_DRAWS = 100_000
# A label this small, with its ids spread this thinly, is cheaper to remember than to hit.
_SMALL_LABEL = 100_000
_THIN = 1 / 16


class Sampler:
    """Draws internal ids uniformly between the label's lowest and highest, and rejects misses.

    Every node has one id, so gaps and other labels cost time but add no bias.
    """

    def __init__(self, nodes: Nodes) -> None:
        self._nodes = nodes
        self._id_bounds: list[int] = []
        self._all_keys: list[Any] = []

    async def draw(self, count: int, rng: np.random.Generator) -> list[Any]:
        """Keys. Consecutive ones are drawn with no read, as a stored graph would draw them."""
        nodes = self._nodes
        if count == 0:
            return []
        if nodes.keys_are_a_range():
            drawn: list[Any] = (rng.integers(nodes.count, size=count) + nodes.bounds[0]).tolist()
            return drawn
        low, high = await self._ids()
        density = min(1, nodes.count / (high - low + 1))
        if nodes.count <= _SMALL_LABEL and density < _THIN:
            if not self._all_keys:
                self._all_keys = [key async for page in nodes.scan() for key in page]
            if not self._all_keys:
                raise self._vanished()
            return [self._all_keys[i] for i in rng.integers(len(self._all_keys), size=count)]
        keys: list[Any] = []
        misses = 0
        while (wanted := count - len(keys)) > 0:
            draws = min(_MOST_DRAWS, math.ceil((wanted + 3 * math.sqrt(wanted)) / density))
            hits = await nodes.with_ids(rng.integers(low, high + 1, size=draws).tolist())
            keys += hits
            misses = 0 if hits else misses + draws
            if misses * density > 100:
                raise self._vanished()
        return keys[:count]

    async def _ids(self) -> list[int]:
        self._id_bounds = self._id_bounds or await self._nodes.id_bounds()
        if not self._id_bounds:
            raise self._vanished()
        return self._id_bounds

    def _vanished(self) -> BackendError:
        return GraphChangedError(
            f"cannot sample :{self._nodes.label}: its nodes were deleted, or it has none"
        )
