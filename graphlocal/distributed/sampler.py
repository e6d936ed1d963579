"""Having the workers answer for an estimate's samples."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from graphlocal.api.graph import Graph
from graphlocal.backends.base import Handles
from graphlocal.cost import Cost
from graphlocal.engine.plan import Plan
from graphlocal.engine.questions import UNDECIDED, Questions
from graphlocal.engine.session import Session
from graphlocal.estimators.options import Sampling
from graphlocal.estimators.sampler import Sampler

if TYPE_CHECKING:
    from graphlocal.distributed.workers import Workers

_FEWEST_SAMPLES_PER_TASK = 32


class DistributedSampler(Sampler):
    """Draws here, and has the workers answer. The values come back in the order drawn."""

    def __init__(
        self,
        workers: "Workers",
        session: Session,
        budget: int,
        cold: bool,
        sampling: Sampling | None,
    ) -> None:
        super().__init__(session, budget, cold, sampling)
        self._workers = workers

    async def _run(
        self, plan: Plan[Any], vertices: Handles, budget: int | None, effort: int | None
    ) -> Questions:
        if effort is not None:
            # A pilot's allowance is one count over its whole batch, which is small.
            return await super()._run(plan, vertices, budget, effort)
        self.session.check_open()
        budget = self.budget if budget is None else min(budget, self.budget)
        tasks = min(2 * await self._workers.count(), len(vertices) // _FEWEST_SAMPLES_PER_TASK)
        calls = [
            partial(_answer, plan, piece, budget, self._cold, self.sampling.max_queries)
            for piece in np.array_split(vertices, max(1, tasks))
        ]
        whole = Questions(plan, [], [], 1, budget, self._cold)
        async for values, undecided, cost, spent in self._workers.in_order(calls):
            # The marker is known by its identity, which does not survive the journey.
            for index in undecided:
                values[index] = UNDECIDED
                whole.undecided.append(len(whole.values) + index)
            whole.values.extend(values)
            whole.ledger.add_reads(cost.lists, cost.queries, cost.coins)
            whole.ledger.round_trips += cost.round_trips
            whole.ledger.cache_hits += cost.cache_hits
            whole.effort += spent
        self.cost += whole.ledger.cost()
        return whole


async def _answer(
    plan: Plan[Any],
    vertices: Handles,
    budget: int,
    cold: bool,
    max_queries: int | None,
    graph: Graph,
) -> tuple[list[Any], list[int], Cost, int]:
    questions = await graph._session.run(
        plan, vertices, budget=budget, cold=cold, max_queries=max_queries
    )
    undecided = [index for index, value in enumerate(questions.values) if value is UNDECIDED]
    return questions.values, undecided, questions.ledger.cost(), questions.effort
