"""A lower bound on every cover, from overlapping windows.

A window weighs each vertex by the chance that a walk from its centre ends there. The walk is
symmetric, so the weights on a vertex add up to at most 1 over all windows. An optimal cover is
feasible in each, so the windows' lightest covers add up to at most the optimum.
"""

from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

from graphlocal.engine.rules import Solver
from graphlocal.oracles.covering.problems import Covering
from graphlocal.oracles.exact.highs import solve_weighted

# Dropping weight keeps the bound. Less than this, over the number of steps, is dropped.
_NEGLIGIBLE: Final = 0.0001
_NODE_LIMIT: Final = 1
_ROUNDING: Final = 1e-9


class Windows(Solver):
    def __init__(self, covering: Covering, steps: i64) -> None:
        super().__init__(covering.graph)
        self._covering = covering
        self._steps = steps

    async def answer(self, v: i64) -> object:
        covering = self._covering
        if await covering.bounded.finds_hub(v):
            return 0.0
        weights = await self.window(v)
        inside = [u for u in self._by_key(weights) if covering.is_candidate(u)]
        await covering.read(vec[i64](inside))
        numbers = {u: number for number, u in enumerate(inside)}
        rows: set[tuple[int, ...]] = set()
        for u in inside:
            for row in covering.rows_at(u).values():
                if row and all(each in numbers for each in row):
                    rows.add(tuple(sorted([numbers[each] for each in row])))
        if not rows:
            return 0.0
        costs = [weights[u] * covering.cost(u) for u in inside]
        listed = [list(row) for row in sorted(rows)]
        _, bound = await solve_weighted(self.graph, listed, costs, _NODE_LIMIT)
        return bound * (1.0 - _ROUNDING)

    async def window(self, centre: i64) -> dict[int, float]:
        """The Metropolis walk, which stays where it is in place of stepping onto a hub."""
        graph, bounded = self.graph, self._covering.bounded
        least = _NEGLIGIBLE / float(self._steps)
        weights: dict[int, float] = {centre: 1.0}
        for _ in range(self._steps):
            moving = self._by_key(weights)
            await bounded.read(vec[i64](moving))
            await graph.work(4 * len(moving))
            following: dict[int, float] = {}
            for u in moving:
                weight = weights[u]
                staying = weight
                for w in bounded.known_neighbors(u):
                    moved = weight / float(1 + max(graph.known_degree(u), graph.known_degree(w)))
                    following[w] = following.get(w, 0.0) + moved
                    staying -= moved
                following[u] = following.get(u, 0.0) + staying
            weights = {u: weight for u, weight in following.items() if weight >= least}
        return weights

    def _by_key(self, weights: dict[int, float]) -> list[int]:
        return [u for _, u in sorted([(self.graph.key(u), u) for u in weights])]
