"""One event loop on a thread of its own, and waiting for it from any other thread."""

import asyncio
import os
import sys
import threading
from collections.abc import AsyncGenerator, Awaitable, Callable, Generator, Iterable
from concurrent.futures import Future
from contextvars import ContextVar, copy_context
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any, Generic, TypeVar

from graphlocal.chunking import OnRequest
from graphlocal.errors import UsageError
from graphlocal.sync.status import Status

T = TypeVar("T")

_TICK_SECONDS = 0.2
_END: Any = object()
_CALL: ContextVar["_Call[Any]"] = ContextVar("graphlocal.sync.call")


class _LoopThread:
    """Started by the first call. A daemon, so that a graph left open cannot hold up the exit."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self._lock = threading.Lock()
        self._loop: asyncio.AbstractEventLoop | None = None
        self.ident: int | None = None

    def loop(self) -> asyncio.AbstractEventLoop:
        with self._lock:
            if self._loop is None:
                loop = asyncio.new_event_loop()
                thread = threading.Thread(target=loop.run_forever, name="graphlocal", daemon=True)
                thread.start()
                self._loop, self.ident = loop, thread.ident
            return self._loop


_THREAD = _LoopThread()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_THREAD.forget)


class _Call(Generic[T]):
    """A task on the loop, and the thread that waits for it and meanwhile runs its requests."""

    result: T

    def __init__(self, work: Callable[[], Awaitable[T]]) -> None:
        self.requests: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        """None says that the call has ended."""
        self.error: BaseException | None = None
        self.has_ended = False
        self._work = work
        self._task: asyncio.Task[None] | None = None

    def start(self) -> None:
        self._task = asyncio.create_task(self._run())

    def cancel(self) -> None:
        if self._task is None:
            self._end()
        else:
            # A task that is cancelled before its first step never reaches its `finally`.
            self._task.add_done_callback(lambda _: self._end())
            self._task.cancel()

    def wait(self, status: Status | None) -> None:
        while True:
            try:
                request = self.requests.get(timeout=_TICK_SECONDS)
            except Empty:
                pass
            else:
                if request is None:
                    return
                request()
            if status is not None:
                status.show()

    async def _run(self) -> None:
        _CALL.set(self)
        try:
            self.result = await self._work()
        except BaseException as error:
            self.error = error
        finally:
            self._end()

    def _end(self) -> None:
        self.has_ended = True
        self.requests.put(None)


def run(work: Callable[[], Awaitable[T]], status: Status | None = None) -> T:
    """Wait for `work`. An interrupt cancels it, and a second one does not wait for it to stop."""
    if threading.get_ident() == _THREAD.ident:
        raise UsageError(
            "graphlocal.sync cannot be called from a backend, an oracle or a progress function, "
            "since it would wait for itself"
        )
    loop, call = _THREAD.loop(), _Call(work)
    try:
        loop.call_soon_threadsafe(call.start, context=copy_context())
        call.wait(status)
    except BaseException:
        loop.call_soon_threadsafe(call.cancel)
        while not call.has_ended:
            call.requests.get()
        raise
    finally:
        if status is not None:
            status.clear()
    if call.error is not None:
        raise call.error
    return call.result


def iterate(source: AsyncGenerator[T, None]) -> Generator[T, None, None]:
    """The items of `source`, which goes on only while the next one is waited for."""
    try:
        while (item := run(lambda: anext(source, _END))) is not _END:
            yield item
    finally:
        # The garbage collector may close a generator on any thread, and at the very end. The
        # loop then closes `source` for itself.
        if threading.get_ident() != _THREAD.ident and not sys.is_finalizing():
            run(source.aclose)


def read_by_caller(items: Iterable[Any], *, at_once: int | None = None) -> OnRequest:
    """`items` for the loop, but read by the thread that waits for it, `at_once` at a time."""
    iterator = iter(items)
    failures: list[Exception] = []

    def read(size: int, reply: Future[list[Any]]) -> None:
        if not reply.set_running_or_notify_cancel():
            return
        chunk: list[Any] = []
        try:
            chunk.extend(islice(iterator, at_once or size))
        except Exception as error:
            failures.append(error)
        reply.set_result(chunk)

    async def take(size: int) -> list[Any]:
        """The items before a failure are given first."""
        if not failures:
            reply: Future[list[Any]] = Future()
            _CALL.get().requests.put(lambda: read(size, reply))
            chunk = await asyncio.wrap_future(reply)
            if chunk or not failures:
                return chunk
        raise failures[0]

    return OnRequest(take)
