"""A dominating set from the optima of a partition's parts."""

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.rules import Rule
from graphlocal.oracles.exact.hitting import HittingProblem
from graphlocal.oracles.exact.search import Solution, minimize
from graphlocal.oracles.partitions.optima import Part, PartByPart, Parts
from graphlocal.oracles.set_cover.elect import ElectedCover
from graphlocal.oracles.set_cover.systems import Cover, Neighborhoods


class PartDominators(PartByPart):
    """A part dominates itself, but for the members that an earlier part's draft dominates."""

    def __init__(self, parts: Parts, node_limit: i64) -> None:
        super().__init__(parts, node_limit, True)
        self._interiors = _InteriorBounds(self)

    async def draft(self, part: Part) -> Solution:
        return await self.dominate(part, set(range(part.size)), set())

    async def mend(self, part: Part, draft: Solution) -> Solution:
        targets = set(range(part.size))
        required: set[int] = set()
        for number in list(range(part.interior, part.size)):
            if number in draft.chosen and await self.borders_later(part, number):
                required.add(number)
            elif await self.borders_earlier(part, number, True):
                targets.remove(number)
        if len(targets) == part.size:
            return draft
        solved = await self.dominate(part, targets, required)
        return solved if len(solved.chosen) < len(draft.chosen) else draft

    async def lower_share(self, v: i64) -> float:
        """Adds up to a lower bound, since only a part's own members can dominate its interior."""
        part = await self.parts.around(v)
        return float(await self._interiors.of(part.leader)) / float(part.size)

    async def dominate(self, part: Part, targets: set[int], required: set[int]) -> Solution:
        rows = {number: part.neighbors(number) | {number} for number in targets}
        problem = HittingProblem({n: row for n, row in rows.items() if row.isdisjoint(required)})
        problem.taken.extend(required)
        return await minimize(self.graph, problem, self.node_limit)


class _InteriorBounds(Rule):
    def __init__(self, dominators: PartDominators) -> None:
        super().__init__(dominators.graph)
        self._dominators = dominators

    async def compute(self, leader: i64) -> i64:
        part = await self._dominators.parts.get(leader)
        solved = await self._dominators.dominate(part, set(range(part.interior)), set())
        return solved.bound


class _Nominees(Neighborhoods):
    """For an election in which a vertex may vote only for what the parts have chosen."""

    def __init__(self, dominators: PartDominators) -> None:
        super().__init__(dominators.graph)
        self._dominators = dominators

    async def has_larger_set(self, element: i64, s: i64) -> bool:
        return False  # It might be no nominee.

    async def sized(self, v: i64) -> vec[i64]:
        """Only those of the highest degree can win, which spares a hub its neighbours' parts."""
        around = await self.incident(v)
        await self.graph.read_degrees(around)
        heap = self.graph.scratch_heap
        for position in range(len(around)):
            heap.push(-float(self.size(around[position])), 0, position)
        nominees = vec[i64]()
        for u in heap.drain(around):
            if len(nominees) > 0 and self.size(u) < self.size(nominees[0]):
                break
            if await self._dominators.is_chosen(u):
                nominees = append(nominees, u)
        return nominees


class PartitionDominatingSet(Cover):
    """The parts' solutions, from which redundant vertices drop out, lowest degree first."""

    def __init__(self, dominators: PartDominators) -> None:
        super().__init__(_Nominees(dominators))
        self._dominators = dominators
        self._pruned = ElectedCover(self.sets)

    async def contains(self, s: i64) -> bool:
        return await self._dominators.is_chosen(s) and await self._pruned.contains(s)

    async def size_share(self, v: i64) -> float:
        """Adds up to the number of true answers, with far less spread than they have."""
        share = await self._dominators.upper_share(v)
        dropped = await self._dominators.is_chosen(v) and not await self.contains(v)
        return share - 1.0 if dropped else share
