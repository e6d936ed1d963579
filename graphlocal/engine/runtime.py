"""What the scheduler shares with the oracles' views of the graph."""

from time import monotonic
from typing import Final

from mypy_extensions import i64

from graphlocal.engine.cache import VertexCache
from graphlocal.engine.fiber import Crew, Task
from graphlocal.engine.ledger import Ledger
from graphlocal.engine.list_batch import ListBatch
from graphlocal.engine.resident import ResidentLists

_TICKS_PER_CLOCK_READING: Final = 256
_STEPS_TO_READ_A_LIST: Final = 8
_STEPS_PER_QUERY: Final = 3


class Read:
    """A list or a degree that some tasks have parked for."""

    def __init__(self, cache: VertexCache, vertex: i64, pending: dict[int, "Read"]) -> None:
        self.cache = cache
        self.vertex = vertex
        self.waiters: list[Task] = []
        self.set_aside: dict[int, ListBatch] | None = None
        """Where a long list goes, while all who wait for it mean only to skim it."""
        self._pending = pending
        pending[vertex] = self

    def first_waiter(self) -> Task | None:
        """Who pays: the first to ask, among those whose caller still listens."""
        for task in self.waiters:
            if not task.crew.stopped:
                return task
        return None

    def close(self) -> None:
        """Stop sharing this read. If it failed, the next to need it tries again."""
        if self._pending.get(self.vertex) is self:
            del self._pending[self.vertex]


class Runtime:
    """The running task, the reads not yet sent, the clock and the totals."""

    def __init__(self) -> None:
        self.task = Task(Crew(0))
        self.resident: ResidentLists | None = None
        self.unsent_lists: list[Read] = []
        self.unsent_degrees: list[Read] = []
        self.ledger = Ledger()
        self.graph_size: int = 0
        self.deadline = 0.0
        self._ticks: i64 = 0

    def charge(self, task: Task | None, lists: i64, queries: i64, coins: i64) -> None:
        """The one place where reads are counted."""
        self.ledger.add_reads(lists, queries, coins)
        if task is not None:
            task.ledger.add_reads(lists, queries, coins)
            task.crew.ledger.add_reads(lists, queries, coins)
            task.crew.effort += _STEPS_TO_READ_A_LIST * lists + _STEPS_PER_QUERY * queries

    def tick(self, work: i64) -> bool:
        """Note some work, and say whether the event loop is due its turn."""
        self._ticks += work
        if self._ticks < _TICKS_PER_CLOCK_READING:
            return False
        self._ticks = 0
        return monotonic() >= self.deadline
