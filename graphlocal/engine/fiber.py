"""One answer in progress, and the memo entries that it has promised to compute."""

from collections import deque
from collections.abc import Coroutine, Generator
from typing import Any, Final

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.ledger import Ledger
from graphlocal.engine.tables import ABSENT, PagedMap

CLAIMED: Final = ABSENT + 1
"""In a memo: a parked fiber is computing this entry."""
DROPPED: Final = ABSENT + 2
"""In a memo: the fiber that was computing this entry gave up."""

STEPS_PER_LIST: Final = 200
"""How many steps of computing one list of an answer's budget stands for."""
UNLIMITED: Final = 0x3FFFFFFFFFFFFFFF


class OutOfBudget(BaseException):
    """Ends an answer as undecided. Not an `Exception`, so that no oracle swallows it."""


class Pause:
    """Awaiting it hands control to the scheduler."""

    def __await__(self) -> Generator[None, None, None]:
        yield None


PAUSE: Final = Pause()


class FiberGroup:
    """The fibers that work for one caller."""

    def __init__(self, budget: i64) -> None:
        self.budget = budget
        self.max_queries: i64 = UNLIMITED
        self.ready: deque[Fiber] = deque()
        self.ledger = Ledger()
        self.stopped = False
        self.caller: object = None
        """Of the groups that name one caller, only one is charged for a round trip."""
        self.effort: i64 = 0
        """Steps taken, with reads weighed as steps: a count that stands in for time."""
        self.allowance: i64 = UNLIMITED
        """The effort past which all the remaining answers are undecided."""


class Fiber:
    """A stack of coroutines that the scheduler steps, for one answer after another."""

    def __init__(self, group: FiberGroup) -> None:
        self.group = group
        self.stack: list[Coroutine[Any, Any, Any]] = []
        self.returned: object = None
        self.depth: i64 = 0
        self.awaited: i64 = 0
        self.ledger = Ledger()
        self.steps: i64 = 0
        self._claims = vec[i64]()  # a memo's number, then a key
        self._claims_held: i64 = 0
        self._claims_published: i64 = 0

    def wake(self) -> None:
        """One of the things that this fiber awaited has arrived."""
        self.awaited -= 1
        if self.awaited == 0 and not self.group.stopped:
            self.group.ready.append(self)

    def afford_lists(self, count: i64) -> None:
        if self.ledger.lists + count > self.group.budget:
            raise OutOfBudget

    def afford_queries(self, count: i64) -> None:
        """A list that comes in a batch is of unknown length, so it is judged once it is there."""
        if self.ledger.queries + count > self.group.max_queries:
            raise OutOfBudget

    def spend_steps(self, count: i64) -> None:
        # Lists alone do not bound a search among lists that are already cached.
        group = self.group
        self.steps += count
        group.effort += count
        if (
            self.steps > STEPS_PER_LIST * (group.budget + self.ledger.queries)
            or group.effort > group.allowance
            or self.ledger.queries > group.max_queries
        ):
            raise OutOfBudget

    def claim(self, memo: "Memo", key: i64) -> None:
        held = self._claims_held
        if held == len(self._claims):
            self._claims = append(append(self._claims, 0), 0)
        self._claims[held] = memo.number
        self._claims[held + 1] = key
        self._claims_held = held + 2

    def fulfil(self, memo: "Memo", key: i64, value: i64) -> None:
        """Store the value of the latest claim."""
        memo.set(key, value)
        self._claims_held -= 2
        if self._claims_published > self._claims_held:
            self._claims_published = self._claims_held
            memo.wake_waiters(key)

    def publish_claims(self, memos: list["Memo"]) -> None:
        """Mark the claims in their memos. Put off until a fiber parks, as most never do."""
        for index in range(self._claims_published, self._claims_held, 2):
            memos[self._claims[index]].set(self._claims[index + 1], CLAIMED)
        self._claims_published = self._claims_held

    def drop_claims(self, memos: list["Memo"]) -> None:
        """Give up, so that a fiber that waits for one of the claims computes it itself."""
        for index in range(0, self._claims_published, 2):
            memo = memos[self._claims[index]]
            memo.set(self._claims[index + 1], DROPPED)
            memo.wake_waiters(self._claims[index + 1])
        self._claims_held = 0
        self._claims_published = 0


class Memo(PagedMap):
    """The known values of one rule, and the fibers that wait for a claimed one."""

    def __init__(self, number: i64) -> None:
        super().__init__()
        self.number = number
        self._waiters: dict[int, list[Fiber]] = {}

    def wait_for(self, key: i64, fiber: Fiber) -> None:
        self._waiters.setdefault(key, []).append(fiber)
        fiber.awaited += 1

    def wake_waiters(self, key: i64) -> None:
        if key in self._waiters:
            for fiber in self._waiters.pop(key):
                fiber.wake()
