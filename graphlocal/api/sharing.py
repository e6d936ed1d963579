"""What several versions of an open graph use together."""

from collections.abc import Awaitable, Callable
from contextlib import AsyncExitStack


class Shared:
    """A backend or a coin store, which is closed with the last graph that holds it."""

    def __init__(self, close: Callable[[], Awaitable[object]]) -> None:
        self._close = close
        self._holders = 0

    def held_by(self, resources: AsyncExitStack) -> "Shared":
        self._holders += 1
        resources.push_async_callback(self._release)
        return self

    async def _release(self) -> None:
        self._holders -= 1
        if self._holders == 0:
            await self._close()
