"""Proving that there is no perfect matching, by Edmonds' search from a free vertex.

If the search runs out of edges, then deleting the k inner vertices of its tree leaves the outer
ones in k + 1 odd components, and each of those would need an inner vertex to itself.
"""

from mypy_extensions import i64

from graphlocal.engine.rules import Solver
from graphlocal.oracles.matching.blossoms import AlternatingTree
from graphlocal.oracles.matching.greedy import FREE, MatchingSolver


class Obstacle:
    """Vertices that no matching covers, and all their edges, by handle."""

    def __init__(self, vertices: list[object], edges: list[tuple[object, object]]) -> None:
        self.vertices = vertices
        self.edges = edges


class ObstacleSearch(Solver):
    """An `Obstacle` of at most `limit` vertices around a free vertex, or ``False``."""

    def __init__(self, matching: MatchingSolver, limit: i64) -> None:
        super().__init__(matching.graph)
        self._matching = matching
        self._limit = limit

    async def answer(self, v: i64) -> object:
        if await self._matching.partner(v) != FREE:
            return False
        partners: dict[int, int] = {}
        tree = AlternatingTree(v, partners)
        done = 0
        while done < len(tree.outer):
            outer = tree.outer[done]
            done += 1
            for u in await self.graph.neighbors(outer):
                partner = await self._matching.partner(u)
                if partner != FREE:
                    partners[u] = partner
                    partners[partner] = u
                if tree.follow(outer, u) or len(tree.outer) > self._limit:
                    return False
        return self._obstacle(tree)

    def _obstacle(self, tree: AlternatingTree) -> Obstacle:
        graph = self.graph
        edges: list[tuple[object, object]] = []
        listed: set[int] = set()
        for v in tree.outer:
            listed.add(v)
            for u in graph.known_neighbors(v):
                if u not in listed:
                    edges.append((graph.handle(v), graph.handle(u)))
        return Obstacle([graph.handle(v) for v in tree.outer], edges)
