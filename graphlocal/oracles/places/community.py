"""A set of low conductance around a vertex, by a sweep over its personalised PageRank."""

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.view import GraphView
from graphlocal.oracles.places.base import Finding, PlaceSolver
from graphlocal.oracles.places.pushing import Push


class Sweep(PlaceSolver):
    """Conductance is the edges that leave a set, over the lesser volume of the two sides.

    Not every backend knows the graph's volume. So a set counts only if the vertices met outside
    it show it to be the lesser side, or are all the others: then its conductance is exact.
    """

    def __init__(
        self, graph: GraphView, limit: i64, with_edges: bool, damping: float, tolerance: float
    ) -> None:
        super().__init__(graph, limit, with_edges)
        self._damping = damping
        self._tolerance = tolerance

    async def find(self, given: vec[i64], finding: Finding) -> None:
        graph = self.graph
        push = Push(graph, self._damping, self._tolerance)
        await push.run(given)
        await graph.read_degrees(push.vertices)
        ordered = self._by_rank_per_edge(push)
        size, conductance = self._best_prefix(ordered, push.vertices)
        await self.list_members(ordered[:size], 0, finding)
        finding.value = size
        finding.figures["conductance"] = conductance

    def _by_rank_per_edge(self, push: Push) -> vec[i64]:
        """The source, and then the other vertices that were pushed."""
        graph = self.graph
        heap = graph.scratch_heap
        for row in range(1, len(push.vertices)):
            if push.ranks[row] > 0.0:
                v = push.vertices[row]
                heap.push(-push.low(row) / float(graph.known_degree(v)), graph.key(v), row)
        ordered = push.vertices[:1]
        while heap.size > 0:
            ordered = append(ordered, push.vertices[heap.pop()])
        return ordered

    def _best_prefix(self, ordered: vec[i64], met: vec[i64]) -> tuple[i64, float]:
        graph = self.graph
        volume_met: i64 = 0
        for v in met:
            volume_met += graph.known_degree(v)
        marks = graph.scratch_marks
        marks.claim(marks.new_stamp(), ordered, graph.vertex_count)
        best_size: i64 = 1
        least = 1.0
        volume: i64 = 0
        cut: i64 = 0
        for index in range(len(ordered)):
            for u in graph.known_neighbors(ordered[index]):
                volume += 1
                cut += -1 if 0 <= marks.position(u) < index else 1
            if cut == 0:
                # A whole component is a community, unless it is most of the graph.
                if index == 0 or graph.has_at_least(2 * (index + 1)):
                    return index + 1, 0.0
            elif 2 * volume <= volume_met or not graph.has_at_least(len(met) + 1):
                conductance = float(cut) / float(min(volume, volume_met - volume))
                if conductance < least:
                    best_size = index + 1
                    least = conductance
        return best_size, least
