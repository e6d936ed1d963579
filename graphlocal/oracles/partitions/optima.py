"""Solving each part of a partition exactly, and mending the seams between the parts."""

from typing import Final

from librt.vecs import append, extend, vec
from mypy_extensions import i64

from graphlocal.engine.mixing import mix, purpose
from graphlocal.engine.rules import ObjectRule, Solver
from graphlocal.engine.tables import IntMap
from graphlocal.engine.view import GraphView
from graphlocal.oracles.exact.search import Solution
from graphlocal.oracles.partitions.base import PartitionSolver

_PART_ORDER: Final = purpose("part order")
_MEMBER_BYTES: Final = 64
_STEPS_PER_MEMBER: Final = 20


class Part:
    """A part's members, numbered by key: first the interior, then those with a cut edge."""

    def __init__(self, graph: GraphView, members: vec[i64]) -> None:
        self.graph = graph
        self.leader: i64 = members[0]
        self.size: i64 = len(members)
        self._numbers = IntMap()
        for v in members:
            self._numbers.set(v, 0)
        inner = vec[i64]()
        boundary = vec[i64]()
        for v in members:
            if len(self._neighbors_inside(v)) == graph.known_degree(v):
                inner = append(inner, v)
            else:
                boundary = append(boundary, v)
        self.interior: i64 = len(inner)
        self.vertices = extend(inner, boundary)
        for number in range(self.size):
            self._numbers.set(self.vertices[number], number)

    def has(self, v: i64) -> bool:
        return self._numbers.has(v)

    def number(self, v: i64) -> int:
        return self._numbers.get(v)

    def neighbors(self, number: i64) -> set[int]:
        """By number, within the part."""
        return {self.number(u) for u in self._neighbors_inside(self.vertices[number])}

    def _neighbors_inside(self, v: i64) -> vec[i64]:
        if self.size == 1:  # its list has not been read
            return vec[i64]()
        return vec[i64]([u for u in self.graph.known_neighbors(v) if self.has(u)])


class Parts(ObjectRule[Part]):
    """The parts of a partition, by leader."""

    def __init__(self, partition: PartitionSolver) -> None:
        super().__init__(partition.graph)
        self.partition = partition

    async def around(self, v: i64) -> Part:
        leader = await self.partition.leader(v)
        return await self.get(leader)

    async def make(self, leader: i64) -> Part:
        members = await self.partition.members(leader)
        await self.graph.work(_STEPS_PER_MEMBER * len(members))
        self.graph.use_memory(_MEMBER_BYTES * (len(members) + 8))
        return Part(self.graph, members)


class PartByPart(Solver):
    """Each part has a draft, which it finds alone, and then a mended solution.

    The parts are in random order. Across a cut edge, the later part may rely on the earlier
    one's draft, and the earlier keeps to it. So a part depends on its neighbours and no further.
    """

    def __init__(self, parts: Parts, node_limit: i64, hubs_first: bool) -> None:
        super().__init__(parts.graph)
        self.parts = parts
        self.node_limit = node_limit
        self._hubs_first = hubs_first
        self.drafts = _Solutions(self, False)
        self.mended = _Solutions(self, True)

    async def draft(self, part: Part) -> Solution:
        raise NotImplementedError

    async def mend(self, part: Part, draft: Solution) -> Solution:
        raise NotImplementedError

    async def is_drafted(self, v: i64) -> bool:
        part = await self.parts.around(v)
        draft = await self.drafts.get(part.leader)
        return part.number(v) in draft.chosen

    async def is_chosen(self, v: i64) -> bool:
        part = await self.parts.around(v)
        mended = await self.mended.get(part.leader)
        return part.number(v) in mended.chosen

    async def upper_share(self, v: i64) -> float:
        """Adds up to the size of the mended solutions. It is equal within a part."""
        part = await self.parts.around(v)
        mended = await self.mended.get(part.leader)
        return len(mended.chosen) / float(part.size)

    async def borders_earlier(self, part: Part, number: i64, drafted: bool) -> bool:
        """Whether this member has a neighbour that an earlier part drafted, or did not."""
        for u in await self.graph.neighbors(part.vertices[number]):
            if (
                not part.has(u)
                and await self._precedes(u, part)
                and await self.is_drafted(u) == drafted
            ):
                return True
        return False

    async def borders_later(self, part: Part, number: i64) -> bool:
        for u in await self.graph.neighbors(part.vertices[number]):
            if not part.has(u) and not await self._precedes(u, part):
                return True
        return False

    async def _precedes(self, outsider: i64, part: Part) -> bool:
        graph = self.graph
        partition = self.parts.partition
        other = await partition.leader(outsider)
        other_is_hub = partition.bounded.is_hub(other)
        if other_is_hub != partition.bounded.is_hub(part.leader):
            return other_is_hub == self._hubs_first
        theirs = mix(_PART_ORDER, graph.word(other))
        ours = mix(_PART_ORDER, graph.word(part.leader))
        return theirs < ours or (theirs == ours and graph.key(other) < graph.key(part.leader))


class _Solutions(ObjectRule[Solution]):
    """Solves each part once, however many answers need it at the same time."""

    def __init__(self, solver: PartByPart, mended: bool) -> None:
        super().__init__(solver.graph)
        self._solver = solver
        self._mended = mended

    async def make(self, leader: i64) -> Solution:
        solver = self._solver
        part = await solver.parts.get(leader)
        self.graph.use_memory(_MEMBER_BYTES * (part.size + 4))
        if self._mended:
            return await solver.mend(part, await solver.drafts.get(leader))
        return await solver.draft(part)
