"""Improving a cover: partition with fresh coins, freeze the seams, and solve each part again.

This is the hierarchy of local improvements in Nguyen, "Constant Time Algorithms in Sparse Graph
Model", with parts in place of paths.
"""

from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

from graphlocal.engine.mixing import mix, purpose
from graphlocal.engine.rules import ObjectRule, Solver
from graphlocal.oracles.covering.problems import Covering
from graphlocal.oracles.exact.cover import CoverProblem
from graphlocal.oracles.exact.highs import solve_weighted
from graphlocal.oracles.exact.hitting import HittingProblem
from graphlocal.oracles.exact.problem import Problem
from graphlocal.oracles.exact.search import minimize
from graphlocal.oracles.partitions.voronoi import VoronoiPartition

_PART_ORDER: Final = purpose("resolved part order")
_STEPS_PER_ROW: Final = 10


class _Solved:
    def __init__(self, chosen: set[int], share: float) -> None:
        self.chosen = chosen
        self.share = share


class Resolved(ObjectRule[_Solved]):
    """One round on the cover `below`. The result is a cover, and costs no more.

    A candidate may change only if its part is the first, in a random order, of each of its rows.
    So no row has such candidates in two parts. Hubs stay as they are.
    """

    def __init__(
        self, covering: Covering, below: Solver, number: i64, max_size: i64, node_limit: i64
    ) -> None:
        super().__init__(covering.graph)
        self._covering = covering
        self._below = below
        self._partition = VoronoiPartition(covering.bounded, max_size, max_size, number)
        self._order = mix(_PART_ORDER, number)
        self._node_limit = node_limit

    async def answer(self, v: i64) -> object:
        return v in (await self.get(await self._partition.leader(v))).chosen

    async def is_left_out(self, v: i64) -> bool:
        return not await self.answer(v)

    async def cost_share(self, v: i64) -> float:
        """Adds up to the cover's cost. It is equal within a part."""
        return (await self.get(await self._partition.leader(v))).share

    async def make(self, leader: i64) -> _Solved:
        covering = self._covering
        members = await self._partition.members(leader)
        candidates = vec[i64]([v for v in members if covering.is_candidate(v)])
        chosen: set[int] = set()
        for v in candidates:
            if await self._below.answer(v):
                chosen.add(v)
        if not covering.bounded.is_hub(leader):
            await covering.read(candidates)
            chosen = await self._improved(leader, candidates, chosen)
        elif self.graph.weighted and chosen:
            await self.graph.neighbors(leader)  # For its cost.
        self.graph.use_memory(200 + 64 * len(chosen))
        cost = sum([covering.cost(v) for v in candidates if v in chosen])
        return _Solved(chosen, cost / float(len(members)))

    async def _improved(self, leader: i64, candidates: vec[i64], chosen: set[int]) -> set[int]:
        free: list[int] = []
        rows: dict[int, list[int]] = {}
        for v in candidates:
            own = self._covering.rows_at(v)
            await self.graph.work(_STEPS_PER_ROW * len(own))
            if await self._may_change(leader, v in chosen, own):
                free.append(v)
                rows.update(own)
        numbers = {v: number for number, v in enumerate(free)}
        needed: set[tuple[int, ...]] = set()
        for row in rows.values():
            if row and not await self._has_chosen([u for u in row if u not in numbers]):
                needed.add(tuple(sorted([numbers[u] for u in row if u in numbers])))
        costs = [self._covering.cost(v) for v in free]
        found = await self._cheapest([list(row) for row in sorted(needed)], costs)
        before = sum([costs[number] for number, v in enumerate(free) if v in chosen])
        if sum([costs[number] for number in sorted(found)]) > before:
            return chosen  # The solver met its limit.
        return chosen.difference(free).union([free[number] for number in found])

    async def _may_change(self, leader: i64, is_chosen: bool, rows: dict[int, list[int]]) -> bool:
        own = self._rank(leader)
        for row in rows.values():
            if not row and is_chosen:  # A hub's row may have no other.
                return False
            for u in row:
                is_hub = self._covering.bounded.is_hub(u)
                if not is_hub:
                    other = self._rank(await self._partition.leader(u))
                    if other[0] < own[0] or (other[0] == own[0] and other[1] < own[1]):
                        return False
        return True

    def _rank(self, leader: i64) -> tuple[int, int]:
        return mix(self._order, self.graph.word(leader)), self.graph.key(leader)

    async def _has_chosen(self, frozen: list[int]) -> bool:
        for u in frozen:
            if await self._below.answer(u):
                return True
        return False

    async def _cheapest(self, rows: list[list[int]], costs: list[float]) -> set[int]:
        if rows and min(costs) < max(costs):
            return (await solve_weighted(self.graph, rows, costs, self._node_limit))[0]
        problem: Problem
        if all(len(row) <= 2 for row in rows):
            problem = _as_vertex_cover(rows)
        else:
            problem = HittingProblem({number: set(row) for number, row in enumerate(rows)})
        return (await minimize(self.graph, problem, self._node_limit)).chosen


def _as_vertex_cover(rows: list[list[int]]) -> Problem:
    """Its reductions are far stronger than those for any rows."""
    forced = {row[0] for row in rows if len(row) == 1}
    neighbors: dict[int, set[int]] = {}
    for row in rows:
        if forced.isdisjoint(row):
            neighbors.setdefault(row[0], set()).add(row[1])
            neighbors.setdefault(row[1], set()).add(row[0])
    problem = CoverProblem(neighbors)
    problem.taken.extend(sorted(forced))
    return problem
