"""Narrowing the interval between a lower and an upper sum."""

import math
from collections.abc import AsyncGenerator, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from graphlocal.backends.base import Handles
from graphlocal.errors import DataError
from graphlocal.estimators.interval_end import IntervalEnd
from graphlocal.estimators.options import Sampling
from graphlocal.estimators.results import End, Estimate
from graphlocal.estimators.sampler import Sampler, Shares
from graphlocal.oracles.catalog.base import Term

_FIRST_BATCH = 64
_FIRST_REMOTE_BATCH = 1024
_LARGEST_BATCH = 32_768
_GROWTH = 3
# Sums of fractions such as 1/3 must not be rounded past the integer that they add up to.
_ROUNDING = 1e-9

_Best = tuple[Term, float, float]
"""An end's term, its sum going by the sample, and the bound on that sum."""


@dataclass(frozen=True)
class Bracket:
    """Sums over all vertices, between which a quantity lies whatever the graph and coins.

    An end may be several rival terms, of which the best counts. ``None`` among them is skipped.
    """

    lower: Term | Sequence[Term | None]
    upper: Term | Sequence[Term | None]
    at_least: float = -math.inf
    """What is known without a sample."""

    @property
    def lowers(self) -> list[Term]:
        return _distinct(self.lower)

    @property
    def uppers(self) -> list[Term]:
        return _distinct(self.upper)


def _distinct(end: Term | Sequence[Term | None]) -> list[Term]:
    return [end] if isinstance(end, Term) else list(dict.fromkeys(filter(None, end)))


async def narrow(
    quantity: str, bracket: Bracket, sampler: Sampler, options: Sampling
) -> AsyncGenerator[Estimate, None]:
    """Ever narrower intervals, which hold all at once with the stated confidence."""
    n = sampler.facts.vertices
    if not all(math.isfinite(2 * n * term.high) for term in (*bracket.lowers, *bracket.uppers)):
        raise DataError("the weights are so large that their total may overflow; scale them down")
    ends = IntervalEnd(bracket.lowers, 1, options), IntervalEnd(bracket.uppers, -1, options)
    report = _Report(quantity, sampler, options)
    wanted = dict.fromkeys([*bracket.lowers, *bracket.uppers], float(_FIRST_BATCH))
    while wanted and report.samples < options.max_samples:
        if options.all or _counting_is_cheaper(n, report.samples, max(wanted.values()), options):
            yield await _count_all(bracket, report)
            return
        # A dear term with little spread must not be dragged along by a cheap one with much.
        size = _next_batch(report.samples, min(wanted.values()), options)
        if sampler.session.backend.remote:
            size = _remote_batch(report.samples, size, options)
        evaluated = await report.evaluate(wanted, await sampler.draw(size))
        wanted = {}
        for end in ends:
            end.add(evaluated)
            for term, samples in end.wanted().items():
                wanted[term] = max(samples, wanted.get(term, 0.0))
        lower, upper = (
            (term, n * mean, n * bound) for term, mean, bound in map(IntervalEnd.best, ends)
        )
        lower = lower[0], lower[1], max(lower[2], bracket.at_least)
        yield report.estimate(lower, upper, exhaustive=False, converged=not wanted)


def _counting_is_cheaper(n: int, drawn: int, wanted: float, options: Sampling) -> bool:
    # A guess from a few samples is far too high for a steady term, so trust it by degrees.
    return n <= options.max_samples and n <= max(drawn, min(wanted, 32 * drawn), 4 * _FIRST_BATCH)


def _next_batch(drawn: int, wanted: float, options: Sampling) -> int:
    size = min(max(wanted, drawn / 20, _FIRST_BATCH), max(_GROWTH * drawn, _FIRST_BATCH))
    return int(min(size, _LARGEST_BATCH, options.max_samples - drawn))


def _remote_batch(drawn: int, size: int, options: Sampling) -> int:
    """Each batch costs the round trips of its deepest answer, so take fewer and larger ones."""
    least = drawn // 4 if drawn else min(_FIRST_REMOTE_BATCH, int(8 / options.epsilon))
    return min(max(int(1.1 * size), least), options.max_samples - drawn)


@dataclass
class _Report:
    """Counts the samples, and writes up the results."""

    quantity: str
    sampler: Sampler
    options: Sampling
    samples: int = 0
    undecided: int = 0

    async def evaluate(self, terms: Iterable[Term], vertices: Handles) -> dict[Term, Shares]:
        terms = list(terms)
        shares = await self.sampler.shares_of_each(terms, vertices)
        self.samples += len(vertices)
        self.undecided += int(np.logical_or.reduce([each.undecided for each in shares]).sum())
        return dict(zip(terms, shares, strict=True))

    def estimate(
        self, lower: _Best, upper: _Best, *, exhaustive: bool, converged: bool
    ) -> Estimate:
        (low_term, low_sum, low), (high_term, high_sum, high) = lower, upper
        if not exhaustive and math.isclose(low_sum, high_sum, rel_tol=_ROUNDING):
            high_sum = low_sum  # The two ends round the same mean differently.
        low_end = End(low_term.method, low_sum, max(0.0, low_sum - low))
        high_end = End(high_term.method, high_sum, max(0.0, high - high_sum))
        if low_term.whole and high_term.whole:
            low = float(math.ceil(low - min(0.25, _ROUNDING * max(1.0, abs(low)))))
            high = float(math.floor(high + min(0.25, _ROUNDING * max(1.0, abs(high)))))
        # The ends cross only in the unlucky runs that the confidence allows for.
        low, high = min(low, high), max(low, high)
        same = low_term.method == high_term.method
        return Estimate(
            quantity=self.quantity,
            low=low,
            high=high,
            estimate=min(max((low_sum + high_sum) / 2, low), high),
            confidence=self.options.confidence,
            vertices=self.sampler.facts.vertices,
            samples=self.samples,
            undecided=self.undecided,
            method=low_term.method if same else f"low: {low_term.method}; high: {high_term.method}",
            cost=self.sampler.cost,
            lower=low_end,
            upper=high_end,
            exhaustive=exhaustive,
            converged=converged,
        )


async def _count_all(bracket: Bracket, report: _Report) -> Estimate:
    report.samples = report.undecided = 0
    lows: dict[Term, list[float]] = {term: [] for term in bracket.lowers}
    highs: dict[Term, list[float]] = {term: [] for term in bracket.uppers}
    async for vertices in report.sampler.everything():
        evaluated = await report.evaluate(lows | highs, vertices)
        for term, sums in lows.items():
            sums.append(math.fsum(evaluated[term].low.tolist()))
        for term, sums in highs.items():
            sums.append(math.fsum(evaluated[term].high.tolist()))
    low_term = max(lows, key=lambda term: math.fsum(lows[term]))
    high_term = min(highs, key=lambda term: math.fsum(highs[term]))
    low, high = math.fsum(lows[low_term]), math.fsum(highs[high_term])
    return report.estimate(
        (low_term, low, low), (high_term, high, high), exhaustive=True, converged=True
    )
