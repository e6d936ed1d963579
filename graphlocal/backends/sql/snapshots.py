"""Taking snapshots, sharing their connections, and letting go of them."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass

from graphlocal.backends.sql.catalog import Table
from graphlocal.backends.sql.database import Database, Transaction
from graphlocal.errors import BackendError, UsageError


class Snapshot:
    """One state of the database. It has connections only while somebody holds it."""

    def __init__(self, owner: "Snapshots", first: Transaction) -> None:
        self.state, self.version, self.name = first.state, first.version, first.name
        self.schema = first.schema
        self.holders = 0
        self._owner = owner
        self._open: list[Transaction] = []
        self._idle: asyncio.LifoQueue[Transaction] = asyncio.LifoQueue()
        self._joining = 0

    @property
    def is_lost(self) -> bool:
        return any(transaction.is_lost for transaction in self._open)

    @property
    def has_room(self) -> bool:
        return len(self._open) + self._joining < self._owner.connections

    def add(self, transaction: Transaction) -> None:
        self.name = self.name if self._open else transaction.name
        self._open.append(transaction)
        self._idle.put_nowait(transaction)

    @asynccontextmanager
    async def connection(self) -> AsyncIterator[Transaction]:
        """For a holder."""
        self.holders += 1  # A read may outlive the call that began it.
        try:
            await self._grow()
            idle = self._idle
            transaction = await idle.get()
            try:
                self._owner.check_open()
                if self.is_lost:
                    raise lost(self._owner.database, "its connection had ended")
                yield transaction
            finally:
                idle.put_nowait(transaction)
        finally:
            await self.release()

    async def release(self) -> None:
        self.holders -= 1
        if self.holders == 0:
            await self.end()

    async def end(self) -> None:
        ending, self._open, self._idle = self._open, [], asyncio.LifoQueue()
        self._owner.held.discard(self)
        await asyncio.shield(asyncio.gather(*(transaction.end() for transaction in ending)))

    async def _grow(self) -> None:
        owner = self._owner
        owner.check_open()
        if self._idle.empty() and self.has_room and self.name is not None and not self.is_lost:
            self._joining += 1
            try:
                joined = await owner.database.join(self.name, owner.tables, waits=False)
            finally:
                self._joining -= 1
            if joined is not None:
                self.add(joined)


@dataclass
class _Turn:
    """Callers who all asked before one snapshot was taken."""

    taking: "asyncio.Task[Snapshot]"
    callers: int = 0


class Snapshots:
    def __init__(self, database: Database, tables: Sequence[Table], connections: int) -> None:
        self.database, self.tables, self.connections = database, tables, connections
        self.held: set[Snapshot] = set()
        self.can_be_reused = True
        """False if the rows depend on the time, and not on the data alone."""
        self._last: Snapshot | None = None
        self._next: _Turn | None = None
        self._one_at_a_time = asyncio.Lock()
        self._is_closed = False

    @asynccontextmanager
    async def newest(self) -> AsyncIterator[Snapshot]:
        """The same object as last time, if nothing has been committed since."""
        self.check_open()
        turn = self._next = self._next or _Turn(asyncio.create_task(self._take()))
        turn.callers += 1
        try:
            yield await asyncio.shield(turn.taking)
        finally:
            turn.callers -= 1
            if turn.callers == 0:
                if self._next is turn:
                    self._next = None
                # Some libraries cancel again and again, which must not leave a snapshot held.
                await asyncio.shield(self._leave(turn))

    @asynccontextmanager
    async def joined(self, name: str) -> AsyncIterator[Snapshot]:
        """A snapshot that another process holds."""
        transaction = await self.database.join(name, self.tables, waits=True)
        assert transaction is not None
        snapshot = self._hold(Snapshot(self, transaction), transaction)
        try:
            yield snapshot
        finally:
            await snapshot.release()

    def check_open(self) -> None:
        if self._is_closed:
            raise UsageError("the graph is closed")

    async def close(self) -> None:
        self._is_closed = True
        for snapshot in list(self.held):
            await snapshot.end()

    async def _leave(self, turn: _Turn) -> None:
        if not turn.taking.done():
            turn.taking.cancel()
            await asyncio.wait([turn.taking])
        if not turn.taking.cancelled() and turn.taking.exception() is None:
            await turn.taking.result().release()

    async def _take(self) -> Snapshot:
        async with self._one_at_a_time:
            self._next = None
            fresh = await self.database.begin(self.tables)
            last = self._last
            is_same = last is not None and fresh.state is not None and fresh.state == last.state
            if last is None or not is_same or not self.can_be_reused or last.is_lost:
                last = self._last = Snapshot(self, fresh)
            if last.has_room:
                return self._hold(last, fresh)
            last.holders += 1
            try:
                await asyncio.shield(fresh.end())
            except BaseException:
                await last.release()
                raise
            return last

    def _hold(self, snapshot: Snapshot, transaction: Transaction) -> Snapshot:
        snapshot.holders += 1
        snapshot.add(transaction)
        self.held.add(snapshot)
        return snapshot


def lost(database: Database, cause: object) -> BackendError:
    return BackendError(
        f"the snapshot of {database.description} is lost: {cause}. Answers from a new one could "
        "contradict those so far, so open the graph again. A server that ends idle transactions "
        "causes this; with changes=follow no snapshot is held between calls"
    )
