"""Breadth-first search that reads a whole layer at a time."""

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.fiber import UNLIMITED
from graphlocal.engine.rules import Solver
from graphlocal.engine.view import GraphView
from graphlocal.oracles.common.hubs import BoundedGraph


class Ball:
    """The vertices within `radius` of some sources, nearest first, in the graph without hubs.

    Lists are sorted by key, so each layer is in the order of its vertices' first shortest paths.
    The first `walls` of the vertices given are not sources, and no path goes through them.
    """

    def __init__(self, bounded: BoundedGraph, given: vec[i64], walls: i64 = 0) -> None:
        self.bounded = bounded
        self.vertices = given[:]
        self.distances = vec[i64]([0] * len(given))
        self.radius: i64 = 0
        self.inner = walls
        """How many vertices come before the last layer."""
        self._parents = vec[i64]([-1] * len(given))
        self._marks = bounded.graph.scratch_marks
        self._stamp = self._marks.new_stamp()

    def last_layer(self) -> vec[i64]:
        return self.vertices[self.inner :]

    def is_closed(self) -> bool:
        """Whether the last layer is empty, so that the ball is made of whole components."""
        return self.inner == len(self.vertices)

    async def grow_to(self, radius: i64, limit: i64 = UNLIMITED) -> None:
        while self.radius < radius and not self.is_closed() and len(self.vertices) < limit:
            await self.grow(limit)

    async def grow(self, limit: i64 = UNLIMITED, lists: i64 = UNLIMITED) -> None:
        """Add a layer, or as much of it as leaves `limit` vertices.

        With `lists`, it goes on from only that many vertices. The order stays the same, but
        `radius` and `distances` then count calls and not hops.
        """
        graph = self.bounded.graph
        end = min(len(self.vertices), self.inner + lists)
        await graph.read_lists(self.vertices[self.inner : end])
        self.claim_marks()
        found = vec[i64]()
        parents = vec[i64]()
        for parent in range(self.inner, end):
            for u in graph.known_neighbors(self.vertices[parent]):
                if len(self.vertices) + len(found) >= limit:
                    break
                if self._marks.see(u):
                    found = append(found, u)
                    parents = append(parents, parent)
        if not self.bounded.is_whole:
            await graph.read_degrees(found)
            self.claim_marks()
        self.inner = end
        self.radius += 1
        for index in range(len(found)):
            if not self.bounded.is_hub(found[index]):
                self._marks.put(found[index], len(self.vertices))
                self.vertices = append(self.vertices, found[index])
                self.distances = append(self.distances, self.radius)
                self._parents = append(self._parents, parents[index])

    def claim_marks(self) -> None:
        """Call this before `position`, after any await and any use of another ball."""
        self._marks.claim(self._stamp, self.vertices, self.bounded.graph.vertex_count)

    def position(self, v: i64) -> i64:
        """Where v is in `vertices`, or -1."""
        return self._marks.position(v)

    def path_from(self, position: i64) -> vec[i64]:
        """From the vertex at a position back to its source."""
        path = vec[i64]()
        while position >= 0:
            path = append(path, self.vertices[position])
            position = self._parents[position]
        return path


def ball_around(graph: GraphView, v: i64) -> Ball:
    return Ball(BoundedGraph(graph), vec[i64]([v]))


async def nearest(graph: GraphView, sources: vec[i64], radius: i64, limit: i64) -> vec[i64]:
    """The first `limit` vertices within `radius` of the sources."""
    ball = Ball(BoundedGraph(graph), sources)
    await ball.grow_to(radius, limit)
    return ball.vertices


class BallSizes(Solver):
    """The sizes of a vertex's balls by radius, until one has `enough` or is the whole component."""

    def __init__(self, graph: GraphView, enough: i64) -> None:
        super().__init__(graph)
        self._enough = enough

    async def answer(self, v: i64) -> object:
        ball = ball_around(self.graph, v)
        sizes: list[int] = [1]
        while len(ball.vertices) < self._enough:
            await ball.grow()
            if ball.is_closed():
                break
            sizes.append(len(ball.vertices))
        return sizes
