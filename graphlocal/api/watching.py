"""Feeds of flips: from changes as they arrive, and from the commits to a stored graph."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import aclosing, asynccontextmanager, closing
from dataclasses import replace
from itertools import pairwise
from time import monotonic

from graphlocal.api.bound_oracle import BoundOracle
from graphlocal.api.flips import Flip, Step, flips_in
from graphlocal.api.live import ROUNDS, LiveCalls, held_back
from graphlocal.api.snapshots import SnapshotCalls
from graphlocal.backends.base import Backend
from graphlocal.backends.live.attempt import Attempt
from graphlocal.backends.versions.changes import Change, Changes, arriving_changes
from graphlocal.backends.versions.editor import AT_ONCE, Editor
from graphlocal.backends.versions.stored import (
    Origin,
    StoreFile,
    check_writable,
    locked,
    origin_of,
)
from graphlocal.cost import Cost
from graphlocal.errors import BadChangeError, UnreadableError, UsageError
from graphlocal.importing.updating import commit, editor_for
from graphlocal.oracles.catalog.watching import flip_search

_POLL_SECONDS = 0.05
_FIRST_BURST = 16
_WORDS_BEFORE_TIDYING = 1 << 20


async def watch(
    bound: BoundOracle, changes: Changes, commits: bool
) -> AsyncGenerator[list[Flip], None]:
    """The flips of the changes that have arrived. A bad one raises after those before it."""
    flip_search(bound.spec)
    watcher: _Committing | _Trying | _Following
    if commits:
        watcher = _Committing(bound)
    elif isinstance(bound.live, SnapshotCalls):
        watcher = _OnSnapshots(bound, bound.live)
    elif bound.live is not None and bound.live.follows:
        watcher = _Following(bound, bound.live)
    else:
        watcher = _Trying(bound)
    size = _FIRST_BURST
    with closing(watcher):
        async with aclosing(arriving_changes(changes)) as arrivals:
            async for arrived in arrivals:
                while arrived:
                    bound.session.check_open()
                    yield await watcher.take(arrived[:size])
                    if watcher.refusal is not None:
                        raise watcher.refusal
                    arrived, size = arrived[size:], min(4 * size, AT_ONCE)


class _Watcher:
    def __init__(self, bound: BoundOracle) -> None:
        self.refusal: BadChangeError | None = None
        self._bound = bound
        self._taken = 0

    def close(self) -> None:
        pass

    async def _steps(self, editor: Editor, changes: list[Change]) -> list[Step]:
        session, steps = self._bound.session, []
        prepared = await session.guard(editor.prepare(changes))
        session.add_cost(editor.cost)
        editor.cost = Cost()
        before = editor.patch()
        for change in prepared:
            try:
                editor.apply(change)
            except BadChangeError as error:
                self.refusal = error
                break
            self._taken += 1
            steps.append(Step(before, before := editor.patch(), self._taken))
        return steps


class _Trying(_Watcher):
    """Keeps the changes in memory."""

    def __init__(self, bound: BoundOracle) -> None:
        super().__init__(bound)
        self._editor = Editor(bound.session.backend, bound.session.facts)
        self._tidy_at = _WORDS_BEFORE_TIDYING

    async def take(self, changes: list[Change]) -> list[Flip]:
        editor = self._editor
        if len(editor.patch().unstored()) > self._tidy_at:
            editor.drop_garbage()
            self._tidy_at = _WORDS_BEFORE_TIDYING + 3 * len(editor.patch().unstored())
        steps = await self._steps(editor, changes)
        async with _on(self._bound, editor.version()) as bound:
            return await flips_in(bound, steps, None)


class _Following(_Watcher):
    """Tries the changes on a database as it is now, and anew once a list that it used changes."""

    def __init__(self, bound: BoundOracle, live: LiveCalls) -> None:
        super().__init__(bound)
        self._live = live
        self._earlier: list[Change] = []
        self._current: tuple[Attempt, _Trying] | None = None

    async def take(self, changes: list[Change]) -> list[Flip]:
        started = monotonic() - self._live.database.max_age
        for _ in range(ROUNDS):
            if self._current is None:
                attempt, session = await self._live.attempt()
                self._current = attempt, _Trying(self._bound.on(session))
            attempt, trying = self._current
            outcome = await held_back(self._take_with(trying, changes))
            if await attempt.holds(started):
                self._earlier += changes
                self.refusal = trying.refusal
                return outcome()
            self._current = None
        raise UnreadableError([])

    async def _take_with(self, trying: _Trying, changes: list[Change]) -> list[Flip]:
        while trying._taken < len(self._earlier) and trying.refusal is None:
            await trying._steps(trying._editor, self._earlier[trying._taken :][:AT_ONCE])
        return [] if trying.refusal else await trying.take(changes)


class _OnSnapshots(_Following):
    """Tries each burst on one snapshot, after the earlier changes if that is a new one."""

    _live: SnapshotCalls
    _trying: _Trying | None = None

    async def take(self, changes: list[Change]) -> list[Flip]:
        async with self._live.held() as session:
            follows = self._live.follows
            if self._trying is None or (follows and self._trying._bound.session is not session):
                self._trying = _Trying(self._bound.on(session))
            flips = await self._take_with(self._trying, changes)
        self._earlier += changes if follows else []
        self.refusal = self._trying.refusal
        return flips


class _Committing(_Watcher):
    """Makes a version of each burst, and gives its flips once that is durable."""

    def __init__(self, bound: BoundOracle) -> None:
        super().__init__(bound)
        check_writable(_origin(bound).path)
        self._follower = Follower(bound)

    async def take(self, changes: list[Change]) -> list[Flip]:
        follower = self._follower
        async with locked(follower.path) as stored:
            flips = [flip async for others in follower.catch_up() for flip in others]
            editor = await editor_for(stored)
            steps = await self._steps(editor, changes)
            async with _on(self._bound, editor.version()) as bound:
                flips += await flips_in(bound, steps, stored.newest.version + 1)
            await commit(stored, editor)
            follower.version, follower.mark = stored.newest.version, stored.newest.mark
        return flips

    def close(self) -> None:
        self._follower.close()


class Follower:
    """A place in a stored graph's history. It keeps no flips, so it may fall behind freely."""

    def __init__(self, bound: BoundOracle, since: int | None = None, mark: str | None = None):
        flip_search(bound.spec)
        origin = _origin(bound)
        self.path = origin.path
        self.version = origin.commit.version if since is None else since
        self.mark = origin.commit.mark if since is None else mark
        self._bound = bound
        self._stored = StoreFile(self.path)

    async def catch_up(self) -> AsyncGenerator[list[Flip], None]:
        """The flips of each newer version. `version` and `mark` are that one's meanwhile."""
        while True:
            stored = self._stored
            is_last_look = stored.is_replaced()  # Asked first: no commit follows a replacement.
            stored.refresh()
            addresses, log = stored.since(self.version, self.mark), stored.log
            self.mark = log.commit_at(addresses[0]).mark
            if len(addresses) > 1:
                async with _on(self._bound, stored.backend()) as bound:
                    for old, new in pairwise(map(log.commit_at, addresses)):
                        step = Step(log.patch(old), log.patch(new))
                        flips = await flips_in(bound, [step], new.version)
                        self.version, self.mark = new.version, new.mark
                        yield flips
            if not is_last_look:
                return
            self._stored = StoreFile(self.path)
            stored.file.close()

    async def follow(self) -> AsyncGenerator[list[Flip] | None, None]:
        """As `catch_up`, for ever. ``None`` comes whenever there is nothing newer."""
        while True:
            self._bound.session.check_open()
            async with aclosing(self.catch_up()) as versions:
                async for flips in versions:
                    yield flips
            yield None
            await asyncio.sleep(_POLL_SECONDS)

    def close(self) -> None:
        self._stored.file.close()


def _origin(bound: BoundOracle) -> Origin:
    origin = origin_of(bound.session.backend)
    if origin is None:
        raise UsageError("only a stored graph (NAME.glg), opened as it is, has commits")
    return origin


@asynccontextmanager
async def _on(bound: BoundOracle, backend: Backend) -> AsyncIterator[BoundOracle]:
    session = bound.session.over(backend, await backend.facts(), is_related=False)
    session.count_in(bound.session)
    try:
        yield replace(bound, session=session)
    finally:
        await session.close()
