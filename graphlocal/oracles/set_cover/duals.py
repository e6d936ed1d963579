"""Prices on the elements that add up to no more than its cost in any set.

No cover costs less than their total.
"""

import math
from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

from graphlocal.engine.mixing import mix, purpose
from graphlocal.engine.rules import ObjectRule, Solver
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


class PricesBesideHubs(ObjectRule[float]):
    """Elements at a hub pay nothing, so no hub is read.

    The others start at 1. Each round divides them by the highest load, over its cost, among their
    sets, which leaves none overloaded.
    """

    def __init__(self, sets: Sets, max_degree: i64, rounds: i64) -> None:
        super().__init__(sets.graph)
        self._sets = sets
        self._max_degree = max_degree
        self._earlier: PricesBesideHubs | None = (
            PricesBesideHubs(sets, max_degree, rounds - 1) if rounds else None
        )
        self._loads: _Loads | None = None if self._earlier is None else _Loads(sets, self._earlier)

    async def answer(self, v: i64) -> object:
        if not self._sets.is_element(v):
            return 0.0
        await self._sets.require_covered(v)
        return await self.get(v)

    async def make(self, v: i64) -> float:
        graph, sets = self.graph, self._sets
        if self._earlier is None or self._loads is None:
            is_hub = await graph.degree(v) > self._max_degree
            return 0.0 if is_hub or await graph.has_neighbor_above(v, self._max_degree) else 1.0
        price = await self._earlier.get(v)
        if price == 0.0:
            return 0.0
        candidates = await sets.incident(v)
        factor = math.inf
        for position in range(len(candidates)):
            load = await self._loads.get(candidates[position])
            factor = min(factor, sets.cost_at(v, position) / load)
        return price * factor


class _Loads(ObjectRule[float]):
    def __init__(self, sets: Sets, prices: PricesBesideHubs) -> None:
        super().__init__(sets.graph)
        self._sets = sets
        self._prices = prices

    async def make(self, s: i64) -> float:
        load = 0.0
        for element in await self._sets.sized(s):
            load += await self._prices.get(element)
        return load
