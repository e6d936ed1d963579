"""The greedy recursion behind augmenting paths and packings."""

from typing import Final

from librt.vecs import append, extend, vec
from mypy_extensions import i64

from graphlocal.engine.heap import RankHeap
from graphlocal.engine.rules import Rule
from graphlocal.engine.tables import ABSENT, IntMap
from graphlocal.engine.view import GraphView

NO_ITEM: Final = -1


class GreedyPacking(Rule):
    """Items are taken in order, and each gets as much as all its resources still have.

    Where every capacity is 1, that is a maximal set of items with disjoint resources. Each
    resource keeps a queue of its items and how far it has been served, so a busy resource is
    walked once in all. Subclasses say what the items and resources are.
    """

    def __init__(self, graph: GraphView) -> None:
        super().__init__(graph)
        self._amounts = vec[float]([0.0])
        self._queues = vec[i64]()  # each resource's items, then NO_ITEM
        self._numbers = IntMap()  # from a resource to its row in the next two
        self._heads = vec[i64]()
        self._left = vec[float]()

    async def resources(self, item: i64) -> vec[i64]:
        raise NotImplementedError

    async def ranked_items(self, resource: i64) -> vec[i64]:
        """The items that need a resource, earliest first."""
        raise NotImplementedError

    def level(self, item: i64) -> float:
        raise NotImplementedError

    def coin(self, item: i64) -> i64:
        raise NotImplementedError

    def capacity(self, resource: i64) -> float:
        """Asked after `ranked_items`."""
        return 1.0

    async def amount(self, item: i64) -> float:
        index = await self.of(item)
        return self._amounts[index]

    async def last_served(self, resource: i64) -> i64:
        """The item that used the resource up, or NO_ITEM."""
        row = await self._open(resource)
        while self._left[row] > 0.0:
            if self._head(row) == NO_ITEM:
                return NO_ITEM
            await self._serve(row)
        return self._queues[self._heads[row] - 1]

    async def compute(self, item: i64) -> i64:
        resources = await self.resources(item)
        await self.graph.work(len(resources))
        for resource in resources:
            row = self._numbers.get(resource)
            if row != ABSENT and self._left[row] <= 0.0:
                return 0
        rows = vec[i64](capacity=len(resources))
        waiting = RankHeap()
        for resource in resources:
            row = await self._open(resource)
            rows = append(rows, row)
            self._line_up(waiting, row, item)
        # Earliest rival first, across all resources: any other order is exponential.
        while waiting.size > 0:
            row = waiting.pop()
            if self._left[row] > 0.0 and self._head(row) != item:
                await self._serve(row)
            if self._left[row] <= 0.0:
                return 0
            self._line_up(waiting, row, item)
        return self._grant(rows)

    def _grant(self, rows: vec[i64]) -> i64:
        amount = self._left[rows[0]]
        for row in rows:
            amount = min(amount, self._left[row])
        if amount <= 0.0:
            return 0
        self._amounts = append(self._amounts, amount)
        return len(self._amounts) - 1

    def _line_up(self, waiting: RankHeap, row: i64, item: i64) -> None:
        rival = self._head(row)
        if self._left[row] <= 0.0:
            waiting.push(-1e308, 0, row)
        elif rival != item:
            waiting.push(self.level(rival), self.coin(rival), row)

    def _head(self, row: i64) -> i64:
        return self._queues[self._heads[row]]

    async def _serve(self, row: i64) -> None:
        head = self._heads[row]
        index = await self.of(self._queues[head])
        if self._heads[row] == head:  # another answer may have been quicker
            self._heads[row] = head + 1
            self._left[row] -= self._amounts[index]

    async def _open(self, resource: i64) -> i64:
        row = self._numbers.get(resource)
        if row != ABSENT:
            return row
        items = await self.ranked_items(resource)
        row = self._numbers.set_default(resource, len(self._heads))
        if row == len(self._heads):
            self._heads = append(self._heads, len(self._queues))
            self._left = append(self._left, self.capacity(resource))
            self._queues = append(extend(self._queues, items), NO_ITEM)
            self.graph.use_memory(88 + 12 * len(items))
        return row
