"""The interface of a database that gives each reader a snapshot."""

import math
from abc import ABC, abstractmethod
from collections.abc import AsyncGenerator
from contextlib import AbstractAsyncContextManager
from typing import Self

from graphlocal.backends.base import Backend, GraphFacts, Merge
from graphlocal.backends.live.base import LiveBackend
from graphlocal.formats import EdgeBatch


class SharedSnapshot(ABC):
    """A snapshot that another process holds. It can be pickled, and opened as a graph."""

    @abstractmethod
    def backend(self) -> Backend: ...


class SnapshotBackend(LiveBackend):
    """It reads one snapshot, so its `history` never moves. `facts` may take a scan, once."""

    max_age = math.inf
    follows = False
    """Whether each call is to have the `newest` snapshot."""
    merge: Merge = "min"
    """For the repeats among `edges`."""
    identity = ""
    """Two backends on one database that share it see the same rows."""

    @abstractmethod
    async def count_further(self) -> GraphFacts:
        """First a lower bound on the vertices, which is cheap, and the next time their number."""

    @abstractmethod
    def newest(self) -> AbstractAsyncContextManager[Self]:
        """A backend on the data as it is now: the same one, for as long as nobody commits."""

    @abstractmethod
    async def let_go(self) -> None:
        """Give up the snapshot that was taken on opening."""

    @abstractmethod
    async def open_to_copy(self) -> GraphFacts:
        """As `outline`, for a caller who needs only `edges`."""

    @abstractmethod
    def edges(self, with_weights: bool) -> AsyncGenerator[EdgeBatch, None]:
        """The whole graph in one pass, with its loops and repeats."""

    @abstractmethod
    async def shared(self) -> SharedSnapshot | None:
        """This snapshot for other processes, if the database can share one."""
