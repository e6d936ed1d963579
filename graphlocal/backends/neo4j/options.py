"""Which part of a database is the graph, and how a URL says so."""

import math
import os
from dataclasses import dataclass, field, fields
from typing import Any, Literal
from urllib.parse import quote, unquote, urlencode

from graphlocal.backends.filters import Filter, split_owner
from graphlocal.backends.live.base import Copying, OnChanges
from graphlocal.errors import UsageError
from graphlocal.urls import convert_numbers, split_url

ELEMENT_ID = "elementId()"
"""As a key: the node's element id, which names it in this database only."""


@dataclass(frozen=True, kw_only=True)
class Neo4jOptions:
    """The fields are the URL's parameters, except `database`, its path, and `types`, its `type`."""

    database: str | None = None
    """By default, the user's home database."""
    label: str | tuple[str, ...] = "Vertex"
    """Several labels are kinds of vertex, and their names start with the label."""
    key: str | tuple[str, ...] = "id"
    """The property that names a vertex: all integers or all text, with a range index.

    ``Movie.title`` is for one label. Several for a label are a composite key.
    """
    types: tuple[str, ...] = ()
    """The relationship types that are edges; by default, all."""
    weight: str | None = None
    """The relationships' property that holds their weight."""
    merge: Literal["min", "max", "sum"] = "min"
    """How the weights of parallel relationships combine."""
    elements: str | None = None
    """The label of a set system's elements. The nodes with `label` are then its sets."""
    element_key: str | None = None
    """The elements' key property, if it is not `key`."""
    cost: str | None = None
    """The sets' property that holds their cost."""
    changes: OnChanges = "error"
    """What to do once the database has been written to."""
    timeout: float = 30.0
    """Seconds without a reply after which a read fails, retries included."""
    retries: int = 2
    batch_size: int = 1024
    """The most lists in a query. Several are sent at once, so the server uses several cores."""
    where: tuple[str, ...] = ()
    """Filters that a vertex must pass, as ``age>=18`` or ``Person.age>=18``."""
    edge_where: tuple[str, ...] = ()
    """Filters that a relationship must pass, as ``since<2020`` or ``KNOWS.since<2020``."""
    max_age: float = 0.0
    """When following, the seconds for which lists that held together are not checked again."""
    copy: Copying = "auto"
    """Whether work that reads much of the graph copies it to a local file first."""
    uncovered: Literal["error", "skip"] = "error"
    """What to do with the elements that are in no set."""

    def __post_init__(self) -> None:
        rules = {
            "types is a tuple of names, like ('KNOWS',)": not isinstance(self.types, str),
            "where and edge_where are tuples of filters, like ('age>=18',)": not (
                isinstance(self.where, str) or isinstance(self.edge_where, str)
            ),
            "label and key need a value": bool(self.label and self.key),
            "merge is min, max or sum": self.merge in ("min", "max", "sum"),
            "changes is follow, error or ignore": self.changes in ("follow", "error", "ignore"),
            "max_age is 0 or more seconds": 0 <= self.max_age < math.inf,
            "copy is auto, always or never": self.copy in ("auto", "always", "never"),
            "uncovered is error or skip": self.uncovered in ("error", "skip"),
            "timeout is a positive number of seconds": 0 < self.timeout < math.inf,
            "retries is 0 or more": self.retries >= 0,
            "batch_size is 1 or more": self.batch_size >= 1,
            "sets and elements need different labels": self.elements not in self.labels,
            "a set system has one label of sets": self.elements is None or len(self.labels) == 1,
            "a label that is a kind cannot hold a colon": (
                len(self.labels) == 1 or ":" not in "".join(self.labels)
            ),
            "a set system has cost, not weight": self.elements is None or self.weight is None,
            "cost, element_key and uncovered need elements, the label of a set system's elements": (
                self.elements is not None
                or (self.cost, self.element_key, self.uncovered) == (None, None, "error")
            ),
        }
        for rule, holds in rules.items():
            if not holds:
                raise UsageError(f"bad Neo4j option: {rule}")
        _ = self.node_filters, self.edge_filters

    @property
    def labels(self) -> tuple[str, ...]:
        return _each(self.label)

    @property
    def all_labels(self) -> tuple[str, ...]:
        """With that of a set system's elements."""
        return self.labels if self.elements is None else (*self.labels, self.elements)

    @property
    def node_filters(self) -> list[Filter]:
        return [Filter.parse(text, self.all_labels) for text in self.where]

    @property
    def edge_filters(self) -> list[Filter]:
        return [Filter.parse(text, self.types) for text in self.edge_where]

    def key_of(self, label: str) -> tuple[str, ...]:
        """The label's own key, or else the one that names no label."""
        if label == self.elements and self.element_key is not None:
            return (self.element_key,)
        keys = [split_owner(key, self.all_labels) for key in _each(self.key)]
        own = tuple(name for owner, name in keys if owner == label)
        key = own or tuple(name for owner, name in keys if owner is None) or ("id",)
        if ELEMENT_ID in key and len(key) > 1:
            raise UsageError(f"bad Neo4j option: {ELEMENT_ID} is a whole key, never a part of one")
        return key


def _each(names: str | tuple[str, ...]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(dict.fromkeys(names))


@dataclass(frozen=True)
class Neo4jUrl:
    """A parsed URL. As text it has no credentials."""

    server: str
    options: Neo4jOptions
    auth: tuple[str, str] | None = field(default=None, repr=False)
    given: frozenset[str] = field(default=frozenset(), repr=False, compare=False)
    """The parameters that the URL spelled out."""

    @classmethod
    def parse(cls, url: str) -> "Neo4jUrl":
        parts, parameters = split_url(url, _PARAMETERS, _REPEATABLE)
        if not parts.hostname:
            raise UsageError("a Neo4j URL needs a host: neo4j://HOST:PORT/DATABASE?label=L&key=K")
        settings: dict[str, Any] = {name: values[0] for name, values in parameters.items()}
        for name in parameters.keys() & _REPEATABLE:
            if len(parameters[name]) > 1 or name not in ("label", "key"):
                settings[name] = tuple(dict.fromkeys(parameters[name]))
        settings["types"] = settings.pop("type", ())
        convert_numbers(settings, _NUMBERS)
        options = Neo4jOptions(database=unquote(parts.path.strip("/")) or None, **settings)
        user = unquote(parts.username or "") or os.environ.get("NEO4J_USERNAME") or "neo4j"
        password = unquote(parts.password or "") or os.environ.get("NEO4J_PASSWORD")
        server = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"
        return cls(server, options, (user, password) if password else None, frozenset(parameters))

    def __str__(self) -> str:
        parameters = {
            "type" if option.name == "types" else option.name: value
            for option in fields(self.options)
            if (value := getattr(self.options, option.name)) != option.default
        }
        path = quote(parameters.pop("database", ""))
        query = urlencode(parameters, doseq=True, quote_via=quote, safe="()<>=")
        return f"{self.server}/{path}?{query}".removesuffix("?")


_PARAMETERS = ["type" if f.name == "types" else f.name for f in fields(Neo4jOptions)[1:]]
_REPEATABLE = ("label", "key", "type", "where", "edge_where")
_NUMBERS = {"timeout": float, "retries": int, "batch_size": int, "max_age": float}
