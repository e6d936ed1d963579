"""Cutting a stream of items into chunks, without reading far ahead of the consumer."""

import asyncio
from collections.abc import (
    AsyncGenerator,
    AsyncIterable,
    AsyncIterator,
    Awaitable,
    Callable,
    Iterable,
)
from itertools import islice
from typing import Any

FIRST_CHUNK = 256
LARGEST_CHUNK = 16_384


async def chunks(items: Iterable[Any] | AsyncIterable[Any]) -> AsyncGenerator[list[Any], None]:
    """Chunks start small, for a quick first answer, and grow, for few round trips."""
    source: OnRequest | _Prefetch | _Plain
    if isinstance(items, OnRequest):
        source = items
    else:
        source = _Prefetch(items) if isinstance(items, AsyncIterable) else _Plain(items)
    size = FIRST_CHUNK
    try:
        while chunk := await source.take(size):
            yield chunk
            if len(chunk) == size:
                size = min(4 * size, LARGEST_CHUNK)
    finally:
        source.close()


class OnRequest:
    """Items from a source that must not be read ahead. `take` gives up to so many, or none."""

    def __init__(self, take: Callable[[int], Awaitable[list[Any]]]) -> None:
        self.take = take

    async def __aiter__(self) -> AsyncIterator[Any]:
        while chunk := await self.take(LARGEST_CHUNK):
            for item in chunk:
                yield item

    def close(self) -> None:
        pass


class _Plain:
    def __init__(self, items: Iterable[Any]) -> None:
        self._items = iter(items)

    async def take(self, size: int) -> list[Any]:
        return list(islice(self._items, size))

    def close(self) -> None:
        pass


class _Prefetch:
    """Gives what has arrived, since a source may wait for an answer before it sends more."""

    def __init__(self, items: AsyncIterable[Any]) -> None:
        self._arrived: list[Any] = []
        self._room = FIRST_CHUNK
        self._has_news = asyncio.Event()
        self._has_room = asyncio.Event()
        self._reader = asyncio.create_task(self._read(items))
        self._reader.add_done_callback(lambda _: self._has_news.set())

    async def take(self, size: int) -> list[Any]:
        self._room = size
        self._has_room.set()
        await asyncio.sleep(0)
        while not self._arrived and not self._reader.done():
            self._has_news.clear()
            await self._has_news.wait()
        if not self._arrived:
            self._reader.result()
        chunk, self._arrived = self._arrived, []
        self._has_room.set()
        return chunk

    def close(self) -> None:
        self._reader.cancel()

    async def _read(self, items: AsyncIterable[Any]) -> None:
        async for item in items:
            self._arrived.append(item)
            self._has_news.set()
            while len(self._arrived) >= self._room:
                self._has_room.clear()
                await self._has_room.wait()
