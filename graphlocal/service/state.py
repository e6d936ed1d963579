"""What the handlers of one application share."""

import copy
from collections.abc import Iterable
from typing import Self

from aiohttp import web

from graphlocal.api.graph import Graph
from graphlocal.parameters import unknown_name
from graphlocal.service.access import Access
from graphlocal.service.admission import Admission
from graphlocal.service.caps import Caps
from graphlocal.service.metrics import Metrics
from graphlocal.service.oracle_pool import OraclePool
from graphlocal.service.origins import Origins
from graphlocal.service.replies import Refusal


class Service:
    """A request gets a copy that is `at` one version of the graph."""

    graph: Graph
    oracles: OraclePool

    def __init__(
        self, caps: Caps, access: Access | None, origins: Origins, is_writable: bool
    ) -> None:
        self.origins = origins
        self.is_writable = is_writable
        self.caps = caps
        self.access = access
        self.admission = Admission(caps)
        self.metrics = Metrics()

    def result(self, record: dict[str, object]) -> dict[str, object]:
        """The record, with the graph's version and any doubts about how its file was read."""
        if (version := self.graph.version) is not None:
            record["version"] = version
        if warnings := self.graph.facts.warnings:
            record["warnings"] = list(warnings)
        return record

    def at(self, graph: Graph) -> Self:
        other = copy.copy(self)
        other.graph = graph
        other.oracles = OraclePool(graph, self.caps, self.admission)
        return other


SERVICE = web.AppKey("graphlocal", Service)


def name_in_path(request: web.Request, kind: str, known: Iterable[str]) -> str:
    name = request.match_info["name"]
    if name not in known:
        raise Refusal(404, f"unknown-{kind}", str(unknown_name(kind, name, list(known))))
    return name
