"""One caller's batch of questions, and the fibers that answer them."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any, Final

from librt.vecs import vec
from mypy_extensions import i64

from graphlocal.engine.cache import DERIVE
from graphlocal.engine.fiber import PAUSE, Fiber, FiberGroup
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
_FIRST_FIBERS: Final = 128
_MOST_FIBERS: Final = 16_384
_FEWEST_FIBERS: Final = 8


class Questions(FiberGroup):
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
        self.calls: list[Callable[[GraphView], Awaitable[object]]] | None = None
        """In place of the plan: each question's own work, for which its handle is a placeholder."""
        self.arity = arity
        self.cold = cold
        self.size: i64 = len(handles) // arity
        self.values: list[object] = [UNDECIDED] * self.size
        self.costs = vec[i64]([0] * (COST_FIELDS * self.size))
        """The fields of each answer's `Cost`, in a row."""
        self.undecided: list[int] = []
        self.started: i64 = 0
        self.finished: i64 = 0
        self.fibers: set[AnsweringFiber] = set()
        self.first_fibers: i64 = _FIRST_FIBERS
        self.done: asyncio.Future[None] = asyncio.get_running_loop().create_future()

    def wants_fiber(self, memory_limit: i64) -> bool:
        """Widen as answers finish, as far as answers of their size fit in memory together."""
        working = self.started - self.finished
        if self.started == self.size:
            return False
        if working < _FEWEST_FIBERS:
            return True
        bytes_each = _BYTES_PER_QUERY * self.ledger.queries // (self.finished + _FIRST_FIBERS)
        return (
            working < min(self.first_fibers + 4 * self.finished, _MOST_FIBERS)
            and working * bytes_each < memory_limit
        )

    def stop(self, error: BaseException | None) -> None:
        """End the batch, done or not, and tell the caller."""
        self.stopped = True
        self.ready.clear()
        for fiber in self.fibers:
            fiber.abandon()
        self.fibers.clear()
        if self.done.done():
            return
        if error is None:
            self.done.set_result(None)
        else:
            self.done.set_exception(error)


class AnsweringFiber(Fiber):
    """Takes the next question whenever it has finished one.

    A coroutine's start and end cost more than a typical answer, so the scheduler adds a
    fiber only when all the others are parked.
    """

    def __init__(self, questions: Questions, runtime: Runtime, pool: ViewPool) -> None:
        super().__init__(questions)
        self.questions = questions
        self.view: GraphView | None = None
        self.future: asyncio.Future[Any] | None = None
        self._runtime = runtime
        self._pool = pool
        self._index: i64 = 0

    async def work(self) -> None:
        questions = self.questions
        solver: Solver | None = None
        while questions.started < questions.size:
            self._index = questions.started
            questions.started += 1
            view = self._pool.acquire(questions.cold)
            self.view = view
            if questions.calls is not None:
                value = await questions.calls[self._index](view)
            else:
                if solver is None or solver.graph is not view:
                    solver = _solver_in(view, questions.plan)
                if questions.arity == 1:
                    value = await solver.answer(self._vertex(view, 0))
                elif solver.takes_several:
                    given = vec[i64]([self._vertex(view, end) for end in range(questions.arity)])
                    value = await solver.answer_several(given)
                else:
                    value = await _answer_edge(solver, self._vertex(view, 0), self._vertex(view, 1))
            self.finish(value)
            if self._runtime.tick(4):
                await PAUSE

    def finish(self, value: object) -> None:
        questions = self.questions
        ledger = self.ledger
        row = COST_FIELDS * self._index
        questions.values[self._index] = value
        questions.costs[row] = ledger.queries
        questions.costs[row + 1] = ledger.lists
        questions.costs[row + 2] = ledger.round_trips
        questions.costs[row + 3] = ledger.coins
        questions.costs[row + 4] = ledger.cache_hits
        questions.finished += 1
        questions.ledger.cache_hits += ledger.cache_hits
        self._runtime.ledger.cache_hits += ledger.cache_hits
        self._leave_view()
        ledger.clear()
        self.steps = 0

    def give_up(self) -> None:
        """End the answer under way as undecided, and this fiber with it."""
        self.abandon()
        self.questions.undecided.append(self._index)
        self.finish(UNDECIDED)
        self.questions.fibers.remove(self)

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
        questions = self.questions
        index = self._index * questions.arity + end
        seen = view.vertices_seen
        word: i64 = DERIVE if questions.words is None else questions.words[index]
        v = view.intern(questions.handles[index], questions.keys[index], word)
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
