"""The vertices of highest personalised PageRank, each with an interval."""

from typing import Final

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.fiber import OutOfBudget
from graphlocal.engine.view import GraphView
from graphlocal.oracles.places.base import Finding, PlaceSolver
from graphlocal.oracles.places.pushing import Push

# Far above the rounding of a billion additions, which the intervals must allow for.
_ROUNDING: Final = 1e-9


class Ranking(PlaceSolver):
    """Orders the vertices by their lower bounds, and then by key."""

    def __init__(
        self, graph: GraphView, top: i64, damping: float, tolerance: float, skips_near: bool
    ) -> None:
        super().__init__(graph)
        self._top = top
        self._damping = damping
        self._tolerance = tolerance
        self._skips_near = skips_near

    async def find(self, given: vec[i64], finding: Finding) -> None:
        push = Push(self.graph, self._damping, self._tolerance)
        try:
            await push.run(given)
            best = self._best(push)
            await self.graph.read_degrees(vec[i64]([push.vertices[row] for row in best]))
        except OutOfBudget:
            self._report(push, self._best(push), False, finding)
            raise
        self._report(push, best, True, finding)

    def _best(self, push: Push) -> vec[i64]:
        heap = self.graph.scratch_heap
        for row in range(push.near if self._skips_near else 0, len(push.vertices)):
            heap.push(-push.low(row), self.graph.key(push.vertices[row]), row)
        best = vec[i64]()
        while heap.size > 0 and len(best) < self._top:
            best = append(best, heap.pop())
        heap.size = 0
        return best

    def _report(self, push: Push, best: vec[i64], is_done: bool, finding: Finding) -> None:
        unplaced = push.unplaced()
        ranking: list[list[object]] = []
        for row in best:
            v = push.vertices[row]
            low = push.low(row)
            high = low + unplaced
            if is_done:
                # The residuals bring a vertex no more than the stationary walk would.
                spread = self._damping * self._tolerance * float(self.graph.known_degree(v))
                high = min(high, low + spread)
            ends = [low * (1.0 - _ROUNDING), min(1.0, high * (1.0 + _ROUNDING))]
            ranking.append([self.graph.handle(v), ends[0], ends[1]])
        finding.ranking = ranking
