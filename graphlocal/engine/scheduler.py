"""Stepping all callers' answers in slices, between which the event loop runs."""

import asyncio
import gc
from collections import deque
from time import monotonic
from typing import Any, Final, cast

import numpy as np

from graphlocal.backends.base import Backend
from graphlocal.backends.live.meter import CURRENT
from graphlocal.backends.versions.version import Version
from graphlocal.coins.base import CoinStore
from graphlocal.engine.fetcher import Fetcher
from graphlocal.engine.fiber import OutOfBudget
from graphlocal.engine.questions import AnsweringFiber, Questions
from graphlocal.engine.resident import ResidentLists
from graphlocal.engine.runtime import Runtime
from graphlocal.engine.view_pool import ViewPool
from graphlocal.errors import UsageError

_SLICE_SECONDS: Final = 0.003
# Reads wait until every fiber is parked and every batch is back, which makes batches large.
# With several callers they wait no longer than this, so that a slow one cannot starve the rest.
_PATIENCE_SECONDS: Final = 0.05


class Scheduler:
    """Answers questions over one backend. It belongs to the event loop that first uses it."""

    def __init__(
        self, backend: Backend, coins: CoinStore | None, salt: int, weighted: bool, cache_bytes: int
    ) -> None:
        self.runtime = Runtime()
        if isinstance(backend, Version):
            self.runtime.patch = backend.patch
            backend = backend.inner
        self._backend = backend
        self._coins = coins
        self.pool = ViewPool(self.runtime, salt, weighted, cache_bytes)
        self._news = asyncio.Event()
        self._fetcher = Fetcher(backend, coins, weighted, cache_bytes, self.runtime, self._news.set)
        self._batches: deque[Questions] = deque()
        self._pump: asyncio.Task[None] | None = None
        self._outside_waits: dict[asyncio.Future[Any], list[AnsweringFiber]] = {}
        self._last_sent = 0.0
        self._closed = False

    async def run(self, questions: Questions) -> None:
        """Answer all of the questions. Cancelling this drops them and no others."""
        if questions.size == 0:
            return
        if self._coins is not None:
            words = await self._coins.words(np.array(questions.keys, np.int64))
            questions.words = words.tolist()
        if self._closed:
            raise UsageError("the graph is closed")
        # At the front, so that a quick question does not queue behind long batches.
        self._batches.appendleft(questions)
        self._news.set()
        if self._pump is None:
            self._pump = asyncio.create_task(self._run_batches())
        meter = CURRENT.get()
        if meter is not None:
            self._fetcher.meters[questions] = meter
        try:
            await questions.done
        except BaseException:
            questions.stop(None)
            self._fetcher.cancel_abandoned()
            self._news.set()
            raise
        finally:
            self._fetcher.meters.pop(questions, None)

    def expect(self, questions: int) -> None:
        """Prepare for this many questions in a row. It changes their speed only."""
        self._find_resident_lists()
        if self.runtime.resident is not None:
            self.pool.expect(questions, self.runtime.resident.csr)

    async def close(self) -> None:
        self._closed = True
        self._stop_all(UsageError("the graph was closed before the answer was ready"))
        running = list(self._fetcher.in_flight)
        if self._pump is not None:
            running.append(self._pump)
        for task in running:
            task.cancel()
        await asyncio.gather(*running, return_exceptions=True)
        self.runtime.resident = None
        self.runtime.patch = None
        self.pool.clear()

    async def _run_batches(self) -> None:
        try:
            while self._batches:
                self._news.clear()
                await self._after_slice(self._run_slice())
        except Exception as error:
            self._stop_all(error)
        finally:
            # Whatever else ended this task, such as KeyboardInterrupt, no caller is left waiting.
            self._stop_all(UsageError("the answer was interrupted"))
            self._pump = None

    async def _after_slice(self, all_parked: bool) -> None:
        fetcher = self._fetcher
        competing = len(self._batches) > 1
        if not fetcher.has_unsent():
            self._last_sent = monotonic()
        elif (all_parked and not fetcher.in_flight) or (
            competing and monotonic() - self._last_sent >= _PATIENCE_SECONDS
        ):
            fetcher.send()
            self._last_sent = monotonic()
        elif self._backend.remote:
            fetcher.send_full_batches()
        if not all_parked:
            await asyncio.sleep(0)
        elif not fetcher.in_flight and not self._outside_waits:
            self._stop_all(UsageError("a memoized value of the oracle depends on itself"))
        elif competing and fetcher.has_unsent():
            alarm = asyncio.get_running_loop().call_later(_PATIENCE_SECONDS, self._news.set)
            await self._news.wait()
            alarm.cancel()
        else:
            await self._news.wait()

    def _run_slice(self) -> bool:
        """Give the batches their turns for a few milliseconds. True if none can go on."""
        # Parked answers are many small objects. Collecting after every few hundred of them would
        # soon lead to a collection of the application's whole heap; once a slice is enough.
        collecting = gc.isenabled()
        gc.disable()
        try:
            return self._take_turns()
        finally:
            if collecting:
                gc.enable()

    def _take_turns(self) -> bool:
        runtime = self.runtime
        self._find_resident_lists()
        runtime.deadline = monotonic() + _SLICE_SECONDS
        idle_turns = 0
        while idle_turns < len(self._batches):
            questions = self._batches.popleft()
            worked = self._take_turn(questions)
            if not questions.stopped:
                self._batches.append(questions)
                idle_turns += 1
            if worked:
                # Its work may have woken fibers of the batches before it.
                idle_turns = 0
                if monotonic() >= runtime.deadline:
                    return False
        return True

    def _take_turn(self, questions: Questions) -> bool:
        worked = False
        while not questions.stopped:
            if questions.ready:
                fiber = cast(AnsweringFiber, questions.ready.popleft())
            elif questions.wants_fiber(self.pool.limit):
                fiber = AnsweringFiber(questions, self.runtime, self.pool)
                fiber.stack.append(fiber.work())
                questions.fibers.add(fiber)
            else:
                break
            worked = True
            try:
                self._advance(fiber)
            except OutOfBudget:
                fiber.give_up()
            except Exception as error:
                questions.stop(error)
            if questions.finished == questions.size:
                questions.stop(None)
            if monotonic() >= self.runtime.deadline:
                break
        return worked

    def _advance(self, fiber: AnsweringFiber) -> None:
        """Run a fiber until it parks or ends."""
        self.runtime.fiber = fiber
        blocked = self._fetcher.blocked
        if blocked and fiber in blocked:
            blocked.remove(fiber)
            raise OutOfBudget
        stack = fiber.stack
        while stack:
            height = len(stack)
            try:
                awaited = stack[-1].send(None)
            except StopIteration as stop:
                del stack[-1]
                fiber.returned = stop.value
                continue
            # Also on moving to a new stack, so that a value that depends on itself is noticed.
            if fiber.view is not None:
                fiber.publish_claims(fiber.view.memos)
            if len(stack) == height:
                self._park(fiber, awaited)
                return
        fiber.questions.fibers.remove(fiber)

    def _park(self, fiber: AnsweringFiber, future: Any) -> None:
        if future is not None:
            # The oracle awaits something of asyncio's, so do what an asyncio task would.
            future._asyncio_future_blocking = False
            future.add_done_callback(self._outside_done)
            self._outside_waits.setdefault(future, []).append(fiber)
            fiber.future = future
            fiber.awaited += 1
        elif fiber.awaited == 0:
            fiber.questions.ready.append(fiber)

    def _outside_done(self, future: asyncio.Future[Any]) -> None:
        for fiber in self._outside_waits.pop(future, []):
            fiber.future = None
            if future.cancelled():
                fiber.questions.stop(UsageError("something that the oracle awaited was cancelled"))
            fiber.wake()
        self._news.set()

    def _find_resident_lists(self) -> None:
        # Stored words arrive in batches, so with a coin store the lists must too.
        csr = self._backend.resident() if self._coins is None else None
        resident = self.runtime.resident
        if csr is None:
            self.runtime.resident = None
        elif resident is None or resident.csr is not csr:
            self.runtime.resident = ResidentLists(csr)

    def _stop_all(self, error: Exception) -> None:
        while self._batches:
            self._batches.pop().stop(error)
