"""The triangles at a vertex."""

from librt.vecs import vec
from mypy_extensions import i64

from graphlocal.oracles.places.base import Finding, PlaceSolver


class TriangleCount(PlaceSolver):
    """Counts each edge between two neighbours at its end of lower degree."""

    async def find(self, given: vec[i64], finding: Finding) -> None:
        graph = self.graph
        finding.at_least = 0
        neighbors = await graph.neighbors(given[0])
        degree = len(neighbors)
        count: i64 = 0
        if degree > 1:
            count = await self._count(await self._by_falling_degree(neighbors))
        finding.value = count
        pairs = degree * (degree - 1) // 2
        finding.figures["coefficient"] = float(count) / float(pairs) if pairs > 0 else 0.0

    async def _by_falling_degree(self, vertices: vec[i64]) -> vec[i64]:
        graph = self.graph
        await graph.read_degrees(vertices)
        for position in range(len(vertices)):
            graph.scratch_heap.push(0.0, -graph.known_degree(vertices[position]), position)
        return graph.scratch_heap.drain(vertices)

    async def _count(self, ordered: vec[i64]) -> i64:
        graph = self.graph
        await graph.read_lists(ordered[1:])
        marks = graph.scratch_marks
        marks.claim(marks.new_stamp(), ordered, graph.vertex_count)
        count: i64 = 0
        for rank in range(1, len(ordered)):
            for u in graph.known_neighbors(ordered[rank]):
                if 0 <= marks.position(u) < rank:
                    count += 1
        return count
