"""Showing, by betting, that a mean over all vertices is above zero.

Each vertex has a gain of at least −1, and a gambler stakes a share of their wealth on the gain
of each sample. Unless the mean gain is positive, the wealth ever reaches 1/alpha with
probability at most alpha (Waudby-Smith and Ramdas, "Estimating Means of Bounded Random
Variables by Betting"). Gains need no upper limit, so hubs do no harm.
"""

import math
from abc import ABC, abstractmethod

import numpy as np

from graphlocal.backends.base import Handles
from graphlocal.estimators.confidence import FloatArray
from graphlocal.testers.trial import Finding, Trial

_STAKES = np.geomspace(0.8, 1e-5, 48)
_REMEMBERED = 8192
_SMALLEST_BATCH = 16
_SECOND_CHANCE = 10


class Claim(ABC):
    """That the mean gain is positive, from which a verdict follows."""

    pilot_size = 24
    price = 1
    """Roughly how many vertices a sample involves."""

    @abstractmethod
    async def gains(self, vertices: Handles) -> FloatArray:
        """Where a gain is not known, any lower number down to −1 may stand in for it."""

    async def rough_gains(self, vertices: Handles) -> FloatArray:
        """For the pilot, which only decides whether to bet and how much."""
        return await self.gains(vertices)

    @abstractmethod
    def finding(self) -> Finding:
        """The verdict, once the claim is shown."""


class _Wager:
    """Stakes depend on earlier batches only."""

    def __init__(self, claim: Claim, pilot: FloatArray) -> None:
        self.claim = claim
        self.samples = 0
        self.shortfall = 0.0
        """The logarithm of the factor by which the wealth must still grow."""
        self._history = np.empty(0)
        self._learn(pilot)

    def samples_wanted(self) -> float:
        return self.shortfall / self._growth if self._growth > 0 else math.inf

    def settle(self, gains: FloatArray) -> None:
        self.shortfall -= float(np.log1p(self._stake * gains).sum())
        self.samples += len(gains)
        self._learn(gains)

    def _learn(self, gains: FloatArray) -> None:
        """Take the stake that would have done best so far."""
        self._history = np.append(self._history, gains)[-_REMEMBERED:]
        growths = np.log1p(np.outer(_STAKES, self._history)).mean(axis=1)
        self._stake = float(_STAKES[growths.argmax()])
        self._growth = float(growths.max())


class Case:
    """The attempts at one verdict, which share its whole error probability.

    The k-th wager gets 1/(k(k+1)) of it. Accepting and rejecting need not share, since on any
    one graph at most one of the two would be wrong.
    """

    def __init__(self, trial: Trial, patience: float) -> None:
        """A claim that looks set to take more than `patience` samples is put aside."""
        self._trial = trial
        self._patience = patience * max(1.0, -math.log(1 - trial.options.confidence) / 3)
        self._opened = 0
        self._put_aside: list[_Wager] = []

    async def attempt(self, claim: Claim) -> Finding | None:
        pilot = await self._trial.draw(claim.pilot_size)
        if len(pilot) == 0:
            return None
        wager = _Wager(claim, await claim.rough_gains(pilot))
        self._put_aside.append(wager)
        return await self._play(wager, self._patience)

    async def second_chance(self) -> Finding | None:
        """With nothing better left to try, go on with the wager that looks cheapest."""
        if not self._put_aside:
            return None
        best = min(self._put_aside, key=lambda wager: self._wanted(wager) * wager.claim.price)
        return await self._play(best, _SECOND_CHANCE * self._patience)

    def _wanted(self, wager: _Wager) -> float:
        if wager.samples == 0:
            k = self._opened + 1
            wager.shortfall = math.log(k * (k + 1) / (1 - self._trial.options.confidence))
        return wager.samples_wanted()

    async def _play(self, wager: _Wager, patience: float) -> Finding | None:
        while (wanted := self._wanted(wager)) <= patience and wager.samples <= 2 * patience:
            size = min(wanted, _SMALLEST_BATCH + wager.samples, 2**16 / wager.claim.price)
            vertices = await self._trial.draw(max(_SMALLEST_BATCH, math.ceil(size)))
            if len(vertices) == 0:
                return None
            self._opened += wager.samples == 0
            wager.settle(await wager.claim.gains(vertices))
            if wager.shortfall <= 0:
                return wager.claim.finding()
        return None
