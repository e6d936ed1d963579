"""What one sampled vertex tells about a graph, for a few dozen lists at most."""

from collections.abc import Callable
from typing import Final

from mypy_extensions import i64

from graphlocal.engine.rules import Solver
from graphlocal.engine.view import GraphView
from graphlocal.oracles.common.balls import ball_around

HUB_DEGREE: Final = 128
SMALL_COMPONENT: Final = 32


class Glance(Solver):
    """A vertex's degree, the largest degree at or next to it, whether a random pair of its
    neighbours is adjacent, and whether its component is small.

    The third has the vertex's clustering coefficient as its mean. `draw` is uniform on [0, 1).
    """

    def __init__(self, graph: GraphView, draw: Callable[[], float]) -> None:
        super().__init__(graph)
        self._draw = draw

    async def answer(self, v: i64) -> object:
        graph = self.graph
        # Before any await, so that the draws follow the order of the samples on every backend.
        first, second = self._draw(), self._draw()
        neighbors = await graph.neighbors(v)
        degree = len(neighbors)
        largest = degree
        if degree < HUB_DEGREE:
            await graph.read_degrees(neighbors)
            for u in neighbors:
                largest = max(largest, graph.known_degree(u))
        is_closed = False
        if degree > 1:
            one: i64 = int(first * float(degree))
            skipped: i64 = int(second * float(degree - 1))
            other = (one + 1 + skipped) % degree
            is_closed = await graph.has_edge(neighbors[one], neighbors[other])
        is_small = await self._has_small_component(v)
        return [degree, largest, is_closed, is_small]

    async def _has_small_component(self, v: i64) -> bool:
        graph = self.graph
        ball = ball_around(graph, v)
        while not ball.is_closed() and len(ball.vertices) <= SMALL_COMPONENT:
            layer = ball.last_layer()
            await graph.read_degrees(layer)
            for u in layer:
                if graph.known_degree(u) >= SMALL_COMPONENT:
                    return False
            await ball.grow(SMALL_COMPONENT + 1)
        return len(ball.vertices) <= SMALL_COMPONENT
