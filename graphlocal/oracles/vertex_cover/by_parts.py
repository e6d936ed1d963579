"""A vertex cover, and the independent set outside it, from the optima of a partition's parts."""

from mypy_extensions import i64

from graphlocal.engine.rules import Rule
from graphlocal.oracles.common.orders import VertexOrder
from graphlocal.oracles.exact.cover import CoverProblem
from graphlocal.oracles.exact.search import Solution, minimize
from graphlocal.oracles.greedy.independent_set import ORDER_TAG
from graphlocal.oracles.partitions.optima import Part, PartByPart, Parts


class PartCovers(PartByPart):
    """A cut edge is covered by the earlier part if its draft did so, and else by the later."""

    def __init__(self, parts: Parts, node_limit: i64) -> None:
        super().__init__(parts, node_limit, False)

    async def draft(self, part: Part) -> Solution:
        return await self._cover(part, set())

    async def mend(self, part: Part, draft: Solution) -> Solution:
        required: set[int] = set()
        boundary = list(range(part.interior, part.size))
        for number in boundary:
            if number not in draft.chosen and await self.borders_earlier(part, number, False):
                required.add(number)
        if not required:
            return draft
        patched = Solution(draft.chosen | required, draft.bound)
        for number in boundary:
            if number in draft.chosen and (
                await self.borders_later(part, number)
                or await self.borders_earlier(part, number, False)
            ):
                required.add(number)
        solved = await self._cover(part, required)
        return solved if len(solved.chosen) <= len(patched.chosen) else patched

    async def lower_share(self, v: i64) -> float:
        """Adds up to a lower bound on every cover, which covers each part's own edges."""
        part = await self.parts.around(v)
        draft = await self.drafts.get(part.leader)
        return draft.bound / float(part.size)

    async def _cover(self, part: Part, required: set[int]) -> Solution:
        rest = [number for number in range(part.size) if number not in required]
        problem = CoverProblem({number: part.neighbors(number) - required for number in rest})
        problem.taken.extend(required)
        return await minimize(self.graph, problem, self.node_limit)


class PartitionIndependentSet(Rule):
    """1 for a vertex outside the parts' covers, or one that greedy then finds room for."""

    def __init__(self, covers: PartCovers, as_cover: bool) -> None:
        super().__init__(covers.graph)
        self._covers = covers
        self._as_cover = as_cover
        self._order = VertexOrder(covers.graph, ORDER_TAG, True)

    async def answer(self, v: i64) -> object:
        return (await self.of(v) == 1) != self._as_cover

    async def size_share(self, v: i64) -> float:
        """Adds up to the number of true answers, with far less spread than they have."""
        covered = await self._covers.upper_share(v)
        if await self._covers.is_chosen(v) and await self.of(v) == 1:
            covered -= 1.0
        return covered if self._as_cover else 1.0 - covered

    async def compute(self, v: i64) -> i64:
        covers = self._covers
        if not await covers.is_chosen(v):
            return 1
        # Most vertices have a reason to stay in the cover in their own part, where it is free.
        part = await covers.parts.around(v)
        mended = await covers.mended.get(part.leader)
        if not part.neighbors(part.number(v)) <= mended.chosen:
            return 0
        for u in await self.graph.neighbors(v):
            if not await covers.is_chosen(u):
                return 0
        for u in await self._order.earlier_neighbors(v):
            if await self.of(u):
                return 0
        return 1
