"""Exactly uniform vertices of one kind."""

import asyncio
import math
from collections.abc import Awaitable, Callable
from contextlib import AbstractAsyncContextManager
from typing import Any

import numpy as np

from graphlocal.backends.sql.census import KindCensus
from graphlocal.backends.sql.database import KEY, Transaction
from graphlocal.backends.sql.key_file import KeyFile
from graphlocal.backends.sql.layout import Kind, Layout
from graphlocal.errors import DataError

Connect = Callable[[], AbstractAsyncContextManager[Transaction]]

# So few keys are cheaper to list than to hit.
_MOST_LISTED_ANYWAY = 50_000
_THINNEST_KEYS = 1 / 16
_THINNEST_SLOTS = 1 / 256
_TRIES_AT_ONCE = 20_000


class Sampler:
    """Each vertex has one key, one first row and one place in a list, so misses add no bias."""

    def __init__(self, layout: Layout, kind: Kind, census: KindCensus, connect: Connect) -> None:
        self._layout, self._kind, self._census, self._connect = layout, kind, census, connect
        self._listed: KeyFile | None = None
        self._listing = asyncio.Lock()

    async def draw(self, count: int, rng: np.random.Generator) -> list[Any]:
        """Keys. Consecutive ones are drawn with no read, as a stored graph would draw them."""
        census, sources = self._census, self._kind.sources
        n, keys = census.count, census.keys
        span = math.inf if keys is None else keys.stop - keys.start
        slots = len(census.slots) * len(sources) or math.inf
        if count == 0:
            return []
        if keys is not None and span == n:
            return list((rng.integers(n, size=count) + keys.start).tolist())
        if n > _MOST_LISTED_ANYWAY and n / span >= _THINNEST_KEYS:
            return await self._by_rejection(count, rng, int(span), self._vertices_by_key)
        if n > _MOST_LISTED_ANYWAY and n / slots >= _THINNEST_SLOTS:
            return await self._by_rejection(count, rng, int(slots), self._vertices_by_slot)
        return (await self.listed()).at(rng.integers(n, size=count))

    async def listed(self) -> KeyFile:
        """All keys, in order. It takes a scan, once."""
        async with self._listing:
            if self._listed is None:
                layout, holding = self._layout, self._kind.holding
                query = f"SELECT k FROM ({layout.all_keys(self._kind)}) keys ORDER BY k"
                async with self._connect() as reading:
                    batches = reading.stream(query, layout.values, [holding])
                    self._listed = await KeyFile.of(batches, holding == "text")
                layout.database.history.count(queries=len(self._listed))
        return self._listed

    async def _by_rejection(
        self,
        count: int,
        rng: np.random.Generator,
        choices: int,
        vertices_at: Callable[[list[int]], Awaitable[list[list[Any]]]],
    ) -> list[Any]:
        share, misses = self._census.count / choices, 0
        keys: list[Any] = []
        while (wanted := count - len(keys)) > 0:
            tries = min(_TRIES_AT_ONCE, math.ceil((wanted + 3 * math.sqrt(wanted)) / share))
            found = await vertices_at(rng.integers(choices, size=tries).tolist())
            self._layout.database.history.count(queries=tries)
            hits = [each[0] for each in found if each]
            keys += hits
            misses = 0 if hits else misses + tries
            if misses * share > 100:
                table = self._kind.sources[0].table.name
                raise DataError(f"cannot draw from {table}: its keys are not whole numbers")
        return keys[:count]

    async def _vertices_by_key(self, numbers: list[int]) -> list[list[Any]]:
        assert self._census.keys is not None
        selects = (f"SELECT {s.key('e')} {s.rows_with(KEY, 'e')}" for s in self._kind.sources)
        keys = [self._census.keys.start + number for number in numbers]
        return await self._each(f"{' UNION ALL '.join(selects)} LIMIT 1", keys)

    async def _vertices_by_slot(self, numbers: list[int]) -> list[list[Any]]:
        """A number stands for a row and an end. It hits if its vertex first appears there."""
        database, sources, slots = self._layout.database, self._kind.sources, self._census.slots
        found: list[list[Any]] = [[] for _ in numbers]
        for end, source in enumerate(sources):
            key = source.to_seek("e")
            first = [f"NOT {earlier.has(key)}" for earlier in sources[:end]]
            if not source.column.is_unique:
                before = f"{database.slot('o')} < {database.slot('e')}"
                first.append(f"NOT EXISTS (SELECT 1 {source.rows_with(key, 'o')} AND {before})")
            in_slot = f"{database.slot('e')} = {database.slot_numbered(KEY)}"
            rows = source.rows("e", in_slot, source.is_given("e"), *first)
            query = f"SELECT {source.key('e')} {rows}"
            places = [place for place, number in enumerate(numbers) if number % len(sources) == end]
            tried = [slots[numbers[place] // len(sources)] for place in places]
            for place, keys in zip(places, await self._each(query, tried), strict=True):
                found[place] = keys
        return found

    async def _each(self, query: str, keys: list[int]) -> list[list[Any]]:
        if not keys:
            return []
        async with self._connect() as reading:
            [found] = await reading.for_each(query, self._layout.values, keys, [self._kind.holding])
        return found
