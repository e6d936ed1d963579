"""The figures at /metrics."""

from collections.abc import Callable, Iterator, Sized
from dataclasses import dataclass

from prometheus_client import CollectorRegistry, Histogram, Metric, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.registry import Collector

from graphlocal.api.graph import Graph
from graphlocal.service.admission import Admission

_BUCKETS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60)
_COSTS = {
    "queries": "Neighbour entries read, plus degree look-ups.",
    "lists": "Adjacency lists read.",
    "round_trips": "Batches sent to the backend.",
    "coins": "Random words derived or fetched.",
    "cache_hits": "Lists that were needed and already at hand.",
}


class Metrics:
    """A registry of its own, so that two applications in a process do not clash."""

    def __init__(self) -> None:
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        self._seconds = Histogram(
            "graphlocal_request_seconds",
            "The time that requests took. Status 499 is a client that left.",
            ("route", "status"),
            buckets=_BUCKETS,
            registry=self.registry,
        )
        self._series: dict[tuple[str, int], Histogram] = {}

    def observe(self, route: str, status: int, seconds: float) -> None:
        # Finding a series by its labels costs more than the observation.
        series = self._series.get((route, status))
        if series is None:
            series = self._series[route, status] = self._seconds.labels(route, status)
        series.observe(seconds)

    def watch(self, current: Callable[[], tuple[Graph, Sized]], admission: Admission) -> None:
        """`current` gives the graph that is being served, and its oracles."""
        self.registry.register(_Readings(current, admission))


@dataclass(eq=False)
class _Readings(Collector):
    current: Callable[[], tuple[Graph, Sized]]
    admission: Admission

    def collect(self) -> Iterator[Metric]:
        graph, oracles = self.current()
        for name, value in graph.cost.to_json().items():
            yield CounterMetricFamily(f"graphlocal_{name}", _COSTS[name], value)
        yield GaugeMetricFamily(
            "graphlocal_requests_running", "Requests under way.", self.admission.requests
        )
        yield GaugeMetricFamily(
            "graphlocal_jobs_running", "Long requests under way.", self.admission.jobs
        )
        yield GaugeMetricFamily(
            "graphlocal_oracles_kept", "Oracle configurations kept.", len(oracles)
        )
