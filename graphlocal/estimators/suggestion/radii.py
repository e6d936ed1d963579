"""The two procedures of Levi, Ron and Rubinfeld for choosing a radius.

Each looks at how the balls around sampled vertices grow, and gives ``None`` if too many of them
do not show what it needs within its limits.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from graphlocal.engine.questions import UNDECIDED
from graphlocal.estimators.sampler import Sampler
from graphlocal.oracles.catalog.base import Over
from graphlocal.oracles.common.balls import BallSizes

Sizes = list[int]
"""The sizes of one vertex's balls, by radius from 0."""

_FEWEST_BALLS = 32
_MOST_BALLS = 128
# A radius that takes larger balls to establish would be too dear to use.
_LARGEST_KRUSKAL_BALL = 10_000


async def centers_radius(sampler: Sampler, epsilon: float, delta: float) -> int | None:
    """Section 4.3: the radius at which nearly all balls are large enough to hold a centre."""
    n = sampler.facts.vertices
    enough = math.ceil(math.sqrt(2 * n / epsilon) * math.log(n / delta)) if n else 1
    if enough > n:
        return None
    sample = await _Sample.planned(sampler, epsilon, delta)
    balls = await sample.balls(enough, lambda sizes: sizes[-1] >= enough)
    if balls is None:
        return None
    return max(1, sorted(len(sizes) - 1 for sizes in balls)[sample.needed - 1])


async def kruskal_radius(sampler: Sampler, epsilon: float, delta: float) -> int | None:
    """Section 5.3: the least k at which nearly all balls have at most exp(εk / 4d) vertices."""
    if sampler.facts.vertices == 0:
        return None
    sample = await _Sample.planned(sampler, epsilon, delta)

    def radius_for(size: int) -> int:
        return max(1, math.ceil(4 * sample.degree * math.log(size) / epsilon))

    def is_small(sizes: Sizes, k: int) -> bool:
        known = k < len(sizes) or sizes[-1] < _LARGEST_KRUSKAL_BALL
        return known and k >= radius_for(sizes[min(k, len(sizes) - 1)])

    def turning_points(sizes: Sizes) -> set[int]:
        """The radii at which this ball may turn from too large to small enough."""
        return {k for k in map(radius_for, sizes) if is_small(sizes, k)}

    balls = await sample.balls(_LARGEST_KRUSKAL_BALL, lambda sizes: bool(turning_points(sizes)))
    if balls is None:
        return None
    for k in sorted({k for sizes in balls for k in turning_points(sizes)}):
        if sum(is_small(sizes, k) for sizes in balls) >= sample.needed:
            return k
    return None


@dataclass(frozen=True)
class _Sample:
    """`count` vertices, of which a share of 1 − 3ε/8d is `needed` to agree."""

    sampler: Sampler
    count: int
    needed: int
    degree: int

    @classmethod
    async def planned(cls, sampler: Sampler, epsilon: float, delta: float) -> "_Sample":
        count = min(max(math.ceil(-math.log(delta) / epsilon**2), _FEWEST_BALLS), _MOST_BALLS)
        degree = sampler.facts.max_degree
        if degree is None:
            stars, _ = await sampler.answers(
                Over(BallSizes, None, (2,)), await sampler.draw(_MOST_BALLS)
            )
            degree = max((sizes[-1] - 1 for sizes in stars if sizes is not UNDECIDED), default=1)
        degree = max(1, degree)
        needed = max(1, math.ceil(count * (1 - 3 * epsilon / (8 * degree))))
        return cls(sampler, count, needed, degree)

    async def balls(self, enough: int, may_agree: Callable[[Sizes], bool]) -> list[Sizes] | None:
        """The balls that may agree. Batches start small, to give up soon if too few will."""
        balls: list[Sizes] = []
        drawn = 0
        while drawn < self.count:
            vertices = await self.sampler.draw(min(max(drawn, 2), self.count - drawn))
            grown, _ = await self.sampler.answers(Over(BallSizes, None, (enough,)), vertices)
            balls += [sizes for sizes in grown if sizes is not UNDECIDED and may_agree(sizes)]
            drawn += len(vertices)
            if drawn - len(balls) > self.count - self.needed:
                return None
        return balls
