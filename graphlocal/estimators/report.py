"""From the best sum at each end to an `Estimate`."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from graphlocal.backends.base import Handles
from graphlocal.estimators.options import Sampling
from graphlocal.estimators.results import End, Estimate
from graphlocal.estimators.sampler import Sampler, Shares
from graphlocal.oracles.catalog.base import DEGREES, Term
from graphlocal.wording import SizeWords

# Sums of fractions such as 1/3 must not be rounded past the integer that they add up to.
_ROUNDING = 1e-9

Best = tuple[Term, float, float]
"""An end's term, its sum going by the sample, and the bound on that sum."""


@dataclass
class Report:
    """Counts the samples, and writes up the results."""

    quantity: str
    sampler: Sampler
    options: Sampling
    most: float
    """No graph of this size has a larger value, nor one below 0."""
    unit: float = 1.0
    samples: int = 0
    undecided: int = 0
    stopped_by: str | None = None
    words: SizeWords | None = None

    async def evaluate(self, terms: Iterable[Term], vertices: Handles) -> dict[Term, Shares]:
        terms = list(terms)
        shares = await self.sampler.shares_of_each(terms, vertices)
        self.samples += len(vertices)
        self.undecided += int(np.logical_or.reduce([each.undecided for each in shares]).sum())
        return dict(zip(terms, shares, strict=True))

    def unsampled(self) -> Estimate:
        """What is known before the first sample."""
        term = Term("the size of the graph", DEGREES, whole=False)
        ends = (term, 0.0, 0.0), (term, self.most, self.most)
        return replace(self.estimate(*ends, exhaustive=False, converged=False), samples=0)

    def estimate(self, lower: Best, upper: Best, *, exhaustive: bool, converged: bool) -> Estimate:
        low_term, high_term = lower[0], upper[0]
        low_sum, low, high_sum, high = (
            min(max(0.0, x), self.most) for x in (*lower[1:], *upper[1:])
        )
        if low_sum > high_sum or math.isclose(low_sum, high_sum, rel_tol=_ROUNDING):
            low_sum = high_sum = (low_sum + high_sum) / 2  # By chance, or by rounding.
        low_end = End(low_term.method, low_sum, max(0.0, low_sum - low))
        high_end = End(high_term.method, high_sum, max(0.0, high - high_sum))
        if low_term.whole and high_term.whole:
            low = float(math.ceil(low - min(0.25, _ROUNDING * max(1.0, abs(low)))))
            high = float(math.floor(high + min(0.25, _ROUNDING * max(1.0, abs(high)))))
        # The ends cross only in the unlucky runs that the confidence allows for.
        low, high = min(low, high), max(low, high)
        facts = self.sampler.facts
        width, n = self.options.width, facts.vertices
        scale = low if self.options.relative else n * self.unit
        same = low_term.method == high_term.method
        return Estimate(
            quantity=self.quantity,
            low=low,
            high=high,
            estimate=min(max((low_sum + high_sum) / 2, low), high),
            confidence=self.options.confidence,
            vertices=n,
            samples=self.samples,
            undecided=self.undecided,
            method=low_term.method if same else f"low: {low_term.method}; high: {high_term.method}",
            cost=self.sampler.cost,
            lower=low_end,
            upper=high_end,
            exhaustive=exhaustive,
            converged=converged,
            stopped_by=self.stopped_by,
            width_met=None if width is None else high - low <= width * scale,
            edges=facts.edges if facts.edges_exact else None,
            sets=facts.sets,
            words=self.words,
        )
