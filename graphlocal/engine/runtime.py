"""What the scheduler shares with the oracles' views of the graph."""

from time import monotonic
from typing import Final

from mypy_extensions import i64

from graphlocal.backends.versions.patch import Patch
from graphlocal.engine.cache import VertexCache
from graphlocal.engine.fiber import Fiber, FiberGroup
from graphlocal.engine.ledger import Ledger
from graphlocal.engine.list_batch import ListBatch
from graphlocal.engine.resident import ResidentLists

UNCOUNTED: Final = -1
_TICKS_PER_CLOCK_READING: Final = 256
_STEPS_TO_READ_A_LIST: Final = 8
_STEPS_PER_QUERY: Final = 3


class Read:
    """A list or a degree that some fibers have parked for."""

    def __init__(self, cache: VertexCache, vertex: i64, pending: dict[int, "Read"]) -> None:
        self.cache = cache
        self.vertex = vertex
        self.waiters: list[Fiber] = []
        self.unnumbered: dict[int, ListBatch] | None = None
        """Where a long list goes, while all who wait for it need only its lowest coins."""
        self._pending = pending
        pending[vertex] = self

    def first_waiter(self) -> Fiber | None:
        """Who pays: the first to ask, among those whose caller still listens."""
        for fiber in self.waiters:
            if not fiber.group.stopped:
                return fiber
        return None

    def close(self) -> None:
        """Stop sharing this read. If it failed, the next to need it tries again."""
        if self._pending.get(self.vertex) is self:
            del self._pending[self.vertex]


class Runtime:
    """The running fiber, the reads not yet sent, the clock and the totals."""

    def __init__(self) -> None:
        self.fiber = Fiber(FiberGroup(0))
        self.resident: ResidentLists | None = None
        self.unsent_lists: list[Read] = []
        self.unsent_degrees: list[Read] = []
        self.ledger = Ledger()
        self.graph_size: int = 0
        self.fewest_vertices: int = 0
        """What is certain while `graph_size` is UNCOUNTED."""
        self.has_hubs = True
        """False if no list is so long that reading it needs a pause."""
        self.has_told_size = False
        """Whether an answer may depend on `graph_size`."""
        self.patch: Patch | None = None
        self.deadline = 0.0
        self._ticks: i64 = 0

    def charge(self, fiber: Fiber | None, lists: i64, queries: i64, coins: i64) -> None:
        """The one place where reads are counted."""
        self.ledger.add_reads(lists, queries, coins)
        if fiber is not None:
            fiber.ledger.add_reads(lists, queries, coins)
            fiber.group.ledger.add_reads(lists, queries, coins)
            fiber.group.effort += _STEPS_TO_READ_A_LIST * lists + _STEPS_PER_QUERY * queries

    def tick(self, work: i64) -> bool:
        """Note some work, and say whether the event loop is due its turn."""
        self._ticks += work
        if self._ticks < _TICKS_PER_CLOCK_READING:
            return False
        self._ticks = 0
        return monotonic() >= self.deadline
