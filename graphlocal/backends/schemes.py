"""Which backend a URL names. Each backend is imported only when used."""

import re
from collections.abc import Callable
from pkgutil import resolve_name
from typing import TypeAlias

from graphlocal.backends.base import Backend
from graphlocal.errors import BackendError, UsageError

Opener: TypeAlias = Callable[[str], Backend]

ENTRY_POINTS = "graphlocal.backends"
NEO4J_SCHEMES = ("neo4j", "neo4j+s", "neo4j+ssc", "bolt", "bolt+s", "bolt+ssc")
SQL_SCHEMES = ("postgresql", "postgres", "sqlite")
_SCHEME = re.compile(r"[a-z][a-z0-9+.-]*")

_openers: dict[str, Opener | str] = {
    "grid": "graphlocal.backends.grid:GridBackend.from_url",
    **dict.fromkeys(NEO4J_SCHEMES, "graphlocal.backends.neo4j:Neo4jBackend.from_url"),
    **dict.fromkeys(SQL_SCHEMES, "graphlocal.backends.sql:SqlBackend.from_url"),
}


def register_scheme(scheme: str, opener: Opener) -> None:
    """Let ``SCHEME://…`` name a graph in this process. `opener` makes a URL's backend.

    A package does the same for every process, with an entry point in ``graphlocal.backends``.
    """
    if not _SCHEME.fullmatch(scheme) or scheme == "memory":
        raise UsageError(f"{scheme!r} cannot be a scheme: use lower-case letters and digits")
    if _openers.setdefault(scheme, opener) != opener:
        raise UsageError(f"the scheme {scheme} already has a backend")


def scheme_of(source: object) -> str | None:
    """The scheme of `source`, if it is a URL that some backend opens."""
    if not isinstance(source, str):
        return None
    if source.startswith("grid:"):
        return "grid"
    scheme, separator, _ = source.lower().partition("://")
    return scheme if separator and (scheme in _openers or scheme in _installed()) else None


def open_url(url: str) -> Backend:
    """The backend for a URL that has a `scheme_of`."""
    scheme = scheme_of(url) or ""
    opener = _openers.get(scheme) or _installed()[scheme]
    try:
        backend = (resolve_name(opener) if isinstance(opener, str) else opener)(url)
    except ImportError as error:
        if scheme in _openers:
            raise
        raise BackendError(f"the package that opens {scheme}:// cannot load: {error}") from error
    if not isinstance(backend, Backend):
        raise UsageError(f"the opener of {scheme}:// gave a {type(backend).__name__}, no Backend")
    return backend


def url_prefixes() -> list[str]:
    """For messages. Variants such as ``neo4j+s`` are left out."""
    return [f"{s}://" for s in _openers | _installed() if s != "grid" and "+" not in s]


def _installed() -> dict[str, str]:
    from importlib.metadata import entry_points

    return {point.name.lower(): point.value for point in entry_points(group=ENTRY_POINTS)}
