"""A path of the fewest edges, by breadth-first search from both ends."""

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.view import GraphView
from graphlocal.oracles.common.balls import Ball, ball_around
from graphlocal.oracles.places.base import Finding, PlaceSolver, afford_reading


class FewestHops(PlaceSolver):
    """Grows the ball whose next layer takes fewer entries to read, until the two meet."""

    async def find(self, given: vec[i64], finding: Finding) -> None:
        graph = self.graph
        first, second = by_key(graph, given[0], given[1])
        one, other = ball_around(graph, first), ball_around(graph, second)
        path = vec[i64]([first] if first == second else [])
        while len(path) == 0 and not one.is_closed() and not other.is_closed():
            finding.at_least = one.radius + other.radius + 1
            grown = await self._cheaper(one, other)
            await afford_reading(graph, grown.last_layer())
            await grown.grow()
            path = self._path_between(grown, other if grown is one else one)
        if len(path) > 0:
            finding.value = len(path) - 1
            finding.path = self.listed(starting_at(given[0], path), 0, finding)

    async def _cheaper(self, one: Ball, other: Ball) -> Ball:
        narrow, wide = one, other
        if len(other.last_layer()) < len(one.last_layer()):
            narrow, wide = other, one
        entries = await self._entries(narrow.last_layer())
        # Each list has an entry, so a wide layer often loses without its degrees being read.
        if entries <= len(wide.last_layer()):
            return narrow
        return narrow if entries <= await self._entries(wide.last_layer()) else wide

    async def _entries(self, layer: vec[i64]) -> i64:
        await self.graph.read_degrees(layer)
        entries: i64 = 0
        for v in layer:
            entries += self.graph.known_degree(v)
        return entries

    def _path_between(self, grown: Ball, other: Ball) -> vec[i64]:
        """Through the lowest key that both balls hold; empty if they are still apart."""
        graph = self.graph
        grown.claim_marks()
        meeting: i64 = -1
        for index in range(other.inner, len(other.vertices)):
            v = other.vertices[index]
            if grown.position(v) >= 0 and (
                meeting < 0 or graph.key(v) < graph.key(other.vertices[meeting])
            ):
                meeting = index
        if meeting < 0:
            return vec[i64]()
        back = grown.path_from(grown.position(other.vertices[meeting]))
        return joined(back, other.path_from(meeting))


def by_key(graph: GraphView, u: i64, v: i64) -> tuple[i64, i64]:
    """Searching in this order makes the path from v to u the reverse of that from u to v."""
    return (u, v) if graph.key(u) <= graph.key(v) else (v, u)


def joined(back: vec[i64], onward: vec[i64]) -> vec[i64]:
    """One path from two that start at the same vertex."""
    path = starting_at(back[len(back) - 1], back[:])
    for index in range(1, len(onward)):
        path = append(path, onward[index])
    return path


def starting_at(end: i64, path: vec[i64]) -> vec[i64]:
    if path[0] == end:
        return path
    return vec[i64]([path[len(path) - 1 - index] for index in range(len(path))])
