"""Finding the answers that differ between two versions, outward from the vertices that changed.

A greedy answer depends only on a vertex's own list and on earlier answers next to it. So every
flip is joined to a changed vertex by a chain of flips, and nothing else need be asked.
"""

from typing import Final

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.rules import Solver
from graphlocal.engine.tables import IntMap
from graphlocal.engine.view import GraphView
from graphlocal.oracles.matching.greedy import FREE, MatchingSolver
from graphlocal.oracles.matching.phases import Phase, same_edges

NO_VERTEX: Final = object()
"""The value in a version that does not have the vertex."""


class FlipSearch:
    """A queue of the vertices to compare. It holds their numbers in the newer view."""

    def __init__(self, before: GraphView, after: GraphView) -> None:
        self.flips: list[tuple[object, object, object]] = []
        """A handle, and its values before and after."""
        self.before = before
        self.after = after
        self._queue = vec[i64]()
        self._queued = IntMap()
        self._compared: i64 = 0

    async def run(self) -> None:
        raise NotImplementedError

    def enqueue(self, view: GraphView, v: i64) -> None:
        if view is not self.after:
            v = self.after.intern_from(view, v)
        if not self._queued.has(v):
            self._queued.set(v, 1)
            self._queue = append(self._queue, v)

    def undecided(self) -> list[object]:
        """Where a search that was cut short had yet to look."""
        return [self.after.handle(v) for v in self._queue[self._compared :]]


class VertexFlips(FlipSearch):
    """For a greedy algorithm over the vertices."""

    def __init__(self, before: Solver, after: Solver, by_degree: bool) -> None:
        super().__init__(before.graph, after.graph)
        self._old = before
        self._new = after
        self._by_degree = by_degree

    async def run(self) -> None:
        if self._by_degree:  # A changed vertex may have moved past its neighbours.
            for v in self._queue[:]:
                if await self._degree(self.before, v) != await self._degree(self.after, v):
                    await self._enqueue_neighbors(v)
        while self._compared < len(self._queue):
            v = self._queue[self._compared]
            old = await _value(self._old, self.before.intern_from(self.after, v))
            new = await _value(self._new, v)
            if old != new:
                await self._enqueue_neighbors(v)
                self.flips.append((self.after.handle(v), old, new))
            self._compared += 1

    async def _degree(self, view: GraphView, v: i64) -> i64:
        v = view.intern_from(self.after, v)
        return await view.degree(v) if view.has_vertex(v) else 0

    async def _enqueue_neighbors(self, v: i64) -> None:
        """One that it has lost was changed itself."""
        if self.after.has_vertex(v):
            for u in await self.after.neighbors(v):
                self.enqueue(self.after, u)


class MatchingFlips(FlipSearch):
    """For a greedy matching and the phases on top of it, lowest first.

    Two greedy matchings differ along alternating paths, so it is enough to follow partners. In
    a later phase, the augmenting paths that differ meet each other or a vertex that flipped below.
    """

    def __init__(self, before: list[MatchingSolver], after: list[MatchingSolver]) -> None:
        super().__init__(before[0].graph, after[0].graph)
        self._old = before
        self._new = after

    async def run(self) -> None:
        for phase in range(len(self._new)):
            position: i64 = 0
            while position < len(self._queue):
                v = self._queue[position]
                old = await self._edges_at(self._old[phase], v)
                new = await self._edges_at(self._new[phase], v)
                if not same_edges(old, new):
                    for u in old:
                        self.enqueue(self.after, u)
                    for u in new:
                        self.enqueue(self.after, u)
                position += 1
                if phase == len(self._new) - 1:
                    await self._compare(v)

    async def _compare(self, v: i64) -> None:
        old = await _value(self._old[-1], self.before.intern_from(self.after, v))
        new = await _value(self._new[-1], v)
        if old != new:
            self.flips.append((self.after.handle(v), old, new))
        self._compared += 1

    async def _edges_at(self, solver: MatchingSolver, v: i64) -> vec[i64]:
        """The edges that a phase adds together with that of v, in the newer view's numbers."""
        view = solver.graph
        v = view.intern_from(self.after, v)
        if not view.has_vertex(v):
            return vec[i64]()
        if isinstance(solver, Phase):
            ends = await solver.augmentations.taken_at(v)
        else:
            partner = await solver.partner(v)
            ends = vec[i64]() if partner == FREE else vec[i64]([v, partner])
        return vec[i64]([self.after.intern_from(view, u) for u in ends])


async def _value(solver: Solver, v: i64) -> object:
    return await solver.answer(v) if solver.graph.has_vertex(v) else NO_VERTEX
