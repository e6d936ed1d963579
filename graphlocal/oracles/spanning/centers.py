"""The Centers' Algorithm, for expanders (Levi, Ron and Rubinfeld, section 4).

One order of the centres, by coin, settles both which of two equally near centres a vertex
joins and from which end the path between two centres is read. The proof that the result is
connected needs that.
"""

from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

from graphlocal.engine.mixing import unit
from graphlocal.engine.rules import ObjectRule, Rule
from graphlocal.engine.tables import ABSENT, VertexTable, first_of, pair, second_of
from graphlocal.engine.view import GraphView
from graphlocal.oracles.common.balls import Ball, ball_around
from graphlocal.oracles.common.orders import VertexOrder
from graphlocal.oracles.spanning.base import SpanningSolver

_NONE: Final = -1


class _Cells(Rule):
    """The pair of a vertex's centre and its first step towards it, or `_NONE` if none is near."""

    def __init__(self, graph: GraphView, chance: float, radius: i64) -> None:
        super().__init__(graph)
        self.order = VertexOrder(graph, "spanning centers", False)
        self._chance = chance
        self._radius = radius
        self._adjacent_centers = VertexTable()

    async def compute(self, v: i64) -> i64:
        if self._is_center(v):
            return pair(v, v)
        ball = ball_around(self.graph, v)
        while ball.radius < self._radius and not ball.is_closed():
            await self.graph.read_lists(ball.last_layer())
            best: i64 = _NONE
            via: i64 = _NONE
            for position in range(ball.inner, len(ball.vertices)):
                center = self._adjacent_center(ball.vertices[position])
                if center != _NONE and (best == _NONE or self.order.precedes(center, best)):
                    best = center
                    via = position
            if best != _NONE:
                path = ball.path_from(via)
                return pair(best, best if via == 0 else path[len(path) - 2])
            await ball.grow()
        return _NONE

    def _is_center(self, v: i64) -> bool:
        return unit(self.order.coin(v)) < self._chance

    def _adjacent_center(self, v: i64) -> i64:
        """The first centre among v's neighbours. Kept, so that a hub is scanned only once."""
        best = self._adjacent_centers.get(v)
        if best == ABSENT:
            best = _NONE
            for u in self.graph.known_neighbors(v):
                if self._is_center(u) and (best == _NONE or self.order.precedes(u, best)):
                    best = u
            self._adjacent_centers.set(v, best)
        return best


class _Paths(ObjectRule[set[int]]):
    """For a pair of connected centres, the vertices of their first shortest path in key order."""

    async def make(self, key: i64) -> set[int]:
        outward = ball_around(self.graph, first_of(key))
        inward = ball_around(self.graph, second_of(key))
        meeting: i64 = _NONE
        while meeting == _NONE:
            if len(outward.last_layer()) <= len(inward.last_layer()):
                await outward.grow()
            else:
                await inward.grow()
            await self.graph.work(1 + len(outward.last_layer()) // 8)
            meeting = _first_inside(outward, inward)
        path: set[int] = set(outward.path_from(meeting))
        v = outward.vertices[meeting]
        for remaining in range(inward.radius - 1, -1, -1):
            v = _first_at_distance(await self.graph.neighbors(v), inward, remaining)
            path.add(v)
        self.graph.use_memory(200 + 64 * len(path))
        return path


def _first_inside(outward: Ball, inward: Ball) -> i64:
    """The position of the first vertex of the one's last layer that is in the other."""
    inward.claim_marks()
    for position in range(outward.inner, len(outward.vertices)):
        if inward.position(outward.vertices[position]) >= 0:
            return position
    return _NONE


def _first_at_distance(vertices: vec[i64], ball: Ball, distance: i64) -> i64:
    ball.claim_marks()
    for v in vertices:
        if ball.position(v) >= 0 and ball.distances[ball.position(v)] == distance:
            return v
    raise LookupError("the lists of the graph are not symmetric")


class CentersSpanning(SpanningSolver):
    """A breadth-first tree around each centre, and at most one edge between two centres' cells.

    Each vertex is a centre with the given chance. One with no centre within `radius` keeps
    all of its edges.
    """

    def __init__(self, graph: GraphView, chance: float, radius: i64) -> None:
        super().__init__(graph)
        self._cells = _Cells(graph, chance, radius)
        self._paths = _Paths(graph)

    async def keeps(self, u: i64, v: i64) -> bool:
        cell_u = await self._cells.of(u)
        if cell_u == _NONE or second_of(cell_u) == v:
            return True
        cell_v = await self._cells.of(v)
        if cell_v == _NONE or second_of(cell_v) == u:
            return True
        a = first_of(cell_u)
        b = first_of(cell_v)
        if a == b:
            return False
        path = await self._paths.get(pair(a, b) if self._cells.order.precedes(a, b) else pair(b, a))
        return u in path and v in path
