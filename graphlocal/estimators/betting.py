"""Anytime-valid statements about a mean, by betting: a bound, and a test of its sign.

After Waudby-Smith and Ramdas, "Estimating Means of Bounded Random Variables by Betting".
Against each candidate mean m, a gambler stakes a share of their wealth on every sample
exceeding m. If m is the true mean the game is fair, so by Ville's inequality the wealth ever
reaches 1/alpha with probability at most alpha. Any m at which it has is ruled out for good.
"""

import math

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]

_MOST_AT_RISK = 0.9
_BISECTIONS = 30
_BINS = 1024
_BIN_VALUES = np.linspace(0, 1, _BINS + 1)
# Most of the wealth aims at the tolerance asked for. The rest aims at what is within reach so
# far, or else a small tolerance would leave the early bounds nearly useless.
_LOG_PURSES = np.log([0.9, 0.1])
_STAKE_FACTORS = 2 ** np.linspace(-4, 2, 49)
_STAKES_ON_A_SIGN = np.geomspace(0.8, 1e-5, 48)
_GAINS_REMEMBERED = 8192


def _kelly(stakes: FloatArray, gains: FloatArray, chances: FloatArray) -> tuple[float, float]:
    """The stake at which the wealth grows fastest, and the logarithm of its growth per sample."""
    growths = np.log1p(np.outer(stakes, gains)) @ chances
    return float(stakes[growths.argmax()]), float(growths.max())


class PositiveMean:
    """The game against the one candidate 0, for gains from −1 up. With no top, hubs do no harm."""

    def __init__(self, pilot: FloatArray) -> None:
        self.count = 0
        self.log_wealth = 0.0
        self._history = np.empty(0)
        self._learn(pilot)

    def add(self, gains: FloatArray) -> None:
        self.log_wealth += float(np.log1p(self._stake * gains).sum())
        self.count += len(gains)
        self._learn(gains)

    def samples_wanted(self, alpha: float) -> float:
        """A guess at how many more it takes to show that the mean is positive; 0 if it is shown."""
        shortfall = max(0.0, -math.log(alpha) - self.log_wealth)
        return shortfall and (shortfall / self._growth if self._growth > 0 else math.inf)

    def _learn(self, gains: FloatArray) -> None:
        history = self._history = np.append(self._history, gains)[-_GAINS_REMEMBERED:]
        chances = np.full(len(history), 1 / len(history))
        self._stake, self._growth = _kelly(_STAKES_ON_A_SIGN, history, chances)


class LowerBound:
    """A bound, from below and at all times, on the mean of independent samples in [0, 1].

    The stake for a batch depends on earlier batches only. So it is sound to pass in, for any
    sample, a smaller number than the true one, even if which samples get that treatment
    depends on the rest of their batch, as it does when answers share a cache and a budget.
    """

    def __init__(self, alpha: float) -> None:
        self.bound = 0.0
        self.count = 0
        self._goal = -math.log(alpha)
        self._total = 0.0
        # Half an imagined sample at each extreme keeps the first stakes modest.
        self._bin_counts = np.zeros(_BINS + 1)
        self._bin_counts[[0, -1]] = 0.5
        self._bin_totals = np.zeros(_BINS + 1)
        self._bin_totals[-1] = 0.5
        self._values = np.empty(0)
        self._repeats = np.empty(0)
        self._stakes = np.empty((2, 0))

    @property
    def mean(self) -> float:
        return self._total / self.count if self.count else 0.5

    def add(self, samples: FloatArray, tolerance: float) -> None:
        """Take in a batch, betting so as to come within `tolerance` of the mean soonest."""
        values, repeats = np.unique(samples, return_counts=True)
        if len(values) > _BINS:
            # Rounding down is sound, and keeps the history short.
            step = tolerance / 64
            values, repeats = np.unique(samples // step * step, return_counts=True)
        within_reach = math.sqrt(2 * self._goal * self._variance() / (self.count + len(samples)))
        stakes = [self._best_bet(aim)[0] for aim in (tolerance, max(tolerance, within_reach))]
        self._stakes = np.hstack([self._stakes, np.outer(stakes, np.ones(len(values)))])
        self._values = np.append(self._values, values)
        self._repeats = np.append(self._repeats, repeats)
        self.count += len(samples)
        self._total += float(samples.sum())
        bins = np.ceil(values * _BINS).astype(np.int64)
        np.add.at(self._bin_counts, bins, repeats)
        np.add.at(self._bin_totals, bins, repeats * values)
        self._raise_bound()

    def samples_wanted(self, tolerance: float) -> float:
        """A guess at how many more it takes to come within `tolerance`; 0 if that is reached."""
        target = self.mean - tolerance
        if self.count and target <= self.bound:
            return 0.0
        if tolerance <= 0:
            return math.inf
        _, growth = self._best_bet(tolerance)
        return max(1.0, (self._goal - self._log_wealth(target)) / max(growth, 1e-300))

    def _variance(self) -> float:
        """With the imagined samples."""
        chances = self._bin_counts / self._bin_counts.sum()
        return float(chances @ (_BIN_VALUES - chances @ _BIN_VALUES) ** 2)

    def _best_bet(self, tolerance: float) -> tuple[float, float]:
        """Kelly's stake against the candidate `tolerance` below the mean, and its growth rate.

        It is fitted to the samples' histogram. Their variance alone overbets on a rare loss.
        """
        seen = self._bin_counts > 0
        values = self._bin_totals[seen] / self._bin_counts[seen]
        chances = self._bin_counts[seen] / self._bin_counts.sum()
        gains = values - chances @ values + tolerance
        stakes = _STAKE_FACTORS * tolerance / (chances @ gains**2)
        stakes = np.minimum(stakes, _MOST_AT_RISK / max(-gains[0], 1e-300))
        return _kelly(stakes, gains, chances)

    def _log_wealth(self, candidate: float) -> float:
        stakes = np.minimum(self._stakes, _MOST_AT_RISK / max(candidate, 1e-300))
        each = (self._repeats * np.log1p(stakes * (self._values - candidate))).sum(axis=1)
        return float(np.logaddexp.reduce(each + _LOG_PURSES))

    def _raise_bound(self) -> None:
        # Wealth falls as the candidate rises, so those ruled out form an interval from 0.
        ruled_out, possible = self.bound, max(self.bound, self.mean)
        for _ in range(_BISECTIONS):
            middle = (ruled_out + possible) / 2
            if self._log_wealth(middle) >= self._goal:
                ruled_out = middle
            else:
                possible = middle
        self.bound = ruled_out


def interval_of_mean(samples: FloatArray, alpha: float) -> tuple[float, float]:
    """For independent samples in [0, 1] that are all at hand. It misses with the chance alpha."""
    return _bound_from_all(samples, alpha / 2), 1 - _bound_from_all(1 - samples, alpha / 2)


def _bound_from_all(samples: FloatArray, alpha: float) -> float:
    """The first few samples teach the stake for the rest."""
    sequence, count = LowerBound(alpha), len(samples)
    per_sample = -math.log(alpha) / count
    for batch in np.split(samples, [count // 64, count // 8]):
        if len(batch):
            sequence.add(batch, math.sqrt(2 * per_sample * sequence._variance()) + per_sample)
    return sequence.bound
