"""Running each call on a snapshot of a database: the handle's own, or the newest."""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, nullcontext
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

from graphlocal.api.copies import Copies
from graphlocal.api.live import LiveCalls, Needs, Work
from graphlocal.backends.base import GraphFacts
from graphlocal.backends.live.meter import Meter
from graphlocal.backends.live.snapshots import SnapshotBackend
from graphlocal.backends.live.store import ListStore
from graphlocal.engine.session import Session
from graphlocal.errors import NotCountedError

if TYPE_CHECKING:
    from graphlocal.backends.versions.changes import Change

T = TypeVar("T")


@dataclass
class _Kept:
    """What has been read from the last snapshot. A graph and its what-ifs share it."""

    store: ListStore
    copies: Copies


class _OneSnapshot(LiveCalls):
    """Nothing changes under it, but its vertices are counted only once a call needs that."""

    database: SnapshotBackend

    async def _run(self, work: Work[T], needs: Needs, meter: Meter) -> T:
        self._know(await self.database.outline())
        while True:
            try:
                return await super()._run(work, needs, meter)
            except NotCountedError:
                if (facts := await self.database.count_further()) is self._counted[0]:
                    raise
                self._know(facts)

    async def _recount(self, not_before: float) -> None:
        self._know(await self.database.facts())

    def _know(self, facts: GraphFacts) -> None:
        self.facts, self._counted = facts, (facts, self.database.opened_state)


class SnapshotCalls(LiveCalls):
    """Calls share their lists and memos for as long as they get the same snapshot."""

    database: SnapshotBackend

    def __init__(
        self, first: Session, store: ListStore, copies: Copies, changes: "Sequence[Change]" = ()
    ) -> None:
        super().__init__(first, store, copies, changes)
        self._kept = _Kept(store, copies)
        self._current: _OneSnapshot | None = None

    @property
    def follows(self) -> bool:
        return self.database.follows

    @property
    def version(self) -> int | None:
        return self._kept.store.database.version

    async def follow_by_default(self) -> None:
        if not self.database.changes_was_chosen:
            self.database.follows = True
            await self.database.let_go()

    @asynccontextmanager
    async def at_rest(self, *, may_copy: bool) -> AsyncIterator[Session]:
        async with self._calls() as calls, calls.at_rest(may_copy=may_copy) as session:
            self.facts = session.facts
            yield session

    @asynccontextmanager
    async def held(self) -> AsyncIterator[Session]:
        """As `at_rest`, in place and without a count. It is the same while the snapshot is."""
        async with self._calls() as calls:
            yield (await calls._shared_session())[1]

    async def recount(self) -> None:
        async with self.at_rest(may_copy=False):
            pass

    async def check(self) -> None:
        async with self._calls() as calls:
            await calls.database.check()

    async def close(self) -> None:
        await super().close()
        if not self.changes:
            await self._kept.copies.close()

    async def _run(self, work: Work[T], needs: Needs, meter: Meter) -> T:
        async def noting_facts(session: Session) -> T:
            if needs.is_sized:
                self.facts = session.facts
            return await work(session)

        async with self._calls() as calls:
            return await calls._run(noting_facts, needs, meter)

    def _with(self, first: Session, changes: "Sequence[Change]") -> LiveCalls:
        other = SnapshotCalls(first, self.store, self.copies, changes)
        other._kept = self._kept
        return other

    @asynccontextmanager
    async def _calls(self) -> AsyncIterator[_OneSnapshot]:
        self._first.check_open()
        database, kept = self.database, self._kept
        async with database.newest() if self.follows else nullcontext(database) as snapshot:
            outdated = kept.copies if kept.store.database is not snapshot else None
            if outdated is not None:
                kept.store, kept.copies = (
                    ListStore(snapshot, self._first.cache_bytes),
                    Copies(snapshot),
                )
            if (calls := self._current) is None or calls.store is not kept.store:
                calls = _OneSnapshot(self._first, kept.store, kept.copies, self.changes)
                calls._sessions, self._current = self._sessions, calls
                calls._know(await snapshot.outline())
            try:
                if outdated is not None:
                    await outdated.close()
                yield calls
            finally:
                if calls.copies is not kept.copies:
                    await calls.copies.close()
