"""Whether some work is quicker in place, or after copying the graph.

The rates are those of the `neo4j-latency` benchmark. Only their ratios matter.
"""

from dataclasses import dataclass

from graphlocal.backends.base import GraphFacts
from graphlocal.backends.live.meter import Meter

_SECONDS_PER_TRIP = 0.002
_SECONDS_PER_LIST = 25e-6
_SECONDS_PER_ENTRY = 2e-6
_SECONDS_TO_BUILD = 0.1
_VERTICES_PER_TRIP_OF_A_COPY = 3000


@dataclass(frozen=True)
class Forecast:
    """What a call is expected to read in place."""

    lists: float
    round_trips: float

    def seconds(self, facts: GraphFacts, latency: float) -> float:
        lists = min(self.lists, facts.vertices)
        entries = 2 * (facts.edges or 0) * lists / max(facts.vertices, 1)
        return _seconds(lists, entries, self.round_trips, latency)


A_SOLUTIONS_SIZE = Forecast(lists=3, round_trips=80)
"""With the lists for each sample, as in `AN_OPTIMUM`."""
AN_OPTIMUM = Forecast(lists=30, round_trips=1500)
A_TEST = Forecast(lists=50_000, round_trips=300)


def seconds_to_copy(facts: GraphFacts, latency: float, per_edge: float | None) -> float:
    if per_edge is not None:
        return _SECONDS_TO_BUILD + per_edge * (facts.vertices + (facts.edges or 0))
    whole = Forecast(facts.vertices, 2 + facts.vertices / _VERTICES_PER_TRIP_OF_A_COPY)
    return _SECONDS_TO_BUILD + whole.seconds(facts, latency)


def seconds_spent(meter: Meter, latency: float) -> float:
    return _seconds(meter.lists, meter.queries, meter.round_trips, latency)


def _seconds(lists: float, entries: float, trips: float, latency: float) -> float:
    waiting = trips * (latency + _SECONDS_PER_TRIP)
    return waiting + lists * _SECONDS_PER_LIST + entries * _SECONDS_PER_ENTRY
