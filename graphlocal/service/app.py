"""The aiohttp application: its routes, and what every request goes through."""

from collections.abc import AsyncIterator, Awaitable, Callable, Iterable
from time import perf_counter

from aiohttp import web
from aiohttp.typedefs import Handler

from graphlocal.api.graph import Graph, Opening
from graphlocal.backends.versions.stored import check_writable
from graphlocal.errors import UsageError
from graphlocal.service import about_routes, change_routes, oracle_routes, sampling_routes
from graphlocal.service.access import Access
from graphlocal.service.caps import Caps
from graphlocal.service.name_search import search_names
from graphlocal.service.origins import Origins, is_preflight
from graphlocal.service.replies import Refusal, as_refusal
from graphlocal.service.state import SERVICE, Service
from graphlocal.service.versions import Versions, without_what_if

Route = Callable[[Service, web.Request], Awaitable[web.StreamResponse]]

_CLIENT_LEFT = 499
_WORKING: list[tuple[str, str, Route]] = [
    ("GET", "/v1/info", about_routes.info),
    ("GET", "/v1/description", sampling_routes.description),
    ("GET", "/v1/names", search_names),
    ("GET", "/v1/oracles", about_routes.list_oracles),
    ("GET", "/v1/oracles/{name}", oracle_routes.ask),
    ("POST", "/v1/oracles/{name}", oracle_routes.ask_many),
    ("GET", "/v1/traces/{name}", oracle_routes.show_trace),
    ("GET", "/v1/estimates", about_routes.list_estimates),
    ("GET", "/v1/estimates/{name}", sampling_routes.estimate),
    ("GET", "/v1/tests", about_routes.list_tests),
    ("GET", "/v1/tests/{name}", sampling_routes.test),
    ("POST", "/v1/changes", change_routes.commit_changes),
    ("POST", "/v1/compaction", change_routes.compact_store),
    ("GET", "/v1/flips/{name}", change_routes.follow_flips),
    ("POST", "/v1/flips/{name}", change_routes.watch_changes),
    ("GET", "/openapi.json", about_routes.describe),
]
# They tell nothing about the graph, and a probe or a browser's first request has no token.
_TOKENLESS: dict[str, Route] = {
    "/healthz": about_routes.health,
    "/readyz": about_routes.ready,
    "/": about_routes.page,
    "": about_routes.page,
    **{f"/static/{name}": about_routes.asset for name in about_routes.ASSETS},
}


def create_app(
    graph: Graph | Opening,
    *,
    caps: Caps | None = None,
    token: str | None = None,
    allowed_hosts: Iterable[str] | None = None,
    allowed_origins: Iterable[str] | None = None,
    check_access: bool = True,
    writable: bool = False,
) -> web.Application:
    """An aiohttp application for one graph, to run or to mount with ``add_subapp``.

    `graph` is an open graph, which stays the caller's to close, or what `graphlocal.open`
    returns, which is then opened and closed with the application. Each request sees the newest
    version of a stored graph, and only with `writable` can one change it. A database that
    the application opens is followed, unless its URL sets `changes`.

    With a `token`, requests must bear it. Without one, they must come from this machine. The
    Host header must be a loopback name or one of `allowed_hosts`; with a token and no such list,
    it may be anything. `check_access=False` leaves all of that to a parent application.

    Web pages of the `allowed_origins`, such as ``"http://localhost:3000"``, may call every route
    from a browser. They still need the token, if there is one. ``"*"`` allows any, given a token.
    """
    if not isinstance(graph, Graph | Opening):
        raise UsageError("give create_app a graph, or graphlocal.open(...) of one")
    if not check_access and (token is not None or allowed_hosts is not None):
        raise UsageError("a token and allowed hosts need check_access")
    origins = Origins(allowed_origins or ())
    access = Access(token, allowed_hosts, origins) if check_access else None
    service = Service(caps or Caps(), access, origins, writable)
    versions = Versions(service)

    async def lifetime(app: web.Application) -> AsyncIterator[None]:
        opened = graph if isinstance(graph, Graph) else await graph
        await versions.start(opened, opened is graph)
        try:
            if writable:
                check_writable(change_routes.path_of(versions.current))
            service.metrics.watch(
                lambda: (versions.current.graph, versions.current.oracles), service.admission
            )
            yield
        finally:
            await versions.close()

    async def stop_admitting(app: web.Application) -> None:
        service.admission.draining = True

    app = web.Application()
    app[SERVICE] = service
    app.cleanup_ctx.append(lifetime)
    app.on_shutdown.append(stop_admitting)
    if origins:
        app.on_response_prepare.append(origins.add_headers)
    _add_routes(app.router, versions)
    return app


def _add_routes(router: web.UrlDispatcher, versions: Versions) -> None:
    for method, path, route in _WORKING:
        router.add_route(method, path, _handler(versions, f"{method} {path}", route, counted=True))
    router.add_get("/metrics", _handler(versions, "GET /metrics", about_routes.metrics))
    for path, route in _TOKENLESS.items():
        router.add_get(path, _handler(versions, f"GET {path or '/'}", route, needs_token=False))
    router.add_route("*", r"/{rest:[\s\S]*}", _handler(versions, "other", _no_route))


async def _no_route(service: Service, request: web.Request) -> web.StreamResponse:
    """Preflights, and errors: aiohttp's own 404 and 405 would not be JSON."""
    if service.origins and is_preflight(request):
        return service.origins.preflight(request)
    allowed: set[str] = set()
    for resource in request.app.router.resources():
        if resource is not request.match_info.route.resource:
            allowed |= (await resource.resolve(request))[1]
    if not allowed:
        raise Refusal(404, "not-found", "there is no such route; openapi.json lists them")
    methods = ", ".join(sorted(allowed))
    raise Refusal(405, "method-not-allowed", f"this route takes {methods}", {"Allow": methods})


def _handler(
    versions: Versions, label: str, route: Route, *, counted: bool = False, needs_token: bool = True
) -> Handler:
    """Access, admission, errors and metrics around a route. A middleware would cost more."""
    service = versions.current
    access, admission, observe = service.access, service.admission, service.metrics.observe
    has_origins = bool(service.origins)

    async def handle(request: web.Request) -> web.StreamResponse:
        started, status, admitted = perf_counter(), _CLIENT_LEFT, False
        held = None
        try:
            if access is not None:
                # A browser sends no token with a preflight, which only `_no_route` takes.
                access.check(request, needs_token and not (has_origins and is_preflight(request)))
            if counted:
                admission.enter()
                admitted = True
                request, changes = without_what_if(request)
                held = await versions.acquire(changes)
            response = await route(held or versions.current, request)
            if request.transport is not None:
                status = response.status
        except Exception as error:
            if request.transport is None and isinstance(error, ConnectionError):
                return web.Response(status=_CLIENT_LEFT)
            response = as_refusal(error).response()
            status = response.status
        finally:
            if admitted:
                admission.leave()
            if held is not None:
                await versions.release(held)
            observe(label, status, perf_counter() - started)
        return response

    return handle
