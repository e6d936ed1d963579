"""The backend itself. Handles are canonical names, and `Element`s in a set system."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from dataclasses import replace
from typing import Any, NoReturn

import neo4j
import numpy as np

from graphlocal.backends.base import GraphFacts, Handles, Items
from graphlocal.backends.live.base import (
    Found,
    LiveBackend,
    Prefetch,
    Solution,
    Wanted,
    draw_among_kinds,
)
from graphlocal.backends.neo4j.connection import Connection, new_driver
from graphlocal.backends.neo4j.doubts import doubts
from graphlocal.backends.neo4j.facts import Census, take_census
from graphlocal.backends.neo4j.lists import Lists
from graphlocal.backends.neo4j.options import Neo4jOptions, Neo4jUrl
from graphlocal.backends.neo4j.sampling import Sampler
from graphlocal.backends.neo4j.schema import Indexes
from graphlocal.backends.neo4j.selection import Selection
from graphlocal.backends.neo4j.survey import Neo4jSurvey, survey
from graphlocal.backends.neo4j.writing import Neo4jWriter
from graphlocal.errors import BackendError, DataError, UsageError
from graphlocal.names import (
    Element,
    Int64Array,
    canonical_name,
    handle_array,
    name_array,
    name_keys,
    object_array,
    set_system_keys,
)

_TRIES = 3


class Neo4jBackend(LiveBackend):
    """Reads the graph that `options` describe through `driver`, which stays the caller's."""

    _selection: Selection
    _lists: Lists

    def __init__(self, driver: neo4j.AsyncDriver, options: Neo4jOptions | None = None) -> None:
        if not isinstance(driver, neo4j.AsyncDriver):
            raise UsageError("Neo4jBackend needs a driver made by neo4j.AsyncGraphDatabase.driver")
        super().__init__()
        self.options = options = options or Neo4jOptions()
        self.batch_size, self.copy = options.batch_size, options.copy
        self.changes, self.max_age = options.changes, options.max_age
        self._connection = Connection(driver, options, None, self.history)
        self.description = self._connection.where
        self._url: Neo4jUrl | None = None
        self._opening = asyncio.Lock()
        self._facts: GraphFacts | None = None
        self._samplers: list[Sampler] = []

    @classmethod
    def from_url(cls, url: str) -> "Neo4jBackend":
        """A backend with a driver of its own, which `close` closes."""
        parsed = Neo4jUrl.parse(url)
        backend = cls(new_driver(parsed), parsed.options)
        backend._url = parsed
        backend.description = backend._connection.where = f"Neo4j at {parsed.server}"
        backend.changes_was_chosen = "changes" in parsed.given
        return backend

    async def facts(self) -> GraphFacts:
        if self._facts is None:
            async with self._opening:
                self._facts = self._facts or await self._open()
        return self._facts

    async def _open(self) -> GraphFacts:
        await self._connection.check_version()
        indexes = await Indexes.read(self._connection)
        self._selection = Selection(self._connection, self.options, indexes)
        self._lists = Lists(self._selection)
        census = await self._take_census()
        self.opened_state = self.history.state
        found = await doubts(self._selection, census, self._url.server if self._url else None)
        return replace(census.facts, warnings=found)

    async def recount(self) -> GraphFacts:
        warnings = (await self.facts()).warnings
        return replace((await self._take_census()).facts, warnings=warnings)

    async def _take_census(self) -> Census:
        census = await take_census(self._selection)
        self._samplers = list(map(Sampler, self._selection.kinds))
        return census

    async def check(self) -> None:
        await self._connection.read("RETURN 1")

    async def read(self, wanted: Sequence[Wanted], ahead: Prefetch | None = None) -> list[Found]:
        for _ in range(_TRIES):
            state = self.history.state
            try:
                return await self._lists.read(wanted, ahead)
            except (DataError, BackendError) as error:
                # A node that is deleted in mid-query seems to have no key, or fails the query.
                was_deleted = isinstance(error, DataError) and self.history.state != state
                if not was_deleted and "EntityNotFound" not in str(error):
                    raise
        return await self._lists.read(wanted, ahead)

    async def draw(self, count: int, rng: np.random.Generator) -> Handles:
        kinds = zip(self._selection.kinds, self._samplers, strict=True)
        return await draw_among_kinds([(k.names, k.count, s.draw) for k, s in kinds], count, rng)

    async def pages(self) -> AsyncIterator[Handles]:
        for nodes in self._selection.kinds:
            async for keys in nodes.scan():
                yield handle_array(nodes.names.handles(keys))

    def handles_of(self, names: Items) -> Handles:
        if self.options.elements is None:
            return name_array(names)
        return object_array(
            Element(canonical_name(n.name)) if isinstance(n, Element) else canonical_name(n)
            for n in names
        )

    async def keys(self, vertices: Handles) -> Int64Array:
        if self.options.elements is None:
            return name_keys(vertices)
        handles = vertices.tolist()
        names = object_array(v.name if isinstance(v, Element) else v for v in handles)
        are_elements = np.array([isinstance(v, Element) for v in handles], bool)
        return set_system_keys(name_keys(names), are_elements)

    async def survey(self) -> Neo4jSurvey | None:
        if self._url is None or self._url.given & {"label", "key", "type", "elements"}:
            return None
        return await survey(self._connection, self._url)

    def writer(self, solution: Solution) -> Neo4jWriter:
        return Neo4jWriter(self._selection, solution.name, solution.as_edges, solution.overwrite)

    async def refuse_missing(self, vertex: Any) -> NoReturn:
        for nodes in self._selection.kinds:
            if nodes.keys_are_a_range():
                # A hole in the range is matched by a node with a bad key, which a scan names.
                async for _ in nodes.scan():
                    pass
        await super().refuse_missing(vertex)

    async def refuse_uncovered(self, element: Element) -> NoReturn:
        selection = self._selection
        elements = selection.kinds[-1]
        count = await self._connection.value(
            f"{elements.queries.all} AND NOT {selection.is_in_a_set('n')} RETURN count(n)"
        )
        raise DataError(
            f"the element {element.name!r} is in no set, so no cover exists. {count:,} of the "
            f"{elements.count:,} :{elements.label} nodes {'is' if count == 1 else 'are'} in none; "
            "add uncovered=skip to the URL to cover the rest"
        )

    async def close(self) -> None:
        if self._url is not None:
            await self._connection.driver.close()
