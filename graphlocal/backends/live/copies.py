"""A local copy of a live database's graph."""

from typing import Any

from graphlocal.backends.base import Adjacency, Backend, Handles
from graphlocal.backends.delegating import DelegatingBackend
from graphlocal.errors import UnreadableError
from graphlocal.names import Int64Array


class Copy(DelegatingBackend):
    """`state` is the database's if nothing was written during the copying."""

    def __init__(self, stored: Backend, state: int | None, version: int | None) -> None:
        super().__init__(stored)
        self.state = state
        self.graph_version = version


class UnsettledCopy(Copy):
    """Some lists changed during the copying, and the answers that need one are undecided."""

    def __init__(self, stored: Backend, version: int | None, unsettled: set[Any]) -> None:
        super().__init__(stored, None, version)
        self._unsettled = unsettled

    async def neighbors(self, vertices: Handles) -> Adjacency:
        return await self.inner.neighbors(self._settled(vertices))

    async def degrees(self, vertices: Handles) -> Int64Array:
        return await self.inner.degrees(self._settled(vertices))

    def _settled(self, vertices: Handles) -> Handles:
        if unsettled := self._unsettled.intersection(vertices.tolist()):
            raise UnreadableError(list(unsettled))
        return vertices
