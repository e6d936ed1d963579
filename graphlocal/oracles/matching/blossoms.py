"""Edmonds' search for an augmenting path ("Paths, Trees, and Flowers").

NetworkX has only the weighted algorithm, which is too slow for thousands of parts.
"""

from librt.vecs import vec
from mypy_extensions import i64

from graphlocal.engine.view import GraphView
from graphlocal.oracles.matching.greedy import FREE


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


async def matching_number(graph: GraphView, neighbors: vec[vec[i64]]) -> i64:
    """For vertices numbered from 0. The work is declared to `graph`."""
    partners: dict[int, int] = {}
    for root in range(len(neighbors)):
        if root not in partners:
            tree = AlternatingTree(root, partners)
            _augment_once(tree, neighbors)
            await graph.work(2 * (1 + len(tree.outer) + len(tree.inner)))
    return len(partners) >> 1


def _augment_once(tree: AlternatingTree, neighbors: vec[vec[i64]]) -> None:
    for v in tree.outer:
        for u in neighbors[v]:
            if tree.follow(v, u):
                tree.augment(u)
                return
