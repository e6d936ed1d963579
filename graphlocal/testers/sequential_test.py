"""Trying claims in turn, each of which says that a mean over all vertices is above zero."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

from graphlocal.backends.base import Handles
from graphlocal.estimators.betting import FloatArray, PositiveMean
from graphlocal.testers.trial import Finding, Trial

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


@dataclass
class _Attempt:
    claim: Claim
    test: PositiveMean
    alpha: float = 1.0


class Case:
    """The attempts at one verdict, which share its whole error probability.

    The k-th attempt gets 1/(k(k+1)) of it. Accepting and rejecting need not share, since on any
    one graph at most one of the two would be wrong.
    """

    def __init__(self, trial: Trial, patience: float) -> None:
        """A claim that looks set to take more than `patience` samples is put aside."""
        self._trial = trial
        self._patience = patience * max(1.0, -math.log(1 - trial.options.confidence) / 3)
        self._opened = 0
        self._put_aside: list[_Attempt] = []

    async def attempt(self, claim: Claim) -> Finding | None:
        pilot = await self._trial.draw(claim.pilot_size)
        if len(pilot) == 0:
            return None
        attempt = _Attempt(claim, PositiveMean(await claim.rough_gains(pilot)))
        self._put_aside.append(attempt)
        return await self._play(attempt, self._patience)

    async def second_chance(self) -> Finding | None:
        """With nothing better left to try, go on with the attempt that looks cheapest."""
        if not self._put_aside:
            return None
        best = min(self._put_aside, key=lambda attempt: self._wanted(attempt) * attempt.claim.price)
        return await self._play(best, _SECOND_CHANCE * self._patience)

    def _wanted(self, attempt: _Attempt) -> float:
        if attempt.test.count == 0:
            k = self._opened + 1
            attempt.alpha = (1 - self._trial.options.confidence) / (k * (k + 1))
        return attempt.test.samples_wanted(attempt.alpha)

    async def _play(self, attempt: _Attempt, patience: float) -> Finding | None:
        while (wanted := self._wanted(attempt)) <= patience and attempt.test.count <= 2 * patience:
            size = min(wanted, _SMALLEST_BATCH + attempt.test.count, 2**16 / attempt.claim.price)
            vertices = await self._trial.draw(max(_SMALLEST_BATCH, math.ceil(size)))
            if len(vertices) == 0:
                return None
            self._opened += attempt.test.count == 0
            attempt.test.add(await attempt.claim.gains(vertices))
            if self._wanted(attempt) == 0:
                return attempt.claim.finding()
        return None
