"""The copy of a live database that the calls on a graph share."""

import asyncio
import logging
from contextlib import AsyncExitStack

from graphlocal.api.sharing import Shared
from graphlocal.backends.base import GraphFacts
from graphlocal.backends.live.base import LiveBackend
from graphlocal.backends.live.copies import Copy
from graphlocal.errors import UsageError


class Copies:
    """One is kept until the database is written to, and closed when its last call ends."""

    def __init__(self, database: LiveBackend) -> None:
        self._database = database
        self._kept: tuple[Copy, Shared] | None = None
        self._holding = AsyncExitStack()
        self._copying = asyncio.Lock()

    def is_at_hand(self) -> bool:
        return self._kept is not None and self._kept[0].state == self._database.history.state

    def is_possible(self, facts: GraphFacts) -> bool:
        from graphlocal.importing.copying import has_room

        if self._database.copy == "never" or not facts.is_counted or facts.vertices == 0:
            return False
        fits = self.is_at_hand() or has_room(facts)
        if not fits and self._database.copy == "always":
            raise UsageError("the temporary folder has no room for a copy: point TMPDIR elsewhere")
        return fits

    async def held_by(self, resources: AsyncExitStack, facts: GraphFacts) -> Copy:
        from graphlocal.importing.copying import copy_graph

        async with self._copying:
            if self._kept is None or not self.is_at_hand():
                await self.close()
                logging.getLogger("graphlocal").warning(
                    "Copying the graph's %s vertices from %s to a temporary file, since this reads "
                    "much of it. copy=never in the URL reads it in place.",
                    f"{facts.vertices:,}",
                    self._database.description,
                )
                copy = await copy_graph(self._database, facts)
                self._kept = copy, Shared(copy.close).held_by(self._holding)
            self._kept[1].held_by(resources)
            return self._kept[0]

    async def close(self) -> None:
        self._kept = None
        await self._holding.aclose()
