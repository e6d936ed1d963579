"""Narrowing the interval between a lower and an upper sum."""

import math
from collections.abc import AsyncGenerator, Sequence
from dataclasses import dataclass

from graphlocal.estimators.interval_end import IntervalEnd
from graphlocal.estimators.options import Sampling
from graphlocal.estimators.reading import Reading
from graphlocal.estimators.report import Report
from graphlocal.estimators.results import Estimate
from graphlocal.oracles.catalog.base import Term

_FIRST_BATCH = 64
_FIRST_REMOTE_BATCH = 1024
_LARGEST_BATCH = 32_768
_GROWTH = 3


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


async def narrow(bracket: Bracket, report: Report) -> AsyncGenerator[Estimate, None]:
    """Ever narrower intervals, which hold all at once with the stated confidence."""
    sampler, options = report.sampler, report.options
    n = sampler.facts.vertices
    ends = IntervalEnd(bracket.lowers, 1, options), IntervalEnd(bracket.uppers, -1, options)
    wanted = dict.fromkeys([*bracket.lowers, *bracket.uppers], float(_FIRST_BATCH))
    reading = Reading(sampler, options)
    while wanted and not report.stopped_by:
        counts = _counting_is_cheaper(n, report.samples, max(wanted.values()), options)
        counts |= n <= options.max_samples and reading.has_most()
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
    if (
        not report.stopped_by
        and n <= options.max_samples
        and reading.has_most()
        and reading.allows_counting
    ):
        yield await _count_all(bracket, report)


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


async def _count_all(bracket: Bracket, report: Report) -> Estimate:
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
