"""Making each call on a live database right for one state of it, in place or on a copy."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import astuple, dataclass, replace
from operator import sub
from time import monotonic
from typing import TYPE_CHECKING, TypeVar
from weakref import WeakSet

from graphlocal.api.copies import Copies
from graphlocal.backends.base import Backend
from graphlocal.backends.live.attempt import Attempt
from graphlocal.backends.live.forecast import Forecast, seconds_spent, seconds_to_copy
from graphlocal.backends.live.meter import Meter, metered
from graphlocal.backends.live.readers import StateReader
from graphlocal.backends.live.store import ListStore
from graphlocal.cost import Cost
from graphlocal.engine.session import Session
from graphlocal.errors import BackendError, GraphChangedError, UnreadableError

if TYPE_CHECKING:
    from graphlocal.backends.versions.changes import Change

T = TypeVar("T")
Work = Callable[[Session], Awaitable[T]]
"""It may be run several times, so it must have no effect but its result."""

ROUNDS = 8
# Among more lists than this some change in every round, so only stale guesses are worth one.
_LARGE_CALL = 4096
_ROUNDS_OF_A_LARGE_CALL = 2
_FEWEST_TO_COPY_FOR_EXPORT = 20_000
_POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Needs:
    """The options of `LiveCalls.call`."""

    cold: bool
    reads_ahead: bool
    is_sized: bool
    forecast: Forecast | None


class LiveCalls:
    """While nobody writes, calls share a session and its memos. Otherwise each has its own."""

    def __init__(
        self, first: Session, store: ListStore, copies: Copies, changes: "Sequence[Change]" = ()
    ) -> None:
        self.database = store.database
        self.store, self.copies, self.changes = store, copies, changes
        self.facts = first.facts
        """With the changes of a what-if, as last counted."""
        self._first = first
        self._counted = first.facts, self.database.opened_state
        self._shared: tuple[StateReader, Session] | None = None
        self._served_before = replace(self.database.history.served)
        self._sessions: WeakSet[Session] = WeakSet()

    @property
    def follows(self) -> bool:
        return self.database.changes == "follow"

    @property
    def cost(self) -> Cost:
        """All that the database has served since the graph was opened."""
        now, then = astuple(self.database.history.served), astuple(self._served_before)
        return Meter(*map(sub, now, then)).in_place_of(self._first.cost)

    async def with_changes(self, changes: "Sequence[Change]") -> "LiveCalls":
        """A what-if. Its changes are applied anew to each state that it is asked about."""
        first = self._first.over(self._first.backend, self._first.facts, is_related=False)
        other = self._with(first, [*self.changes, *changes])
        other._counted, other._served_before = self._counted, self._served_before

        async def take(session: Session) -> Session:
            return session.over(session.backend, session.facts, is_related=False)

        other._first, _ = await other.call(take, is_sized=self._counted[0].is_counted)
        other._first.count_in(first)
        other.facts = other._first.facts
        return other

    def _with(self, first: Session, changes: "Sequence[Change]") -> "LiveCalls":
        return LiveCalls(first, self.store, self.copies, changes)

    @property
    def version(self) -> int | None:
        """That of the state which was last read."""
        return self.database.version

    @property
    def session(self) -> Session:
        """That of the state in which the graph was opened."""
        return self._first

    async def call(
        self,
        work: Work[T],
        *,
        cold: bool = False,
        reads_ahead: bool = True,
        is_sized: bool = False,
        forecast: Forecast | None = None,
    ) -> tuple[T, Meter]:
        """The result, and what the database served for it.

        Work that `is_sized` needs the number of vertices. With a `forecast` it may run on a copy.
        """
        self._first.check_open()
        with metered(Meter()) as meter:
            return await self._run(work, Needs(cold, reads_ahead, is_sized, forecast), meter), meter

    async def follow_by_default(self) -> None:
        if not self.database.changes_was_chosen:
            self.database.changes = "follow"

    async def _run(self, work: Work[T], needs: Needs, meter: Meter) -> T:
        store, facts = self.store, self.facts
        if needs.cold or not needs.reads_ahead:
            store = ListStore(self.database, self._first.cache_bytes, reads_ahead=needs.reads_ahead)
        not_before = monotonic() - self.database.max_age
        has_empty_kind = facts.is_counted and not all(
            (facts.kinds or {"": facts.vertices}).values()
        )
        if needs.is_sized or has_empty_kind or (needs.forecast and self.database.copy == "always"):
            await self._recount(not_before)
        if needs.forecast is not None and self.copies.is_possible(self._counted[0]):
            return await self._cheaper_way(work, store, not_before, needs.forecast, meter)
        return await self._in_place(work, store, not_before)

    @asynccontextmanager
    async def at_rest(self, *, may_copy: bool) -> AsyncIterator[Session]:
        """One state for as long as is needed: a copy, or else a session that a write ends."""
        self._first.check_open()
        await self._recount(monotonic())
        facts = self._counted[0]
        is_large = facts.vertices >= _FEWEST_TO_COPY_FOR_EXPORT
        wants_copy = may_copy and (self.follows or is_large or self.database.copy == "always")
        if wants_copy and self.copies.is_possible(facts):
            async with self._on_copy() as session:
                yield session
        else:
            yield (await self._shared_session())[1]

    async def attempt(self) -> tuple[Attempt, Session]:
        """For a caller that runs its own rounds."""
        await self._recount(monotonic())
        attempt = Attempt(self.store, self._counted[0])
        return attempt, await self._session_over(attempt)

    async def recount(self) -> None:
        """Bring `facts` up to date."""
        await self._recount(monotonic() - self.database.max_age)

    async def check(self) -> None:
        """Fail as a call would, at the cost of one round trip."""
        await self.store.check()
        if self.database.changes == "error":
            StateReader(self.store, self.facts, self._state()).require_current()

    async def close(self) -> None:
        for session in list(self._sessions):
            await session.close()

    async def _cheaper_way(
        self, work: Work[T], store: ListStore, not_before: float, forecast: Forecast, meter: Meter
    ) -> T:
        database, facts = self.database, self._counted[0]
        latency = database.history.latency
        copying = seconds_to_copy(facts, latency, database.seconds_per_copied_edge)
        is_free = database.copy == "always" or self.copies.is_at_hand()
        if not is_free and forecast.seconds(facts, latency) < copying:
            # Should the forecast prove far too low, no more is lost than a copy takes.
            running = asyncio.ensure_future(self._in_place(work, store, not_before))
            try:
                while seconds_spent(meter, latency) < 2 * copying:
                    if (await asyncio.wait([running], timeout=_POLL_SECONDS))[0]:
                        return running.result()
            finally:
                running.cancel()
                await asyncio.gather(running, return_exceptions=True)
        await self._recount(not_before)
        async with self._on_copy() as session:
            return await work(session)

    @asynccontextmanager
    async def _on_copy(self) -> AsyncIterator[Session]:
        async with AsyncExitStack() as resources:
            copy = await self.copies.held_by(resources, self._counted[0])
            session = await self._session_over(copy)
            resources.push_async_callback(session.close)
            yield session

    async def _in_place(self, work: Work[T], store: ListStore, not_before: float) -> T:
        async def sized(session: Session) -> tuple[T, bool]:
            return await work(session), session.scheduler.runtime.has_told_size

        counted = self._counted[0]
        result, used_size = await self._in_any_way(sized, store, not_before)
        if used_size and self.follows:
            await self._recount(not_before)
            if self._counted[0].vertices != counted.vertices:
                return await self._in_any_way(work, store, not_before)
        return result

    async def _in_any_way(self, work: Work[T], store: ListStore, not_before: float) -> T:
        if self.follows:
            if self.database.history.is_quiet():
                with suppress(GraphChangedError):
                    return await self._in_one_state(work, store, not_before)
            return await self._in_rounds(work, store, not_before)
        for _ in range(ROUNDS if self.database.changes == "ignore" else 0):
            with suppress(GraphChangedError):
                return await self._in_one_state(work, store, not_before)
            # A list that was cached names a vertex that has gone.
            store.clear()
            self._shared = None
            self._counted = await self.database.recount(), self.database.history.state
        return await self._in_one_state(work, store, not_before)

    async def _in_one_state(self, work: Work[T], store: ListStore, not_before: float) -> T:
        async with AsyncExitStack() as resources:
            if store is self.store:
                reader, session = await self._shared_session()
            else:
                reader = StateReader(store, self._counted[0], self._state())
                session = await self._session_over(reader)
                resources.push_async_callback(session.close)
            outcome = await held_back(work(session))
        if reader.state is not None and self.database.history.checked_at < not_before:
            await self.store.check()
        reader.require_current()
        return outcome()

    async def _in_rounds(self, work: Work[T], store: ListStore, not_before: float) -> T:
        async def run(attempt: Attempt) -> T:
            session = await self._session_over(attempt)
            try:
                return await work(session)
            finally:
                await session.close()

        attempt, rounds = Attempt(store, self._counted[0]), 0
        while True:
            outcome = await held_back(run(attempt))
            if await attempt.holds(not_before):
                return outcome()
            rounds += 1
            most = ROUNDS if attempt.size <= _LARGE_CALL else _ROUNDS_OF_A_LARGE_CALL
            attempt = attempt.again(sealed=rounds >= most)

    async def _recount(self, not_before: float) -> None:
        database, history = self.database, self.database.history
        if database.changes == "ignore":
            return
        if history.checked_at < not_before and self._counted[1] == history.state:
            await self.store.check()
        if self._counted[1] != history.state:
            if not self.follows:
                raise database.changed()
            self._counted = await database.recount(), history.state
            self.facts = self.facts if self.changes else self._counted[0]

    def _state(self) -> int | None:
        database = self.database
        states = {"error": database.opened_state, "follow": database.history.state}
        return states.get(database.changes)

    async def _shared_session(self) -> tuple[StateReader, Session]:
        facts, state, shared = self._counted[0], self._state(), self._shared
        if shared is None or shared[0].state != state or await shared[0].facts() is not facts:
            reader = StateReader(self.store, facts, state)
            shared = self._shared = reader, await self._session_over(reader)
        return shared

    async def _session_over(self, backend: Backend) -> Session:
        first, facts = self._first, await backend.facts()
        if self.changes:
            from graphlocal.backends.versions.editor import Editor

            editor = Editor(backend, facts)
            await first.guard(editor.apply_all(self.changes))
            backend = editor.version()
            facts = await backend.facts()
        first.check_open()
        session = first.over(backend, facts, is_related=False)
        session.count_in(first)
        self._sessions.add(session)
        return session


async def held_back(work: Awaitable[T]) -> Callable[[], T]:
    """An error counts only once its lists are known to hold: stale ones can cause any."""
    try:
        result = await work
    except Exception as error:
        if isinstance(error, BackendError) and not isinstance(error, UnreadableError):
            raise
        failure = error

        def fail() -> T:
            raise failure

        return fail
    return lambda: result
