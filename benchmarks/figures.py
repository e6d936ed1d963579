"""The figures on the page: for each, its words and where in the results it is."""

from dataclasses import dataclass

from benchmarks.estimates import COMMANDS
from benchmarks.hubs import PURPOSES, TESTS
from benchmarks.places import QUESTIONS
from benchmarks.processes import Figures
from benchmarks.registry import (
    COMPILED,
    FAMILIES,
    FAR_AWAY,
    GRID_COMMANDS,
    SMALL,
    WATCHED,
    WORKERS_EPSILONS,
)
from benchmarks.units import amount

WITH_HUBS = ("PL", "cnr-2000")


@dataclass(frozen=True)
class Figure:
    """`figure`, divided by `over` if that is given.

    Both are paths of keys, joined by dots, into one part of one row.
    """

    work: str
    row: str
    part: str
    figure: str
    over: str | None
    unit: str = "s"

    def in_words(self, figures: Figures) -> str:
        value = _find(figures, self.figure)
        if not self.over:
            return f"**{value if isinstance(value, str) else amount(value, self.unit)}**"
        base = _find(figures, self.over)
        terms = f"{amount(value, self.unit)} / {amount(base, self.unit)}"
        return f"**{amount(value / base if base else float('inf'))}** = {terms}"


def _find(figures: Figures, path: str) -> float:
    for key in path.split("."):
        figures = figures[key]
    return figures


# fmt: off
MAIN = [
    *(figure for family in FAMILIES for figure in (
        Figure(f"`estimate matching`, 10^8 {family} edges: NetworKit's time / graphlocal's",
               "headline", family, "networkit.seconds", "graphlocal.seconds"),
        Figure("the same: peak memory, mapped pages included",
               "headline", family, "networkit.peak_mb", "graphlocal.peak_mb", "MB"),
        Figure("the same: private memory",
               "headline", family, "networkit.private_mb", "graphlocal.private_mb", "MB"),
    )),
    Figure("`estimate matching`: time on 10^8 road edges / on 10^6",
           "start", "growth", "large.seconds", "small.seconds"),
    Figure("the same: private memory on 10^8",
           "start", "growth", "large.private_mb", None, "MB"),
    Figure('First answer of a new process, 10^8 edges / `python -c "import numpy"`',
           "start", "first", "warm.seconds", "numpy.seconds"),
    Figure("the same, with a cold page cache",
           "start", "first", "cold.seconds", "numpy.seconds"),
    *(figure for family in FAMILIES for figure in (
        Figure(f"Whole independent set, 10^6 {family} vertices: `ask_many` / NetworKit's Luby",
               "whole-set", family, "graphlocal", "networkit"),
        Figure("the same by `export`, which works out each answer locally",
               "whole-set", family, "export", "networkit"),
    )),
    Figure("10,000 cold answers: one blocking read per list / graphlocal",
           "cold", "road", "blocking_seconds", "batched_seconds"),
    Figure("the same: graphlocal / the device alone, reading as many pages",
           "cold", "road", "batched_seconds", "device_seconds"),
    *(Figure(f"Import of 10^7 {family} edges / NetworKit's text reader",
             "import-text", family, "graphlocal.seconds", "networkit.seconds")
      for family in FAMILIES),
    Figure("`estimate matching`, 10^7 relationships in Neo4j: streaming by key / graphlocal",
           "neo4j-estimate", "road", "by_key_seconds", "graphlocal_seconds"),
    Figure("the same, streaming bare internal ids",
           "neo4j-estimate", "road", "by_id_seconds", "graphlocal_seconds"),
    Figure("Samples for ε = 0.01 at a share of 0.05 / Hoeffding's bound",
           "samples", "rare", "median", "hoeffding", ""),
]

ENGINE = [
    *(Figure(f"10,000 `{oracle}` answers, {family}: interpreted / compiled",
             "compiled", f"{oracle} {family}", "interpreted", "compiled")
      for oracle, family in COMPILED),
    Figure("`estimate matching`, 10^7 road vertices: NetworKit's time / graphlocal's",
           "road", "road", "networkit.seconds", "graphlocal.seconds"),
    Figure("Import of 10^8 road edges: peak memory",
           "import-growth", "road", "large.peak_mb", None, "MB"),
    Figure("the same: its time / that of 10^7",
           "import-growth", "road", "large.seconds", "small.seconds"),
    Figure("Import of 10^7 ratings: with two kinds of vertex / as plain integers",
           "two-sided", "import", "kinds.seconds", "plain.seconds"),
    Figure("the same: 10,000 `matching` answers at once",
           "two-sided", "batch", "kinds.seconds", "plain.seconds"),
    Figure("the same: 1,000 answers one by one",
           "two-sided", "single", "kinds.seconds", "plain.seconds"),
    *(Figure(f"2,000 `matching` answers, {graph}: interpreted / compiled",
             "hub-work", graph, "compiled.interpreted", "compiled.compiled")
      for graph in WITH_HUBS),
    Figure("A lone `ask`: `graphlocal.sync` / async",
           "blocking", "road", "blocking", "async", "µs"),
    Figure("the same where a loop is running, as in Jupyter",
           "blocking", "road", "blocking_in_loop", "async", "µs"),
]

OPTIMA = [
    *(figure for command in COMMANDS for figure in (
        Figure(f"`{command}`, 10^7 road vertices",
               "optima", f"{command} road", "large.seconds", None),
        Figure("the same: lists there / on 10^6",
               "optima", f"{command} road", "large.lists", "small.lists", ""),
    )),
    *(Figure(f"`{command}`, `grid:1000000x1000000`",
             "optima", f"{command} grid", "seconds", None) for command in GRID_COMMANDS),
    Figure("`estimate min-vertex-cover`, 10^7 powerlaw vertices",
           "optima", "estimate min-vertex-cover powerlaw", "seconds", None),
    Figure("the same: high / low",
           "optima", "estimate min-vertex-cover powerlaw", "high", "low", ""),
    *(figure for graph in WITH_HUBS for name in TESTS for figure in (
        Figure(f"`test {name}`, {graph}", "hub-work", graph, f"tests.{name}.seconds", None),
        Figure("the same: its verdict", "hub-work", graph, f"tests.{name}.verdict", None),
    )),
]

SERVICES = [
    Figure("10,000 answers on NY in Neo4j: one query per list / graphlocal",
           "neo4j-answers", "NY", "singly.one_by_one_seconds", "singly.graphlocal_seconds"),
    Figure("the same: graphlocal / the bare driver replaying its batches",
           "neo4j-answers", "NY", "graphlocal_seconds", "replay_seconds"),
    Figure("the same, replaying them one after another",
           "neo4j-answers", "NY", "graphlocal_seconds", "serial_replay_seconds"),
    Figure("the same: round trips", "neo4j-answers", "NY", "round_trips", None, ""),
    *(Figure(f"Round trips of a lone cold `{oracle}` answer, {name} in Neo4j",
             "neo4j-trips", f"{oracle} {name}", "cold", None, "")
      for name in WATCHED for oracle in PURPOSES),
    Figure("the same, asked again: the most",
           "neo4j-trips", "matching Enron", "repeated", None, ""),
    *(Figure(f"`estimate {quantity}`, {name} 10 ms away: the default / the better way",
             "neo4j-latency", f"{quantity} {name}", "auto_seconds", "better_seconds")
      for name in WATCHED for quantity in FAR_AWAY),
    Figure("Share of calls left undecided while 100 relationships change each second",
           "neo4j-writes", "random", "undecided_share", None, ""),
    Figure("HTTP requests a second: graphlocal / a bare aiohttp handler",
           "http", "load", "served_per_second", "bare_per_second", ""),
    Figure("`/healthz` during a heavy estimate: median",
           "http", "health", "median_ms", None, "ms"),
    Figure("the same: slowest", "http", "health", "worst_ms", None, "ms"),
    Figure("The server's peak memory over 10^6 distinct questions: second half / first",
           "http", "memory", "second_half_mb", "first_half_mb", "MB"),
    Figure("Export of a three-phase matching, 10^6 road vertices: one worker / two",
           "workers", "road", "one_worker_seconds", "two_workers_seconds"),
]

HUBS = [
    *(Figure(f"One `{oracle}` answer in a batch of 10,000, {graph} / the floor in C",
             "floor", f"{oracle} {graph}", "graphlocal", "floor", "µs")
      for graph in ("road", *WITH_HUBS)
      for oracle in PURPOSES),
    *(figure for graph in WITH_HUBS for figure in (
        Figure(f"Whole independent set, {graph}: `ask_many` / NetworKit's Luby",
               "whole-set", graph, "graphlocal", "networkit"),
        Figure("the same by `export`", "whole-set", graph, "export", "networkit"),
    )),
    *(Figure(f"Longest stall of the event loop, {graph} / road",
             "stalls", "loop", graph, "road") for graph in WITH_HUBS),
    Figure("the same, while a NetworkX graph of 600,000 edges is opened",
           "stalls", "loop", "networkx", None),
    *(Figure(f"`estimate min-vertex-cover --epsilon {epsilon}`, 10^7 road vertices: one worker "
             "/ two", "estimate-workers", str(epsilon), "one", "two")
      for epsilon in WORKERS_EPSILONS),
    Figure("The largest stored graph: its edges", "billion", "road", "edges", None, ""),
    Figure("the same: its import's time", "billion", "road", "import.seconds", None),
    Figure("the same: its import's peak memory",
           "billion", "road", "import.peak_mb", None, "MB"),
    Figure("the same: `estimate matching` / on 10^7 edges",
           "billion", "road", "large.seconds", "small.seconds"),
    Figure("the same, with a cold page cache",
           "billion", "road", "cold.seconds", "small.seconds"),
    Figure("the same: private memory",
           "billion", "road", "large.private_mb", None, "MB"),
]

CHANGES = [
    *(Figure(f"Lists for a change, `watch {oracle}`, {graph}",
             "watch-lists", graph, oracle, None, "")
      for graph in WATCHED
      for oracle in ("independent-set", "matching")),
    *(Figure(f"the same, `{oracle}`: on a grid of 10^12 vertices / of 10^6",
             "watch-lists", "grid", f"large.{oracle}", f"small.{oracle}", "")
      for oracle in ("independent-set", "matching")),
    Figure("Time for a change, `watch matching`, 10^7 road vertices / NetworKit's dynamic matcher",
           "watch-time", "road", "graphlocal", "networkit", "µs"),
    Figure("New process to first flips, 10^7 road vertices: NetworKit's time / graphlocal's",
           "watch-start", "road", "networkit.seconds", "graphlocal.seconds"),
    Figure("the same: peak memory",
           "watch-start", "road", "networkit.peak_mb", "graphlocal.peak_mb", "MB"),
    Figure("Opening and 10,000 answers: with 10^6 changes / compacted",
           "uncompacted", "road", "changed", "compacted"),
    Figure("the same: the file's size",
           "uncompacted", "road", "changed_mb", "compacted_mb", "MB"),
    Figure("`update` of 1,000 changes: on 10^8 road edges / on 10^6",
           "update", "road", "large", "small"),
    *(Figure(f"Lists for a change, `watch {oracle}`, {graph}",
             "hub-work", graph, f"watch.{oracle}", None, "")
      for graph in WITH_HUBS for oracle in PURPOSES),
]

WIDTHS = [
    Figure("`min-vertex-cover`, 10^7 road vertices, default: high / low",
           "width", "road", "high", "low", ""),
    Figure("the same: lists", "width", "road", "lists", None, ""),
    Figure("the same with `--width 0.025`: the width",
           "width", "road narrow", "width", None, ""),
    Figure("the same: lists, as a share of all",
           "width", "road narrow", "lists_share", None, ""),
    Figure("`min-vertex-cover --width 0.05`, a grid of 10^12 vertices: the width",
           "width", "grid", "5%.width", None, ""),
    Figure("the same: its time / the default's",
           "width", "grid", "5%.seconds", "default.seconds"),
    Figure("`min-dominating-set --width 0.06 --timeout 300`, that grid: the width",
           "width", "grid domination", "width", None, ""),
    Figure("the same: its time", "width", "grid domination", "seconds", None),
    *(figure for graph, share in (("NY", 0.02), ("delaunay", 0.05)) for figure in (
        Figure(f"`min-vertex-cover --relative --width {share} --timeout 300`, {graph}: high / low",
               "width", graph, "high", "low", ""),
        Figure("the same: its time", "width", graph, "seconds", None),
    )),
    Figure("`min-dominating-set`, PL, default: high / low",
           "width", "PL", "high", "low", ""),
    *(Figure(f"`min-vertex-cover`, {graph}, default: high / low",
             "width", graph, "high", "low", "") for graph in SMALL),
    *(Figure(f"`min-vertex-cover --width 0.05 --timeout 30`, {graph}: the width",
             "hub-work", graph, "width.width", None, "") for graph in WITH_HUBS),
]

PLACES = [
    *(Figure(f"`{name}` from a new process: NetworKit's time / graphlocal's",
             "one-place", name, "new.networkit", "new.graphlocal")
      for name in QUESTIONS),
    *(figure for name in QUESTIONS for figure in (
        Figure(f"`{name}` with the graph open, an answer of `ask_many`: graphlocal / NetworKit",
               "one-place", name, "open.together", "open.networkit", "µs"),
        Figure("the same, by `ask`, one at a time",
               "one-place", name, "open.singly", "open.networkit", "µs"),
    )),
    *(figure for family in FAMILIES for figure in (
        Figure(f"`describe`, 10^8 {family} edges, the whole process",
               "describe", family, "seconds", None),
        Figure("the same: processor time", "describe", family, "processor_seconds", None),
    )),
    *(figure for graph in WITH_HUBS for figure in (
        Figure(f"`describe`, {graph}", "hub-work", graph, "describe.seconds", None),
        *(Figure(f"`{name}` in a batch, {graph}: graphlocal / NetworKit", "hub-work", graph,
                 f"places.{name}.open.together", f"places.{name}.open.networkit", "µs")
          for name in QUESTIONS),
    )),
]

SQL = [
    Figure("`estimate matching`, 10^7 road rows with a table of vertices: `COPY` and NetworKit "
           "/ graphlocal", "postgresql", "estimate", "networkit_seconds", "graphlocal_seconds"),
    Figure("of which connecting and counting", "postgresql", "estimate", "count_seconds", None),
    Figure("the same without that table, so that the count goes through both indexes",
           "postgresql", "estimate", "networkit_seconds", "edges_only_seconds"),
    *(Figure(f"10,000 `independent-set` answers, {graph}: graphlocal / the bare driver replaying "
             "its batches", "postgresql", part, "graphlocal_seconds", "replay_seconds")
      for graph, part in (("10^7 road rows", "answers"), *zip(WITH_HUBS, WITH_HUBS, strict=True))),
]
# fmt: on

TABLES = {
    "main": MAIN,
    "engine": ENGINE,
    "optima": OPTIMA,
    "services": SERVICES,
    "changes": CHANGES,
    "hubs": HUBS,
    "sql": SQL,
    "widths": WIDTHS,
    "places": PLACES,
}
