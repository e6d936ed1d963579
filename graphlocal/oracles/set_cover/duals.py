"""Prices on the elements that add up to no more than its cost in any set.

No cover costs less than their total.
"""

from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

from graphlocal.engine.mixing import mix, purpose
from graphlocal.engine.rules import Solver
from graphlocal.oracles.common.packing import GreedyPacking
from graphlocal.oracles.set_cover.systems import Sets

_PACKING: Final = purpose("packing")


class PackedPrices(GreedyPacking):
    """Elements in the fewest sets go first, and each takes what its sets' costs have left.

    At unit costs this picks elements of which no two share a set.
    """

    def __init__(self, sets: Sets) -> None:
        super().__init__(sets.graph)
        self._sets = sets

    async def answer(self, v: i64) -> object:
        if not self._sets.is_element(v):
            return 0.0
        await self._sets.require_covered(v)
        return await self.amount(v)

    async def resources(self, element: i64) -> vec[i64]:
        return await self._sets.incident(element)

    async def ranked_items(self, s: i64) -> vec[i64]:
        elements = await self._sets.sized(s)
        heap = self.graph.scratch_heap
        for position in range(len(elements)):
            heap.push(self.level(elements[position]), self.coin(elements[position]), position)
        return heap.drain(elements)

    def level(self, element: i64) -> float:
        return float(self._sets.size(element))

    def coin(self, element: i64) -> i64:
        return mix(_PACKING, self.graph.word(element))

    def capacity(self, s: i64) -> float:
        return self._sets.cost_at(s, 0)


class EvenPrices(Solver):
    """Each element pays the lowest cost per element among its sets. Best on regular systems."""

    def __init__(self, sets: Sets) -> None:
        super().__init__(sets.graph)
        self._sets = sets

    async def answer(self, v: i64) -> object:
        sets = self._sets
        if not sets.is_element(v):
            return 0.0
        await sets.require_covered(v)
        candidates = await sets.sized(v)
        lowest = sets.cost_at(v, 0)
        for position in range(len(candidates)):
            lowest = min(lowest, sets.cost_at(v, position) / float(sets.size(candidates[position])))
        return lowest
