"""What can be reached from a vertex: within some hops, or at all."""

from librt.vecs import vec
from mypy_extensions import i64

from graphlocal.engine.unions import is_worth_uniting, unite
from graphlocal.engine.view import GraphView
from graphlocal.oracles.common.balls import Ball, ball_around
from graphlocal.oracles.places.base import Finding, PlaceSolver, afford_reading


class Reach(PlaceSolver):
    """The ball of radius `hops`. Unless it `counts_itself`, its centre is no member."""

    def __init__(
        self, graph: GraphView, limit: i64, with_edges: bool, hops: i64, counts_itself: bool
    ) -> None:
        super().__init__(graph, limit, with_edges)
        self._hops = hops
        self._first_member: i64 = 0 if counts_itself else 1

    async def find(self, given: vec[i64], finding: Finding) -> None:
        ball = ball_around(self.graph, given[0])
        while True:
            finding.at_least = len(ball.vertices) - self._first_member
            has_all = len(ball.vertices) == self.graph.graph_size()
            if ball.radius == self._hops or ball.is_closed() or has_all:
                break
            is_last = ball.radius + 1 == self._hops and not self._with_edges
            if is_last and is_worth_uniting(self.graph, ball.vertices, ball.inner):
                await self._count_last_layer(ball, finding)
                return
            await afford_reading(self.graph, ball.last_layer())
            await ball.grow()
        await self.list_members(ball.vertices, self._first_member, finding)
        finding.value = finding.at_least

    async def _count_last_layer(self, ball: Ball, finding: Finding) -> None:
        listed = self._first_member + self._limit
        count, handles = await unite(self.graph, ball.vertices, ball.inner, listed)
        finding.value = count - self._first_member
        finding.members = handles[self._first_member :]
        finding.truncated = count > listed
