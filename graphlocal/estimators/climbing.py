"""Meeting a width: trying stronger methods, and sampling where that narrows the interval most.

Every method that might be tried has its share of the error probability from the start. So all their
bounds hold at once, and which are tried, for how long, is a matter of cost alone.
"""

import math
from collections.abc import AsyncGenerator, Iterator
from dataclasses import dataclass, replace
from itertools import product

from graphlocal.cost import Cost
from graphlocal.estimators.bracket import Bracket
from graphlocal.estimators.interval_end import Rival
from graphlocal.estimators.planning.ladders import Ladders
from graphlocal.estimators.planning.pilot import effort_of, usual_allowance
from graphlocal.estimators.reading import Reading
from graphlocal.estimators.report import Best, Report
from graphlocal.estimators.results import Estimate
from graphlocal.estimators.sampler import Shares
from graphlocal.oracles.catalog.base import Term

_PROBE = 2
_TRIAL = 24
_ALLOWANCES_FOR_A_TRIAL = 20
_MOST_UNDECIDED = 0.1
_DEARER_BY = 3.0
"""What a ladder's next method is taken to cost, over its last."""
_STEPS_PER_MEMBER = 100
_WORTH_A_TRIAL = 4.0
"""A trial is made if the sampling ahead costs this many times it and all before it."""
_SHARE_OF_A_LONG_SEARCH = 1 / 50
_EFFORT_OF_A_BATCH = 1e8
_LARGEST_BATCH = 32_768
_SPLITS = (0.0, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 1.0)


class _Method:
    """A term at one end, in means per vertex that are higher the better."""

    def __init__(self, term: Term, sign: int, alpha: float, report: Report) -> None:
        self.term, self.sign = term, sign
        self.rival = Rival(term, sign, alpha, report.options)
        self.counted: float | None = None
        self.cost, self.effort, self.undecided = Cost(), 0.0, 0
        self._surprise = -math.log(alpha)
        self._report = report

    @property
    def samples(self) -> int:
        return len(self.rival.shares)

    @property
    def mean(self) -> float:
        return self.rival.mean if self.counted is None else self.counted

    @property
    def bound(self) -> float:
        return self.rival.bound if self.counted is None else self.counted

    @property
    def error(self) -> float:
        """The standard error of the mean, with one imagined outlier."""
        spread = float(self.rival.shares.var()) + (self.rival.span / 4) ** 2 / self.samples
        return math.sqrt(spread / self.samples) if self.counted is None else 0.0

    @property
    def each(self) -> float:
        return 1 + self.effort / self.samples

    @property
    def count_in_samples(self) -> float:
        """As many samples as cost what counting every vertex does."""
        n = self._report.sampler.facts.vertices
        return n / self.term.shared_by if n <= self._report.options.max_samples else math.inf

    def add(self, shares: Shares, tolerance: float) -> None:
        self.rival.add(shares.low if self.sign > 0 else -shares.high, tolerance)
        self.cost += shares.cost
        self.effort += effort_of(self._report.sampler, shares)
        self.undecided += int(shares.undecided.sum())

    def samples_for(self, tolerance: float) -> float:
        """About how many more bring the bound that near the mean, unless a count is cheaper."""
        if self.mean - self.bound <= tolerance:
            return 0.0
        if tolerance <= 0:
            return self.count_in_samples
        drop = self.mean - self.rival.origin
        needed = 2 * float(self.rival.shares.var()) / tolerance**2 + drop / tolerance
        return min(
            max(self._surprise * needed - self.samples, self.samples / 8), self.count_in_samples
        )

    def best(self, n: int) -> Best:
        return self.term, self.sign * self.mean * n + 0.0, self.sign * self.bound * n + 0.0


@dataclass
class _Ladder:
    sign: int
    terms: list[Term]
    last: _Method | None = None
    probed: float | None = None
    """The effort of a sample of the next term, once a few have been seen."""

    @property
    def trial_cost(self) -> float:
        if self.probed is not None:
            return _TRIAL * self.probed
        if self.last is not None:
            return _TRIAL * _DEARER_BY * self.last.each
        return _TRIAL * max(self.terms[0].steps, _STEPS_PER_MEMBER * self.terms[0].shared_by)


class Climb:
    """One run with a `width`."""

    def __init__(self, bracket: Bracket, ladders: Ladders, report: Report) -> None:
        self._bracket, self._report = bracket, report
        self._sampler, self._options = report.sampler, report.options
        self._n = report.sampler.facts.vertices
        self._ladders = [_Ladder(1, list(terms)) for terms in ladders.lower]
        self._ladders += [_Ladder(-1, list(terms)) for terms in ladders.upper]
        self._first = {1: bracket.lowers, -1: bracket.uppers}
        self._tried: dict[int, list[_Method]] = {1: [], -1: []}
        self._trials: dict[Term, Shares] = {}
        self._alphas = {}
        for sign, first in self._first.items():
            later = sum(len(ladder.terms) for ladder in self._ladders if ladder.sign == sign)
            self._alphas[sign] = (1 - self._options.confidence) / 2 / (len(first) + later)

    async def intervals(self) -> AsyncGenerator[Estimate, None]:
        report, reading = self._report, Reading(self._sampler, self._options)
        for sign, terms in self._first.items():
            for term in terms:
                await self._try(term, sign, None)
        while not (estimate := self._estimate()).width_met:
            if report.samples >= self._options.max_samples:
                report.stopped_by = "max_samples"
            elif reading.is_spent():
                report.stopped_by = "max_passes"
            if report.stopped_by:
                estimate = self._estimate()
                break
            yield estimate
            if projected := await self._step():
                yield replace(self._estimate(), stopped_by="dry_run", projected=projected)
                return
        yield estimate

    async def _step(self) -> Cost | None:
        """In a dry run, the cost of the whole once the methods are chosen."""
        target = self._target()
        ladders = [ladder for ladder in self._ladders if ladder.terms]
        ladder = min(ladders, key=lambda ladder: ladder.trial_cost, default=None)
        cost, tolerances = self._cheapest_way(target)
        spent = sum(method.effort for tried in self._tried.values() for method in tried)
        to_explore = cost / _WORTH_A_TRIAL - spent
        trial = math.inf if ladder is None else ladder.trial_cost
        unclear = min(self._unclear(target), key=lambda method: method.effort, default=None)
        if unclear and (self._options.dry_run or 2 * unclear.effort < min(trial, to_explore)):
            await self._sample(unclear, 2 * unclear.samples, target / 4)
            return None
        is_long = spent > _SHARE_OF_A_LONG_SEARCH * usual_allowance(self._sampler)
        if is_long and await self._catch_up_with_default():
            return None
        if ladder is not None and trial < to_explore:
            # A stop during a dear trial should find the sampling error small already.
            tolerances = self._near_the_gap(target, 1 / 4)
            cost = sum(m.each * m.samples_for(each) for m, each in tolerances.items())
            if self._options.dry_run or not 0 < cost < ladder.trial_cost:
                await self._climb(ladder)
                return None
        elif cost == math.inf:
            tolerances = self._near_the_gap(target, 1 / 10)
        wanted = {method: method.samples_for(each) for method, each in tolerances.items()}
        if self._options.dry_run and cost < math.inf:
            by_term = {
                m.term: _cost_of(m, wanted[m]) for m in sorted(wanted, key=wanted.__getitem__)
            }
            return sum(by_term.values(), self._sampler.cost)
        if not any(wanted.values()) or self._options.dry_run:
            self._report.stopped_by = "methods"
            return None
        # The end that is furthest from its aim, so that a stop finds both narrowed.
        method = max(wanted, key=lambda m: (wanted[m] > 0, m.mean - m.bound - tolerances[m]))
        await self._improve(method, wanted[method], tolerances[method])
        return None

    async def _improve(self, method: _Method, wanted: float, tolerance: float) -> None:
        if wanted >= method.count_in_samples:
            await self._count(method)
        else:
            await self._sample(method, wanted, tolerance)

    async def _catch_up_with_default(self) -> bool:
        """A stop in a long search should not find a wider interval than no `width` gives."""
        if self._options.dry_run:
            return False
        for sign, tried in self._tried.items():
            leader = max(tried, key=lambda m: m.mean - 2 * m.error)
            # The pilot found that the first methods can be sampled this far.
            wanted = leader.samples_for(leader.rival.tolerance)
            if leader.term in self._first[sign] and wanted > 0:
                await self._improve(leader, wanted, leader.rival.tolerance)
                return True
        return False

    def _near_the_gap(self, target: float, share: float) -> dict[_Method, float]:
        """Tolerances for the two best methods, at which their gap is most of the width."""
        leaders = [max(tried, key=lambda m: m.mean) for tried in self._tried.values()]
        gap = -sum(method.mean for method in leaders)
        return dict.fromkeys(leaders, max(share * gap, target / 4))

    def _target(self) -> float:
        width = self._options.width or 0.0
        if not self._options.relative:
            return width * self._report.unit
        # Low will be at least high / (1 + width).
        high = -max(method.mean for method in self._tried[-1])
        return max(width / (1 + width) * high, width * self._report.unit / self._n)

    def _unclear(self, target: float) -> Iterator[_Method]:
        """Methods that may be their end's best, and that are known too vaguely to plan with."""
        gap = -sum(max(method.mean for method in tried) for tried in self._tried.values())
        vague = max(target, gap - target) / (2 if self._options.dry_run else 6)
        for tried in self._tried.values():
            floor = max(method.mean - method.error for method in tried)
            for method in tried:
                is_open = method.error > vague and method.samples < method.count_in_samples
                if is_open and method.mean + 2 * method.error > floor:
                    yield method

    def _cheapest_way(self, target: float) -> tuple[float, dict[_Method, float]]:
        """The effort of meeting the width with methods already tried, and each end's tolerance."""
        best: tuple[float, dict[_Method, float]] = math.inf, {}
        for lower, upper, split in product(self._tried[1], self._tried[-1], _SPLITS):
            room = 0.99 * target + lower.mean + upper.mean
            tolerances = {lower: split * room, upper: (1 - split) * room}
            if room >= 0:
                cost = sum(m.each * m.samples_for(each) for m, each in tolerances.items())
                best = min(best, (cost, tolerances), key=lambda way: way[0])
        return best

    async def _climb(self, ladder: _Ladder) -> None:
        allowance = int(_ALLOWANCES_FOR_A_TRIAL * usual_allowance(self._sampler))
        if ladder.probed is None:  # An exact solver's cost can leap from one size to the next.
            shares = await self._shares(ladder.terms[0], _PROBE, allowance)
            ladder.probed = effort_of(self._sampler, shares) / _PROBE
            return
        term, tried, ladder.probed = ladder.terms.pop(0), self._tried[ladder.sign], None
        before, same = ladder.last, [method for method in tried if method.term == term]
        method = ladder.last = same[0] if same else await self._try(term, ladder.sign, allowance)
        if method.undecided > _MOST_UNDECIDED * method.samples:
            ladder.terms.clear()
        elif before is not None:
            # At this rate the ladder would not catch up with the best.
            gain = max(0.0, method.mean - before.mean) + method.error + before.error
            best = max(other.mean - 3 * other.error for other in tried)
            if method.mean + len(ladder.terms) * gain < best:
                ladder.terms.clear()

    async def _try(self, term: Term, sign: int, effort: int | None) -> _Method:
        method = _Method(term, sign, self._alphas[sign], self._report)
        if term not in self._trials:  # One solution may serve both ends.
            self._trials[term] = await self._shares(term, _TRIAL, effort)
        method.add(self._trials[term], method.rival.span / 8)
        self._tried[sign].append(method)
        return method

    async def _sample(self, method: _Method, wanted: float, tolerance: float) -> None:
        most = min(2 * method.samples, _EFFORT_OF_A_BATCH / method.each, _LARGEST_BATCH)
        shares = await self._shares(method.term, max(_TRIAL, math.ceil(min(wanted, most))), None)
        for other in self._with_term(method.term):
            other.add(shares, tolerance)

    async def _shares(self, term: Term, count: int, effort: int | None) -> Shares:
        report = self._report
        vertices = await self._sampler.draw(
            max(1, min(count, self._options.max_samples - report.samples))
        )
        shares = await self._sampler.shares(term, vertices, effort=effort)
        report.samples += len(vertices)
        report.undecided += int(shares.undecided.sum())
        return shares

    async def _count(self, method: _Method) -> None:
        totals: dict[int, list[float]] = {1: [], -1: []}
        async for vertices in self._sampler.everything():
            shares = await self._sampler.shares(method.term, vertices)
            totals[1].append(math.fsum(shares.low.tolist()))
            totals[-1].append(-math.fsum(shares.high.tolist()))
        for other in self._with_term(method.term):
            other.counted = math.fsum(totals[other.sign]) / self._n

    def _with_term(self, term: Term) -> list[_Method]:
        return [method for tried in self._tried.values() for method in tried if method.term == term]

    def _estimate(self) -> Estimate:
        lower, upper = (max(each, key=lambda m: (m.bound, m.mean)) for each in self._tried.values())
        term, mean, bound = lower.best(self._n)
        ends = (term, mean, max(bound, self._bracket.at_least)), upper.best(self._n)
        counted = lower.counted is not None and upper.counted is not None
        estimate = self._report.estimate(*ends, exhaustive=counted, converged=False)
        return replace(estimate, converged=bool(estimate.width_met))


def _cost_of(method: _Method, samples: float) -> Cost:
    share = samples / method.samples
    return Cost(round(share * method.cost.queries), round(share * method.cost.lists))
