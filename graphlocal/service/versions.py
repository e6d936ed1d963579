"""Giving each request one version of the graph: the newest when it begins."""

from collections import Counter

from aiohttp import web

from graphlocal.api.graph import Graph
from graphlocal.errors import GraphLocalError
from graphlocal.service.replies import log
from graphlocal.service.state import Service

WHAT_IF = "with"


class Versions:
    """An outdated version is closed when its last request ends."""

    def __init__(self, service: Service) -> None:
        self.current = service
        self._callers_own: Graph | None = None
        self._requests: Counter[Service] = Counter()
        self._problem = ""

    async def start(self, graph: Graph, is_callers: bool) -> None:
        self._callers_own = graph if is_callers else None
        if not is_callers:
            await graph._follow_by_default()
        self.current = self.current.at(graph)

    async def acquire(self, changes: list[str]) -> Service:
        """With `changes`, a what-if for this request alone."""
        await self._move_on()
        service = self.current
        self._requests[service] += 1
        if not changes:
            return service
        try:
            what_if = self._beside(await service.graph.with_changes(changes))
            self._requests[what_if] += 1
            return what_if
        finally:
            await self.release(service)

    async def release(self, service: Service) -> None:
        self._requests[service] -= 1
        if not self._requests[service]:
            del self._requests[service]
            if service is not self.current:
                await self._close(service)

    async def close(self) -> None:
        for service in {self.current, *self._requests}:
            await self._close(service)

    async def _move_on(self) -> None:
        old = self.current
        try:
            if old.graph.is_latest():
                return
            self.current = self._beside(await old.graph.latest())
        except GraphLocalError as error:
            if str(error) != self._problem:
                log.error("Staying with version %s: %s", old.graph.version, error)
            self._problem = str(error)
            return
        self._problem = ""
        if old not in self._requests:
            await self._close(old)

    def _beside(self, graph: Graph) -> Service:
        if graph._live is None:  # A database keeps one count for all.
            graph._session.count_in(self.current.graph._session)
        return self.current.at(graph)

    async def _close(self, service: Service) -> None:
        if service.graph is not self._callers_own:
            await service.graph.close()


def without_what_if(request: web.Request) -> tuple[web.Request, list[str]]:
    """The request as the routes know it, and the changes that it wants tried."""
    if WHAT_IF not in request.query:
        return request, []
    url = request.rel_url.without_query_params(WHAT_IF)
    # A plus that was not percent-encoded arrives as a blank.
    lines = [f"+{line}" if line[:1] == " " else line for line in request.query.getall(WHAT_IF)]
    return request.clone(rel_url=url), lines
