"""Nguyen's partition for graphs of small treewidth (Algorithms 7 and 8 of the thesis)."""

from typing import Final

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.mixing import purpose
from graphlocal.engine.rules import ObjectRule, Rule
from graphlocal.engine.tables import IntMap
from graphlocal.oracles.common.hubs import BoundedGraph
from graphlocal.oracles.partitions.base import PartitionSolver, RandomOrder, holds
from graphlocal.oracles.partitions.neighborhoods import NeighborhoodSearch

_ORDER: Final = purpose("treewidth order")


class TreewidthPartition(PartitionSolver):
    """In random order, each vertex marks what is unmarked in its isolated neighbourhood.

    What one vertex marks need not be connected, so each of its components is a part.
    """

    def __init__(self, bounded: BoundedGraph, max_size: i64, width: i64, delta: float) -> None:
        super().__init__(bounded, max_size)
        self._searches = _Searches(bounded, max_size, 2 * (width + 1), delta)
        self._markers = _Markers(self._searches)

    async def settle(self, v: i64) -> None:
        marker = await self._markers.of(v)
        found = await self._searches.get(marker)
        marked = vec[i64]()
        for w in found.neighborhood:
            if await self._markers.of(w) == marker:
                marked = append(marked, w)
        self.record_components(marked)


class _Found:
    def __init__(self, neighborhood: vec[i64], may_cover: vec[i64]) -> None:
        self.neighborhood = neighborhood
        self.may_cover = may_cover
        """In order, the vertices whose neighbourhood may hold this one."""


class _Searches(ObjectRule[_Found]):
    def __init__(self, bounded: BoundedGraph, max_size: i64, max_boundary: i64, delta: float):
        super().__init__(bounded.graph)
        self._bounded = bounded
        self._max_size = max_size
        self._max_boundary = min(max_boundary, int(delta * float(max_size)))
        self._delta = delta
        self._order = RandomOrder(self.graph, _ORDER)

    async def make(self, v: i64) -> _Found:
        search = _Search(self._bounded, v, self._max_size, self._max_boundary, self._delta)
        await search.run()
        self.graph.use_memory(100 + 8 * (len(search.best) + len(search.union)))
        return _Found(search.best, self._order.sorted(search.union))


class _Markers(Rule):
    """The first vertex whose neighbourhood holds this one. Its own does, at the latest."""

    def __init__(self, searches: _Searches) -> None:
        super().__init__(searches.graph)
        self._searches = searches

    async def compute(self, v: i64) -> i64:
        own = await self._searches.get(v)
        for u in own.may_cover:
            theirs = await self._searches.get(u)
            if holds(theirs.neighborhood, v):
                return u
        return v


class _Search(NeighborhoodSearch):
    """Finds all the isolated neighbourhoods of a vertex, where the boundary counts vertices.

    A neighbourhood that holds v is one of v's own, so only their union can cover v.
    """

    def __init__(
        self, bounded: BoundedGraph, v: i64, max_size: i64, max_boundary: i64, delta: float
    ) -> None:
        super().__init__(bounded.graph, v, max_size, max_boundary)
        self.union = vec[i64]([v])
        self._bounded = bounded
        self._delta = delta
        self._in_union = IntMap()
        self._in_union.set(v, 0)

    async def neighbors(self, v: i64) -> vec[i64]:
        return await self._bounded.neighbors(v)

    def visit(self) -> None:
        boundary = self.boundary_vertices()
        if boundary <= self.max_boundary and float(boundary) <= self._delta * float(self.size):
            self.offer(boundary)
            for index in range(self.size):
                v = self.member(index)
                if not self._in_union.has(v):
                    self._in_union.set(v, 0)
                    self.union = append(self.union, v)
