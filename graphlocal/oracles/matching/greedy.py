"""The greedy maximal matching, and what every matching oracle offers."""

from typing import Final

from librt.vecs import append, extend, vec
from mypy_extensions import i64

from graphlocal.engine.rules import Solver
from graphlocal.engine.tables import ABSENT, VertexTable
from graphlocal.engine.view import GraphView
from graphlocal.oracles.common.orders import EdgeOrder

FREE: Final = -1
"""The partner of a vertex that is not matched."""
_MORE: Final = -2


class MatchingSolver(Solver):
    """Any matching, given by `partner`."""

    async def partner(self, v: i64) -> i64:
        raise NotImplementedError

    async def answer(self, v: i64) -> object:
        u = await self.partner(v)
        return None if u == FREE else self.graph.handle(u)

    async def edge_share(self, v: i64) -> float:
        """Adds up to the number of matched edges."""
        return 0.0 if await self.partner(v) == FREE else 0.5

    async def matched_weight(self, v: i64) -> float:
        """The weight of v's matched edge, or 0."""
        u = await self.partner(v)
        if u == FREE:
            return 0.0
        await self.graph.neighbors(v)
        return self.graph.weight(v, u)

    async def weight_share(self, v: i64) -> float:
        """Adds up to the weight of the matching."""
        return await self.matched_weight(v) / 2


class GreedyMatching(MatchingSolver):
    """Each vertex goes through its edges in order, until the other end of one is still free.

    A vertex remembers how far it has come, so a hub's edges are walked once in all. Whatever
    is recorded is final, which lets answers interleave or give up at any point.
    """

    def __init__(self, graph: GraphView, order: EdgeOrder) -> None:
        super().__init__(graph)
        self._order = order
        self._partners = VertexTable()
        self._queues = vec[i64]()  # each vertex's ranked neighbours, then FREE or _MORE
        self._next = VertexTable()  # where in there its first open edge is

    async def partner(self, v: i64) -> i64:
        if self._partners.get(v) == ABSENT:
            await self._settle(v, FREE)
        return self._partners.get(v)

    async def _settle(self, v: i64, suitor: i64) -> None:
        """Decide v's edges in order, up to but not including the one to `suitor`."""
        graph = self.graph
        partners = self._partners
        if self._next.get(v) == ABSENT:
            # A hub is nearly always matched by one of its first few edges.
            if self._order.can_skim(v):
                earliest = await self._order.earliest_neighbors(v)
                self._enqueue(v, earliest, _MORE if len(earliest) < graph.known_degree(v) else FREE)
            else:
                self._enqueue(v, await self._order.ranked_neighbors(v), FREE)
        while partners.get(v) == ABSENT:
            u = self._queues[self._next.get(v)]
            if u == FREE:
                partners.set(v, FREE)
            elif u == _MORE:
                self._enqueue(v, await self._order.ranked_neighbors(v), FREE)
            elif u == suitor:
                return
            elif partners.get(u) != ABSENT:
                self._next.set(v, self._next.get(v) + 1)
            else:
                if graph.enter():
                    await graph.detour(self._settle(u, v))
                else:
                    await self._settle(u, v)
                graph.leave()
                if partners.get(u) == ABSENT:
                    partners.set(u, v)
                    partners.set(v, u)

    def _enqueue(self, v: i64, ranked: vec[i64], end: i64) -> None:
        place = self._next.get(v)
        if place == ABSENT or self._queues[place] == _MORE:  # another answer may have been quicker
            self._next.set(v, len(self._queues))
            self._queues = append(extend(self._queues, ranked), end)
            self.graph.use_memory(32 + 12 * len(ranked))


class MatchedVertices(Solver):
    """The vertex cover made of both ends of each edge of a maximal matching."""

    def __init__(self, matching: MatchingSolver) -> None:
        super().__init__(matching.graph)
        self._matching = matching

    async def answer(self, v: i64) -> object:
        return await self._matching.partner(v) != FREE
