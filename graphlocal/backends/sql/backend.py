"""The backend itself. Handles are canonical names."""

import asyncio
import copy
import os
import secrets
from collections.abc import AsyncGenerator, AsyncIterator, Sequence
from contextlib import AsyncExitStack, aclosing, asynccontextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from graphlocal.backends.base import GraphFacts, Handles, Items, UncountedFacts
from graphlocal.backends.live.base import Found, Prefetch, Solution, Wanted, draw_among_kinds
from graphlocal.backends.live.snapshots import SharedSnapshot, SnapshotBackend
from graphlocal.backends.sql import checks
from graphlocal.backends.sql.census import Census, fewest_vertices, take_census
from graphlocal.backends.sql.database import Database, Transaction
from graphlocal.backends.sql.edges import edge_batches
from graphlocal.backends.sql.layout import Layout, find_layout
from graphlocal.backends.sql.lists import Lists
from graphlocal.backends.sql.options import SqlOptions, SqlUrl
from graphlocal.backends.sql.sampling import Sampler
from graphlocal.backends.sql.snapshots import Snapshot, Snapshots
from graphlocal.backends.sql.survey import SqlSurvey, survey
from graphlocal.backends.sql.writing import SqlWriter
from graphlocal.errors import GraphChangedError, UsageError
from graphlocal.formats import EdgeBatch
from graphlocal.names import handle_array, name_array

_KEYS_PER_PAGE = 10_000
_UNSTEADY = (
    "the view reads the clock, chance or a foreign table, which a snapshot does not hold still, so "
    "answers may contradict each other. Import it, or filter by a date: edge_where=at>=2024-01-01"
)


class SqlBackend(SnapshotBackend):
    """Reads the graph that `options` describe.

    `database` is an asyncpg pool, which stays the caller's, or the path of an SQLite file.
    """

    lists_per_trip = 0
    _snapshots: Snapshots
    _snapshot: Snapshot
    _layout: Layout
    _outline: UncountedFacts
    _has_bound: bool
    _newest: list[Any]
    """The backend on the last snapshot. Its copies share the list."""

    def __init__(self, database: object, options: SqlOptions) -> None:
        super().__init__()
        self._options: SqlOptions | None = None
        self._database = _connect(database, options)
        self._url: str | None = None
        self._shared: _Exported | None = None
        self._opening, self._pin = asyncio.Lock(), AsyncExitStack()
        self._is_open = False
        self.history, self.description = self._database.history, self._database.description
        if options is not None:
            self._options, self.follows = options, options.changes == "follow"
            self.batch_size, self.copy, self.merge = options.batch_size, options.copy, options.merge

    @classmethod
    def from_url(cls, url: str) -> "SqlBackend":
        """A backend with connections of its own, which `close` closes."""
        parsed = SqlUrl.parse(url)
        backend = cls(parsed, parsed.options)  # type: ignore[arg-type]
        backend._url, backend.changes_was_chosen = url, "changes" in parsed.given
        return backend

    @property
    def version(self) -> int | None:
        return self._snapshot.version

    async def outline(self) -> GraphFacts:
        if not self._is_open:
            async with self._opening:
                if not self._is_open:
                    await self._open(needs_indexes=True)
        return self._outline if self._census is None else self._census.facts

    async def facts(self) -> GraphFacts:
        await self.outline()
        async with self._counting:
            if self._census is None:
                async with self._connection() as reading:
                    self._take(await take_census(reading, self._layout))
        return await self.outline()

    async def recount(self) -> GraphFacts:
        return await self.facts()

    async def count_further(self) -> GraphFacts:
        if self._census is not None or self._has_bound:
            return await self.facts()
        async with self._connection() as reading:
            fewest = await fewest_vertices(reading, self._layout)
        self._outline, self._has_bound = self._outline.with_fewest(fewest), True
        return await self.outline()

    @asynccontextmanager
    async def newest(self) -> AsyncIterator[Self]:
        async with self._snapshots.newest() as snapshot:
            newest = self._newest[0]
            if snapshot is not newest._snapshot:
                layout = await self._layout_in(snapshot)
                if (newest := self._newest[0])._snapshot is not snapshot:
                    newest = self._newest[0] = copy.copy(self)
                    newest._start(snapshot, layout)
            yield newest

    async def let_go(self) -> None:
        await self._pin.aclose()

    async def check(self) -> None:
        async with self._connection() as reading:
            await reading.rows("SELECT 1", {})

    async def read(self, wanted: Sequence[Wanted], ahead: Prefetch | None = None) -> list[Found]:
        async with self._connection() as reading:
            return await self._lists.read(reading, wanted, ahead)

    async def draw(self, count: int, rng: np.random.Generator) -> Handles:
        await self.facts()
        assert self._census is not None
        kinds = zip(self._layout.kinds, self._census.kinds, self._samplers, strict=True)
        return await draw_among_kinds([(k.names, c.count, s.draw) for k, c, s in kinds], count, rng)

    async def pages(self) -> AsyncIterator[Handles]:
        await self.facts()
        for kind, sampler in zip(self._layout.kinds, self._samplers, strict=True):
            keys = await sampler.listed()
            for start in range(0, len(keys), _KEYS_PER_PAGE):
                page = keys.at(np.arange(start, min(start + _KEYS_PER_PAGE, len(keys))))
                yield handle_array(kind.names.handles(page))

    async def open_to_copy(self) -> GraphFacts:
        async with self._opening:
            if not self._is_open:
                await self._open(needs_indexes=False)
        return await self.outline()

    async def edges(self, with_weights: bool) -> AsyncGenerator[EdgeBatch, None]:
        async with (
            self._connection() as reading,
            aclosing(edge_batches(reading, self._layout, with_weights)) as batches,
        ):
            async for batch in batches:
                yield batch

    def handles_of(self, names: Items) -> Handles:
        return name_array(names)

    async def shared(self) -> "_Exported | None":
        if self._url is None:
            raise UsageError("workers connect for themselves, so give the graph as a URL")
        await self.facts()
        name = self._snapshot.name
        if name is None or self._census is None or not self._snapshots.can_be_reused:
            return None
        return _Exported(self._url, name, self.identity, self._census)

    async def survey(self) -> SqlSurvey | None:
        if self._options is not None or self._url is None:
            return None
        reading = await self._database.begin(())
        try:
            return await survey(reading, SqlUrl.parse(self._url).shown)
        finally:
            await reading.end()

    def writer(self, solution: Solution) -> SqlWriter:
        @asynccontextmanager
        async def connect() -> AsyncIterator[Transaction]:
            async with self._snapshots.newest() as snapshot, snapshot.connection() as reading:
                yield reading

        return SqlWriter(self._layout, connect, not self.follows, solution)

    async def close(self) -> None:
        if self._is_open:
            await self._snapshots.close()
        await self._database.close()

    async def _open(self, *, needs_indexes: bool) -> None:
        database, options = self._database, self._options
        if options is None:
            raise UsageError(
                "the URL names no table: add ?table=T&source=A&target=B. "
                "graphlocal info on this URL lists the tables that look like edges"
            )
        # The tables must be known before the snapshot, which locks them first.
        reading = await database.begin(())
        try:
            self._layout = layout = await find_layout(database, reading, options)
            plans = await checks.plans(layout, reading)
            if needs_indexes:
                checks.require_indexes(plans)
            is_indexed = not any(plan.scanned for _, plan in plans)
            self._doubts = await checks.doubts(layout, reading, is_indexed=is_indexed)
        finally:
            await asyncio.shield(reading.end())
        snapshots = self._snapshots = Snapshots(database, layout.tables, options.connections)
        if any(plan.reads_clock for _, plan in plans):
            # In PostgreSQL, now() is the start of the transaction.
            snapshots.can_be_reused, snapshots.connections = False, 1
            self._doubts += [_UNSTEADY] * any(plan.is_unsteady for _, plan in plans)
        async with AsyncExitStack() as pin:
            taking = snapshots.joined(self._shared.name) if self._shared else snapshots.newest()
            snapshot = await pin.enter_async_context(taking)
            self._start(snapshot, await self._layout_in(snapshot))
            self._pin, self._newest, self._is_open = pin.pop_all(), [self], True
        self.reads_ahead = database.reads_ahead
        self.seconds_per_copied_edge = max(
            database.seconds_per_copied_edge[k.holding] for k in layout.kinds
        )
        if self._shared is not None:
            self.identity = self._shared.identity
            self._take(self._shared.census)

    async def _layout_in(self, snapshot: Snapshot) -> Layout:
        if self._is_open and snapshot.schema is not None:
            newest: SqlBackend = self._newest[0]
            if snapshot.schema == newest._snapshot.schema:
                return newest._layout
        async with snapshot.connection() as reading:
            return await find_layout(self._database, reading, self._layout.options)

    def _start(self, snapshot: Snapshot, layout: Layout) -> None:
        """Set all that belongs to one snapshot."""
        self._snapshot, self._layout, self._lists = snapshot, layout, Lists(layout)
        is_known = snapshot.version is not None and self._snapshots.can_be_reused
        self.identity = str(snapshot.version) if is_known else secrets.token_hex(8)
        kinds = dict.fromkeys(layout.options.two_kinds, 0)
        known = GraphFacts(0, weighted=layout.weight is not None, edges_exact=False, kinds=kinds)
        self._outline = UncountedFacts(replace(known, warnings=tuple(self._doubts)))
        self._census: Census | None = None
        self._counting, self._has_bound = asyncio.Lock(), False

    def _take(self, census: Census) -> None:
        self._census = replace(census, facts=replace(census.facts, warnings=self._outline.warnings))
        self._samplers = [
            Sampler(self._layout, kind, counted, self._connection)
            for kind, counted in zip(self._layout.kinds, census.kinds, strict=True)
        ]

    @asynccontextmanager
    async def _connection(self) -> AsyncIterator[Transaction]:
        async with AsyncExitStack() as stack:
            if not self._snapshot.holders:
                snapshot = await stack.enter_async_context(self._snapshots.newest())
                if snapshot is not self._snapshot:
                    raise GraphChangedError(
                        f"{self.description} was written to, and with changes=follow this backend "
                        "has let go of its snapshot: read it through graphlocal.open"
                    )
            yield await stack.enter_async_context(self._snapshot.connection())


@dataclass(frozen=True)
class _Exported(SharedSnapshot):
    """All that a worker needs to read the snapshot that another process holds."""

    url: str = field(repr=False)
    name: str
    identity: str
    census: Census

    def backend(self) -> SqlBackend:
        backend = SqlBackend.from_url(self.url)
        backend._shared = self
        return backend


def _connect(source: Any, options: SqlOptions | None) -> Database:
    if not isinstance(options, SqlOptions) and not isinstance(source, SqlUrl):
        raise UsageError(f"SqlBackend needs SqlOptions, not {options!r}")
    limits = options or SqlOptions
    url = source if isinstance(source, SqlUrl) else None
    if isinstance(source, str | os.PathLike) and "://" in os.fspath(source):
        raise UsageError("give a URL to graphlocal.open; SqlBackend takes a pool or a path")
    if isinstance(source, str | os.PathLike) or (url and url.is_sqlite):
        from graphlocal.backends.sql.sqlite import Sqlite

        return Sqlite(Path(url.address if url else source), limits.timeout)
    from graphlocal.backends.sql.postgresql import PostgreSql

    where = url.shown.removeprefix("postgresql://").partition("?")[0].strip("/") if url else ""
    description = f"PostgreSQL at {where}" if where else "PostgreSQL"
    return PostgreSql(
        url.address if url else source, description, limits.timeout, limits.connections
    )
