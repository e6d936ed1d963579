"""Evaluating terms on vertices: random ones, or all of them."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from graphlocal.backends.base import Handles
from graphlocal.cost import Cost
from graphlocal.engine.plan import Plan
from graphlocal.engine.questions import UNDECIDED, Questions
from graphlocal.engine.session import Session
from graphlocal.errors import DataError
from graphlocal.estimators.betting import FloatArray
from graphlocal.estimators.options import Sampling
from graphlocal.oracles.catalog.base import Term

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Shares:
    """A term on some vertices, in the order drawn. Each true share is from `low` to `high`."""

    low: FloatArray
    high: FloatArray
    undecided: np.ndarray[Any, np.dtype[np.bool_]]
    cost: Cost
    effort: int = 0


class Sampler:
    """Draws the vertices of one estimate or test, and adds up what it costs.

    Every draw is fresh, so what was learnt from a pilot does not bias the samples after it.
    """

    def __init__(
        self, session: Session, budget: int, cold: bool, sampling: Sampling | None = None
    ) -> None:
        self.sampling = sampling or Sampling()
        """What the samples are for, which a pilot needs to know."""
        self.session = session
        self.facts = session.facts
        self.budget = budget
        """The most lists that one sample may read."""
        self.cost = Cost()
        self._cold = cold
        self.rng = session.sampling_rng()

    async def draw(self, count: int) -> Handles:
        """Uniform vertices; none if the graph has none."""
        if self.facts.vertices == 0:
            return np.empty(0, np.int64)
        return await self.session.guard(self.session.backend.sample(count, self.rng))

    def everything(self) -> AsyncIterator[Handles]:
        return self.session.scan()

    async def answers(
        self,
        plan: Plan[Any],
        vertices: Handles,
        budget: int | None = None,
        effort: int | None = None,
    ) -> tuple[list[Any], Cost]:
        """The plan's raw answers, with `UNDECIDED` where the budget ran out."""
        questions = await self._run(plan, vertices, budget, effort)
        return questions.values, questions.ledger.cost()

    async def shares(
        self, term: Term, vertices: Handles, budget: int | None = None, effort: int | None = None
    ) -> Shares:
        """Once the whole batch has taken `effort`, the rest of it is left undecided."""
        questions = await self._run(term.plan, vertices, budget, effort)
        values: list[Any] = questions.values
        undecided = np.array([value is UNDECIDED for value in values], bool)
        widest = (term.low, term.high)
        pairs = [widest if v is UNDECIDED else v if type(v) is tuple else (v, v) for v in values]
        low, high = np.array(pairs, np.float64).reshape(-1, 2).T
        _check_range(term, low, high)
        low, high = np.maximum(low, term.low), np.minimum(high, term.high)
        return Shares(low, high, undecided, questions.ledger.cost(), questions.effort)

    async def shares_of_each(self, terms: Sequence[Term], vertices: Handles) -> list[Shares]:
        """Evaluate several terms side by side, so that they share round trips."""
        running = {
            term: asyncio.ensure_future(self.shares(term, vertices))
            for term in dict.fromkeys(terms)
        }
        try:
            await asyncio.gather(*running.values())
        finally:
            for task in running.values():
                task.cancel()
        return [running[term].result() for term in terms]

    async def _run(
        self, plan: Plan[Any], vertices: Handles, budget: int | None, effort: int | None
    ) -> Questions:
        budget = self.budget if budget is None else min(budget, self.budget)
        questions = await self.session.run(
            plan,
            vertices,
            budget=budget,
            cold=self._cold,
            effort=effort,
            caller=self,
            max_queries=self.sampling.max_queries,
        )
        self.cost += questions.ledger.cost()
        return questions


def _check_range(term: Term, low: FloatArray, high: FloatArray) -> None:
    slack = _ROUNDING * (term.high - term.low)
    outside = ~((low >= term.low - slack) & (high <= term.high + slack))
    if outside.any():
        value = high[outside][0] if low[outside][0] >= term.low else low[outside][0]
        raise DataError(
            f"a sample of {term.method} is {value:g}, outside the range {term.low:g} to "
            f"{term.high:g} that the interval relies on: the stated largest degree or weight "
            "is too small"
        )
