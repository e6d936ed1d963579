"""Cells around random centres."""

from typing import Final

from librt.vecs import append, extend, vec
from mypy_extensions import i64

from graphlocal.engine.mixing import MASK, mix, purpose
from graphlocal.engine.rules import Rule
from graphlocal.engine.tables import IntMap
from graphlocal.oracles.common.balls import Ball
from graphlocal.oracles.common.hubs import BoundedGraph
from graphlocal.oracles.partitions.base import PartitionSolver, RandomOrder

_CENTRE: Final = purpose("voronoi centre")
_NEVER: Final = MASK
# On road graphs and meshes, checking a cell looks at about 8 times the mean size of a cell.
_SEARCH_PER_MEMBER: Final = 40
_LEAST_SEARCH: Final = 4096


class VoronoiPartition(PartitionSolver):
    """Each vertex joins its nearest centre, and a cell that is too large is split.

    A component that fits in a part, or has no centre, is one cell. Every search has a limit: a
    cell ends at the depth where checking it would pass the limit, and those beyond stay alone.
    """

    def __init__(self, bounded: BoundedGraph, max_size: i64, cell_size: i64, draw: i64 = 0) -> None:
        """Each `draw` has other centres."""
        super().__init__(bounded, max_size)
        self._order = RandomOrder(self.graph, mix(_CENTRE, draw) if draw else _CENTRE)
        self._share_of_centres = 1.0 / float(cell_size)
        self._search_limit: i64 = max(_LEAST_SEARCH, _SEARCH_PER_MEMBER * max(cell_size, max_size))
        self._cells = _Cells(self)

    async def settle(self, v: i64) -> None:
        ball = Ball(self.bounded, vec[i64]([v]))
        centres = self._centres(ball, 0)
        while len(centres) == 0 and not ball.is_closed():
            await ball.grow()
            if len(ball.vertices) > self._search_limit:
                return  # Checking a cell as far as v would look at all of these.
            centres = self._centres(ball, ball.inner)
        if len(centres) > 0:
            await self._cells.of(centres[0])
        else:
            await self.record_split(ball.vertices)

    async def settle_cell(self, centre: i64) -> None:
        around = Ball(self.bounded, vec[i64]([centre]))
        while not around.is_closed() and len(around.vertices) <= self.max_size:
            await around.grow()
        if around.is_closed():
            await self.record_split(around.vertices)
        else:
            await self.record_split(await self._cell(centre))

    async def _cell(self, centre: i64) -> vec[i64]:
        """Grow the cell in stages, each from its rim: the members that are `depth` away.

        New members are within `step` of the rim, and their rivals at most `depth + step` further.
        No rival wins by a path through the cell, so the search only goes outward.
        """
        cell = vec[i64]([centre])
        rim_size: i64 = 1
        depth: i64 = 0
        seen = _Seen(centre)
        while rim_size > 0:
            # Steps grow with the depth, which keeps the work linear in a long thin cell.
            step = 1 + (depth >> 3)
            ball = Ball(self.bounded, cell, len(cell) - rim_size)
            while ball.radius < depth + 2 * step and not ball.is_closed():
                await ball.grow()
                seen.add(ball.last_layer())
                if seen.exceeds(self._search_limit):
                    return cell
            position: i64 = len(cell)
            arrivals = await self._rival_arrivals(ball, position, depth, step)
            rim_size = 0
            while position < len(ball.vertices) and ball.distances[position] <= step:
                if 2 * (depth + ball.distances[position]) < arrivals[position]:
                    cell = append(cell, ball.vertices[position])
                    if ball.distances[position] == step:
                        rim_size += 1
                position += 1
            depth += step
        return cell

    async def _rival_arrivals(self, ball: Ball, cell_size: i64, depth: i64, step: i64) -> vec[i64]:
        """By position: twice the distance to the nearest rival, plus 1 if that loses a tie."""
        graph = self.graph
        rivals = self._centres(ball, cell_size)
        await graph.read_lists(rivals)
        ball.claim_marks()
        own = ball.vertices[0]
        arrivals = vec[i64]([_NEVER] * len(ball.vertices))
        queue = vec[i64]()
        for rival in rivals:
            arrivals[ball.position(rival)] = 0 if self._order.precedes(rival, own) else 1
            queue = append(queue, ball.position(rival))
        done: i64 = 0
        while done < len(queue):
            arrival = arrivals[queue[done]] + 2
            # From further out than this, a rival is too late for every new member.
            furthest = min(depth + 2 * step - (arrival >> 1), ball.radius - 1)
            for u in graph.known_neighbors(ball.vertices[queue[done]]):
                target = ball.position(u)
                if (
                    target >= cell_size
                    and arrivals[target] == _NEVER
                    and ball.distances[target] <= furthest
                ):
                    arrivals[target] = arrival
                    queue = append(queue, target)
            done += 1
        return arrivals

    def _centres(self, ball: Ball, start: i64) -> vec[i64]:
        """The centres from a position on, in the order in which they win ties."""
        centres = vec[i64]()
        for position in range(start, len(ball.vertices)):
            if self._order.rank(ball.vertices[position]) < self._share_of_centres:
                centres = append(centres, ball.vertices[position])
        return self._order.sorted(centres)


class _Seen:
    """The vertices that a search has seen. Few come near the limit, so repeats are weeded late."""

    def __init__(self, first: i64) -> None:
        self._distinct = IntMap()
        self._unchecked = vec[i64]([first])

    def add(self, vertices: vec[i64]) -> None:
        self._unchecked = extend(self._unchecked, vertices)

    def exceeds(self, limit: i64) -> bool:
        if self._distinct.count + len(self._unchecked) > limit:
            for v in self._unchecked:
                self._distinct.set(v, 0)
            self._unchecked = vec[i64]()
        return self._distinct.count > limit


class _Cells(Rule):
    """Settles the cell of a centre once, however many answers need it at the same time."""

    def __init__(self, partition: VoronoiPartition) -> None:
        super().__init__(partition.graph)
        self._partition = partition

    async def compute(self, centre: i64) -> i64:
        await self._partition.settle_cell(centre)
        return 0
