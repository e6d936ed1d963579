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
# So many queries take a few seconds at most, however small the graph.
_ALWAYS_READ = 4_000_000
_BYTES_PER_QUERY = 24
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
    reading = _Reading(sampler, options)
    while wanted and not report.stopped_by:
        counts = _counting_is_cheaper(n, report.samples, max(wanted.values()), options)
        if options.all or (counts and reading.allows_counting):
            yield await _count_all(bracket, report)
            return
        # A dear term with little spread must not be dragged along by a cheap one with much.
        size = _next_batch(report.samples, min(wanted.values()), options)
        if sampler.session.backend.remote:
            size = _remote_batch(report.samples, size, options)
        evaluated = await report.evaluate(wanted, await sampler.draw(reading.within_limit(size)))
        wanted = {}
        for end in ends:
            end.add(evaluated)
            for term, samples in end.wanted().items():
                wanted[term] = max(samples, wanted.get(term, 0.0))
        reading.note(evaluated, wanted)
        if wanted and report.samples >= options.max_samples:
            report.stopped_by = "max_samples"
        elif wanted and reading.is_spent():
            report.stopped_by = "max_passes"
        lower, upper = (
            (term, n * mean, n * bound) for term, mean, bound in map(IntervalEnd.best, ends)
        )
        lower = lower[0], lower[1], max(lower[2], bracket.at_least)
        yield report.estimate(lower, upper, exhaustive=False, converged=not wanted)


class _Reading:
    """Keeps an estimate from reading more than a scan of the graph would."""

    def __init__(self, sampler: Sampler, options: Sampling) -> None:
        facts = sampler.facts
        whole = math.inf if facts.edges is None else facts.vertices + 2 * facts.edges
        if options.max_passes is not None:
            self._limit = options.max_passes * whole
        elif options.cold:
            self._limit = math.inf
        else:
            self._limit = max(whole, _ALWAYS_READ) * max(
                1.0, (Sampling.epsilon / options.epsilon) ** 2
            )
        fits = _BYTES_PER_QUERY * whole <= sampler.session.cache_bytes or whole <= _ALWAYS_READ
        self.allows_counting = self._limit == math.inf or (fits and self._limit >= whole)
        """A count reads everything once only if the cache holds it all."""
        self._sampler = sampler
        self._each = 0.0

    def note(self, evaluated: dict[Term, Shares], wanted: Iterable[Term]) -> None:
        going_on = [evaluated[term] for term in wanted if term in evaluated]
        self._each = sum(shares.cost.queries / len(shares.low) for shares in going_on)

    def within_limit(self, size: int) -> int:
        # Half of what is left, since a batch may meet hubs that the last one missed.
        return int(min(size, max(1, self._left() / self._each / 2))) if self._each else size

    def is_spent(self) -> bool:
        return not self.allows_counting and self._left() < 2 * _FIRST_BATCH * self._each

    def _left(self) -> float:
        return math.inf if self.allows_counting else self._limit - self._sampler.cost.queries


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
    stopped_by: str | None = None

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
            stopped_by=self.stopped_by,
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
