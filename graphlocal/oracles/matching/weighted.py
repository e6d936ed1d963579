"""Greedy by weight, and phases of short augmenting paths and cycles."""

import math
from typing import Final

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.fiber import STEPS_PER_LIST
from graphlocal.oracles.common.geometric import GeometricClasses
from graphlocal.oracles.common.orders import EdgeOrder
from graphlocal.oracles.common.subgraph import Subgraph
from graphlocal.oracles.matching.greedy import FREE, MatchingSolver
from graphlocal.oracles.matching.phases import Augmentations, extended

# Weights are added up this much smaller, so that no sum of finite weights overflows.
_SCALE: Final = 256.0
_ROUNDING: Final = 1e-12
_MANY_ARMS: Final = 10_000


class WeightOrder(EdgeOrder):
    """Heaviest edge first."""

    def level(self, v: i64, u: i64, position: i64) -> float:
        return -self.graph.weight_at(v, position)


class EmptyMatching(MatchingSolver):
    async def partner(self, v: i64) -> i64:
        return FREE


class GainRange:
    """Which gains a phase takes, and in what order: by class, or without classes by size."""

    def __init__(self, classes: GeometricClasses | None, min_gain: float) -> None:
        self.lowest_class = -math.inf
        self.highest_class = math.inf
        self._classes = classes
        self._min_gain = min_gain

    def rank(self, gain: float) -> float:
        return gain if self._classes is None else float(self._classes.class_of(gain))

    def holds(self, gain: float) -> bool:
        return (
            gain > 0.0
            and gain >= self._min_gain
            and self.lowest_class <= self.rank(gain) <= self.highest_class
        )


class _Arm:
    """The edges that a change adds on one side of where the search began."""

    def __init__(self, edges: vec[i64], added: float, dropped: float, end: i64) -> None:
        self.edges = edges
        self.added = added
        self.dropped = dropped
        self.end = end
        """The vertex that loses its partner and may take another, or FREE."""


class GainfulChanges(Augmentations):
    """Alternating paths and cycles that add up to `length` edges and gain weight, best first.

    A path may end in a matched edge, whose far end is then left free.
    """

    def __init__(
        self, below: MatchingSolver, subgraph: Subgraph, length: i64, gains: GainRange, phase: i64
    ) -> None:
        super().__init__(below, "weighted augmentation", phase)
        self._subgraph = subgraph
        self._length = length
        self._gains = gains

    async def search(self, v: i64, mate: i64) -> vec[i64]:
        own = await self.below.matched_weight(v) / _SCALE
        changes = vec[i64]()
        for arm in await self._continuations(_Arm(vec[i64](), 0.0, own, v), mate):
            # Go on from the other end of v's matched edge, unless the arm has come round to it.
            turned = _Arm(arm.edges, arm.added, arm.dropped, FREE if mate in arm.edges else mate)
            for whole in await self._continuations(turned, FREE):
                if whole.added > whole.dropped * (1.0 - _ROUNDING):
                    gain = await self._gain(whole.edges)
                    if self._gains.holds(gain):
                        changes = append(changes, self.record(whole.edges, -self._gains.rank(gain)))
        return changes

    async def _continuations(self, start: _Arm, closing: i64) -> list[_Arm]:
        """`start`, and every way to go on from its end. An edge to `closing` makes a cycle."""
        arms = [start]
        for arm in arms:
            v = arm.end
            if v == FREE or len(arm.edges) == 2 * self._length:
                continue
            neighbors = await self._subgraph.neighbors(v)
            # Among very many, an arm is charged for the memory it takes and not for its time.
            await self.graph.work(
                len(neighbors) * (8 if len(arms) < _MANY_ARMS else STEPS_PER_LIST)
            )
            for position in range(len(neighbors)):
                u = neighbors[position]
                if u in arm.edges or not self._subgraph.keeps(v, u, position):
                    continue
                mate = await self.below.partner(u)
                added = arm.added + self.graph.weight_at(v, position) / _SCALE
                if mate != v and mate not in arm.edges:
                    dropped = arm.dropped + await self.below.matched_weight(u) / _SCALE
                    arms.append(_Arm(extended(arm.edges, v, u), added, dropped, mate))
                elif mate != v and u == closing:
                    arms.append(_Arm(extended(arm.edges, v, u), added, arm.dropped, FREE))
        return arms

    async def _gain(self, edges: vec[i64]) -> float:
        """Rounded once, so that it is the same from every vertex of the change."""
        terms = []
        await self.graph.work(4 * len(edges))
        for index in range(len(edges)):
            v = edges[index]
            if index & 1 == 0:
                terms.append(self.graph.weight(v, edges[index + 1]) / _SCALE)
            mate = await self.below.partner(v)
            if v < mate or mate not in edges:
                terms.append(-await self.below.matched_weight(v) / _SCALE)
        return math.fsum(terms) * _SCALE
