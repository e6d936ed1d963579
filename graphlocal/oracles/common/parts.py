"""What every oracle that divides the vertices into parts offers."""

from librt.vecs import vec
from mypy_extensions import i64

from graphlocal.engine.rules import Solver


class PartSolver(Solver):
    """A division of the vertices into parts, each named by one of its members."""

    async def leader(self, v: i64) -> i64:
        """The member that names v's part."""
        raise NotImplementedError

    async def members(self, v: i64) -> vec[i64]:
        """The vertices of v's part, sorted by key."""
        raise NotImplementedError

    async def answer(self, v: i64) -> object:
        leader = await self.leader(v)
        return self.graph.handle(leader)

    async def answer_with_members(self, v: i64) -> object:
        leader = await self.answer(v)
        members = await self.members(v)
        return leader, [self.graph.handle(u) for u in members]
