"""The targets: for each, the figure that it bounds and where in the results that is."""

import operator
from collections.abc import Callable
from dataclasses import dataclass

from benchmarks.estimates import COMMANDS
from benchmarks.hubs import PURPOSES
from benchmarks.places import QUESTIONS
from benchmarks.processes import Figures
from benchmarks.rows import COMPILED, FAMILIES, FAR_AWAY, GRID_COMMANDS, SMALL, WATCHED
from benchmarks.units import amount

_COMPARISONS = {"≥": operator.ge, "≤": operator.le, "<": operator.lt}


@dataclass(frozen=True)
class Target:
    """`figure`, divided by `over` if that is given, must be within `bound`.

    Both are paths of keys, joined by dots, into one part of one row. `bound` reads like "≥ 30".
    """

    work: str
    row: str
    part: str
    figure: str
    over: str | None
    bound: str | None
    unit: str = "s"
    unless: tuple[str, Callable[[Figures], bool]] | None = None
    """Another way to meet the target, and its name."""

    def judge(self, figures: Figures) -> tuple[str, str]:
        """The measurement in words, and whether it meets the target."""
        value = _find(figures, self.figure)
        measured = f"**{amount(value, self.unit)}**"
        if self.over:
            base = _find(figures, self.over)
            terms = f"{amount(value, self.unit)} / {amount(base, self.unit)}"
            value = value / base if base else float("inf")
            measured = f"**{amount(value)}** = {terms}"
        if self.bound is None:
            return measured, ""
        sign, limit, *_ = self.bound.split()
        if _COMPARISONS[sign](value, float(limit)):
            return measured, "yes"
        if self.unless and self.unless[1](figures):
            return measured, self.unless[0]
        return measured, "**no**"


def _find(figures: Figures, path: str) -> float:
    for key in path.split("."):
        figures = figures[key]
    return figures


def _is_at_device_limit(figures: Figures) -> bool:
    return figures["batched_seconds"] <= figures["device_seconds"] + figures["warm_seconds"]


_HIERARCHY = [
    f"estimate {name}"
    for name in ("max-matching", "max-weight-matching", "min-dominating-set", "min-set-cover")
]

# fmt: off
MAIN = [
    *(target for family in FAMILIES for target in (
        Target(f"`estimate matching`, 10^8 {family} edges: NetworKit's time / graphlocal's",
               "headline", family, "networkit.seconds", "graphlocal.seconds", "≥ 30"),
        Target("the same: peak memory, mapped pages included",
               "headline", family, "networkit.peak_mb", "graphlocal.peak_mb", "≥ 10", "MB"),
        Target("the same: private memory",
               "headline", family, "networkit.private_mb", "graphlocal.private_mb", "≥ 10", "MB"),
    )),
    Target("`estimate matching`: time on 10^8 road edges / on 10^6",
           "start", "growth", "large.seconds", "small.seconds", "≤ 1.5"),
    Target("the same: private memory on 10^8",
           "start", "growth", "large.private_mb", None, "< 200 MB", "MB"),
    Target('First answer of a new process, 10^8 edges / `python -c "import numpy"`',
           "start", "first", "warm.seconds", "numpy.seconds", "≤ 1.8"),
    Target("the same, with a cold page cache",
           "start", "first", "cold.seconds", "numpy.seconds", "≤ 3"),
    *(target for family in FAMILIES for target in (
        Target(f"Whole independent set, 10^6 {family} vertices: `ask_many` / NetworKit's Luby",
               "whole-set", family, "graphlocal", "networkit", "≤ 2"),
        Target("the same by `export`, which works out each answer locally",
               "whole-set", family, "export", "networkit", None),
    )),
    Target("10,000 cold answers: one blocking read per list / graphlocal",
           "cold", "road", "blocking_seconds", "batched_seconds", "≥ 2",
           unless=("at the device's limit", _is_at_device_limit)),
    Target("the same: graphlocal / the device alone, reading as many pages",
           "cold", "road", "batched_seconds", "device_seconds", None),
    *(Target(f"Import of 10^7 {family} edges / NetworKit's text reader",
             "import-text", family, "graphlocal.seconds", "networkit.seconds", "≤ 1.5")
      for family in FAMILIES),
    Target("`estimate matching`, 10^7 relationships in Neo4j: streaming by key / graphlocal",
           "neo4j-estimate", "road", "by_key_seconds", "graphlocal_seconds", "≥ 30"),
    Target("the same, streaming bare internal ids",
           "neo4j-estimate", "road", "by_id_seconds", "graphlocal_seconds", "≥ 30"),
    Target("Samples for ε = 0.01 at a share of 0.05 / Hoeffding's bound",
           "samples", "rare", "median", "hoeffding", "≤ 0.5", ""),
]

ENGINE = [
    *(Target(f"10,000 `{oracle}` answers, {family}: interpreted / compiled",
             "compiled", f"{oracle} {family}", "interpreted", "compiled", "≥ 8")
      for oracle, family in COMPILED),
    Target("`estimate matching`, 10^7 road vertices: NetworKit's time / graphlocal's",
           "road", "road", "networkit.seconds", "graphlocal.seconds", "≥ 5"),
    Target("Import of 10^8 road edges: peak memory",
           "import-growth", "road", "large.peak_mb", None, "< 1000 MB", "MB"),
    Target("the same: its time / that of 10^7",
           "import-growth", "road", "large.seconds", "small.seconds", "≤ 13"),
    Target("Import of 10^7 ratings: with two kinds of vertex / as plain integers",
           "two-sided", "import", "kinds.seconds", "plain.seconds", "≤ 1.5"),
    Target("the same: 10,000 `matching` answers at once",
           "two-sided", "batch", "kinds.seconds", "plain.seconds", "≤ 1.2"),
    Target("the same: 1,000 answers one by one",
           "two-sided", "single", "kinds.seconds", "plain.seconds", "≤ 1.2"),
]

OPTIMA = [
    *(target for command in COMMANDS for target in (
        Target(f"`{command}`, 10^7 road vertices",
               "optima", f"{command} road", "large.seconds", None, "≤ 10 s"),
        Target("the same: lists there / on 10^6",
               "optima", f"{command} road", "large.lists", "small.lists",
               "≤ 1.5" if command in _HIERARCHY else None, ""),
    )),
    *(Target(f"`{command}`, `grid:1000000x1000000`",
             "optima", f"{command} grid", "seconds", None, None) for command in GRID_COMMANDS),
    Target("`estimate min-vertex-cover`, 10^7 powerlaw vertices",
           "optima", "estimate min-vertex-cover powerlaw", "seconds", None, "≤ 30 s"),
    Target("the same: high / low",
           "optima", "estimate min-vertex-cover powerlaw", "high", "low", "≤ 1.15", ""),
]

SERVICES = [
    Target("10,000 answers on NY in Neo4j: one query per list / graphlocal",
           "neo4j-answers", "NY", "singly.one_by_one_seconds", "singly.graphlocal_seconds",
           "≥ 20"),
    Target("the same: graphlocal / the bare driver replaying its batches",
           "neo4j-answers", "NY", "graphlocal_seconds", "replay_seconds", "≤ 1.5"),
    Target("the same, replaying them one after another",
           "neo4j-answers", "NY", "graphlocal_seconds", "serial_replay_seconds", "≤ 1.5"),
    Target("the same: round trips", "neo4j-answers", "NY", "round_trips", None, "≤ 150", ""),
    *(Target(f"Round trips of a lone cold `{oracle}` answer, {name} in Neo4j",
             "neo4j-trips", f"{oracle} {name}", "cold", None, f"≤ {most}", "")
      for name, limits in (("NY", (2, 3)), ("Enron", (3, 5)))
      for oracle, most in zip(("independent-set", "matching"), limits, strict=True)),
    Target("the same, asked again: the most",
           "neo4j-trips", "matching Enron", "repeated", None, "≤ 1", ""),
    *(Target(f"`estimate {quantity}`, {name} 10 ms away: the default / the better way",
             "neo4j-latency", f"{quantity} {name}", "auto_seconds", "better_seconds", "≤ 1.3")
      for name in WATCHED for quantity in FAR_AWAY),
    Target("Share of calls left undecided while 100 relationships change each second",
           "neo4j-writes", "random", "undecided_share", None, "< 0.01", ""),
    Target("HTTP requests a second: graphlocal / a bare aiohttp handler",
           "http", "load", "served_per_second", "bare_per_second", "≥ 0.5", ""),
    Target("`/healthz` during a heavy estimate: median",
           "http", "health", "median_ms", None, None, "ms"),
    Target("the same: slowest", "http", "health", "worst_ms", None, None, "ms"),
    Target("The server's peak memory over 10^6 distinct questions: second half / first",
           "http", "memory", "second_half_mb", "first_half_mb", None, "MB"),
    Target("Export of a three-phase matching, 10^6 road vertices: one worker / two",
           "workers", "road", "one_worker_seconds", "two_workers_seconds", "≥ 1.5"),
]

HUBS = [
    *(Target(f"One `{oracle}` answer in a batch of 10,000, {graph} / the floor in C",
             "floor", f"{oracle} {graph}", "graphlocal", "floor", bound, "µs")
      for graph, bound in (("road", "≤ 5"), ("PL", "≤ 10"), ("cnr-2000", "≤ 10"))
      for oracle in PURPOSES),
    *(target for graph in ("PL", "cnr-2000") for target in (
        Target(f"Whole independent set, {graph}: `ask_many` / NetworKit's Luby",
               "whole-set", graph, "graphlocal", "networkit", None),
        Target("the same by `export`", "whole-set", graph, "export", "networkit", None),
    )),
    *(Target(f"Longest stall of the event loop, {graph} / road",
             "stalls", "loop", graph, "road", "≤ 5") for graph in ("PL", "cnr-2000")),
    Target("the same, while a NetworkX graph of 600,000 edges is opened",
           "stalls", "loop", "networkx", None, None),
    Target("`estimate min-vertex-cover --epsilon 0.004`, 10^7 road vertices: one worker / two",
           "estimate-workers", "road", "one", "two", "≥ 1.6"),
    Target("The largest stored graph: its edges", "billion", "road", "edges", None, None, ""),
    Target("the same: its import's time", "billion", "road", "import.seconds", None, None),
    Target("the same: its import's peak memory",
           "billion", "road", "import.peak_mb", None, "< 1000 MB", "MB"),
    Target("the same: `estimate matching` / on 10^7 edges",
           "billion", "road", "large.seconds", "small.seconds", "≤ 1.5"),
    Target("the same, with a cold page cache",
           "billion", "road", "cold.seconds", "small.seconds", None),
    Target("the same: private memory",
           "billion", "road", "large.private_mb", None, "< 200 MB", "MB"),
]

CHANGES = [
    *(Target(f"Lists for a change, `watch {oracle}`, {graph}",
             "watch-lists", graph, oracle, None, bound, "")
      for graph, bound in (("NY", "≤ 15"), ("Enron", "≤ 30"))
      for oracle in ("independent-set", "matching")),
    *(Target(f"the same, `{oracle}`: on a grid of 10^12 vertices / of 10^6",
             "watch-lists", "grid", f"large.{oracle}", f"small.{oracle}", "≤ 1.1", "")
      for oracle in ("independent-set", "matching")),
    Target("Time for a change, `watch matching`, 10^7 road vertices / NetworKit's dynamic matcher",
           "watch-time", "road", "graphlocal", "networkit", "≤ 100", "µs"),
    Target("New process to first flips, 10^7 road vertices: NetworKit's time / graphlocal's",
           "watch-start", "road", "networkit.seconds", "graphlocal.seconds", "≥ 30"),
    Target("the same: peak memory",
           "watch-start", "road", "networkit.peak_mb", "graphlocal.peak_mb", "≥ 10", "MB"),
    Target("Opening and 10,000 answers: with 10^6 changes / compacted",
           "uncompacted", "road", "changed", "compacted", "≤ 1.5"),
    Target("the same: the file's size",
           "uncompacted", "road", "changed_mb", "compacted_mb", None, "MB"),
    Target("`update` of 1,000 changes: on 10^8 road edges / on 10^6",
           "update", "road", "large", "small", "≤ 1.5"),
]

WIDTHS = [
    Target("`min-vertex-cover`, 10^7 road vertices, default: high / low",
           "width", "road", "high", "low", "≤ 1.07", ""),
    Target("the same: lists", "width", "road", "lists", None, "≤ 994000", ""),
    Target("the same with `--width 0.025`: the width",
           "width", "road narrow", "width", None, "≤ 0.025", ""),
    Target("the same: lists, as a share of all",
           "width", "road narrow", "lists_share", None, "< 0.333", ""),
    Target("`min-vertex-cover --width 0.05`, a grid of 10^12 vertices: the width",
           "width", "grid", "5%.width", None, "≤ 0.05", ""),
    Target("the same: its time / the default's",
           "width", "grid", "5%.seconds", "default.seconds", "≤ 20"),
    Target("`min-dominating-set --width 0.06 --timeout 300`, that grid: the width",
           "width", "grid domination", "width", None, "≤ 0.06", ""),
    Target("the same: its time", "width", "grid domination", "seconds", None, None),
    *(target for graph, share in (("NY", 0.02), ("delaunay", 0.05)) for target in (
        Target(f"`min-vertex-cover --relative --width {share} --timeout 300`, {graph}: high / low",
               "width", graph, "high", "low", f"≤ {1 + share}", ""),
        Target("the same: its time", "width", graph, "seconds", None, None),
    )),
    Target("`min-dominating-set`, PL, default: high / low",
           "width", "PL", "high", "low", "≤ 2.5", ""),
    *(Target(f"`min-vertex-cover`, {graph}, default: high / low",
             "width", graph, "high", "low", "≤ 1.01", "") for graph in SMALL),
]

PLACES = [
    *(Target(f"`{name}` from a new process: NetworKit's time / graphlocal's",
             "one-place", name, "new.networkit", "new.graphlocal", "≥ 30")
      for name in QUESTIONS),
    *(target for name in QUESTIONS for target in (
        Target(f"`{name}` with the graph open, an answer of `ask_many`: graphlocal / NetworKit",
               "one-place", name, "open.together", "open.networkit", "≤ 5", "µs"),
        Target("the same, by `ask`, one at a time",
               "one-place", name, "open.singly", "open.networkit", "≤ 5", "µs"),
    )),
    *(target for family in FAMILIES for target in (
        Target(f"`describe`, 10^8 {family} edges, the whole process",
               "describe", family, "seconds", None, "≤ 1.5 s"),
        Target("the same: processor time", "describe", family, "processor_seconds", None, None),
    )),
]
# fmt: on

TABLES = {
    "main": MAIN,
    "engine": ENGINE,
    "optima": OPTIMA,
    "services": SERVICES,
    "changes": CHANGES,
    "hubs": HUBS,
    "widths": WIDTHS,
    "places": PLACES,
}
