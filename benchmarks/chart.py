"""The charts: time against graph size, width against cost, and the backends."""

from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullLocator

from benchmarks.processes import Figures
from benchmarks.units import amount

# Okabe and Ito's colours, which people with colour blindness can tell apart.
_LINES = {
    "graphlocal": {"label": "graphlocal", "color": "#0072B2", "marker": "o", "linewidth": 2.6},
    "graphlocal cold": {"label": "graphlocal, cold cache", "color": "#0072B2", "linestyle": "--"},
    "networkit": {"label": "NetworKit", "color": "#D55E00", "marker": "s"},
    "networkit cold": {"label": "NetworKit, cold cache", "color": "#D55E00", "linestyle": "--"},
    "igraph": {"label": "igraph (load only)", "color": "#009E73", "marker": "^"},
    "networkx": {"label": "NetworkX", "color": "#CC79A7", "marker": "D"},
    "import": {"label": "graphlocal's one-off import", "color": "#777777", "linestyle": ":"},
}
_CLOCKS = {"seconds": "a new process", "work_seconds": "inside a running process"}
_STYLE = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "lines.markersize": 4.5,
    "svg.hashsalt": "graphlocal",
}


def draw(sweep: dict[str, dict[int, Figures]], path: Path) -> None:
    """A column for each family of graphs, and a row for each way to count the time."""
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(10, 7.6), layout="constrained")
        grid = figure.subplots(len(_CLOCKS), len(sweep), sharex=True, sharey="row")
        for panels, (clock, setting) in zip(grid, _CLOCKS.items(), strict=True):
            for axes, (family, races) in zip(panels, sweep.items(), strict=True):
                _panel(axes, list(races.values()), clock)
                axes.set_title(f"{family}: {setting}", loc="left", fontsize=11)
        for axes in grid[-1]:
            axes.set_xlabel("edges")
        figure.suptitle("Time to the size of a maximal matching", fontweight="bold")
        handles = [Line2D([], [], **style) for style in _LINES.values()]
        figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False)
        figure.savefig(path, metadata={"Date": None})


def draw_widths(runs: dict[str, Figures], path: Path) -> None:
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(9, 3.6), layout="constrained")
        panels = figure.subplots(1, 2, sharey=True)
        for axes, cost in zip(panels, ("lists", "seconds"), strict=True):
            for asked, run in runs.items():
                point = run[cost], run["width"]
                axes.plot(*point, "o", color="#D55E00" if asked == "default" else "#0072B2")
                offset = (-40, 3) if asked == "default" else (5, 3)
                axes.annotate(asked, point, xytext=offset, textcoords="offset points")
            axes.set(xscale="log", xlabel=cost, ymargin=0.15, xmargin=0.15)
            axes.grid(color="#e6e6e6")
        panels[0].set(ylabel="(high − low) / vertices", ylim=(0, None))
        figure.suptitle("min-vertex-cover on a grid of 10^12 vertices, by the --width asked")
        figure.savefig(path, metadata={"Date": None})


def _panel(axes: Axes, races: list[Figures], clock: str) -> None:
    axes.set(xscale="log", yscale="log")
    for name, style in _LINES.items():
        points = [(race["edges"], y) for race in races if (y := _time(race, name, clock))]
        if not points:
            continue
        axes.plot(*zip(*points, strict=True), **style)
        if name in ("graphlocal", "networkit"):
            label = {"xytext": (7, 0), "textcoords": "offset points", "va": "center"}
            axes.annotate(amount(points[-1][1], "s"), points[-1], color=style["color"], **label)
    axes.set_xlim(6e2, 9e8)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda seconds, _: amount(seconds, "s")))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_minor_locator(NullLocator())
    axes.grid(color="#e6e6e6")


def _time(race: Figures, name: str, clock: str) -> float | None:
    if clock == "work_seconds" and (name == "import" or name.endswith("cold")):
        return None
    return race.get("import_seconds") if name == "import" else race.get(name, {}).get(clock)


def draw_backends(runs: dict[str, Figures], path: Path) -> None:
    """The chart of `compare`, from its JSON."""
    from graphlocal import Comparison, ComparisonRun, Cost
    from graphlocal.comparing.chart import save_chart

    class Recorded(ComparisonRun):
        latency_ms = property(lambda self: runs[self.graph]["latency_ms"])

    recorded = (
        Recorded(
            **{
                name: run[name]
                for name in Recorded.__dataclass_fields__.keys() & run.keys() - {"cost"}
            },
            cost=Cost(**run["cost"]),
            latencies=(),
        )
        for run in runs.values()
    )
    with matplotlib.rc_context(_STYLE):
        save_chart(Comparison("matching", tuple(recorded)), path)
