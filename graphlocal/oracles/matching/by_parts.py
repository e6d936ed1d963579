"""Bounds on the maximum matching from the parts of a partition."""

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.rules import Rule
from graphlocal.engine.tables import first_of, pair, second_of
from graphlocal.oracles.matching.blossoms import matching_number
from graphlocal.oracles.partitions.optima import Part, Parts


class PartMatchings(Rule):
    """The matching number of one copy of a part, or of two that are joined at the boundary."""

    def __init__(self, parts: Parts) -> None:
        super().__init__(parts.graph)
        self._parts = parts

    async def lower_share(self, v: i64) -> float:
        """The parts' own matchings make a matching."""
        part = await self._parts.around(v)
        return float(await self.of(pair(1, part.leader))) / float(part.size)

    async def upper_share(self, v: i64) -> float:
        """Half the most members that any matching covers, if every cut edge is free for the taking.

        That number of members is the matching number of the two copies.
        """
        part = await self._parts.around(v)
        return float(await self.of(pair(2, part.leader))) / float(2 * part.size)

    async def compute(self, key: i64) -> i64:
        part = await self._parts.get(second_of(key))
        await self.graph.work(10 * first_of(key) * part.size)
        return await matching_number(self.graph, _copies(part, first_of(key)))


def _copies(part: Part, count: i64) -> vec[vec[i64]]:
    lists = vec[vec[i64]]()
    for copy in range(count):
        for number in range(part.size):
            neighbors = vec[i64]([copy * part.size + u for u in sorted(part.neighbors(number))])
            if count == 2 and number >= part.interior:
                neighbors = append(neighbors, (1 - copy) * part.size + number)
            lists = append(lists, neighbors)
    return lists
