"""The greedy maximal independent set."""

from typing import Final

from mypy_extensions import i64

from graphlocal.engine.rules import Rule
from graphlocal.engine.view import GraphView
from graphlocal.oracles.common.orders import VertexOrder

ORDER_TAG: Final = "independent set"


class GreedyIndependentSet(Rule):
    """A vertex's earliest neighbour in the set. With none before it, it is in the set itself."""

    def __init__(self, graph: GraphView, by_degree: bool, tag: str = ORDER_TAG) -> None:
        super().__init__(graph)
        self.order = VertexOrder(graph, tag, by_degree)

    async def compute(self, v: i64) -> i64:
        # Earliest first, stopping at the first member: any other order is exponential in the
        # degree (Yoshida, Yamamoto and Ito, "An Improved Constant-Time Approximation Algorithm
        # for Maximum Matchings"). At a hub, one of the first few nearly always is one.
        a_few = True
        while True:
            for u in await self.order.earlier_neighbors(v, a_few):
                if await self.of(u) == u:
                    return u
            if not a_few or not self.order.has_more(v):
                return v
            a_few = False

    async def answer(self, v: i64) -> object:
        return await self.of(v) == v
