"""Stacking phases: a matching made from the one below by flipping disjoint augmentations."""

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.mixing import MASK, mix, purpose
from graphlocal.engine.rules import Rule
from graphlocal.engine.tables import IntMap
from graphlocal.oracles.common.orders import edge_coin
from graphlocal.oracles.common.packing import NO_ITEM, GreedyPacking
from graphlocal.oracles.matching.greedy import FREE, MatchingSolver


class Augmentations(GreedyPacking):
    """A greedy maximal set of vertex-disjoint changes to the matching `below`.

    A change is the list of the edges that it adds, two vertices each; the matched edges that
    touch them go. Its resources are the *units* that it touches: matched edges and free
    vertices. Subclasses write `search`.
    """

    def __init__(self, below: MatchingSolver, tag: str, phase: i64) -> None:
        super().__init__(below.graph)
        self.below = below
        self._purpose = mix(purpose(tag), phase)
        self._by_coin = IntMap()
        self._edges = vec[vec[i64]]()
        self._levels = vec[float]()
        self._coins = vec[i64]()

    async def search(self, v: i64, mate: i64) -> vec[i64]:
        """The number that `record` gives each change which touches v, whose partner is `mate`."""
        raise NotImplementedError

    def record(self, edges: vec[i64], level: float) -> i64:
        """The number of a change, the same wherever along it the search began."""
        # A sum does not depend on the direction of a path, or on where a cycle starts.
        total: i64 = 0
        for index in range(0, len(edges), 2):
            total += edge_coin(self.graph, self._purpose, edges[index], edges[index + 1])
            total &= MASK
        coin = mix(self._purpose, total)
        slot = coin
        while (change := self._by_coin.set_default(slot, len(self._edges))) < len(self._edges):
            if same_edges(self._edges[change], edges):
                return change
            slot += 1
        self._edges = append(self._edges, edges)
        self._levels = append(self._levels, level)
        self._coins = append(self._coins, coin)
        self.graph.use_memory(144 + 8 * len(edges))
        return change

    async def partner_after(self, v: i64) -> i64:
        mate = await self.below.partner(v)
        change = await self.last_served(_unit(v, mate))
        return mate if change == NO_ITEM else _other_end(self._edges[change], v)

    async def taken_at(self, v: i64) -> vec[i64]:
        """The change that is made at v; empty if none is."""
        change = await self.last_served(_unit(v, await self.below.partner(v)))
        return vec[i64]() if change == NO_ITEM else self._edges[change]

    async def resources(self, change: i64) -> vec[i64]:
        units = vec[i64]()
        for v in self._edges[change]:
            unit = _unit(v, await self.below.partner(v))
            if unit not in units:
                units = append(units, unit)
        return units

    async def ranked_items(self, unit: i64) -> vec[i64]:
        changes = await self.search(unit, await self.below.partner(unit))
        heap = self.graph.scratch_heap
        for index in range(len(changes)):
            heap.push(self.level(changes[index]), self.coin(changes[index]), index)
        return heap.drain(changes)

    def level(self, change: i64) -> float:
        return self._levels[change]

    def coin(self, change: i64) -> i64:
        return self._coins[change]


class Phase(MatchingSolver):
    """The matching after one set of `Augmentations`."""

    def __init__(self, augmentations: Augmentations) -> None:
        super().__init__(augmentations.graph)
        self.augmentations = augmentations
        self._partners = _Partners(augmentations)

    async def partner(self, v: i64) -> i64:
        return await self._partners.of(v)


class _Partners(Rule):
    def __init__(self, augmentations: Augmentations) -> None:
        super().__init__(augmentations.graph)
        self._augmentations = augmentations

    async def compute(self, v: i64) -> i64:
        return await self._augmentations.partner_after(v)


def extended(edges: vec[i64], u: i64, v: i64) -> vec[i64]:
    """A copy with one more edge."""
    copy = vec[i64](capacity=len(edges) + 2)
    for end in edges:
        copy = append(copy, end)
    return append(append(copy, u), v)


def _unit(v: i64, mate: i64) -> i64:
    """Either end may stand for a matched edge, as no order is taken from it."""
    return v if mate == FREE else min(v, mate)


def _other_end(edges: vec[i64], v: i64) -> i64:
    for index in range(len(edges)):
        if edges[index] == v:
            return edges[index ^ 1]
    return FREE


def same_edges(some: vec[i64], others: vec[i64]) -> bool:
    for index in range(0, len(others), 2):
        if _other_end(some, others[index]) != others[index + 1]:
            return False
    return len(some) == len(others)
