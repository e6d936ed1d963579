"""Personalised PageRank by pushing, after Andersen, Chung and Lang."""

from typing import Final

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.view import GraphView

_UNKNOWN: Final = -1


class Push:
    """The true ranks are always `ranks` plus the personalised PageRank of `residuals`.

    The tables have a row for each vertex met, the sources first. Rows, and so all sums, follow
    the order of keys in the lists, which is the same on every backend.
    """

    def __init__(self, graph: GraphView, damping: float, tolerance: float) -> None:
        self.graph = graph
        self.damping = damping
        self.tolerance = tolerance
        self.vertices = vec[i64]()
        self.ranks = vec[float]()
        self.residuals = vec[float]()
        self.sources: i64 = 0
        self.near: i64 = 0
        """How many rows hold the sources and their neighbours."""
        self._degrees = vec[i64]()
        self._is_queued = vec[bool]()
        self._queue = vec[i64]()
        self._marks = graph.scratch_marks
        self._stamp = self._marks.new_stamp()

    async def run(self, sources: vec[i64]) -> None:
        """Push until no residual exceeds the tolerance times its vertex's degree."""
        graph = self.graph
        await graph.read_lists(sources)
        # The sources are pushed whatever their degrees, or a hub would have no ranking at all.
        self._push_all(self._start(sources))
        self.near = len(self.vertices)
        while len(self._queue) > 0:
            await graph.read_degrees(self._vertices_at(self._queue))
            due = self._take_due()
            await graph.read_lists(self._vertices_at(due))
            await graph.work(self._push_all(due))

    def low(self, row: i64) -> float:
        """A walk that starts at a vertex stops there at once with the chance 1 − damping."""
        return self.ranks[row] + (1.0 - self.damping) * self.residuals[row]

    def unplaced(self) -> float:
        """How much rank the lower bounds leave out, all together."""
        total = 0.0
        for residual in self.residuals:
            total += residual
        return self.damping * total

    def _start(self, sources: vec[i64]) -> vec[i64]:
        graph = self.graph
        for v in sources:
            graph.scratch_heap.push(0.0, graph.key(v), v)
        self._claim_marks()
        isolated: i64 = 0
        while graph.scratch_heap.size > 0:
            v = graph.scratch_heap.pop()
            if self._marks.position(v) < 0:
                self._add_row(v)
                if graph.known_degree(v) == 0:
                    isolated += 1
        self.sources = len(self.vertices)
        # A walk that cannot leave its source starts again, which scales up every share.
        share = 1.0 / (float(self.sources) - self.damping * float(isolated))
        for row in range(self.sources):
            self.residuals[row] = share
            self._is_queued[row] = True
        return vec[i64]([row for row in range(self.sources)])  # noqa: C416 - mypyc builds it unboxed

    def _take_due(self) -> vec[i64]:
        due = vec[i64]()
        for row in self._queue:
            self._degrees[row] = self.graph.known_degree(self.vertices[row])
            if self._is_due(row):
                due = append(due, row)
            else:
                self._is_queued[row] = False
        self._queue = vec[i64]()
        return due

    def _push_all(self, rows: vec[i64]) -> i64:
        """Gives the number of entries that it went through."""
        self._claim_marks()
        entries: i64 = 0
        for row in rows:
            neighbors = self.graph.known_neighbors(self.vertices[row])
            residual = self.residuals[row]
            self.ranks[row] += (1.0 - self.damping) * residual
            self.residuals[row] = 0.0
            self._is_queued[row] = False
            if len(neighbors) > 0:
                self._spread(neighbors, self.damping * residual / float(len(neighbors)))
            entries += len(neighbors)
        return entries

    def _spread(self, neighbors: vec[i64], share: float) -> None:
        for u in neighbors:
            row = self._marks.position(u)
            if row < 0:
                row = self._add_row(u)
            self.residuals[row] += share
            if not self._is_queued[row] and self._is_due(row):
                self._is_queued[row] = True
                self._queue = append(self._queue, row)

    def _is_due(self, row: i64) -> bool:
        """A degree is looked up only once the residual would be too much for a degree of 1."""
        degree = self._degrees[row]
        return self.residuals[row] > self.tolerance * (1.0 if degree == _UNKNOWN else float(degree))

    def _add_row(self, v: i64) -> i64:
        row = len(self.vertices)
        self._marks.put(v, row)
        self.vertices = append(self.vertices, v)
        self.ranks = append(self.ranks, 0.0)
        self.residuals = append(self.residuals, 0.0)
        self._degrees = append(self._degrees, _UNKNOWN)
        self._is_queued = append(self._is_queued, False)
        return row

    def _vertices_at(self, rows: vec[i64]) -> vec[i64]:
        return vec[i64]([self.vertices[row] for row in rows])

    def _claim_marks(self) -> None:
        self._marks.claim(self._stamp, self.vertices, self.graph.vertex_count)
