"""A covering problem as rows, each of which needs one of its candidates."""

from librt.vecs import vec
from mypy_extensions import i64

from graphlocal.engine.tables import pair
from graphlocal.engine.view import GraphView
from graphlocal.oracles.common.hubs import BoundedGraph
from graphlocal.oracles.set_cover.systems import Sets


class Covering:
    """The edges as rows, for a vertex cover. No hub's list is read."""

    def __init__(self, graph: GraphView, max_degree: i64) -> None:
        self.graph = graph
        self.bounded = BoundedGraph(graph, max_degree)

    def is_candidate(self, v: i64) -> bool:
        return True

    def cost(self, v: i64) -> float:
        """Of a candidate that `read` has been given."""
        return 1.0

    async def read(self, candidates: vec[i64]) -> None:
        """Read what `rows_at` needs. None of them is a hub."""
        await self.bounded.read(candidates)

    def rows_at(self, v: i64) -> dict[int, list[int]]:
        """The rows that hold v, each under a number of its own. A hub's row comes empty."""
        return {pair(min(u, v), max(u, v)): [v, u] for u in self.graph.known_neighbors(v)}


class SetCovering(Covering):
    """The elements as rows."""

    def __init__(self, sets: Sets, max_degree: i64) -> None:
        super().__init__(sets.graph, max_degree)
        self._sets = sets

    def is_candidate(self, v: i64) -> bool:
        return self._sets.is_set(v)

    def cost(self, v: i64) -> float:
        return self._sets.cost_at(v, 0) if self._sets.size(v) > 0 else 0.0

    async def read(self, candidates: vec[i64]) -> None:
        await self.bounded.read(candidates)
        elements = {e for v in candidates for e in self.bounded.known_neighbors(v)}
        await self.bounded.read(vec[i64](elements))

    def rows_at(self, v: i64) -> dict[int, list[int]]:
        return {
            e: [] if self.bounded.is_hub(e) else list(self._sets.known_incident(e))
            for e in self._sets.known_incident(v)
        }
