"""What has been read from a live database, and when. All the calls on a graph share it."""

from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from itertools import chain, repeat
from operator import length_hint
from time import monotonic
from typing import Any, TypeAlias

from graphlocal.backends.live.base import ANY, Found, LiveBackend, Prefetch, Wanted
from graphlocal.backends.live.meter import Meter, charge, metered
from graphlocal.coalescing import Coalescer

_BYTES_PER_VERTEX = 250
_BYTES_PER_ENTRY = 60

# A round trip is worth so many more lists for each second of latency.
_LISTS_PER_SECOND = 30_000
_MOST_PREFETCHED = 1000
_BULK = 500
_LONGEST_PREFETCHED = 64
_LARGEST_DEGREE_PREFETCHED = 2048
_LONGEST_WITH_A_NAME = 2048
_MOST_NAMES_WITH_LISTS = 16_000


class Need(IntEnum):
    """What is needed of a vertex. Each tells those before it."""

    NAME = 0
    DEGREE = 1
    LIST = 2

    def of(self, vertices: list[Any]) -> Wanted:
        return Wanted(
            vertices, ANY if self is Need.LIST else -1, ANY if self is Need.DEGREE else -1
        )

    def is_met_by(self, value: Any) -> bool:
        if value is True:
            return self is Need.NAME
        return type(value) is not int or self is not Need.LIST

    def part_of(self, value: Any) -> Any:
        if value is None or self is Need.LIST:
            return value
        return True if self is Need.NAME else value if type(value) is int else len(value)


@dataclass(frozen=True, eq=False)
class Stamp:
    """When something was read, or last found unchanged."""

    state: int | None
    """`None` if the database was written to during the read."""
    version: int | None
    time: float


Entry: TypeAlias = tuple[Any, Stamp]


class ListStore:
    """A full one is emptied, which changes the cost and never an answer."""

    def __init__(self, database: LiveBackend, limit: int, *, reads_ahead: bool = True) -> None:
        self._reads_ahead = reads_ahead
        self.database = database
        self.entries: dict[Any, Entry] = {}
        self._limit = limit
        self._bytes = 0
        self._degrees_are_used = False
        self._is_in_bulk = False
        self._fetching = {need: Coalescer(partial(self._fetch_each, need)) for need in Need}
        self._checking = Coalescer(self._check_for_each)

    def clear(self) -> None:
        self.entries, self._bytes = {}, 0

    def keep(self, found: Found, stamp: Stamp) -> dict[Any, Entry]:
        entries = dict(zip(found, zip(found.values(), repeat(stamp)), strict=True))
        length = sum(map(length_hint, found.values()))
        size = _BYTES_PER_VERTEX * len(found) + _BYTES_PER_ENTRY * length
        if self._bytes + size > self._limit:
            self.clear()
        if size <= self._limit:
            self.entries.update(entries)
            self._bytes += size
        return entries

    def note_degrees(self) -> None:
        """From now on, the degrees of large neighbours travel with a list."""
        self._degrees_are_used = True

    async def fetch(self, need: Need, vertices: list[Any]) -> dict[Any, Entry]:
        """Read the vertices. If they are few, those around them come along."""
        # The last small reads of a large call would mostly prefetch what it has already.
        self._is_in_bulk = len(vertices) > _BULK or (self._is_in_bulk and need is not Need.NAME)
        if self._prefetch_for(len(vertices)) is None:
            return await self._fetch(need, vertices)
        entries, share = await self._fetching[need].submit(vertices)
        charge(share)
        return entries

    async def check(self) -> None:
        """Calls that ask at the same moment share the round trip, here as in `fetch`."""
        charge(await self._checking.submit(None))

    async def _check_for_each(self, callers: list[None]) -> list[Meter]:
        with metered(Meter()) as served:
            await self.database.check()
        return [served] * len(callers)

    async def _fetch_each(
        self, need: Need, requests: list[list[Any]]
    ) -> list[tuple[dict[Any, Entry], Meter]]:
        with metered(Meter()) as served:
            entries = await self._fetch(need, list(dict.fromkeys(chain.from_iterable(requests))))
        own = ({v: entries[v] for v in vertices} for vertices in requests)
        return list(zip(own, served.split(list(map(len, requests))), strict=True))

    async def _fetch(self, need: Need, vertices: list[Any]) -> dict[Any, Entry]:
        database, wanted = self.database, need.of(vertices)
        ahead = self._prefetch_for(len(vertices))
        if need is Need.NAME and self._reads_ahead and len(vertices) <= _MOST_NAMES_WITH_LISTS:
            wanted = Wanted(vertices, _LONGEST_WITH_A_NAME)
        elif need is Need.DEGREE and ahead is not None:
            wanted = Wanted(vertices, ahead.list_up_to, ANY)
        before = self.now()
        if ahead is None:
            [found] = await database.read_in_batches([wanted])
            return self.keep(found, self.since(before))
        found, near = await database.read([wanted], ahead)
        stamp = self.since(before)
        self.keep({v: value for v, value in near.items() if self._is_news(v, value, stamp)}, stamp)
        return self.keep(found, stamp)

    def now(self) -> Stamp:
        history = self.database.history
        return Stamp(history.state, history.version, monotonic())

    def since(self, before: Stamp) -> Stamp:
        """The stamp for a read that began at `before` and has just ended."""
        is_same = self.database.history.state == before.state
        return before if is_same else Stamp(None, None, before.time)

    def _is_news(self, vertex: Any, value: Any, stamp: Stamp) -> bool:
        old = self.entries.get(vertex)
        return old is None or Need.LIST.is_met_by(value) or old[1].state != stamp.state

    def _prefetch_for(self, count: int) -> Prefetch | None:
        """As much as takes about the time of the trip that it may save. A large batch saves few."""
        seconds = min(self.database.history.latency, 1.0)
        room = min(
            self.database.lists_per_trip + int(_LISTS_PER_SECOND * seconds), _MOST_PREFETCHED
        )
        is_few = 4 * count <= room and count <= self.database.batch_size
        if not (is_few and self._reads_ahead and self.database.reads_ahead) or self._is_in_bulk:
            return None
        degrees = _LARGEST_DEGREE_PREFETCHED if self._degrees_are_used else -1
        return Prefetch(room, _LONGEST_PREFETCHED, degrees)
