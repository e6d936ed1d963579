"""The two kinds of set system that the covering algorithms see."""

from librt.vecs import append, extend, vec
from mypy_extensions import i64

from graphlocal.engine.faults import IN_NO_SET, VertexFault
from graphlocal.engine.rules import Solver
from graphlocal.engine.view import GraphView


class Sets:
    """A stored set system: a bipartite graph, in which an edge's weight is its set's cost."""

    def __init__(self, graph: GraphView) -> None:
        self.graph = graph

    def is_set(self, v: i64) -> bool:
        return self.graph.key(v) & 1 == 0

    def is_element(self, v: i64) -> bool:
        return self.graph.key(v) & 1 == 1

    async def incident(self, v: i64) -> vec[i64]:
        """A set's elements, or an element's sets."""
        return await self.graph.neighbors(v)

    async def sized(self, v: i64) -> vec[i64]:
        """`incident`, after which `size` knows them all."""
        incident = await self.incident(v)
        await self.graph.read_degrees(incident)
        return incident

    async def has_larger_set(self, element: i64, s: i64) -> bool:
        """True only if the element is in a larger set than s, of the same cost."""
        return False

    def known_incident(self, v: i64) -> vec[i64]:
        return self.graph.known_neighbors(v)

    def size(self, v: i64) -> i64:
        """How many elements a set has, or in how many sets an element is."""
        return self.graph.known_degree(v)

    def cost_at(self, v: i64, position: i64) -> float:
        """The cost of an element's set at a position, or of a set itself at any position."""
        cost = self.graph.weight_at(v, position)
        if not cost >= 0.0:
            owner = v if self.is_set(v) else self.graph.known_neighbors(v)[position]
            raise VertexFault(self.graph.handle(owner), "set", f"has the negative cost {cost}")
        return cost

    async def require_covered(self, element: i64) -> None:
        if await self.graph.degree(element) == 0:
            raise VertexFault(self.graph.handle(element), "element", IN_NO_SET)


class Neighborhoods(Sets):
    """Each vertex is an element, and the set of itself and its neighbours, at a cost of 1."""

    def is_set(self, v: i64) -> bool:
        return True

    def is_element(self, v: i64) -> bool:
        return True

    async def incident(self, v: i64) -> vec[i64]:
        await self.graph.neighbors(v)
        return self.known_incident(v)

    async def has_larger_set(self, element: i64, s: i64) -> bool:
        if not self.graph.has_degree(element):
            await self.graph.read_degrees(self.graph.known_neighbors(s))
        if self.size(element) > self.size(s):  # So no list is read that is longer than that of s.
            return True
        return await self.graph.has_neighbor_above(element, self.graph.known_degree(s))

    def known_incident(self, v: i64) -> vec[i64]:
        neighbors = self.graph.known_neighbors(v)
        return extend(append(vec[i64](capacity=len(neighbors) + 1), v), neighbors)

    def size(self, v: i64) -> i64:
        return self.graph.known_degree(v) + 1

    def cost_at(self, v: i64, position: i64) -> float:
        return 1.0

    async def require_covered(self, element: i64) -> None:
        pass


class Cover(Solver):
    """Any cover, given by `contains`."""

    def __init__(self, sets: Sets) -> None:
        super().__init__(sets.graph)
        self.sets = sets

    async def contains(self, s: i64) -> bool:
        raise NotImplementedError

    async def answer(self, s: i64) -> object:
        return await self.contains(s)

    async def cost_share(self, v: i64) -> float:
        """Adds up, over sets and elements, to the cover's cost."""
        if not self.sets.is_set(v):
            await self.sets.require_covered(v)
            return 0.0
        if not await self.contains(v):
            return 0.0
        await self.graph.neighbors(v)
        return self.sets.cost_at(v, 0)
