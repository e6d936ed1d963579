"""The greedy maximal independent set."""

from typing import Final

from mypy_extensions import i64

from graphlocal.engine.rules import Rule
from graphlocal.engine.view import GraphView
from graphlocal.oracles.common.orders import VertexOrder

ORDER_TAG: Final = "independent set"


class GreedyIndependentSet(Rule):
    """1 for a vertex none of whose earlier neighbours is in the set, else 0."""

    def __init__(self, graph: GraphView, by_degree: bool) -> None:
        super().__init__(graph)
        self.order = VertexOrder(graph, ORDER_TAG, by_degree)

    async def compute(self, v: i64) -> i64:
        # Earliest first, stopping at the first member: any other order is exponential in the
        # degree (Yoshida, Yamamoto and Ito, "An Improved Constant-Time Approximation Algorithm
        # for Maximum Matchings").
        for u in await self.order.earlier_neighbors(v):
            if await self.of(u):
                return 0
        return 1

    async def answer(self, v: i64) -> object:
        return await self.of(v) == 1
