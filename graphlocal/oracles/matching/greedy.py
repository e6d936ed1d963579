"""The greedy maximal matching, and what every matching oracle offers."""

from typing import Final

from mypy_extensions import i64

from graphlocal.engine.rules import Solver
from graphlocal.engine.tables import ABSENT, VertexTable
from graphlocal.engine.view import GraphView
from graphlocal.oracles.common.orders import EdgeOrder
from graphlocal.oracles.matching.edge_queues import NO_EDGE, EdgeQueues

FREE: Final = -1
"""The partner of a vertex that is not matched."""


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
        self._edges = EdgeQueues(order)
        self._partners = VertexTable()

    async def partner(self, v: i64) -> i64:
        if self._partners.get(v) == ABSENT:
            await self._settle(v, FREE, 1)
        return self._partners.get(v)

    async def _settle(self, v: i64, asker: i64, depth: i64) -> None:
        """Decide v's edges in order, up to but not including the one to `asker`."""
        edges = self._edges
        partners = self._partners
        while partners.get(v) == ABSENT:
            if not edges.is_ready(v):
                await edges.read(v)
                continue
            u = edges.first(v)
            if u == NO_EDGE:
                partners.set(v, FREE)
            elif u == asker:
                return
            elif partners.get(u) != ABSENT:
                edges.drop_first(v)
            else:
                await self.graph.nested(self._settle(u, v, depth + 1), depth)
                if partners.get(u) == ABSENT:
                    partners.set(u, v)
                    partners.set(v, u)


class MatchedVertices(Solver):
    """The vertex cover made of both ends of each edge of a maximal matching."""

    def __init__(self, matching: MatchingSolver) -> None:
        super().__init__(matching.graph)
        self._matching = matching

    async def answer(self, v: i64) -> object:
        return await self._matching.partner(v) != FREE
