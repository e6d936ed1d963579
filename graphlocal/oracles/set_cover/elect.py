"""The cheap cover: elements elect sets, and redundant sets drop out."""

from typing import Final

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.rules import Rule
from graphlocal.oracles.common.orders import VertexOrder
from graphlocal.oracles.set_cover.systems import Cover, Sets

_LARGE_SET: Final = 64


class _Votes(Rule):
    """An element's best set: the lowest cost per element, then the lowest coin."""

    def __init__(self, sets: Sets) -> None:
        super().__init__(sets.graph)
        self._sets = sets
        self._ties = VertexOrder(sets.graph, "elect", False)

    async def compute(self, element: i64) -> i64:
        candidates = await self._sets.sized(element)
        best: i64 = -1
        best_price = 0.0
        for position in range(len(candidates)):
            s = candidates[position]
            price = self._sets.cost_at(element, position) / float(self._sets.size(s))
            if (
                best < 0
                or price < best_price
                or (price == best_price and self._ties.precedes(s, best))
            ):
                best = s
                best_price = price
        return best


class _Kept(Rule):
    """Whether an elected set is still needed at its turn. The worst sets have theirs first.

    Any element that voted for another set has a better one, whose turn is yet to come. So only
    a set's own voters can need it, and all their other sets have had their turns.
    """

    def __init__(self, sets: Sets) -> None:
        super().__init__(sets.graph)
        self._sets = sets
        self._votes = _Votes(sets)

    async def compute(self, s: i64) -> i64:
        """One voter that needs s settles it, so those whose other sets are small go first."""
        elements = await self._sets.incident(s)
        await self.graph.work(len(elements))
        put_off = vec[i64]()
        for element in elements:
            if await self._sets.has_larger_set(element, s) or await self._votes.of(element) != s:
                continue
            if self._has_other_large_set(element, s):
                put_off = append(put_off, element)
            elif not await self._covered_without(element, s):
                return 1
        for element in put_off:
            if not await self._covered_without(element, s):
                return 1
        return 0

    def _has_other_large_set(self, element: i64, s: i64) -> bool:
        for other in self._sets.known_incident(element):
            if other != s and self._sets.size(other) > _LARGE_SET:
                return True
        return False

    async def _covered_without(self, element: i64, s: i64) -> bool:
        """Small sets first, since a set's turn depends on those of smaller ones."""
        others = await self._sets.incident(element)
        heap = self.graph.scratch_heap
        for position in range(len(others)):
            heap.push(float(self._sets.size(others[position])), 0, position)
        for other in heap.drain(others):
            if other != s and await self.of(other):
                return True
        return False


class ElectedCover(Cover):
    def __init__(self, sets: Sets) -> None:
        super().__init__(sets)
        self._kept = _Kept(sets)

    async def contains(self, s: i64) -> bool:
        return await self._kept.of(s) == 1
