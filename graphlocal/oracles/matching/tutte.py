"""Proving that there is no perfect matching, by Edmonds' search from a free vertex.

If the search runs out of edges, then deleting the k inner vertices of its tree leaves the outer
ones in k + 1 odd components, and each of those would need an inner vertex to itself.

Edmonds, "Paths, Trees, and Flowers".
"""

from mypy_extensions import i64

from graphlocal.engine.rules import Solver
from graphlocal.oracles.matching.greedy import FREE, MatchingSolver


class AlternatingTree:
    """The caller goes through `outer` as it grows, and gives each of its edges to `follow`."""

    def __init__(self, root: int, partners: dict[int, int]) -> None:
        """`partners` must have both ends of a matched edge by the time that either is met."""
        self.outer = [root]
        self.inner: set[int] = set()
        self._partners = partners
        self._parents: dict[int, int] = {}
        self._bases = {root: root}  # a union-find forest over the outer vertices' blossoms

    def follow(self, v: int, u: int) -> bool:
        """Take in the edge from the outer vertex v to u. True if it ends an augmenting path."""
        if u in self._bases:
            if self._base(u) != self._base(v):
                base = self._common_base(v, u)
                self._shrink(v, u, base)
                self._shrink(u, v, base)
        elif u not in self.inner:
            self._parents[u] = v
            if u not in self._partners:
                return True
            self.inner.add(u)
            self._make_outer(self._partners[u])
        return False

    def augment(self, end: int) -> None:
        """Flip the path that `follow` found, in `partners`."""
        while end != FREE:
            v = self._parents[end]
            following = self._partners.get(v, FREE)
            self._partners[end] = v
            self._partners[v] = end
            end = following

    def _make_outer(self, v: int) -> None:
        self.inner.discard(v)
        self._bases[v] = v
        self.outer.append(v)

    def _base(self, v: int) -> int:
        bases = self._bases
        while bases[v] != v:
            bases[v] = bases[bases[v]]
            v = bases[v]
        return v

    def _common_base(self, v: int, u: int) -> int:
        """Climbs from both in turn, so that the time follows the blossom and not the tree."""
        passed: set[int] = set()
        while True:
            if v != FREE:
                v = self._base(v)
                if v in passed:
                    return v
                passed.add(v)
                v = self._parents[self._partners[v]] if v in self._partners else FREE
            v, u = u, v

    def _shrink(self, v: int, across: int, base: int) -> None:
        """Put the path from v up to `base` in its blossom, with a way back through `across`."""
        while self._base(v) != base:
            self._parents[v] = across
            across = self._partners[v]
            if across in self.inner:
                self._make_outer(across)
            for u in (v, across):
                if self._bases[u] == u:
                    self._bases[u] = base
            v = self._parents[across]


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
