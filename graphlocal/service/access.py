"""Who may ask."""

import hmac
import ipaddress
from collections.abc import Iterable
from functools import lru_cache

from aiohttp import web

from graphlocal.errors import UsageError
from graphlocal.service.origins import Origins
from graphlocal.service.replies import Refusal

_OTHER_SITES = ("cross-site", "same-site")
_CHALLENGE = {"WWW-Authenticate": 'Bearer realm="graphlocal"'}


class Access:
    """With a token, whoever has it. Without, programs on this machine and the server's own page.

    Pages of the allowed origins count as its own, and need any token all the same.
    The Host check stops a web page that has pointed its own name at 127.0.0.1.
    """

    def __init__(self, token: str | None, hosts: Iterable[str] | None, origins: Origins) -> None:
        if token is not None and not (
            token.isascii() and token.isprintable() and token.split() == [token]
        ):
            raise UsageError("the token must be printable ASCII, with no blanks, and not empty")
        if origins.allows_any and token is None:
            raise UsageError("the origin * would open the graph to every web page: set a token")
        self._origins = origins
        if isinstance(hosts, str):
            hosts = [hosts]
        self.has_token = token is not None
        self._token = token
        self._hosts = frozenset(map(_host_name, hosts or ()))
        self._any_host = "*" in self._hosts or (hosts is None and token is not None)

    def check(self, request: web.Request, needs_token: bool) -> None:
        headers = request.headers
        if not self._any_host:
            host = _host_name(headers.get("Host", ""))
            if host not in self._hosts and not is_loopback(host):
                message = "the Host header does not name this server; --allow-host adds a name"
                raise Refusal(403, "forbidden", message)
        if not needs_token:
            return
        if self._token is not None:
            scheme, _, offered = headers.get("Authorization", "").partition(" ")
            known = offered.isascii() and hmac.compare_digest(offered.strip(), self._token)
            if scheme.lower() != "bearer" or not known:
                message = "send the server's token, as Authorization: Bearer TOKEN"
                raise Refusal(401, "unauthorized", message, _CHALLENGE)
        elif request.remote and not is_loopback(request.remote):
            raise Refusal(403, "forbidden", "without a token, only this machine is served")
        elif headers.get("Sec-Fetch-Site") in _OTHER_SITES and not self._origins.allows(request):
            message = "without a token, pages of other sites are not served"
            raise Refusal(403, "forbidden", f"{message}; --allow-origin adds one")


@lru_cache(maxsize=64)
def is_loopback(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


@lru_cache(maxsize=64)
def _host_name(header: str) -> str:
    """Without its port, its brackets or a final dot."""
    name, colon, port = header.lower().rpartition(":")
    has_port = colon and port.isdigit() and (":" not in name or name.endswith("]"))
    return (name if has_port else header.lower()).strip("[]").removesuffix(".")
