"""How far each vertex has come through its edges."""

from typing import Final

from librt.vecs import append, extend, vec
from mypy_extensions import i64

from graphlocal.engine.tables import ABSENT, VertexTable
from graphlocal.oracles.common.orders import EdgeOrder

NO_EDGE: Final = -1
_UNREAD: Final = -2


class EdgeQueues:
    """Each vertex's edges that are still open, earliest first.

    A hub is nearly always matched by one of its first few edges, so the rest are read on demand.
    """

    def __init__(self, order: EdgeOrder) -> None:
        self._order = order
        self._queues = vec[i64]([_UNREAD])  # each vertex's neighbours, then NO_EDGE or _UNREAD
        self._fronts = VertexTable()

    def is_ready(self, v: i64) -> bool:
        """If not, `read` must come before `first`."""
        return self.first(v) != _UNREAD

    def first(self, v: i64) -> i64:
        """The other end of v's earliest open edge, or NO_EDGE."""
        front = self._fronts.get(v)
        return self._queues[0 if front == ABSENT else front]

    def drop_first(self, v: i64) -> None:
        self._fronts.set(v, self._fronts.get(v) + 1)

    async def read(self, v: i64) -> None:
        order = self._order
        end: i64 = NO_EDGE
        if self._fronts.get(v) == ABSENT and order.has_shortcut(v):
            ranked = await order.earliest_neighbors(v)
            if len(ranked) < order.graph.known_degree(v):
                end = _UNREAD
        else:
            ranked = await order.ranked_neighbors(v)
        if not self.is_ready(v):  # another answer may have been quicker
            self._fronts.set(v, len(self._queues))
            self._queues = append(extend(self._queues, ranked), end)
            order.graph.use_memory(32 + 12 * len(ranked))
