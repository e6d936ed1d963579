"""The graph as an oracle sees it."""

import asyncio
from collections.abc import Callable, Coroutine
from typing import Any, Final, TypeVar, cast

from librt.vecs import vec
from mypy_extensions import i64

from graphlocal.engine.cache import SHORTEST_SKIMMED, VertexCache
from graphlocal.engine.fiber import PAUSE, Memo, Pause
from graphlocal.engine.heap import RankHeap
from graphlocal.engine.list_batch import ListBatch
from graphlocal.engine.mixing import MASK
from graphlocal.engine.plan import Plan
from graphlocal.engine.resident import ResidentLists
from graphlocal.engine.runtime import Read, Runtime

T = TypeVar("T")

# Nested awaits use the C stack when compiled, and count against the recursion limit when not.
_DEPTH_PER_STACK: Final = 32
_SOLVER_BYTES: Final = 2048
_KEPT_BY_SKIM: Final = 8


class GraphView(VertexCache):
    """Reads, coins and memos for the answers that share one cache.

    A vertex is a small integer that means something in this view only. Lists are sorted by
    key, so walking one from its start visits vertices in the same order on every backend.
    """

    def __init__(self, runtime: Runtime, salt: i64, weighted: bool) -> None:
        super().__init__(salt, weighted)
        self.runtime = runtime
        self.memos: list[Memo] = []
        self.open_answers: i64 = 0
        self.scratch_heap = RankHeap()
        """For sorting. It is shared, so leave it empty across every await."""
        self.skims = True
        """False keeps the whole of every list that is read."""
        self._set_aside: dict[int, ListBatch] = {}
        self._solvers: dict[object, object] = {}
        self._pending_lists: dict[int, Read] = {}
        self._pending_degrees: dict[int, Read] = {}

    def graph_size(self) -> int:
        """The number of vertices in the whole graph."""
        return self.runtime.graph_size

    async def neighbors(self, v: i64) -> vec[i64]:
        """The neighbours of v, sorted by key. Do not change the list."""
        self.runtime.task.spend_steps(1)
        if self._must_pause(self._need_list(v)):
            await PAUSE
        return self.known_neighbors(v)

    def can_skim(self, v: i64) -> bool:
        """Whether v's list is not cached, and is long or of a length that only a read tells."""
        if self.has_list(v) or not self.skims:
            return False
        resident = self._resident_for(v)
        return resident is None or (
            not self.was_skimmed(v) and resident.degree(self, v) >= SHORTEST_SKIMMED
        )

    async def skim(self, v: i64, tag: i64) -> vec[i64]:
        """The other ends of v's edges, sorted by key; of a hub, only the lowest by `edge_coin`.

        Call it straight after `can_skim`. It costs the whole list, but spares the cache the
        other neighbours, which are most of a hub's time and memory.
        """
        runtime = self.runtime
        runtime.task.spend_steps(1)
        resident = self._resident_for(v)
        if resident is not None:
            runtime.task.afford_lists(1)
            degree = resident.degree(self, v)
            kept = resident.skim_list(self, v, tag, _highest_kept(degree))
            runtime.charge(runtime.task, 1, degree, degree)
        else:
            if self._is_set_aside(v):
                runtime.task.ledger.cache_hits += 1
            else:
                self._request_list(v, self._set_aside)
                await PAUSE
            if self.has_list(v):
                return self.known_neighbors(v)
            degree = self.known_degree(v)
            kept = self._set_aside[v].skim(self, v, tag, _highest_kept(degree))
        if self._must_pause(degree):
            await PAUSE
        return kept

    async def degree(self, v: i64) -> i64:
        """The number of v's neighbours, for one query."""
        self._need_degree(v)
        if self._must_pause(1):
            await PAUSE
        return self.known_degree(v)

    async def read_lists(self, vertices: vec[i64]) -> None:
        """Read many lists in one round trip; then `known_neighbors` has them."""
        self.runtime.task.spend_steps(len(vertices))
        afforded = False
        for v in vertices:
            # The lists may stop or start being resident at any pause.
            if not afforded and (self.runtime.resident is None or len(self._pending_lists) > 0):
                # All or nothing: reads that were sent for an answer must be paid by it.
                self.runtime.task.afford_lists(self._count_unrequested(vertices))
                afforded = True
            work = self._need_list(v)
            if self.runtime.task.awaited == 0 and self.runtime.tick(work):
                await PAUSE
        if self.runtime.task.awaited > 0:
            await PAUSE

    async def read_degrees(self, vertices: vec[i64]) -> None:
        """Look up many degrees in one round trip; then `known_degree` has them."""
        for v in vertices:
            self._need_degree(v)
        if self._must_pause(len(vertices)):
            await PAUSE

    async def work(self, steps: i64) -> None:
        """Declare computing that reads nothing, so that it is bounded and can be interrupted."""
        self.runtime.task.spend_steps(steps)
        if self.runtime.tick(steps):
            await PAUSE

    def note_effort(self, steps: i64) -> None:
        """Let a pilot see computing that has a limit of its own, in place of the budget."""
        self.runtime.task.crew.effort += steps

    async def in_thread(self, function: Callable[[], T]) -> T:
        """Run long computing off the event loop. `function` must not touch this view."""
        return await asyncio.get_running_loop().run_in_executor(None, function)

    def solver(self, plan: Plan[T]) -> T:
        """This view's solver for a plan. Equal plans share one, and so its memos."""
        solver = self._solvers.get(plan)
        if solver is None:
            solver = plan.build(self)
            self._solvers[plan] = solver
            self.bytes_used += _SOLVER_BYTES
        return cast(T, solver)

    def enter(self) -> bool:
        """Begin a recursive call, which `leave` ends. If true, make the call by `detour`."""
        task = self.runtime.task
        task.spend_steps(1)
        task.depth += 1
        return task.depth % _DEPTH_PER_STACK == 0

    def leave(self) -> None:
        self.runtime.task.depth -= 1

    def detour(self, call: Coroutine[Any, Any, object]) -> Pause:
        """Await this to run `call` on the scheduler's own stack; `returned` has its result."""
        self.runtime.task.stack.append(call)
        return PAUSE

    def returned(self) -> Any:
        return self.runtime.task.returned

    def new_memo(self) -> Memo:
        memo = Memo(len(self.memos))
        self.memos.append(memo)
        return memo

    def discard(self) -> None:
        """Break the cycle with the solvers, so that memory is freed now and not by the GC."""
        self._solvers.clear()

    def _must_pause(self, work: i64) -> bool:
        return self.runtime.task.awaited > 0 or self.runtime.tick(work)

    def _need_list(self, v: i64) -> i64:
        """Read or request v's list, and say how much work it stands for."""
        runtime = self.runtime
        task = runtime.task
        if self.has_list(v):
            task.ledger.cache_hits += 1
            return 1 + self.known_degree(v)
        if self._is_set_aside(v):
            self._set_aside.pop(v).put(self, v, 0)
            return self._need_list(v)
        resident = self._resident_for(v)
        if resident is None:
            self._request_list(v, None)
            return 1
        if self.was_skimmed(v):
            resident.read_list(self, v)
            return self._need_list(v)
        task.afford_lists(1)
        seen = self.vertices_seen
        resident.read_list(self, v)
        runtime.charge(task, 1, self.known_degree(v), self.vertices_seen - seen)
        return 1 + self.known_degree(v)

    def _resident_for(self, v: i64) -> ResidentLists | None:
        """The arrays to read v's list from, unless it comes, or has come, in a batch."""
        if (self._pending_lists and v in self._pending_lists) or self._is_set_aside(v):
            return None
        return self.runtime.resident

    def _is_set_aside(self, v: i64) -> bool:
        return self.was_skimmed(v) and v in self._set_aside

    def _request_list(self, v: i64, set_aside: dict[int, ListBatch] | None) -> None:
        read = self._pending_lists.get(v)
        if read is None:
            self.runtime.task.afford_lists(1)
            read = Read(self, v, self._pending_lists)
            read.set_aside = set_aside
            self.runtime.unsent_lists.append(read)
        elif set_aside is None:
            read.set_aside = None
        self._wait_for(read)

    def _need_degree(self, v: i64) -> None:
        if self.has_degree(v):
            return
        runtime = self.runtime
        if runtime.resident is not None:
            self.put_degree(v, runtime.resident.degree(self, v))
            runtime.charge(runtime.task, 0, 1, 0)
        elif v in self._pending_degrees:
            self._wait_for(self._pending_degrees[v])
        else:
            read = Read(self, v, self._pending_degrees)
            runtime.unsent_degrees.append(read)
            self._wait_for(read)

    def _wait_for(self, read: Read) -> None:
        read.waiters.append(self.runtime.task)
        self.runtime.task.awaited += 1

    def _count_unrequested(self, vertices: vec[i64]) -> i64:
        unread = {v for v in vertices if not (self.has_list(v) or self._is_set_aside(v))}
        return len({v for v in unread if v not in self._pending_lists})


def _highest_kept(degree: i64) -> i64:
    return MASK // degree * _KEPT_BY_SKIM
