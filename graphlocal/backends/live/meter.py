"""Counting what a database serves, for the call that asked for it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

from graphlocal.cost import Cost


@dataclass(eq=False)
class Meter:
    """Look-ups of names, prefetched lists and checks count, and cached lists do not."""

    queries: int = 0
    lists: int = 0
    round_trips: int = 0

    def add(self, other: "Meter") -> None:
        self.queries += other.queries
        self.lists += other.lists
        self.round_trips += other.round_trips

    def split(self, shares: list[int]) -> list["Meter"]:
        """For callers who read together. Each waited for all the round trips."""
        parts, queries, lists, left = [], self.queries, self.lists, sum(shares)
        for share in shares:
            whole = max(left, 1)
            parts.append(Meter(queries * share // whole, lists * share // whole, self.round_trips))
            queries, lists, left = (
                queries - parts[-1].queries,
                lists - parts[-1].lists,
                left - share,
            )
        return parts

    def in_place_of(self, cost: Cost) -> Cost:
        """The engine's count, with these reads for its own."""
        return replace(cost, queries=self.queries, lists=self.lists, round_trips=self.round_trips)


CURRENT: ContextVar[Meter | None] = ContextVar("meter", default=None)


def charge(served: Meter) -> None:
    if (meter := CURRENT.get()) is not None:
        meter.add(served)


@contextmanager
def metered(meter: Meter) -> Iterator[Meter]:
    """Charge to `meter` what this task, and those that it starts, have a database serve."""
    token = CURRENT.set(meter)
    try:
        yield meter
    finally:
        CURRENT.reset(token)
