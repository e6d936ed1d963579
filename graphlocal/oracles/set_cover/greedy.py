"""The classical greedy cover, by phases."""

import math
from typing import Final

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.heap import RankHeap
from graphlocal.engine.mixing import MASK, mix, purpose
from graphlocal.engine.tables import ABSENT, IntMap
from graphlocal.oracles.common.geometric import GeometricClasses
from graphlocal.oracles.set_cover.systems import Cover, Sets

_GREEDY: Final = purpose("greedy cover")


class _Standing:
    """The next phase in which a set may be taken: that of the elements it has not yet lost."""

    def __init__(self, s: i64, cost: float, gain: i64) -> None:
        self.s = s
        self.cost = cost
        self.gain = gain
        self.level = 0.0
        self.coin: i64 = 0
        self.taken = False


class GreedyCover(Cover):
    """A phase is one cost per new element, cheapest first; it takes its sets in random order.

    The phases that a set would fail are skipped, so no largest set size is needed. A set is
    taken once every set that shares one of its uncovered elements stands behind it. Standings
    only ever move back, so the answers may interleave and still run the one global algorithm.
    """

    def __init__(self, sets: Sets, classes: GeometricClasses | None) -> None:
        super().__init__(sets)
        self._classes = classes
        self._standings: list[_Standing] = []
        self._rows = IntMap()
        self._covered = IntMap()

    async def contains(self, s: i64) -> bool:
        if len(await self.sets.incident(s)) == 0:
            return False
        standing = self._standings[self._row(s, self.sets.cost_at(s, 0))]
        while standing.gain > 0:
            await self._take_turn(standing, 1)
        return standing.taken

    async def _take_turn(self, standing: _Standing, depth: i64) -> None:
        """Go on until the set is taken, or has lost an element to another."""
        gain = standing.gain
        rivals = await self._rivals_ahead(standing)
        while standing.gain == gain and rivals.size > 0:
            row = rivals.pop()
            rival = self._standings[row]
            if self._ahead(rival, standing):
                await self.graph.nested(self._take_turn(rival, depth + 1), depth)
                rivals.push(rival.level, rival.coin, row)
        if standing.gain == gain and gain > 0:
            self._take(standing)

    async def _rivals_ahead(self, standing: _Standing) -> RankHeap:
        uncovered = self._uncovered(await self.sets.incident(standing.s))
        await self.graph.read_lists(uncovered)
        rivals = RankHeap()
        seen = IntMap()
        for element in uncovered:
            others = await self.sets.sized(element)
            await self.graph.work(2 * len(others))
            for position in range(len(others)):
                row = self._row(others[position], self.sets.cost_at(element, position))
                rival = self._standings[row]
                if self._ahead(rival, standing) and not seen.has(row):
                    seen.set(row, 1)
                    rivals.push(rival.level, rival.coin, row)
        return rivals

    def _take(self, standing: _Standing) -> None:
        standing.taken = True
        for element in self._uncovered(self.sets.known_incident(standing.s)):
            self._covered.set(element, 1)
            self.graph.use_memory(48)
            for s in self.sets.known_incident(element):
                loser = self._standings[self._rows.get(s)]
                loser.gain -= 1
                self._place(loser)

    def _uncovered(self, elements: vec[i64]) -> vec[i64]:
        uncovered = vec[i64](capacity=len(elements))
        for element in elements:
            if not self._covered.has(element):
                uncovered = append(uncovered, element)
        return uncovered

    def _ahead(self, one: _Standing, other: _Standing) -> bool:
        if one.gain == 0 or one.level != other.level:
            return one.gain > 0 and one.level < other.level
        if one.coin != other.coin:
            return one.coin < other.coin
        return self.graph.key(one.s) < self.graph.key(other.s)

    def _row(self, s: i64, cost: float) -> i64:
        row = self._rows.get(s)
        if row == ABSENT:
            row = len(self._standings)
            self._rows.set(s, row)
            self._standings.append(_Standing(s, cost, self.sets.size(s)))
            self._place(self._standings[row])
            self.graph.use_memory(144)
        return row

    def _place(self, standing: _Standing) -> None:
        if standing.gain == 0:
            return
        price = standing.cost / float(standing.gain)
        phase: i64 = 0
        if price == 0.0:
            standing.level = -math.inf
        elif self._classes is None:
            phase = standing.gain
            standing.level = price
        else:
            phase = self._classes.class_of(price)
            standing.level = float(phase)
        standing.coin = mix(mix(_GREEDY, phase & MASK), self.graph.word(standing.s))
