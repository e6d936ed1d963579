"""The routes that describe the graph and the server, and the explorer page."""

from functools import cache
from importlib.resources import files

import numpy as np
from aiohttp import web
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from graphlocal.errors import GraphLocalError
from graphlocal.service import catalog, openapi
from graphlocal.service.replies import Refusal, log, reply
from graphlocal.service.state import Service

ASSETS = {
    "explorer.css": "text/css",
    "explorer.js": "text/javascript",
    "charts.js": "text/javascript",
    "flips.js": "text/javascript",
    "names.js": "text/javascript",
    "requests.js": "text/javascript",
}
_PAGE_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'self'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}


async def info(service: Service, request: web.Request) -> web.StreamResponse:
    await service.graph.count()
    return reply(service.graph._summary())


async def list_oracles(service: Service, request: web.Request) -> web.StreamResponse:
    return reply({"oracles": catalog.oracles(service.caps, service.graph.facts)})


async def list_estimates(service: Service, request: web.Request) -> web.StreamResponse:
    return reply({"estimates": catalog.estimates(service.caps, service.graph.facts)})


async def list_tests(service: Service, request: web.Request) -> web.StreamResponse:
    return reply({"tests": catalog.tests(service.caps, service.graph.facts)})


async def health(service: Service, request: web.Request) -> web.StreamResponse:
    service.admission.check_running()
    return reply({"status": "ok"})


async def ready(service: Service, request: web.Request) -> web.StreamResponse:
    """It needs no token, so the cause of a failure goes to the log alone."""
    service.admission.check_running()
    session, live = service.graph._session, service.graph._live
    try:
        if live is not None:
            await live.check()
        elif session.facts.vertices:
            vertex = await session.guard(session.backend.sample(1, np.random.default_rng()))
            await session.guard(session.backend.degrees(vertex))
            session.charge(queries=1)
    except GraphLocalError as error:
        log.error("Not ready: %s", error)
        raise Refusal(503, "not-ready", "the graph cannot be read; the log says why") from None
    return reply({"status": "ready"})


async def metrics(service: Service, request: web.Request) -> web.StreamResponse:
    body = generate_latest(service.metrics.registry)
    return web.Response(body=body, headers={"Content-Type": CONTENT_TYPE_LATEST})


async def describe(service: Service, request: web.Request) -> web.StreamResponse:
    prefix = request.path.removesuffix("/openapi.json")
    has_token = service.access is not None and service.access.has_token
    return reply(openapi.describe(service.caps, service.graph.facts, prefix, has_token))


async def page(service: Service, request: web.Request) -> web.StreamResponse:
    if not request.path.endswith("/"):
        # The page's links are relative, so that it works under any prefix.
        return web.Response(status=308, headers={"Location": f"./{request.rel_url.raw_name}/"})
    return _static("index.html", "text/html")


async def asset(service: Service, request: web.Request) -> web.StreamResponse:
    name = request.rel_url.name
    return _static(name, ASSETS[name])


def _static(name: str, content_type: str) -> web.Response:
    return web.Response(text=_read(name), content_type=content_type, headers=_PAGE_HEADERS)


@cache
def _read(name: str) -> str:
    return files(__package__).joinpath("static", name).read_text(encoding="utf-8")
