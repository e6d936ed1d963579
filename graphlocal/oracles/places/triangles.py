"""The triangles at a vertex."""

from typing import Final

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.oracles.places.base import Finding, PlaceSolver, afford_reading

_ENTRIES_PER_SEARCH: Final = 8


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
        """Each vertex is tested against those before it: by searching its list, or reading it."""
        graph = self.graph
        count: i64 = 0
        ranks = vec[i64]()
        for rank in range(1, len(ordered)):
            u = ordered[rank]
            if self._is_quicker_to_search(u, rank):
                for earlier in range(rank):
                    if await graph.has_edge(u, ordered[earlier]):
                        count += 1
            else:
                ranks = append(ranks, rank)
        read = vec[i64]([ordered[each] for each in ranks])
        await afford_reading(graph, read)
        await graph.read_lists(read)
        marks = graph.scratch_marks
        marks.claim(marks.new_stamp(), ordered, graph.vertex_count)
        for rank in ranks:
            for w in graph.known_neighbors(ordered[rank]):
                if 0 <= marks.position(w) < rank:
                    count += 1
        return count

    def _is_quicker_to_search(self, u: i64, searches: i64) -> bool:
        graph = self.graph
        return (
            graph.runtime.resident is not None
            and graph.known_degree(u) > _ENTRIES_PER_SEARCH * searches
            and graph.can_keep_partly(u)
        )
