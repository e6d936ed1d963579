"""Drawing a graph's description as a figure, or to a file."""

from collections.abc import Mapping
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from graphlocal.drawing.picture import BLUE, GREY, ORANGE, SLATE
from graphlocal.drawing.plots import figure_of, titled_axes
from graphlocal.estimators.description import CHEAP_LISTS, Description, Interval
from graphlocal.oracles.places.glance import SMALL_COMPONENT


def plot_description(found: Description, path: Path | None = None) -> Figure:
    edges = "" if found.edges is None else f" and {found.edges:,} edges"
    caption = (
        f"From {found.samples:,} samples. The lines are intervals, which all hold with "
        f"{found.confidence * 100:.10g}% confidence."
    )
    with titled_axes(path, f"A graph of {found.vertices:,} vertices{edges}", caption) as frame:
        frame.set_axis_off()
        degrees = {each.label: each.share for each in found.degrees}
        _bars(frame.inset_axes((0.0, 0.0, 0.36, 0.93)), "Vertices by degree", degrees, BLUE)
        shape = {
            "at or next to a hub": found.near_hubs,
            f"in components of ≤ {SMALL_COMPONENT}": found.small_components,
            "mean clustering": found.clustering,
        }
        _bars(frame.inset_axes((0.62, 0.73, 0.38, 0.2)), "Shape", shape, BLUE)
        cheap = {each.question: each.cheap for each in found.questions}
        title = f"Cheap answers (≤ {CHEAP_LISTS:,} lists)"
        _bars(frame.inset_axes((0.62, 0.0, 0.38, 0.57)), title, cheap, ORANGE)
    return figure_of(frame)


def _bars(axes: Axes, title: str, shares: Mapping[str, Interval], color: str) -> None:
    rows, each = range(len(shares)), shares.values()
    axes.barh(rows, [share.estimate for share in each], 0.7, color=color, alpha=0.6)
    axes.hlines(rows, [share.low for share in each], [share.high for share in each], color=SLATE)
    axes.set_yticks(rows, list(shares))
    axes.set_title(title, loc="left", size=10.5)
    axes.set_xlim(0, min(1.0, 1.1 * max(share.high for share in each)))
    axes.invert_yaxis()
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(axis="x", color=GREY, alpha=0.35)
