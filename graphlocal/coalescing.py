"""Turning single questions that arrive together into one batch."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from typing import Any, Generic, TypeVar

from graphlocal.errors import BackendError

T = TypeVar("T")
_Waiting = list[tuple[Any, asyncio.Future[T]]]


class Coalescer(Generic[T]):
    """Calls `bulk` once for all the items that are submitted in one turn of the event loop."""

    def __init__(self, bulk: Callable[[list[Any]], Awaitable[Sequence[T]]]) -> None:
        self._bulk = bulk
        self._waiting: _Waiting[T] = []
        self._running: set[asyncio.Task[None]] = set()

    async def submit(self, item: Any) -> T:
        loop = asyncio.get_running_loop()
        if not self._waiting:
            loop.call_soon(self._start)
        result: asyncio.Future[T] = loop.create_future()
        self._waiting.append((item, result))
        return await result

    def _start(self) -> None:
        waiting, self._waiting = self._waiting, []
        task = asyncio.create_task(self._serve(waiting))
        self._running.add(task)
        task.add_done_callback(self._running.discard)

    async def _serve(self, waiting: _Waiting[T]) -> None:
        try:
            results = await self._bulk([item for item, _ in waiting])
        except Exception as error:
            if len(waiting) > 1 and not isinstance(error, BackendError):
                # One caller's item may be to blame: halve the batch until the others are clear.
                half = len(waiting) // 2
                await asyncio.gather(self._serve(waiting[:half]), self._serve(waiting[half:]))
                return
            for _, future in waiting:
                if not future.done():
                    future.set_exception(error)
        else:
            for (_, future), result in zip(waiting, results, strict=True):
                if not future.done():
                    future.set_result(result)
