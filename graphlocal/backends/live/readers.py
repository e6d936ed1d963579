"""The backends through which the engine reads a live database."""

from abc import abstractmethod
from collections.abc import AsyncIterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphlocal.backends.base import Adjacency, Backend, GraphFacts, Handles, Items
from graphlocal.backends.live.store import ListStore, Need
from graphlocal.backends.versions.version import Version
from graphlocal.errors import GraphChangedError
from graphlocal.names import Int64Array


class Reader(Backend):
    """Serves from the store what it can. The database counts its own reads and round trips."""

    remote = True

    def __init__(self, store: ListStore, facts: GraphFacts) -> None:
        self.database = store.database
        self.batch_size = store.database.batch_size
        self._store = store
        self._facts = facts

    @abstractmethod
    async def _find(self, need: Need, vertices: list[Any]) -> list[Any]:
        """For each vertex, at least what is needed."""

    @abstractmethod
    async def _refuse_missing(self, vertices: list[Any]) -> None:
        """For vertices that were drawn or that a list names, and that are not there."""

    async def facts(self) -> GraphFacts:
        return self._facts

    async def neighbors(self, vertices: Handles) -> Adjacency:
        return await self.database.adjacency(vertices, await self._present(Need.LIST, vertices))

    async def degrees(self, vertices: Handles) -> Int64Array:
        self._store.note_degrees()
        found = await self._present(Need.DEGREE, vertices)
        return await self.database.checked_degrees(vertices, [*map(Need.DEGREE.part_of, found)])

    async def locate(self, names: Items) -> tuple[Handles, NDArray[np.bool_]]:
        handles = self.database.handles_of(names)
        found = await self._find(Need.NAME, handles.tolist())
        return handles, np.array([value is not None for value in found], bool)

    async def keys(self, vertices: Handles) -> Int64Array:
        return await self.database.keys(vertices)

    async def _present(self, need: Need, vertices: Handles) -> list[Any]:
        handles = vertices.tolist()
        found = await self._find(need, handles)
        if None in found:
            gone = [v for v, value in zip(handles, found, strict=True) if value is None]
            await self._refuse_missing(gone)
        return found


class StateReader(Reader):
    """Reads one state of the database, and fails once that has passed. `None` takes any state."""

    def __init__(self, store: ListStore, facts: GraphFacts, state: int | None) -> None:
        super().__init__(store, facts)
        self.state = state
        history = store.database.history
        self.graph_version = store.database.version if state == history.state else None

    def is_current(self) -> bool:
        return self.state in (None, self.database.history.state)

    def require_current(self) -> None:
        if not self.is_current():
            raise self.database.changed()

    async def sample(self, count: int, rng: np.random.Generator) -> Handles:
        drawn = await self.database.draw(count, rng)
        self.require_current()
        return drawn

    async def scan(self) -> AsyncIterator[Handles]:
        async for page in self.database.pages():
            self.require_current()
            yield page

    async def _find(self, need: Need, vertices: list[Any]) -> list[Any]:
        known, state = self._store.entries, self.state
        found = {
            v: known[v]
            for v in known.keys() & vertices
            if state in (None, known[v][1].state) and need.is_met_by(known[v][0])
        }
        if need is Need.NAME and state is None:
            found.clear()  # Nothing else would show that a node has come or gone.
        if missing := [v for v in dict.fromkeys(vertices) if v not in found]:
            self.require_current()
            found |= await self._store.fetch(need, missing)
            self.require_current()
        return [found[v][0] for v in vertices]

    async def _refuse_missing(self, vertices: list[Any]) -> None:
        database = self.database
        if database.changes != "error" and database.history.state != database.opened_state:
            raise GraphChangedError(f"the vertex {vertices[0]!r} was deleted while it was read")
        await database.refuse_missing(vertices[0])


def version_of(backend: Backend) -> int | None:
    """The state of the database that was read. A what-if names that of its base."""
    return (backend.inner if isinstance(backend, Version) else backend).graph_version
