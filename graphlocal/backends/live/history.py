"""What the replies of a database have shown of its transactions, and of its distance."""

import math
from time import monotonic

from graphlocal.backends.live.meter import Meter, charge

_QUIET_SECONDS = 1.0


class History:
    """A backend reports every reply here."""

    def __init__(self) -> None:
        self.state = 0
        """Goes up when a reply shows a write. A read during which it stays put saw one state."""
        self.version: int | None = None
        """The database's own number for that state, if it has one."""
        self.checked_at = -math.inf
        """When the newest query that has been answered was sent."""
        self.latency = math.inf
        """The seconds that the quickest round trip took."""
        self.served = Meter()
        self._moved_at = -math.inf

    def replied(self, sent_at: float) -> None:
        self.checked_at = max(self.checked_at, sent_at)
        self.latency = min(self.latency, monotonic() - sent_at)

    def moved(self, version: int | None) -> None:
        if self.state:
            self._moved_at = monotonic()
        self.state += 1
        self.version = version

    def is_quiet(self) -> bool:
        """Whether the next call is likely to meet no write."""
        return self.checked_at - self._moved_at > _QUIET_SECONDS

    def count(self, *, queries: int = 0, lists: int = 0, round_trips: int = 0) -> None:
        served = Meter(queries, lists, round_trips)
        self.served.add(served)
        charge(served)
