"""Prices on the vertices that add up to at least its weight at the ends of every edge.

No matching weighs more than their total. Bargaining finds prices that are nearly right, and
two local steps then make them feasible and take out the slack.
"""

from mypy_extensions import i64

from graphlocal.engine.rules import ObjectRule
from graphlocal.engine.view import GraphView


class Offers:
    """The two best things that a vertex's neighbours can offer it."""

    def __init__(self) -> None:
        self.best = 0.0
        self.second = 0.0
        self.best_from: i64 = -1

    def without(self, u: i64) -> float:
        return self.second if u == self.best_from else self.best


class Bargaining(ObjectRule[Offers]):
    """One round: a neighbour offers the edge's weight, less what it could get elsewhere.

    This is max-product belief propagation, and a vertex's price is the mean of its two best offers,
    after Bayati, Borgs, Chayes, Kanoria and Montanari, "Bargaining Dynamics in Exchange Networks".
    """

    def __init__(self, graph: GraphView, earlier: "Bargaining | None") -> None:
        super().__init__(graph)
        self.earlier = earlier

    async def make(self, v: i64) -> Offers:
        neighbors = await self.graph.neighbors(v)
        earlier = self.earlier
        if earlier is not None:
            await self.graph.read_lists(neighbors)
        offers = Offers()
        for position in range(len(neighbors)):
            offer = self.graph.weight_at(v, position)
            if earlier is not None:
                offer -= (await earlier.get(neighbors[position])).without(v)
            if offer > offers.best:
                offers.second = offers.best
                offers.best = offer
                offers.best_from = neighbors[position]
            elif offer > offers.second:
                offers.second = offer
        return offers


class Prices(ObjectRule[float]):
    async def answer(self, v: i64) -> object:
        return await self.get(v)


class HalfHeaviest(Prices):
    """Half of the vertex's heaviest edge: feasible, for one list."""

    async def make(self, v: i64) -> float:
        heaviest = 0.0
        for position in range(len(await self.graph.neighbors(v))):
            heaviest = max(heaviest, self.graph.weight_at(v, position))
        return heaviest / 2


class BargainedPrices(Prices):
    """The mean over the last two rounds, as ties make offers swing. Not yet feasible."""

    def __init__(self, last: Bargaining) -> None:
        super().__init__(last.graph)
        self._last = last

    async def make(self, v: i64) -> float:
        last = await self._last.get(v)
        before = await (self._last.earlier or self._last).get(v)
        return last.best / 4 + last.second / 4 + before.best / 4 + before.second / 4


class BalancedPrices(Prices):
    """Moves each price half-way to the least that would cover its edges.

    The result is feasible whatever went in, as both ends make up half of an edge's shortfall.
    """

    def __init__(self, earlier: Prices) -> None:
        super().__init__(earlier.graph)
        self._earlier = earlier

    async def make(self, v: i64) -> float:
        neighbors = await self.graph.neighbors(v)
        await self.graph.read_lists(neighbors)
        needed = 0.0
        for position in range(len(neighbors)):
            other = await self._earlier.get(neighbors[position])
            needed = max(needed, self.graph.weight_at(v, position) - other)
        return await self._earlier.get(v) / 2 + needed / 2
