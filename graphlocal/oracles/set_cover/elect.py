"""The cheap cover: elements elect sets, and redundant sets drop out."""

from mypy_extensions import i64

from graphlocal.engine.rules import Rule
from graphlocal.oracles.common.orders import VertexOrder
from graphlocal.oracles.set_cover.systems import Cover, Sets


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
        elements = await self._sets.incident(s)
        await self.graph.work(len(elements))
        for element in elements:
            if await self._votes.of(element) == s and not await self._covered_without(element, s):
                return 1
        return 0

    async def _covered_without(self, element: i64, s: i64) -> bool:
        for other in await self._sets.incident(element):
            if other != s and await self.of(other):
                return True
        return False


class ElectedCover(Cover):
    def __init__(self, sets: Sets) -> None:
        super().__init__(sets)
        self._kept = _Kept(sets)

    async def contains(self, s: i64) -> bool:
        return await self._kept.of(s) == 1
