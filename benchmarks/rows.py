"""The rows of the benchmark on stored graphs, most important first."""

import asyncio
import shutil
from pathlib import Path

from benchmarks import (
    changes,
    cold_reads,
    core,
    estimates,
    hubs,
    importing,
    inputs,
    kinds,
    matching,
    places,
    widths,
)
from benchmarks.inputs import DATA, Generated, by_edges, real_store
from benchmarks.processes import Parts, load_pages
from benchmarks.registry import (
    COMPILED,
    FAMILIES,
    GRID_COMMANDS,
    REAL,
    SMALL,
    WATCHED,
    WORKERS_EPSILONS,
    Scale,
    row,
)
from benchmarks.verify import require
from tests.servers.process import Unavailable

_IMPORT_BYTES_PER_EDGE = 32


def _with_networkit(*graphs: Generated) -> list[Path]:
    return [inputs.peer_file("networkit", graph.store()) for graph in graphs]


@row(20, lambda s: _with_networkit(*(s.edges(family, 8) for family in FAMILIES)))
def headline(scale: Scale) -> Parts:
    """`estimate matching` on 10^8 edges, against NetworKit."""
    for family, seconds in (("road", 120), ("powerlaw", 290)):
        store = scale.edges(family, 8).store()
        yield family, matching.race(store, ["networkit"], scale.count(seconds))


@row(8, lambda s: [s.edges("road", power).store() for power in (6, 8)])
def start(scale: Scale) -> Parts:
    """That estimate against itself on 10^6 edges, and the first answer of a new process."""
    small, large = (scale.edges("road", power).store() for power in (6, 8))
    yield "growth", matching.growth(small, large)
    yield "first", matching.first_answer(large)


@row(6, lambda s: (_with_networkit(*(s.vertices(family, 6) for family in FAMILIES)), s.with_hubs()))
def whole_set(scale: Scale) -> Parts:
    """The whole independent set of 10^6 vertices, against NetworKit's Luby."""
    for family in FAMILIES:
        yield family, core.whole_set(scale.vertices(family, 6).store())
    for name, store in scale.with_hubs().items():
        yield name, core.whole_set(store)


@row(8, lambda s: s.edges("road", 8).store())
def cold(scale: Scale) -> Parts:
    """10,000 answers with a cold page cache, against one blocking read per list."""
    yield "road", cold_reads.cold_answers(scale.edges("road", 8).store(), scale.count(10_000))


@row(8)
def samples(scale: Scale) -> Parts:
    """The samples that a rare event takes, against Hoeffding's bound."""
    yield "rare", asyncio.run(core.samples(scale.count(100)))


@row(8, lambda s: [(g.text(), g.store()) for g in (s.edges(f, 7) for f in FAMILIES)])
def import_text(scale: Scale) -> Parts:
    """Importing 10^7 edges, against NetworKit's text reader."""
    for family in FAMILIES:
        yield family, importing.against_networkit(scale.edges(family, 7))


@row(6, lambda s: [kinds.ratings(s.count(10**7), apart) for apart in (False, True)])
def two_sided(scale: Scale) -> Parts:
    """Importing and asking 10^7 edges between two kinds of vertex, against plain integers."""
    return kinds.against_integers(scale.count(10**7), scale.count(10_000))


@row(8, lambda s: [s.vertices(family, 6).store() for family in FAMILIES])
def compiled(scale: Scale) -> Parts:
    """The compiled core, against the same source interpreted."""
    for oracle, family in COMPILED:
        store = scale.vertices(family, 6).store()
        yield f"{oracle} {family}", core.compiled(oracle, store, scale.count(10_000))


@row(8, lambda s: _with_networkit(s.vertices("road", 7)))
def road(scale: Scale) -> Parts:
    """`estimate matching` on 10^7 vertices, against NetworKit."""
    yield "road", matching.race(scale.vertices("road", 7).store(), ["networkit"], scale.count(12))


def _prepare_optima(scale: Scale) -> None:
    estimates.known(scale.vertices("powerlaw", 7))
    for kind in dict.fromkeys(estimates.COMMANDS.values()):
        for power in (6, 7):
            estimates.known(scale.vertices("road", power, kind))


@row(15, _prepare_optima)
def optima(scale: Scale) -> Parts:
    """The default estimates of optima, and `test planar`, on 10^7 vertices and more."""
    for command, kind in estimates.COMMANDS.items():
        small = estimates.on_store(command, scale.vertices("road", 6, kind), 1)
        large = estimates.on_store(command, scale.vertices("road", 7, kind), 3)
        yield f"{command} road", {"small": small, "large": large}
    for command in GRID_COMMANDS:
        yield f"{command} grid", estimates.on_grid(command, 10**6)
    command = "estimate min-vertex-cover"
    yield f"{command} powerlaw", estimates.on_store(command, scale.vertices("powerlaw", 7), 3)


def _prepare_sizes(scale: Scale) -> None:
    for graph in (by_edges(*size) for size in scale.sweep()):
        graph.text()
        matching.peer_files(graph.store())


@row(8, _prepare_sizes)
def sizes(scale: Scale) -> Parts:
    """`estimate matching` and all three peers, from 10^3 to 10^7 edges."""
    for family, power in scale.sweep():
        graph = by_edges(family, power)
        yield f"{family} {power}", _with_import(graph.text(), graph.store(), 18 if power > 6 else 5)


@row(8, lambda s: [matching.peer_files(real_store(name)) for name in s.real()])
def real(scale: Scale) -> Parts:
    """The same on real graphs."""
    for name in scale.real():
        yield name, _with_import(inputs.real_file(name), real_store(name), 4)


def _with_import(text: Path, store: Path, seconds: float) -> dict[str, object]:
    figures = matching.race(store, seconds=seconds)
    return figures | {"import_seconds": importing.imported(text, store, check=False).seconds}


@row(12, lambda s: s.vertices("road", 7).store())
def http(scale: Scale) -> Parts:
    """The service under load: throughput, health during an estimate, and memory."""
    from benchmarks import http_load

    if not shutil.which("wrk"):
        raise Unavailable("wrk is not installed")
    store = load_pages(scale.vertices("road", 7).store())
    load = http_load.throughput(str(store), scale.count(3))
    require(load["errors"] == 0, "requests failed under load")
    yield "load", load
    yield "health", http_load.health_during_estimate(seconds=scale.count(5))
    memory = http_load.memory_over_questions(10**4 if scale.quick else 10**6)
    require(memory["errors"] == 0, "requests failed under load")
    yield "memory", memory


@row(6, lambda s: s.vertices("road", 6).store())
def workers(scale: Scale) -> Parts:
    """An export on two Dask workers, against one."""
    from benchmarks.scale_out import speed_up

    yield "road", speed_up(str(load_pages(scale.vertices("road", 6).store())))


@row(8, lambda s: [(g.text(), g.store()) for g in (s.edges("road", p) for p in (7, 8))])
def import_growth(scale: Scale) -> Parts:
    """The time and memory of importing 10^8 edges."""
    yield "road", importing.tenfold(scale.edges("road", 7), scale.edges("road", 8))


@row(5, lambda s: [real_store(name) for name in WATCHED.values()])
def watch_lists(scale: Scale) -> Parts:
    """The lists that `watch` reads for a change."""
    yield "grid", changes.lists_on_grids(scale.count(5000))
    for label, name in WATCHED.items():
        yield label, changes.lists_per_change(real_store(name), scale.count(5000))


@row(8, lambda s: inputs.peer_file("weighted", s.vertices("road", 7).store()))
def watch_time(scale: Scale) -> Parts:
    """`watch matching` on 10^7 road vertices, against NetworKit's dynamic matcher."""
    yield "road", changes.time_per_change(scale.vertices("road", 7).store(), scale.count(10**5))


@row(10, lambda s: inputs.peer_file("weighted", s.vertices("road", 7).store()))
def watch_start(scale: Scale) -> Parts:
    """From a new process to the first flips, on 10^7 road vertices."""
    yield "road", changes.first_flips(scale.vertices("road", 7).store())


@row(10, lambda s: s.vertices("road", 7).store())
def uncompacted(scale: Scale) -> Parts:
    """Answers from a store with 10^6 changes, against its compacted copy."""
    store, size = scale.vertices("road", 7).store(), 10**4 if scale.quick else 10**6
    yield "road", changes.answers_with_changes(store, size, 100, scale.count(10_000))


@row(6, lambda s: [s.edges("road", power).store() for power in (6, 8)])
def update(scale: Scale) -> Parts:
    """An `update` of 1,000 changes, on 10^8 edges against 10^6."""
    small, large = (scale.edges("road", power).store() for power in (6, 8))
    yield "road", changes.update_time(small, large, scale.count(1000))


@row(5, lambda s: (s.with_hubs(), s.vertices("road", 6).store()))
def floor(scale: Scale) -> Parts:
    """An answer, against the same recursion in C."""
    for name, store in {"road": scale.vertices("road", 6).store(), **scale.with_hubs()}.items():
        for oracle in hubs.PURPOSES:
            yield f"{oracle} {name}", hubs.against_floor(oracle, store, scale.count(10_000))


@row(15, lambda s: [inputs.peer_file("networkit", store) for store in s.with_hubs().values()])
def hub_estimates(scale: Scale) -> Parts:
    """The default estimates on graphs with hubs, against NetworKit."""
    for name, store in scale.with_hubs().items():
        yield name, hubs.default_estimates(store)


@row(5, lambda s: (s.with_hubs(), s.vertices("road", 6).store()))
def stalls(scale: Scale) -> Parts:
    """The longest that the event loop waits."""
    stores = {"road": scale.vertices("road", 6).store(), **scale.with_hubs()}
    figures = {name: hubs.longest_stall(store, scale.count(2000)) for name, store in stores.items()}
    yield "loop", figures | {"networkx": hubs.stall_of_opening(scale.count(200_000))}


@row(10, lambda s: s.vertices("road", 7).store())
def estimate_workers(scale: Scale) -> Parts:
    """Two long runs of `estimate min-vertex-cover` on two workers, against one."""
    for epsilon in WORKERS_EPSILONS:
        store = scale.vertices("road", 7).store()
        yield str(epsilon), hubs.two_workers(store, 0.05 if scale.quick else epsilon)


@row(30, lambda s: (s.vertices("road", 7).store(), s.power_law().store()))
def width(scale: Scale) -> Parts:
    """Brackets by default and with `--width`, and what they cost."""
    cover, limit = "min-vertex-cover", ("--timeout", scale.count(300))
    for label, name in SMALL.items():
        yield label, widths.bracket(cover, real_store(name))
    yield "PL", widths.bracket("min-dominating-set", load_pages(scale.power_law().store()))
    roads = load_pages(scale.vertices("road", 7).store())
    yield "road", widths.bracket(cover, roads)
    yield "road narrow", widths.bracket(cover, roads, "--width", 0.025, *limit)
    curve = {
        f"{each:.0%}": widths.bracket(cover, widths.GRID, "--width", each, *limit)
        for each in widths.CURVE
    }
    yield "grid", curve | {"default": widths.bracket(cover, widths.GRID)}
    for label, name, share in (("NY", REAL[0], 0.02), ("delaunay", REAL[4], 0.05)):
        yield label, widths.bracket(cover, real_store(name), "--relative", "--width", share, *limit)
    flags = "--width", 0.06, *limit
    yield "grid domination", widths.bracket("min-dominating-set", widths.GRID, *flags)


@row(60, lambda s: s.edges("road", 7).store())
def billion(scale: Scale) -> Parts:
    """Importing and estimating 10^9 edges, or as many as half the free disk holds."""
    fitting = shutil.disk_usage(DATA).free / 2 / _IMPORT_BYTES_PER_EDGE
    edges = min(10**6 if scale.quick else 10**9, fitting)
    graph = Generated("largest", "road", round(edges * inputs.VERTICES_PER_EDGE["road"]))
    yield "road", hubs.largest_store(scale.edges("road", 7).store(), graph)


@row(15, lambda s: [matching.peer_files(store) for store in s.with_hubs().values()])
def hub_races(scale: Scale) -> Parts:
    """`estimate matching` on the graphs with hubs, against the peers."""
    for name, store in scale.with_hubs().items():
        yield name, matching.race(store, seconds=scale.count(10))


@row(15, lambda s: [inputs.peer_file("networkit", store) for store in s.with_hubs().values()])
def hub_work(scale: Scale) -> Parts:
    """On the graphs with hubs: the compiled core, tests, changes and questions about one place."""
    for name, store in scale.with_hubs().items():
        yield (
            name,
            {
                "compiled": core.compiled("matching", store, scale.count(2000)),
                "tests": hubs.verdicts(store),
                "watch": changes.lists_per_change(store, scale.count(1000)),
                "describe": places.first_look(store),
                "places": dict(places.race(store, scale.count(20))),
                "width": widths.bracket(
                    "min-vertex-cover", store, "--width", 0.05, "--timeout", scale.count(30)
                ),
            },
        )


@row(3, lambda s: s.vertices("road", 6).store())
def blocking(scale: Scale) -> Parts:
    """A lone `ask` of `graphlocal.sync`, against the async one."""
    from benchmarks.blocking import lone_asks

    yield "road", lone_asks(load_pages(scale.vertices("road", 6).store()), scale.count(2000))


@row(15, lambda s: _with_networkit(s.edges("powerlaw", 8)))
def one_place(scale: Scale) -> Parts:
    """Four questions about one place on 10^8 power-law edges, against NetworKit."""
    return places.race(scale.edges("powerlaw", 8).store(), scale.count(100))


@row(3, lambda s: [s.edges(family, 8).store() for family in FAMILIES])
def describe(scale: Scale) -> Parts:
    """`describe` on 10^8 edges."""
    for family in FAMILIES:
        yield family, places.first_look(scale.edges(family, 8).store())
