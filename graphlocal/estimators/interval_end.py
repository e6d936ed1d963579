"""One end of an interval, for which several sums may compete."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from graphlocal.estimators.betting import FloatArray, LowerBound
from graphlocal.estimators.options import Sampling
from graphlocal.estimators.sampler import Shares
from graphlocal.oracles.catalog.base import Term

_STANDARD_ERRORS = 3.0
_GAIN_WORTH_SAMPLING = 0.25  # of the tolerance


class Rival:
    """A bound from below on the mean of `sign` times a term."""

    def __init__(self, term: Term, sign: int, alpha: float, options: Sampling) -> None:
        self.term = term
        self.dropped = False
        self.shares: FloatArray = np.empty(0)
        self.span = (term.high - term.low) or 1.0
        self.origin = term.low if sign > 0 else -term.high
        self._options = options
        self._sequence = LowerBound(alpha)

    @property
    def mean(self) -> float:
        return self.origin + self.span * self._sequence.mean

    @property
    def bound(self) -> float:
        return self.origin + self.span * self._sequence.bound

    @property
    def tolerance(self) -> float:
        if not self._options.relative:
            return self._options.epsilon * self.term.unit
        # While every share has been 0, aim as if the next were not.
        return self._options.epsilon * (abs(self.mean) or self.span / (len(self.shares) + 1))

    def add(self, shares: FloatArray, tolerance: float | None = None) -> None:
        scaled = np.clip((shares - self.origin) / self.span, 0, 1)
        self._sequence.add(scaled, (tolerance or self.tolerance) / self.span)
        self.shares = np.append(self.shares, shares)

    def samples_wanted(self) -> float:
        return 0.0 if self.dropped else self._sequence.samples_wanted(self.tolerance / self.span)

    def may_beat(self, other: "Rival") -> bool:
        """Going by the vertices on which both were evaluated, and by the other's bound so far."""
        count = min(len(self.shares), len(other.shares))
        lead = self.shares[:count] - other.shares[:count]
        margin = _GAIN_WORTH_SAMPLING * self.tolerance
        return self._at_best(lead) > margin and self._at_best(self.shares) > other.bound + margin

    def _at_best(self, samples: FloatArray) -> float:
        scaled = samples / self.span
        # One imagined large value keeps a rival in play while the sample is small.
        error = math.sqrt((float(scaled.var()) + 1 / len(scaled)) / len(scaled))
        return self.span * (float(scaled.mean()) + _STANDARD_ERRORS * error)


class IntervalEnd:
    """The lower end for a `sign` of 1, the upper for -1, as a mean per vertex.

    The terms split the end's error probability, so all their bounds hold at once. Which of them
    go on being sampled, and which is reported, is then a matter of cost and width alone.
    """

    def __init__(self, terms: Sequence[Term], sign: int, options: Sampling) -> None:
        alpha = (1 - options.confidence) / 2 / len(terms)
        self._sign = sign
        self._rivals = [Rival(term, sign, alpha, options) for term in terms]

    def wanted(self) -> dict[Term, float]:
        """The terms that need more samples, and about how many."""
        return {rival.term: n for rival in self._rivals if (n := rival.samples_wanted()) > 0}

    def add(self, evaluated: Mapping[Term, Shares]) -> None:
        playing = [rival for rival in self._rivals if not rival.dropped]
        for rival in playing:
            if shares := evaluated.get(rival.term):
                rival.add(shares.low if self._sign > 0 else -shares.high)
        leader = max(playing, key=lambda rival: rival.mean)
        for rival in playing:
            rival.dropped = rival is not leader and not rival.may_beat(leader)

    def best(self) -> tuple[Term, float, float]:
        """The term with the best bound, its mean in the sample, and that bound."""
        rival = max(self._rivals, key=lambda rival: (rival.bound, rival.mean))
        return rival.term, self._sign * rival.mean + 0.0, self._sign * rival.bound + 0.0
