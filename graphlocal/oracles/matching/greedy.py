"""The greedy maximal matching, and what every matching oracle offers."""

from typing import Final

from librt.vecs import append, pop, vec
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
    """An edge is matched once it is the earliest open edge at both of its ends.

    Whatever is recorded is final, which lets answers interleave or give up at any point.
    """

    def __init__(self, graph: GraphView, order: EdgeOrder) -> None:
        super().__init__(graph)
        self._edges = EdgeQueues(order)
        self._partners = VertexTable()

    async def partner(self, v: i64) -> i64:
        edges = self._edges
        partners = self._partners
        waiting = vec[i64]()  # each waits for the next, which has an earlier open edge
        asked = v
        while partners.get(asked) == ABSENT:
            if partners.get(v) != ABSENT:
                waiting, v = pop(waiting)
            elif not edges.is_ready(v):
                await edges.read(v)
            elif (u := edges.first(v)) == NO_EDGE:
                partners.set(v, FREE)
            elif partners.get(u) != ABSENT:
                edges.drop_first(v)
            elif edges.first(u) == v:
                partners.set(u, v)
                partners.set(v, u)
            else:
                self.graph.count_step()
                waiting = append(waiting, v)
                v = u
        return partners.get(asked)


class MatchedVertices(Solver):
    """The vertex cover made of both ends of each edge of a maximal matching."""

    def __init__(self, matching: MatchingSolver) -> None:
        super().__init__(matching.graph)
        self._matching = matching

    async def answer(self, v: i64) -> object:
        return await self._matching.partner(v) != FREE
