"""A spanning graph from any partition (Levi, Ron and Rubinfeld, sections 6 and 7)."""

from typing import Final

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.rules import ObjectRule, Rule
from graphlocal.engine.tables import IntMap, first_of, second_of
from graphlocal.engine.view import GraphView
from graphlocal.oracles.common.parts import PartSolver
from graphlocal.oracles.spanning.base import SpanningSolver, unordered
from graphlocal.oracles.spanning.ranks import EdgeQueue, RankedEdges

_NO_EDGE: Final = -1
_MEMBER_BYTES: Final = 64


class PartTree:
    """The minimum spanning tree of a connected set of vertices, whose lists have been read."""

    def __init__(self, edges: RankedEdges, members: vec[i64], root: i64) -> None:
        self.order = vec[i64]([root])
        """The members, each after its parent."""
        self.parents = IntMap()
        self.parents.set(root, root)
        inside = IntMap()
        for member in members:
            inside.set(member, 1)
        queue = EdgeQueue(edges)
        v = root
        while len(self.order) < len(members):
            queue.add_edges_of(v)
            slot = queue.pop()
            while not inside.has(edges.targets[slot]) or self.parents.has(edges.targets[slot]):
                slot = queue.pop()
            v = edges.targets[slot]
            self.parents.set(v, edges.sources[slot])
            self.order = append(self.order, v)

    def has_edge(self, u: i64, v: i64) -> bool:
        return self.parents.get(u) == v or self.parents.get(v) == u


class _Trees(ObjectRule[PartTree]):
    """The tree of the part with a given leader."""

    def __init__(self, parts: PartSolver, edges: RankedEdges) -> None:
        super().__init__(parts.graph)
        self._parts = parts
        self._edges = edges

    async def make(self, key: i64) -> PartTree:
        members = await self._parts.members(key)
        if len(members) > 1:  # a hub that stands alone need not be read
            await self.graph.read_lists(members)
        self.graph.use_memory(_MEMBER_BYTES * (8 + len(members)))
        return PartTree(self._edges, members, key)


class _Links(Rule):
    """The lightest edge between the adjacent parts with two given leaders."""

    def __init__(self, trees: _Trees, edges: RankedEdges) -> None:
        super().__init__(trees.graph)
        self._trees = trees
        self._edges = edges

    async def compute(self, key: i64) -> i64:
        graph = self.graph
        edges = self._edges
        near = await self._trees.get(first_of(key))
        far = await self._trees.get(second_of(key))
        if len(near.order) == 1 and len(far.order) == 1:
            return key
        near_volume = await _volume(graph, near.order)
        far_volume = await _volume(graph, far.order)
        if (far_volume, graph.key(second_of(key))) < (near_volume, graph.key(first_of(key))):
            near, far = far, near
        await graph.read_lists(near.order)
        lightest: i64 = _NO_EDGE
        for v in near.order:
            first = edges.first_slot(v)
            for slot in range(first, first + graph.known_degree(v)):
                if far.parents.has(edges.targets[slot]):
                    if lightest == _NO_EDGE or edges.precedes(slot, lightest):
                        lightest = slot
                    break
        return unordered(edges.sources[lightest], edges.targets[lightest])


async def _volume(graph: GraphView, vertices: vec[i64]) -> i64:
    await graph.read_degrees(vertices)
    volume: i64 = 0
    for v in vertices:
        volume += graph.known_degree(v)
    return volume


class PartitionSpanning(SpanningSolver):
    """Keeps each part's minimum spanning tree, and the lightest edge between two parts."""

    def __init__(self, parts: PartSolver, edges: RankedEdges) -> None:
        super().__init__(parts.graph)
        self._parts = parts
        self._trees = _Trees(parts, edges)
        self._links = _Links(self._trees, edges)

    async def keeps(self, u: i64, v: i64) -> bool:
        a = await self._parts.leader(u)
        tree = await self._trees.get(a)
        if tree.parents.has(v):
            return tree.has_edge(u, v)
        b = await self._parts.leader(v)
        return await self._links.of(unordered(a, b)) == unordered(u, v)
