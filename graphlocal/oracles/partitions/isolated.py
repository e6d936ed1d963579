"""The partition by isolated neighbourhoods in random order (Algorithm 4 of Nguyen's thesis)."""

from typing import Final

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.mixing import purpose
from graphlocal.engine.rules import Rule
from graphlocal.engine.tables import ABSENT, VertexTable
from graphlocal.oracles.common.hubs import BoundedGraph
from graphlocal.oracles.partitions.base import Balls, PartitionSolver, RandomOrder
from graphlocal.oracles.partitions.neighborhoods import NeighborhoodSearch
from graphlocal.oracles.partitions.splitting import sorted_by_key

_ORDER: Final = purpose("isolated order")


class IsolatedPartition(PartitionSolver):
    """In random order, each vertex still in the graph removes its isolated neighbourhood."""

    def __init__(self, bounded: BoundedGraph, max_size: i64, delta: float) -> None:
        super().__init__(bounded, max_size)
        self._delta = delta
        self._order = RandomOrder(self.graph, _ORDER)
        self._balls = Balls(bounded, max_size - 1, self._order)
        self._turns = _Turns(self)
        self._removers = VertexTable()
        self._passed = VertexTable()  # how many in a vertex's ball are known not to remove it

    async def settle(self, v: i64) -> None:
        await self._turns.of(v)

    async def take_turn(self, v: i64) -> None:
        if await self.is_gone(v, v):
            return
        search = _Search(self, v, self._delta)
        await search.run()
        for u in search.best:
            self._removers.set(u, v)
        self.record(sorted_by_key(self.graph, search.best))

    async def is_gone(self, v: i64, turn: i64) -> bool:
        """Whether v is removed before the turn of a vertex.

        Those near enough to do it take their turns earliest first, until one does.
        """
        if self._removers.get(v) == ABSENT:
            ball = await self._balls.get(v)
            passed = max(0, self._passed.get(v))
            while self._removers.get(v) == ABSENT:
                u = ball.vertices[passed]
                if not self._order.precedes(u, turn):
                    return False
                if self._removers.get(u) == ABSENT:
                    await self._turns.of(u)
                if self._removers.get(v) == ABSENT:
                    passed += 1
                    self._passed.set(v, passed)
        return self._order.precedes(self._removers.get(v), turn)


class _Turns(Rule):
    """Each turn is taken once. It depends on earlier turns only."""

    def __init__(self, partition: IsolatedPartition) -> None:
        super().__init__(partition.graph)
        self._partition = partition

    async def compute(self, v: i64) -> i64:
        await self._partition.take_turn(v)
        return 0


class _Search(NeighborhoodSearch):
    """In the graph that remains at a vertex's turn, where the boundary counts edges."""

    def __init__(self, partition: IsolatedPartition, v: i64, delta: float) -> None:
        size = partition.max_size
        super().__init__(partition.graph, v, size, int(delta * float(size)))
        self._partition = partition
        self._turn = v
        self._delta = delta

    async def neighbors(self, v: i64) -> vec[i64]:
        remaining = vec[i64]()
        for u in await self._partition.bounded.neighbors(v):
            if not await self._partition.is_gone(u, self._turn):
                remaining = append(remaining, u)
        return remaining

    def visit(self) -> None:
        edges = self.leaving_edges
        if float(edges) <= self._delta * float(self.size):
            self.offer(edges)
            self.max_boundary = min(self.max_boundary, edges * self.max_size // self.size)
