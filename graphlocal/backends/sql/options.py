"""Which tables and columns are the graph, and how a URL says so."""

import math
from dataclasses import dataclass, field, fields
from typing import Any, Literal
from urllib.parse import quote, unquote, urlencode

from graphlocal.backends.base import Merge
from graphlocal.backends.filters import Filter
from graphlocal.backends.live.base import Copying
from graphlocal.errors import UsageError
from graphlocal.urls import convert_numbers, split_url

ONE_KIND = "none"
"""As `kinds`: the two columns hold the same kind of vertex, whatever they are called."""


@dataclass(frozen=True, kw_only=True)
class SqlOptions:
    """The fields are the URL's parameters."""

    table: str
    """A table or a view with a row for each edge, as ``follows`` or ``social."Follows"``."""
    source: str
    target: str
    """The columns of the two ends: integers, text or UUIDs, each with an index."""
    weight: str | None = None
    merge: Merge = "min"
    """How the weights of an edge's rows combine."""
    kinds: tuple[str, str] | Literal["none"] | None = None
    """The kinds of the two ends. Names then start with one: ``user:5``."""
    vertices: str | tuple[str, ...] = ()
    """A table with a row for each vertex, or with `kinds` one for each."""
    key: str | tuple[str, ...] = "id"
    """The column that names them: for both tables, or one for each."""
    where: tuple[str, ...] = ()
    """Filters on the vertices' tables, as ``age>=18`` or ``users.age>=18``."""
    edge_where: tuple[str, ...] = ()
    """Filters on the edges' table."""
    changes: Literal["snapshot", "follow"] = "snapshot"
    """One snapshot for the handle's life, or a fresh one for each call."""
    copy: Copying = "auto"
    """Whether work that reads much of the graph copies it to a local file first."""
    timeout: float = 30.0
    """Seconds to wait for a connection, a lock or a batch of lists. Scans have no limit."""
    connections: int = 4
    """The most that one snapshot reads through."""
    batch_size: int = 1024
    """The most lists in a query."""

    def __post_init__(self) -> None:
        kinds, tables = self.two_kinds, self.vertex_tables
        rules = {
            "table, source and target need a value": self.table and self.source and self.target,
            "source and target are two columns": self.source != self.target,
            "kinds is two different words without a colon, as in kinds=user,item, or none": (
                self.kinds in (None, ONE_KIND)
                or (
                    not isinstance(self.kinds, str)
                    and len(set(kinds)) == len(kinds) == 2
                    and all(kind and ":" not in kind for kind in kinds)
                )
            ),
            "give vertices once, or with kinds once for each kind": (
                len(tables) in (0, len(kinds) or 1)
            ),
            "give key once, or once for each table of vertices": (
                len(_each(self.key)) in (1, len(tables))
            ),
            "key and where are for a table of vertices; the edges have edge_where": (
                tables or (_each(self.key) == ("id",) and not self.where)
            ),
            "where and edge_where are tuples of filters, like ('age>=18',)": not (
                isinstance(self.where, str) or isinstance(self.edge_where, str)
            ),
            "merge is min, max or sum": self.merge in ("min", "max", "sum"),
            "changes is snapshot or follow": self.changes in ("snapshot", "follow"),
            "copy is auto, always or never": self.copy in ("auto", "always", "never"),
            "timeout is a positive number of seconds": 0 < self.timeout < math.inf,
            "connections and batch_size are 1 or more": min(self.connections, self.batch_size) >= 1,
        }
        for rule, holds in rules.items():
            if not holds:
                raise UsageError(f"bad SQL option: {rule}")
        _ = self.vertex_filters, self.edge_filters

    @property
    def two_kinds(self) -> tuple[str, ...]:
        return () if self.kinds is None or isinstance(self.kinds, str) else tuple(self.kinds)

    @property
    def vertex_tables(self) -> tuple[str, ...]:
        return _each(self.vertices)

    @property
    def vertex_keys(self) -> tuple[str, ...]:
        return (_each(self.key) * 2)[: len(self.vertex_tables)]

    @property
    def vertex_filters(self) -> list[Filter]:
        return [Filter.parse(text, self.vertex_tables) for text in self.where]

    @property
    def edge_filters(self) -> list[Filter]:
        return [Filter.parse(text, [self.table]) for text in self.edge_where]

    def as_query(self) -> str:
        given = {f.name: value for f in fields(self) if (value := vars(self)[f.name]) != f.default}
        if self.two_kinds:
            given["kinds"] = ",".join(self.two_kinds)
        return urlencode(given, doseq=True, quote_via=quote, safe=",<>=")


def _each(names: str | tuple[str, ...]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


@dataclass(frozen=True)
class SqlUrl:
    """A parsed URL. Only `address` can hold a password."""

    address: str = field(repr=False)
    """For PostgreSQL the URL without the graph's parameters, and for SQLite the file."""
    shown: str
    """The start of a URL for the same database, up to its graph's parameters."""
    options: SqlOptions | None
    """`None` if the URL names no graph."""
    given: frozenset[str]

    @property
    def is_sqlite(self) -> bool:
        return self.shown.startswith("sqlite:")

    @classmethod
    def parse(cls, url: str) -> "SqlUrl":
        is_sqlite = url.lower().startswith("sqlite:")
        known = _PARAMETERS if is_sqlite else _PARAMETERS + _FOR_THE_DRIVER
        parts, parameters = split_url(url, known, _REPEATABLE)
        driver = {name: parameters.pop(name)[0] for name in _FOR_THE_DRIVER if name in parameters}
        if is_sqlite:
            address, shown = unquote(parts.path.removeprefix("/")), f"sqlite://{parts.path}?"
            if parts.netloc or address in ("", ":memory:"):
                raise UsageError(
                    "write an SQLite file as sqlite:///FILE, or sqlite:////ABSOLUTE/FILE"
                )
        else:
            address = f"postgresql://{parts.netloc}{parts.path}?{urlencode(driver)}"
            public = urlencode({n: v for n, v in driver.items() if "password" not in n}, safe="/")
            host = parts.netloc.rpartition("@")[2]
            shown = f"postgresql://{host}{parts.path}?{public}{'&' * bool(public)}"
        return cls(address, shown, _options(parameters), frozenset(parameters))


def _options(parameters: dict[str, list[str]]) -> SqlOptions | None:
    if not parameters:
        return None
    if missing := [name for name in ("table", "source", "target") if name not in parameters]:
        raise UsageError(
            f"the URL lacks {' and '.join(missing)}, as in ?table=follows&source=user_id"
            "&target=friend_id. graphlocal info on the URL without parameters lists the choices"
        )
    settings: dict[str, Any] = {
        name: tuple(values) if name in _REPEATABLE else values[0]
        for name, values in parameters.items()
    }
    if settings.get("kinds", ONE_KIND) != ONE_KIND:
        settings["kinds"] = tuple(kind.strip() for kind in settings["kinds"].split(","))
    convert_numbers(settings, {"timeout": float, "connections": int, "batch_size": int})
    return SqlOptions(**settings)


_PARAMETERS = [option.name for option in fields(SqlOptions)]
_REPEATABLE = ("vertices", "key", "where", "edge_where")
_FOR_THE_DRIVER = ["host", "port", "user", "password", "passfile", "application_name"]
_FOR_THE_DRIVER += ["sslmode", "sslrootcert", "sslcert", "sslkey", "sslpassword"]
