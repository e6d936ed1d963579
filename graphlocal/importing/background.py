"""Running long, blocking work on a store without holding up the event loop."""

import asyncio
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import TypeVar

from graphlocal.progress import Progress

T = TypeVar("T")

_REPORT_INTERVAL = 0.05
_CLEAN_UP_SECONDS = 2.0


class BackgroundWork:
    """The worker thread's link to the task that waits for it."""

    def __init__(self, progress: Progress | None) -> None:
        self._loop = asyncio.get_running_loop()
        self._progress = progress
        self._cancelled = False
        self._last_stage, self._last_time = "", 0.0

    def report(self, stage: str, done: float, total: float | None) -> None:
        """Pass progress on to the event loop. This is also where cancelled work stops."""
        if self._cancelled:
            raise asyncio.CancelledError
        now = time.monotonic()
        if self._progress and (stage != self._last_stage or now > self._last_time):
            self._last_stage, self._last_time = stage, now + _REPORT_INTERVAL
            self._loop.call_soon_threadsafe(self._progress, stage, done, total)

    def cancel(self) -> None:
        self._cancelled = True


async def run_in_background(
    work: Callable[[BackgroundWork], T], progress: Progress | None = None
) -> T:
    """Run `work` in a thread of its own, and stop it if the caller is cancelled."""
    background, loop = BackgroundWork(progress), asyncio.get_running_loop()
    outcome: Future[T] = Future()
    finished = asyncio.Event()

    def run() -> None:
        try:
            outcome.set_result(work(background))
        except BaseException as error:
            outcome.set_exception(error)
        with suppress(RuntimeError):  # The loop is closed: nobody waits any more.
            loop.call_soon_threadsafe(finished.set)

    # A daemon, because a read from a silent pipe cannot be interrupted.
    threading.Thread(target=run, name="graphlocal-store", daemon=True).start()
    try:
        await finished.wait()
    except asyncio.CancelledError:
        background.cancel()
        with suppress(TimeoutError):
            await asyncio.wait_for(finished.wait(), _CLEAN_UP_SECONDS)
        raise
    return outcome.result()
