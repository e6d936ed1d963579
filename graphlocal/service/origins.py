"""The web pages of other origins that may read the replies (CORS)."""

import re
from collections.abc import Iterable

from aiohttp import web

from graphlocal.errors import UsageError
from graphlocal.service.replies import Refusal

_ORIGIN = re.compile(r"([a-z][a-z0-9+.-]*)://([a-z0-9._-]+|\[[0-9a-f:.]+\])(?::([0-9]{1,5}))?/?")
_USUAL_PORTS = {"http": "80", "https": "443"}
_PREFLIGHT = {
    "Access-Control-Allow-Methods": "GET, POST",
    "Access-Control-Allow-Headers": "Authorization, Content-Type",
    "Access-Control-Allow-Private-Network": "true",
    "Access-Control-Max-Age": "600",
}


class Origins:
    """Each as a browser sends it in the Origin header, or * for any."""

    def __init__(self, origins: Iterable[str]) -> None:
        self._origins = frozenset(map(_as_sent, [origins] if isinstance(origins, str) else origins))
        self.allows_any = "*" in self._origins

    def __bool__(self) -> bool:
        return bool(self._origins)

    def allows(self, request: web.Request) -> bool:
        origin = request.headers.get("Origin")
        return origin is not None and (self.allows_any or origin in self._origins)

    def preflight(self, request: web.Request) -> web.Response:
        if not self.allows(request):
            message = "pages of this origin are not served; --allow-origin adds one"
            raise Refusal(403, "forbidden", message)
        return web.Response(status=204, headers=_PREFLIGHT)

    async def add_headers(self, request: web.Request, response: web.StreamResponse) -> None:
        """For every reply: a page must be able to read an error too."""
        response.headers.add("Vary", "Origin")
        if self.allows(request):
            origin = "*" if self.allows_any else request.headers["Origin"]
            response.headers["Access-Control-Allow-Origin"] = origin
            response.headers["Access-Control-Expose-Headers"] = "Retry-After"


def is_preflight(request: web.Request) -> bool:
    return request.method == "OPTIONS" and "Access-Control-Request-Method" in request.headers


def _as_sent(origin: str) -> str:
    if origin == "*":
        return origin
    match = _ORIGIN.fullmatch(origin.lower())
    if match is None:
        # It is not repeated here, as it may hold a password.
        raise UsageError(
            "an allowed origin is a scheme, a host and perhaps a port, with no path, user or "
            "wildcard, such as https://app.example.com or http://localhost:3000"
        )
    scheme, host, port = match.groups()
    return f"{scheme}://{host}" + ("" if port in (None, _USUAL_PORTS.get(scheme)) else f":{port}")
