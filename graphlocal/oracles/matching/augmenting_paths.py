"""Phase k of the near-maximum matching: augmenting paths of length 2k − 1."""

from typing import Final

from librt.vecs import append, extend, vec
from mypy_extensions import i64

from graphlocal.engine.rules import Rule
from graphlocal.engine.tables import first_of, pair, second_of
from graphlocal.oracles.common.subgraph import Subgraph
from graphlocal.oracles.matching.greedy import FREE, MatchingSolver
from graphlocal.oracles.matching.phases import Augmentations, extended

# More than the time it takes, so that the budget also bounds the memory of all the paths.
_STEPS_PER_ARM: Final = 48


class AugmentingPaths(Augmentations):
    """Simple paths between two free vertices, with `phase` unmatched edges, in random order.

    A path through a matched edge is two arms, one from each end of that edge to a free vertex.
    """

    def __init__(self, below: MatchingSolver, subgraph: Subgraph, phase: i64) -> None:
        super().__init__(below, "augmenting path", phase)
        self._subgraph = subgraph
        self._length = phase
        self._reaches = _ReachesFree(below, subgraph)

    async def search(self, v: i64, mate: i64) -> vec[i64]:
        paths = vec[i64]()
        if mate == FREE:
            for arm in await self._arms(v, self._length, vec[i64](), FREE):
                paths = append(paths, self.record(arm, 0.0))
            return paths
        for near in range(1, self._length):
            far = self._length - near
            if await self._both_reach(v, near, mate, far):
                for arm in await self._arms(v, near, vec[i64](), mate):
                    for path in await self._arms(mate, far, arm, FREE):
                        paths = append(paths, self.record(path, 0.0))
        return paths

    async def _both_reach(self, u: i64, u_length: i64, v: i64, v_length: i64) -> bool:
        if v_length < u_length:  # the shorter arm is the cheaper one to rule out
            u, u_length, v, v_length = v, v_length, u, u_length
        return await self._reaches.within(u, u_length) and await self._reaches.within(v, v_length)

    async def _arms(self, v: i64, length: i64, edges: vec[i64], taken: i64) -> vec[vec[i64]]:
        """`edges`, continued in every way by `length` unmatched edges from v to a free vertex."""
        arms = vec[vec[i64]]()
        neighbors = await self._subgraph.neighbors(v)
        await self.graph.work(len(neighbors) * (1 + len(edges)))
        for position in range(len(neighbors)):
            u = neighbors[position]
            if u == taken or u in edges or not self._subgraph.keeps(v, u, position):
                continue
            mate = await self.below.partner(u)
            if length == 1:
                if mate == FREE:
                    arms = append(arms, extended(edges, v, u))
            elif mate != FREE and await self._reaches.within(mate, length - 1):
                arms = extend(
                    arms, await self._arms(mate, length - 1, extended(edges, v, u), taken)
                )
        await self.graph.work(_STEPS_PER_ARM * len(arms))
        return arms


class _ReachesFree(Rule):
    """Whether an alternating walk of a given length leads from a matched vertex to a free one.

    Unlike a path, a walk can be remembered, and most searches end because there is none.
    """

    def __init__(self, matching: MatchingSolver, subgraph: Subgraph) -> None:
        super().__init__(matching.graph)
        self._matching = matching
        self._subgraph = subgraph

    async def within(self, v: i64, length: i64) -> bool:
        return await self.of(pair(length, v)) == 1

    async def compute(self, key: i64) -> i64:
        length = first_of(key)
        v = second_of(key)
        neighbors = await self._subgraph.neighbors(v)
        await self.graph.work(len(neighbors))
        for position in range(len(neighbors)):
            if self._subgraph.keeps(v, neighbors[position], position):
                mate = await self._matching.partner(neighbors[position])
                if length == 1:
                    if mate == FREE:
                        return 1
                elif mate != FREE and mate != v and await self.within(mate, length - 1):
                    return 1
        return 0
