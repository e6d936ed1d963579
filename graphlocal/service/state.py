"""What the handlers of one application share."""

from collections.abc import Iterable

from aiohttp import web

from graphlocal.api.graph import Graph
from graphlocal.parameters import unknown_name
from graphlocal.service.access import Access
from graphlocal.service.admission import Admission
from graphlocal.service.caps import Caps
from graphlocal.service.metrics import Metrics
from graphlocal.service.oracle_pool import OraclePool
from graphlocal.service.replies import Refusal


class Service:
    """The graph and what depends on it are there from the application's start-up."""

    graph: Graph
    oracles: OraclePool

    def __init__(self, caps: Caps, access: Access | None) -> None:
        self.caps = caps
        self.access = access
        self.admission = Admission(caps)
        self.metrics = Metrics()

    def attach(self, graph: Graph) -> None:
        self.graph = graph
        self.oracles = OraclePool(graph, self.caps, self.admission)
        self.metrics.watch(graph, self.admission, self.oracles)

    def result(self, record: dict[str, object]) -> dict[str, object]:
        """The record, with any doubts about how the graph's file was read."""
        warnings = self.graph.facts.warnings
        return {**record, "warnings": list(warnings)} if warnings else record


SERVICE = web.AppKey("graphlocal", Service)


def name_in_path(request: web.Request, kind: str, known: Iterable[str]) -> str:
    name = request.match_info["name"]
    if name not in known:
        raise Refusal(404, f"unknown-{kind}", str(unknown_name(kind, name, list(known))))
    return name
