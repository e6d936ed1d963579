"""The partition by rounds of evolving sets (Algorithm 5 of Nguyen's thesis)."""

from typing import Final

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.mixing import mix, purpose, unit
from graphlocal.engine.rules import ObjectRule, Rule
from graphlocal.engine.tables import IntMap, first_of, pair, second_of
from graphlocal.oracles.common.hubs import BoundedGraph
from graphlocal.oracles.partitions.base import (
    Balls,
    PartitionSolver,
    RandomOrder,
    VertexList,
    holds,
)

_ORDER: Final = purpose("evolving set order")
_WALK: Final = purpose("evolving set walk")
_THRESHOLD: Final = purpose("evolving set threshold")
_NOBODY: Final = -1

# What a round works out for a vertex.
_NEIGHBORS: Final = 0
_GROWN: Final = 1
_TRIMMED: Final = 2
_BLACK: Final = 3
_FIRST_CLAIMANT: Final = 4
_SELECTED: Final = 5


class EvolvingSetPartition(PartitionSolver):
    """In each round every vertex grows a set, and those that meet no earlier set are removed.

    A set need not hold its start or be connected, so each of its components is a part.
    """

    def __init__(
        self,
        bounded: BoundedGraph,
        max_size: i64,
        rounds: i64,
        steps: i64,
        delta: float,
        max_overlap: i64,
    ) -> None:
        super().__init__(bounded, max_size)
        self.steps = steps
        self.delta = delta
        self.max_overlap = max_overlap
        self.rounds: list[_Round] = []
        for number in range(rounds):
            self.rounds.append(_Round(self, number))
        # A set grows by at most one layer a step.
        self.balls = Balls(bounded, steps, None)

    async def settle(self, v: i64) -> None:
        await self.remains(v, len(self.rounds))

    async def remains(self, v: i64, rounds: i64) -> bool:
        """Whether v is still in the graph after so many rounds."""
        for number in range(rounds):
            if await self.rounds[number].removes(v):
                return False
        return True


class _Round:
    """One run of Algorithm 5, on the graph that the earlier rounds leave."""

    def __init__(self, partition: EvolvingSetPartition, number: i64) -> None:
        self.graph = partition.graph
        self._partition = partition
        self._number = number
        self._order = RandomOrder(self.graph, mix(_ORDER, number))
        self._sets = _Sets(self)
        self._facts = _Facts(self)

    async def removes(self, v: i64) -> bool:
        first = await self._facts.of(pair(_FIRST_CLAIMANT, v))
        return first != _NOBODY and await self._facts.of(pair(_SELECTED, first)) == 1

    async def find_neighbors(self, v: i64) -> vec[i64]:
        remaining = vec[i64]()
        for u in await self._partition.bounded.neighbors(v):
            if await self._partition.remains(u, self._number):
                remaining = append(remaining, u)
        return remaining

    async def grow(self, v: i64) -> vec[i64]:
        """Step 2: the set of least conductance that the process meets, if it is isolated.

        This is Andersen and Peres's volume-biased process. A lazy walk takes a step, and the
        next set is the vertices that step into this one at least as surely as a threshold,
        which is drawn so that the walk stays inside.
        """
        partition = self._partition
        if not await partition.remains(v, self._number):
            return vec[i64]()
        word = self.graph.word(v)
        walker = v
        current = await self._measure(vec[i64]([v]))
        best = current
        for step in range(partition.steps):
            if current.leaving == 0:
                break
            around = await self._set(_NEIGHBORS, walker)
            move = mix(mix(mix(_WALK, self._number), word), step) % (2 * len(around))
            walker = around[move] if move < len(around) else walker
            share = 1.0 - unit(mix(mix(mix(_THRESHOLD, self._number), word), step))
            threshold = share * await self._chance_to_enter(current, walker)
            members = vec[i64]()
            for u in current.touched:
                if await self._chance_to_enter(current, u) >= threshold:
                    members = append(members, u)
            if len(members) > partition.max_size:
                break
            current = await self._measure(members)
            if current.leaving * best.volume < best.leaving * current.volume:
                best = current
        return best.if_isolated(partition.delta)

    async def is_black(self, v: i64) -> bool:
        """Step 3: whether too many grown sets hold v."""
        ball = await self._partition.balls.get(v)
        spare = len(ball.vertices) - self._partition.max_overlap
        for u in ball.vertices:
            if spare <= 0:
                break
            if not holds(await self._set(_GROWN, u), v):
                spare -= 1
        return spare > 0

    async def trim(self, v: i64) -> vec[i64]:
        """Steps 3 and 4: a white vertex's set without its black vertices, if still isolated."""
        grown = await self._set(_GROWN, v)
        if len(grown) == 0 or await self._facts.of(pair(_BLACK, v)) == 1:
            return vec[i64]()
        white = vec[i64]()
        for u in grown:
            if await self._facts.of(pair(_BLACK, u)) == 0:
                white = append(white, u)
        delta = self._partition.delta
        trimmed = await self._measure(white)
        return trimmed.if_isolated(2.0 * delta * (1.0 + delta))

    async def first_claimant(self, v: i64) -> i64:
        """The earliest vertex whose set holds v. No other set that does can be selected."""
        ball = await self._partition.balls.get(v)
        await self.graph.work(len(ball.vertices))
        for u in self._order.sorted(ball.vertices):
            if holds(await self._set(_GROWN, u), v) and holds(await self._set(_TRIMMED, u), v):
                return u
        return _NOBODY

    async def select(self, v: i64) -> bool:
        """Step 6: remove v's set if it meets no earlier one."""
        members = await self._set(_TRIMMED, v)
        for u in members:
            if await self._facts.of(pair(_FIRST_CLAIMANT, u)) != v:
                return False
        self._partition.record_components(members)
        return True

    async def _set(self, kind: i64, v: i64) -> vec[i64]:
        found = await self._sets.get(pair(kind, v))
        return found.vertices

    async def _measure(self, members: vec[i64]) -> "_MeasuredSet":
        measured = _MeasuredSet(members)
        for v in members:
            measured.count_edges(await self._set(_NEIGHBORS, v))
        await self.graph.work(measured.volume)
        return measured

    async def _chance_to_enter(self, target: "_MeasuredSet", v: i64) -> float:
        """That a lazy walk from v is in the set after one step."""
        degree = len(await self._set(_NEIGHBORS, v))
        stays = degree if target.holds(v) else 0
        return float(stays + target.edges_from(v)) / float(2 * degree)


class _MeasuredSet:
    """A set of vertices, with the edges at it."""

    def __init__(self, members: vec[i64]) -> None:
        self.members = members
        self.touched = members[:]
        """The members and their neighbours."""
        self.volume: i64 = 0
        self.leaving: i64 = 0
        self._tally = IntMap()  # twice a vertex's edges to the set, plus 1 for a member
        for v in members:
            self._tally.set(v, 1)

    def count_edges(self, far_ends: vec[i64]) -> None:
        self.volume += len(far_ends)
        for u in far_ends:
            tally = self._tally.set_default(u, 0)
            self._tally.set(u, tally + 2)
            self.leaving += 1 - (tally & 1)
            if tally == 0:
                self.touched = append(self.touched, u)

    def holds(self, v: i64) -> bool:
        return self._tally.get(v) & 1 == 1

    def edges_from(self, v: i64) -> i64:
        return self._tally.get(v) >> 1

    def if_isolated(self, delta: float) -> vec[i64]:
        isolated = float(self.leaving) <= delta * float(len(self.members))
        return self.members if isolated else vec[i64]()


class _Sets(ObjectRule[VertexList]):
    """Remembers a round's sets."""

    def __init__(self, owner: _Round) -> None:
        super().__init__(owner.graph)
        self._round = owner

    async def make(self, key: i64) -> VertexList:
        v = second_of(key)
        if first_of(key) == _NEIGHBORS:
            vertices = await self._round.find_neighbors(v)
        elif first_of(key) == _GROWN:
            vertices = await self._round.grow(v)
        else:
            vertices = await self._round.trim(v)
        self.graph.use_memory(8 * len(vertices))
        return VertexList(vertices)


class _Facts(Rule):
    """Remembers a round's decisions."""

    def __init__(self, owner: _Round) -> None:
        super().__init__(owner.graph)
        self._round = owner

    async def compute(self, key: i64) -> i64:
        v = second_of(key)
        if first_of(key) == _BLACK:
            return 1 if await self._round.is_black(v) else 0
        if first_of(key) == _FIRST_CLAIMANT:
            return await self._round.first_claimant(v)
        return 1 if await self._round.select(v) else 0
