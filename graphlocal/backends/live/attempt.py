"""One try at a call on a database that is being written to, and the check that follows it.

Two equal readings of a list show that it held in between, barring a change that was undone. All
the second readings start after all the first have ended, so the lists held together at that moment.
"""

import math
from collections.abc import AsyncIterator
from time import monotonic
from typing import Any

import numpy as np

from graphlocal.backends.base import GraphFacts, Handles
from graphlocal.backends.live.agreement import Agreement
from graphlocal.backends.live.base import same_list
from graphlocal.backends.live.readers import Reader
from graphlocal.backends.live.store import Entry, ListStore, Need
from graphlocal.errors import UnreadableError
from graphlocal.names import handle_array


class Attempt(Reader):
    """Takes whatever the store holds as a guess, and notes all that it hands out."""

    def __init__(self, store: ListStore, facts: GraphFacts) -> None:
        super().__init__(store, facts)
        self.is_sealed = False
        """It serves only what is known to have held at one moment. The rest is unreadable."""
        self._used: dict[Need, dict[Any, Entry]] = {need: {} for need in Need}
        self._checked: dict[Need, dict[Any, Entry]] = {need: {} for need in Need}
        self._changed: dict[Need, list[Any]] = {}
        self._drawn: list[Any] = []
        self._draws_used = 0
        self._agreement = Agreement()
        self._started = monotonic()
        self._guesses_since = -math.inf

    @property
    def size(self) -> int:
        return sum(map(len, self._used.values()))

    async def holds(self, not_before: float) -> bool:
        """Whether all that was handed out held at one moment since `not_before`."""
        if self.is_sealed:
            return True
        history = self.database.history
        stamps = {stamp for used in self._used.values() for _, stamp in used.values()}
        states = {stamp.state for stamp in stamps}
        if len(states) == 1 and None not in states:
            oldest = min(stamps, key=lambda stamp: stamp.time)
            is_likely = oldest.state == history.state and history.is_quiet()
            if is_likely and history.checked_at < not_before:
                await self._store.check()
            known_at = history.checked_at if oldest.state == history.state else oldest.time
            if known_at >= not_before:
                self.graph_version = oldest.version
                return True
        return await self._read_again()

    def again(self, *, sealed: bool) -> "Attempt":
        """The next try, with the same samples, and with the second readings as its guesses."""
        other = Attempt(self._store, self._facts)
        other._drawn, other._checked = self._drawn, self._checked
        # One stale guess often has others behind it, and each would cost a round.
        other._started = other._guesses_since = self._started
        if sealed:
            other.is_sealed, other.graph_version = True, self.graph_version
            for need, vertices in self._changed.items():
                for vertex in vertices:
                    del other._checked[need][vertex]
        return other

    async def sample(self, count: int, rng: np.random.Generator) -> Handles:
        # The caller's generator must go on alike whether or not these are drawn anew.
        own = np.random.default_rng(rng.integers(2**63))
        start = self._draws_used
        left = len(self._drawn) - start
        if left < count and not (self.is_sealed and left):  # New samples would all be undecided.
            fresh = await self.database.draw(count - left, own)
            start = self._draws_used
            self._drawn += fresh.tolist()
        drawn = self._drawn[start : start + count]
        self._draws_used = start + len(drawn)
        return handle_array(drawn)

    def scan(self) -> AsyncIterator[Handles]:
        return self.database.pages()

    async def _find(self, need: Need, vertices: list[Any]) -> list[Any]:
        used = self._used[need]
        missing = []
        for v in dict.fromkeys(vertices):
            if v not in used:
                if (entry := self._guess(need, v)) is None:
                    missing.append(v)
                else:
                    used[v] = need.part_of(entry[0]), entry[1]
        if missing and self.is_sealed:
            if need is not Need.NAME:
                raise UnreadableError(missing)
            # A vertex that came or went has an unreadable list, so its answer is undecided.
            return [used[v][0] if v in used else True for v in vertices]
        if missing:
            for v, (value, stamp) in (await self._store.fetch(need, missing)).items():
                used.setdefault(v, (need.part_of(value), stamp))
        found = [used[v][0] for v in vertices]
        if need is not Need.NAME:
            admit = (
                self._agreement.admit_list if need is Need.LIST else self._agreement.admit_degree
            )
            if torn := [v for v, value in zip(vertices, found, strict=True) if not admit(v, value)]:
                raise UnreadableError(torn)
        return found

    def _guess(self, need: Need, vertex: Any) -> Entry | None:
        entry = self._checked[need].get(vertex) or self._checked[Need.LIST].get(vertex)
        if entry is None and not self.is_sealed:
            entry = self._store.entries.get(vertex)
            if entry is not None and entry[1].time < self._guesses_since:
                return None
        return entry if entry is not None and need.is_met_by(entry[0]) else None

    async def _refuse_missing(self, vertices: list[Any]) -> None:
        raise UnreadableError(vertices)

    async def _read_again(self) -> bool:
        store, lists = self._store, self._used[Need.LIST]
        # A list that is read again tells its degree and its name as well.
        wanted = [
            need.of([v for v in used if need is Need.LIST or v not in lists])
            for need, used in self._used.items()
        ]
        before = store.now()
        second = await self.database.read_in_batches(wanted)
        after = store.since(before)
        self.graph_version = before.version
        for need, used in self._used.items():
            now = {v: need.part_of(second[Need.LIST if v in lists else need][v]) for v in used}
            changed = {v: now.pop(v) for v in list(now) if not same_list(used[v][0], now[v])}
            self._changed[need] = list(changed)
            self._checked[need] = store.keep(now, before) | store.keep(changed, after)
        if any(self._changed.values()):
            return False
        self._used = {need: dict(entries) for need, entries in self._checked.items()}
        return True
