"""What can be reached from a vertex: within some hops, or at all."""

from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

from graphlocal.engine.unions import is_worth_uniting, unite
from graphlocal.engine.view import GraphView
from graphlocal.oracles.common.balls import Ball, ball_around
from graphlocal.oracles.places.base import Finding, PlaceSolver, afford_lists, afford_reading

_LISTS_AT_ONCE: Final = 1024


class WithinHops(PlaceSolver):
    """A ball without its centre."""

    def __init__(self, graph: GraphView, limit: i64, with_edges: bool, hops: i64) -> None:
        super().__init__(graph, limit, with_edges)
        self._hops = hops

    async def find(self, given: vec[i64], finding: Finding) -> None:
        graph = self.graph
        ball = ball_around(graph, given[0])
        finding.at_least = 0
        while ball.radius < self._hops and not ball.is_closed():
            is_last = ball.radius + 1 == self._hops and not self._with_edges
            if is_last and is_worth_uniting(graph, ball.vertices, ball.inner):
                await self._count_last_layer(ball, finding)
                return
            await afford_reading(graph, ball.last_layer())
            await ball.grow()
            finding.at_least = len(ball.vertices) - 1
        await self.list_members(ball.vertices, 1, finding)
        finding.value = finding.at_least

    async def _count_last_layer(self, ball: Ball, finding: Finding) -> None:
        count, handles = await unite(self.graph, ball.vertices, ball.inner, 1 + self._limit)
        finding.value = count - 1
        finding.members = handles[1:]
        finding.truncated = count > len(handles)


class Connected(PlaceSolver):
    """It stops once it has met more vertices than it could read the lists of.

    One layer behind a hub can be most of the graph, so it looks after each piece of a layer.
    """

    async def find(self, given: vec[i64], finding: Finding) -> None:
        graph = self.graph
        ball = ball_around(graph, given[0])
        finding.at_least = 1
        while not ball.is_closed():
            afford_lists(graph, ball.vertices, ball.inner)
            end = min(len(ball.vertices), ball.inner + _LISTS_AT_ONCE)
            await afford_reading(graph, ball.vertices[ball.inner : end])
            await ball.grow(lists=_LISTS_AT_ONCE)
            finding.at_least = len(ball.vertices)
        await self.list_members(ball.vertices, 0, finding)
        finding.value = finding.at_least
