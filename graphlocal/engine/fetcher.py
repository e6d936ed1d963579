"""Sending the parked fibers' reads to the backend, and waking them."""

import asyncio
from collections.abc import Callable
from typing import Final, cast

from mypy_extensions import i64

from graphlocal.backends.base import Backend
from graphlocal.backends.live.meter import CURRENT, Meter
from graphlocal.backends.live.readers import Reader
from graphlocal.backends.versions.trie import NOWHERE
from graphlocal.backends.versions.vertices import Touched
from graphlocal.coins.base import CoinStore
from graphlocal.engine.batches import as_own_error, fetch_degrees, fetch_lists
from graphlocal.engine.cache import SHORTEST_PARTLY_KEPT
from graphlocal.engine.fiber import Fiber, FiberGroup
from graphlocal.engine.list_batch import ListBatch
from graphlocal.engine.questions import Questions
from graphlocal.engine.runtime import Read, Runtime
from graphlocal.engine.view import GraphView
from graphlocal.errors import BackendError, UnreadableError
from graphlocal.names import handle_array

_CALLS_AT_ONCE: Final = 4


class Fetcher:
    """Each batch runs in an asyncio task of its own, so no caller's cancellation reaches it."""

    def __init__(
        self,
        backend: Backend,
        coins: CoinStore | None,
        weighted: bool,
        cache_bytes: int,
        runtime: Runtime,
        notify: Callable[[], None],
    ) -> None:
        self.in_flight: dict[asyncio.Task[None], list[Read]] = {}
        self.blocked: set[Fiber] = set()
        """Those that waited for an unreadable list, and must give up when they wake."""
        self.meters: dict[FiberGroup, Meter] = {}
        """Where each caller counts what a live database serves."""
        self._backend = backend
        self._coins = coins
        self._weighted = weighted
        self._cache_bytes = cache_bytes
        self._runtime = runtime
        self._notify = notify
        self._slots = asyncio.Semaphore(_CALLS_AT_ONCE)

    def has_unsent(self) -> bool:
        return len(self._runtime.unsent_lists) + len(self._runtime.unsent_degrees) > 0

    def send(self) -> None:
        runtime = self._runtime
        self._send_in_batches(runtime.unsent_lists, True)
        self._send_in_batches(runtime.unsent_degrees, False)
        runtime.unsent_lists = []
        runtime.unsent_degrees = []

    def send_full_batches(self) -> None:
        """Let a server work on these while the answers go on. It adds no round trip."""
        unsent = self._runtime.unsent_lists
        full = len(unsent) - len(unsent) % self._backend.batch_size
        self._send_in_batches(unsent[:full], True)
        del unsent[:full]

    def cancel_abandoned(self) -> None:
        """Cancel the calls that nobody waits for: a stalled one would hold up all later reads."""
        for call, reads in self.in_flight.items():
            if all(read.first_waiter() is None for read in reads):
                for read in reads:
                    read.close()
                call.cancel()

    def _send_in_batches(self, reads: list[Read], whole_lists: bool) -> None:
        # Equal batches finish together.
        count = -(-len(reads) // self._backend.batch_size)
        for index in range(count):
            batch = reads[index * len(reads) // count : (index + 1) * len(reads) // count]
            call = asyncio.create_task(self._serve(batch, whole_lists))
            self.in_flight[call] = batch
            call.add_done_callback(self._landed)

    def _landed(self, call: asyncio.Task[None]) -> None:
        reads = self.in_flight.pop(call)
        if call.cancelled():
            _stop_waiters(reads, BackendError("a read was cancelled"))
        self._notify()

    async def _serve(self, reads: list[Read], whole_lists: bool) -> None:
        async with self._slots:
            reads = _still_wanted(reads)
            try:
                if reads:
                    await self._fetch(reads, whole_lists)
            except Exception as error:
                self._fail(reads, whole_lists, error)

    async def _fetch(self, reads: list[Read], whole_lists: bool) -> None:
        if not isinstance(self._backend, Reader):
            self._count_round_trips(reads, 1)
            await self._read(reads, whole_lists)
            return
        # It may have the lists at hand, or fetch more than was asked for.
        served = Meter()
        CURRENT.set(served)
        try:
            await self._read(reads, whole_lists)
        finally:
            self._count_round_trips(reads, served.round_trips)
            self._share_out(reads, served)

    async def _read(self, reads: list[Read], whole_lists: bool) -> None:
        vertices = handle_array([read.cache.handle(read.vertex) for read in reads])
        if whole_lists:
            touched = [_touched(read) for read in reads]
            batch = await fetch_lists(self._backend, self._coins, self._weighted, vertices, touched)
            for index in range(len(reads)):
                self._deliver_list(reads[index], batch, index)
        else:
            degrees = await fetch_degrees(self._backend, vertices)
            for index in range(len(reads)):
                reads[index].cache.put_degree(reads[index].vertex, degrees[index])
                self._runtime.charge(reads[index].first_waiter(), 0, 1, 0)
        for read in reads:
            read.close()
            for fiber in read.waiters:
                fiber.wake()

    def _deliver_list(self, read: Read, batch: ListBatch, index: i64) -> None:
        cache, v = read.cache, read.vertex
        degree = batch.degree(index)
        if read.unnumbered is not None and degree >= SHORTEST_PARTLY_KEPT and not cache.has_list(v):
            read.unnumbered[v] = batch.copy_of(cache, index)
            cache.put_partly_kept(v, degree)
            coins = degree
        else:
            seen = cache.vertices_seen
            batch.put(cache, v, index)
            coins = cache.vertices_seen - seen
        self._runtime.charge(read.first_waiter(), 1, degree, coins)
        cast(GraphView, cache).share_list(v, self._cache_bytes)

    def _count_round_trips(self, reads: list[Read], count: int) -> None:
        self._runtime.ledger.round_trips += count
        fibers: set[Fiber] = set()
        for read in reads:
            fibers.update(read.waiters)
        for fiber in fibers:
            fiber.ledger.round_trips += count
        for group in {fiber.group.caller or fiber.group: fiber.group for fiber in fibers}.values():
            group.ledger.round_trips += count

    def _share_out(self, reads: list[Read], served: Meter) -> None:
        """Each caller counts the round trips, and a share of the rest by the reads it began."""
        begun: dict[Meter, int] = {}
        for read in reads:
            share = 1
            for fiber in read.waiters:
                meter = self.meters.get(fiber.group)
                if meter is not None:
                    begun[meter] = begun.get(meter, 0) + share
                    share = 0
        for payer, part in zip(begun, served.split(list(begun.values())), strict=True):
            payer.add(part)

    def _block(self, reads: list[Read], whole_lists: bool, unreadable: set[object]) -> bool:
        """Have the waiters of these lists give up, and send the other reads again."""
        others = []
        for read in reads:
            if read.cache.handle(read.vertex) not in unreadable:
                others.append(read)
                continue
            read.close()
            for fiber in read.waiters:
                self.blocked.add(fiber)
                fiber.wake()
        if len(others) == len(reads):
            return False
        self._send_in_batches(others, whole_lists)
        return True

    def _fail(self, reads: list[Read], whole_lists: bool, error: Exception) -> None:
        if isinstance(error, UnreadableError) and self._block(
            reads, whole_lists, set(error.vertices)
        ):
            return
        if len(reads) > 1 and not isinstance(error, BackendError) and _shared(reads):
            # One caller's vertex may be to blame: halve the batch until the others are clear.
            self._send_in_batches(reads[: len(reads) // 2], whole_lists)
            self._send_in_batches(reads[len(reads) // 2 :], whole_lists)
            return
        _stop_waiters(reads, as_own_error(error))


def _touched(read: Read) -> Touched | None:
    record = read.cache.record_of(read.vertex)
    return None if read.cache.patch is None or record == NOWHERE else read.cache.patch.read(record)


def _stop_waiters(reads: list[Read], error: Exception) -> None:
    for read in reads:
        read.close()
        for fiber in read.waiters:
            cast(Questions, fiber.group).stop(error)


def _still_wanted(reads: list[Read]) -> list[Read]:
    wanted = []
    for read in reads:
        if read.first_waiter() is None:
            read.close()
        else:
            wanted.append(read)
    return wanted


def _shared(reads: list[Read]) -> bool:
    return (
        len({fiber.group for read in reads for fiber in read.waiters if not fiber.group.stopped})
        > 1
    )
