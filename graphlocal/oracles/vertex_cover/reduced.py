"""A vertex cover by rounds of the domination rule, then greedy on the kernel that is left."""

from typing import Final

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.mixing import purpose
from graphlocal.engine.rules import Rule
from graphlocal.engine.tables import ABSENT, VertexTable, first_of, pair, second_of
from graphlocal.engine.view import GraphView
from graphlocal.oracles.common.hubs import BoundedGraph
from graphlocal.oracles.common.orders import EdgeOrder, VertexOrder, edge_coin
from graphlocal.oracles.common.subgraph import Subgraph
from graphlocal.oracles.matching.greedy import FREE, GreedyMatching

_KERNEL_EDGE: Final = purpose("kernel edge order")
# Up to here, counting neighbours again and stopping early beats counting all of them once.
_LONGEST_RECOUNT: Final = 16


class Reductions(Rule):
    """Which vertices are left after each round. Round 0 sets the hubs aside, unread.

    If N[v] ⊆ N[u], some minimum cover contains u. With twins told apart by their order, each
    such u has a v that stays, so a round may force all of them at once.
    """

    def __init__(self, graph: GraphView, max_degree: i64) -> None:
        super().__init__(graph)
        self.order = VertexOrder(graph, "vertex cover", True)
        self.bounded = BoundedGraph(graph, max_degree)
        self._witnesses = VertexTable()

    def is_known_left(self, rounds: i64, v: i64) -> bool:
        return rounds == 0 or self.is_known_as(pair(rounds, v), 1)

    async def is_left(self, rounds: i64, v: i64) -> bool:
        if await self.bounded.finds_hub(v):
            return False
        return rounds == 0 or await self.of(pair(rounds, v)) == 1

    async def compute(self, key: i64) -> i64:
        before = first_of(key) - 1
        u = second_of(key)
        if not await self.is_left(before, u):
            return 0
        neighbors = await self.bounded.neighbors(u)
        await self.graph.work(2 * len(neighbors))
        # A neighbour of low degree is the cheapest to check, and the likeliest to force u.
        for v in self.by_degree(self._may_lie_within(before, neighbors, u)):
            if (
                await self.is_left(before, v)
                and await self._lies_within(before, v, u)
                and (self.order.precedes(v, u) or not await self._lies_within(before, u, v))
            ):
                return 0
        return 1

    def by_degree(self, neighbors: vec[i64]) -> vec[i64]:
        graph = self.graph
        graph.note_effort(2 * len(neighbors))
        heap = graph.scratch_heap
        for position in range(len(neighbors)):
            v = neighbors[position]
            heap.push(float(graph.known_degree(v)), self.order.coin(v), position)
        return heap.drain(neighbors)

    def _may_lie_within(self, rounds: i64, neighbors: vec[i64], u: i64) -> vec[i64]:
        """One neighbour that u lacks rules a vertex out, and spares reading its list."""
        graph = self.graph
        suspects = vec[i64]()
        for v in neighbors:
            if graph.known_degree(v) == 1:
                return vec[i64]([v])
        # In a loop of their own, the look-ups wait for memory together.
        witnesses = vec[i64]([self._witnesses.get(v) for v in neighbors])
        for position in range(len(neighbors)):
            v = neighbors[position]
            w = witnesses[position]
            if w == ABSENT:
                w = graph.peek_neighbor_up_to(v, self.bounded.max_degree)
                w = v if w == ABSENT else w
                self._witnesses.set(v, w)
            if w == u or graph.position_of(u, w) >= 0 or not self.is_known_left(rounds, w):
                suspects = append(suspects, v)
        return suspects

    async def _lies_within(self, rounds: i64, v: i64, u: i64) -> bool:
        """Whether N[v] ⊆ N[u] among the vertices left. They are adjacent, and u has been read."""
        graph = self.graph
        if graph.known_degree(v) == 1:
            return True
        for w in await graph.neighbors(v):
            await graph.work(4)
            if w != u and graph.position_of(u, w) < 0 and await self.is_left(rounds, w):
                return False
        return True


class Kernel(Rule):
    """The graph that the reductions leave. The rule's value is a vertex's degree in it."""

    def __init__(self, reductions: Reductions, rounds: i64) -> None:
        super().__init__(reductions.graph)
        self.reductions = reductions
        self._rounds = rounds

    async def has(self, v: i64) -> bool:
        return await self.reductions.is_left(self._rounds, v)

    async def neighbors(self, v: i64) -> vec[i64]:
        neighbors = await self.graph.neighbors(v)
        await self.graph.read_degrees(neighbors)
        await self.graph.work(2 * len(neighbors))
        left = vec[i64]()
        for u in neighbors:
            if await self.has(u):
                left = append(left, u)
        return left

    async def compute(self, v: i64) -> i64:
        return len(await self.neighbors(v))

    async def degree_is_below(self, v: i64, limit: i64) -> bool:
        if self.graph.known_degree(v) < limit:
            return True
        if limit > _LONGEST_RECOUNT:
            return await self.of(v) < limit
        neighbors = await self.reductions.bounded.neighbors(v)
        await self.graph.work(2 * len(neighbors))
        # Any `limit` of them settle it, so take those that are known, and then the cheapest.
        unknown = vec[i64]()
        for u in neighbors:
            if not self.reductions.is_known_left(self._rounds, u):
                unknown = append(unknown, u)
        missing = limit - (len(neighbors) - len(unknown))
        if missing <= 0 or len(unknown) < missing:
            return missing > 0
        for u in self.reductions.by_degree(unknown):
            if await self.has(u):
                missing -= 1
                if missing == 0:
                    return False
        return True

    async def degrees(self, vertices: vec[i64]) -> vec[i64]:
        await self.graph.read_lists(vertices)
        degrees = vec[i64](capacity=len(vertices))
        for v in vertices:
            degree = await self.of(v)
            degrees = append(degrees, degree)
        return degrees


class _KernelEdgeOrder(EdgeOrder):
    """The kernel's edges, by the lower degree of their ends, then by the higher."""

    def __init__(self, kernel: Kernel) -> None:
        super().__init__(Subgraph(kernel.graph))
        self._kernel = kernel

    async def ranked_neighbors(self, v: i64) -> vec[i64]:
        neighbors = await self._kernel.neighbors(v)
        degrees = await self._kernel.degrees(neighbors)
        heap = self.graph.scratch_heap
        for position in range(len(neighbors)):
            coin = edge_coin(self.graph, _KERNEL_EDGE, v, neighbors[position])
            degree = degrees[position]
            # Two degrees share one float, which holds 53 bits exactly.
            level = min(degree, len(neighbors)) << 26 | max(degree, len(neighbors))
            heap.push(float(level), coin, position)
        return heap.drain(neighbors)


class ReducedCover(Rule):
    """1 for a vertex outside the cover, else 0.

    Those outside are a greedy independent set. It takes the kernel by lowest degree first, then
    the hubs likewise, and never a forced vertex.
    """

    def __init__(self, reductions: Reductions, rounds: i64) -> None:
        super().__init__(reductions.graph)
        self._reductions = reductions
        self._kernel = Kernel(reductions, rounds)
        self._matching = GreedyMatching(self.graph, _KernelEdgeOrder(self._kernel))

    async def answer(self, v: i64) -> object:
        return await self.of(v) == 0

    async def compute(self, v: i64) -> i64:
        if await self._reductions.bounded.finds_hub(v):
            return await self._hub_is_outside(v)
        if not await self._kernel.has(v):
            return 0
        # Sorting by degree in the kernel would settle the reductions for two edges around v.
        neighbors = await self._reductions.bounded.neighbors(v)
        await self.graph.work(2 * len(neighbors))
        for u in self._reductions.by_degree(neighbors):
            if self.is_known_as(u, 0) or not await self._kernel.has(u):
                continue
            if await self._precedes(u, v) and await self.of(u):
                return 0
        return 1

    async def lower_share(self, v: i64) -> float:
        """Adds up to a lower bound on every cover.

        Without its hubs, the graph needs the forced vertices and one for each edge of a matching
        in the kernel. A hub with a leaf needs one more, since that leaf has not been counted.
        """
        if await self._reductions.bounded.finds_hub(v):
            return 1.0 if await self._has_leaf(v) else 0.0
        if not await self._kernel.has(v):
            return 1.0
        return 0.0 if await self._matching.partner(v) == FREE else 0.5

    async def _precedes(self, u: i64, v: i64) -> bool:
        # This mostly settles it, and looks at only the cheapest neighbours of v.
        if not await self._kernel.degree_is_below(v, self.graph.known_degree(u) + 1):
            return True
        degree = await self._kernel.of(v)
        wins_tie = self._reductions.order.precedes(u, v)
        return await self._kernel.degree_is_below(u, degree + 1 if wins_tie else degree)

    async def _hub_is_outside(self, hub: i64) -> i64:
        for u in await self._reductions.order.earlier_neighbors(hub):
            if await self.of(u):
                return 0
        return 1

    async def _has_leaf(self, hub: i64) -> bool:
        neighbors = await self.graph.neighbors(hub)
        await self.graph.read_degrees(neighbors)
        return any(self.graph.known_degree(u) == 1 for u in neighbors)
