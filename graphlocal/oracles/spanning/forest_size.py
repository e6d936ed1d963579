"""The number of components and the weight of a minimum spanning forest, as sums over vertices.

Chazelle, Rubinfeld and Trevisan write that weight as a sum, over thresholds t, of the number
of components that the edges of weight up to t leave. Here a component is counted at its first
vertex in a random order. A vertex is first in its component until t reaches its *escape*: the
least weight that lets it reach an earlier vertex. So the escapes add up to the forest's weight,
for any real weights and any coins, and the vertices that have none are one per component.

A search meets an earlier vertex among its first k with probability 1 - 1/k. It therefore
visits about ln n vertices on average, in any graph.
"""

from typing import Final

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.rules import Solver
from graphlocal.engine.tables import IntMap
from graphlocal.oracles.common.orders import VertexOrder
from graphlocal.oracles.spanning.ranks import EdgeQueue, RankedEdges, checked

_NO_ESCAPE: Final = -1.0


class ForestSize(Solver):
    """Each vertex's share of the components, and of the forest's weight."""

    def __init__(self, edges: RankedEdges, max_weight: float) -> None:
        super().__init__(edges.graph)
        self._edges = edges
        self._max_weight = max_weight
        self._order = VertexOrder(edges.graph, "component order", False)

    async def component_share(self, v: i64) -> float:
        return 1.0 if await self._escape(v) == _NO_ESCAPE else 0.0

    async def weight_share(self, v: i64) -> float:
        return max(0.0, await self._escape(v))

    async def _escape(self, v: i64) -> float:
        """Prim's algorithm from v, taking at once all edges no heavier than one it has taken."""
        queue = EdgeQueue(self._edges)
        reached = IntMap()
        reached.set(v, 1)
        wave = vec[i64]([v])
        level = 0.0
        while True:
            await self.graph.read_lists(wave)
            for member in wave:
                queue.add_edges_of(member)
            if queue.is_empty():
                return _NO_ESCAPE
            level = max(level, queue.lightest_weight())
            wave = vec[i64]()
            while not queue.is_empty() and queue.lightest_weight() <= level:
                slot = queue.pop()
                u = self._edges.targets[slot]
                checked(self.graph, u, self._edges.weights[slot], self._max_weight)
                if not reached.has(u):
                    if self._order.precedes(u, v):
                        return level
                    reached.set(u, 1)
                    wave = append(wave, u)
