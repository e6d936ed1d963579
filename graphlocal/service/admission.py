"""How much runs at once, and for how long."""

import asyncio
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager

from aiohttp import web

from graphlocal.service.caps import Caps
from graphlocal.service.replies import Refusal

_RETRY = {"Retry-After": "1"}
_WATCH_SECONDS = 0.25


class Admission:
    """Counts the requests under way, and turns away those that do not fit."""

    def __init__(self, caps: Caps) -> None:
        self.requests = 0
        self.jobs = 0
        self.followers = 0
        self.draining = False
        self._caps = caps

    def enter(self) -> None:
        self.check_running()
        if self.requests >= self._caps.max_requests:
            raise Refusal(503, "overloaded", "the server is full; try again shortly", _RETRY)
        self.requests += 1

    def leave(self) -> None:
        self.requests -= 1

    def check_running(self) -> None:
        if self.draining:
            raise Refusal(503, "draining", "the server is shutting down", _RETRY)

    def out_of_time(self) -> Refusal:
        return Refusal(
            504, "timeout", f"this server stops a request after {self._caps.max_seconds:g} s"
        )

    @asynccontextmanager
    async def job(self, request: web.Request) -> AsyncIterator[None]:
        """A place for long work, which ends with its time or its client."""
        if self.jobs >= self._caps.max_jobs:
            message = f"the server runs {self._caps.max_jobs} long requests at once; try again"
            raise Refusal(429, "too-many-jobs", message, _RETRY)
        self.jobs += 1
        try:
            async with self.watched(request, self._caps.max_seconds):
                yield
        finally:
            self.jobs -= 1

    @contextmanager
    def follower(self) -> Iterator[None]:
        """A place for a stream that has no end."""
        if self.followers >= self._caps.max_followers:
            message = f"the server has {self._caps.max_followers} streams of flips open; try again"
            raise Refusal(429, "too-many-followers", message, _RETRY)
        self.followers += 1
        try:
            yield
        finally:
            self.followers -= 1

    @asynccontextmanager
    async def watched(self, request: web.Request, seconds: float) -> AsyncIterator[None]:
        """Cancel the block after `seconds`, or when the client leaves.

        aiohttp does the latter only if its runner says so, which a sub-application cannot know.
        """
        loop = asyncio.get_running_loop()
        timer: asyncio.TimerHandle

        def watch() -> None:
            nonlocal timer
            if request.transport is not None:
                timer = loop.call_later(_WATCH_SECONDS, watch)
            elif not limit.expired():
                limit.reschedule(0)

        limit = asyncio.timeout(seconds)
        timer = loop.call_later(_WATCH_SECONDS, watch)
        try:
            async with limit:
                yield
        except TimeoutError:
            if not limit.expired():
                raise
            if request.transport is None:
                raise ConnectionResetError("the client left") from None
            raise self.out_of_time() from None
        finally:
            timer.cancel()
