"""One caller's batch of questions, and the workers that answer them."""

import asyncio
from typing import Any, Final

from librt.vecs import vec
from mypy_extensions import i64

from graphlocal.engine.cache import DERIVE
from graphlocal.engine.fiber import PAUSE, Crew, Task
from graphlocal.engine.plan import Plan
from graphlocal.engine.rules import ForeignSolver, Solver
from graphlocal.engine.runtime import Runtime
from graphlocal.engine.view import GraphView
from graphlocal.engine.view_pool import ViewPool

UNDECIDED: Final = object()
"""The value of an answer that ran out of budget."""
NOT_AN_EDGE: Final = object()
"""The value for a pair of vertices that are not adjacent."""

COST_FIELDS: Final = 5
_BYTES_PER_QUERY: Final = 160
_FIRST_WORKERS: Final = 128
_MOST_WORKERS: Final = 16_384
_FEWEST_WORKERS: Final = 8


class Job(Crew):
    """Questions of one plan. An item takes `arity` handles in a row: two for an edge."""

    def __init__(
        self,
        plan: Plan[Any],
        handles: list[object],
        keys: list[int],
        arity: i64,
        budget: i64,
        cold: bool,
    ) -> None:
        super().__init__(budget)
        self.plan = plan
        self.handles = handles
        self.keys = keys
        self.words: list[int] | None = None
        self.arity = arity
        self.cold = cold
        self.size: i64 = len(handles) // arity
        self.values: list[object] = [UNDECIDED] * self.size
        self.costs = vec[i64]([0] * (COST_FIELDS * self.size))
        """The fields of each answer's `Cost`, in a row."""
        self.undecided: list[int] = []
        self.started: i64 = 0
        self.finished: i64 = 0
        self.workers: set[Worker] = set()
        self.first_workers: i64 = _FIRST_WORKERS
        self.done: asyncio.Future[None] = asyncio.get_running_loop().create_future()

    def wants_worker(self, memory_limit: i64) -> bool:
        """Widen as answers finish, as far as answers of their size fit in memory together."""
        working = self.started - self.finished
        if self.started == self.size:
            return False
        if working < _FEWEST_WORKERS:
            return True
        bytes_each = _BYTES_PER_QUERY * self.ledger.queries // (self.finished + _FIRST_WORKERS)
        return (
            working < min(self.first_workers + 4 * self.finished, _MOST_WORKERS)
            and working * bytes_each < memory_limit
        )

    def stop(self, error: BaseException | None) -> None:
        """End the job, done or not, and tell the caller."""
        self.stopped = True
        self.ready.clear()
        for worker in self.workers:
            worker.abandon()
        self.workers.clear()
        if self.done.done():
            return
        if error is None:
            self.done.set_result(None)
        else:
            self.done.set_exception(error)


class Worker(Task):
    """Takes the job's next question whenever it has finished one.

    A coroutine's start and end cost more than a typical answer, so the scheduler adds a
    worker only when all the others are parked.
    """

    def __init__(self, job: Job, runtime: Runtime, pool: ViewPool) -> None:
        super().__init__(job)
        self.job = job
        self.view: GraphView | None = None
        self.future: asyncio.Future[Any] | None = None
        self._runtime = runtime
        self._pool = pool
        self._index: i64 = 0

    async def work(self) -> None:
        job = self.job
        solver: Solver | None = None
        while job.started < job.size:
            self._index = job.started
            job.started += 1
            view = self._pool.acquire(job.cold)
            self.view = view
            if solver is None or solver.graph is not view:
                solver = _solver_in(view, job.plan)
            if job.arity == 1:
                value = await solver.answer(self._vertex(view, 0))
            else:
                value = await _answer_edge(solver, self._vertex(view, 0), self._vertex(view, 1))
            self.finish(value)
            if self._runtime.tick(4):
                await PAUSE

    def finish(self, value: object) -> None:
        job = self.job
        ledger = self.ledger
        row = COST_FIELDS * self._index
        job.values[self._index] = value
        job.costs[row] = ledger.queries
        job.costs[row + 1] = ledger.lists
        job.costs[row + 2] = ledger.round_trips
        job.costs[row + 3] = ledger.coins
        job.costs[row + 4] = ledger.cache_hits
        job.finished += 1
        job.ledger.cache_hits += ledger.cache_hits
        self._runtime.ledger.cache_hits += ledger.cache_hits
        self._leave_view()
        ledger.clear()
        self.steps = 0

    def give_up(self) -> None:
        """End the answer under way as undecided, and this worker with it."""
        self.abandon()
        self.job.undecided.append(self._index)
        self.finish(UNDECIDED)
        self.job.workers.remove(self)

    def abandon(self) -> None:
        """Drop the answer under way."""
        if self.view is not None:
            self.drop_claims(self.view.memos)
        if self.future is not None:
            self.future.cancel()
        self._leave_view()
        self.stack.clear()

    def _leave_view(self) -> None:
        if self.view is not None:
            self._pool.release(self.view, _BYTES_PER_QUERY * self.ledger.queries)
            self.view = None

    def _vertex(self, view: GraphView, end: i64) -> i64:
        job = self.job
        index = self._index * job.arity + end
        seen = view.vertices_seen
        word: i64 = DERIVE if job.words is None else job.words[index]
        v = view.intern(job.handles[index], job.keys[index], word)
        self._runtime.charge(self, 0, 0, view.vertices_seen - seen)
        return v


def _solver_in(view: GraphView, plan: Plan[Any]) -> Solver:
    solver = view.solver(plan)
    return solver if isinstance(solver, Solver) else ForeignSolver(view, solver)


async def _answer_edge(solver: Solver, u: i64, v: i64) -> object:
    graph = solver.graph
    if graph.key(v) < graph.key(u):
        u, v = v, u
    await graph.neighbors(u)
    if graph.position_of(u, v) < 0:
        return NOT_AN_EDGE
    return await solver.answer_edge(u, v)
