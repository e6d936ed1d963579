"""Finding vertices by a part of their names."""

import asyncio
import heapq
from dataclasses import dataclass
from typing import Any, ClassVar

from aiohttp import web

from graphlocal.engine.session import Session
from graphlocal.names import Element
from graphlocal.parameters import Parameters, parameter
from graphlocal.service.queries import parse_options
from graphlocal.service.replies import reply
from graphlocal.service.state import Service

# No backend has an index for this, and a request must not read all of a large graph.
MOST_SEARCHED = 250_000
_NAMES_AT_ONCE = 8192


@dataclass(frozen=True)
class Searching(Parameters):
    name: ClassVar[str] = "names"
    contains: str = parameter("", "What the names must contain, in upper or lower case.")
    limit: int = parameter(20, "The most names to give, the closest first.", minimum=1, maximum=100)


async def search_names(service: Service, request: web.Request) -> web.StreamResponse:
    options = parse_options(Searching, request.query.items(), service.caps)
    graph = service.graph
    async with service.admission.job(request):
        # A table that is being written to would otherwise be counted again for each letter typed.
        was_large = graph.facts.is_counted and graph.facts.vertices > MOST_SEARCHED
        if was_large or (await graph.count()).vertices > MOST_SEARCHED:
            return reply({"names": [], "searched": False})
        if graph._live is None:
            names = await _closest(graph._session, options)
        else:
            names, _ = await graph._live.call(lambda on: _closest(on, options), is_sized=True)
    return reply({"names": names, "searched": True})


async def _closest(session: Session, options: Searching) -> list[Any]:
    wanted = options.contains.casefold()

    def closeness(name: object) -> tuple[bool, int, str]:
        text = str(name).casefold()
        return not text.startswith(wanted), len(text), str(name)

    best: list[Any] = []
    async for vertices in session.scan(0, 1):
        for start in range(0, len(vertices), _NAMES_AT_ONCE):
            some = vertices[start : start + _NAMES_AT_ONCE]
            names = (await session.guard(session.backend.names(some))).tolist()
            found = (name for name in names if wanted in str(name).casefold())
            best += [name for name in found if not isinstance(name, Element)]
            best = heapq.nsmallest(options.limit, best, key=closeness)
            await asyncio.sleep(0)
    return best
