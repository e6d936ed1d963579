"""Drawing a trace or an estimate as a figure, or to a file."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from textwrap import fill
from typing import Any, cast

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from graphlocal.drawing.picture import BLUE, GREY, ORANGE, SLATE, Picture, Style, short_name
from graphlocal.estimators.results import Estimate

_INK = "#1c2430"
_SIZE = (9.0, 5.8)
_MOST_LABELS = 40
_WIDEST_SHOWN = 25
_SETTINGS: Any = {
    # A name such as $x$ is text, not mathematics.
    "text.parse_math": False,
    "text.usetex": False,
    "text.color": _INK,
    "axes.edgecolor": GREY,
    "axes.labelcolor": SLATE,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.color": SLATE,
    "ytick.color": SLATE,
    "legend.frameon": False,
    "figure.constrained_layout.h_pad": 0.1,
    "figure.constrained_layout.w_pad": 0.1,
    "svg.hashsalt": "graphlocal",
}


class NotebookFigure(Figure):
    """A notebook shows it even if nothing has imported pyplot."""

    def _repr_png_(self) -> bytes:
        image = BytesIO()
        with _own_settings():
            self.savefig(image, format="png", dpi=100, facecolor="white")
        return image.getvalue()


def plot_trace(picture: Picture, path: Path | None = None) -> Figure:
    with titled_axes(path, picture.title, picture.caption) as axes:
        points = np.array(picture.points)
        width, height = np.ptp(points, axis=0) + 1
        # In points: the length of an edge, and then the diameter of a vertex.
        unit = 72 * min(_SIZE[0] / width, (_SIZE[1] - 1.4) / height)
        size = float(np.clip(min(0.42 * unit, 130 / len(points) ** 0.5), 3.5, 17))
        _draw_edges(axes, picture, points, size)
        sizes = [size * (0.4 if s.mark == "speck" else 1) for s in picture.vertex_styles]
        colors = [style.color for style in picture.vertex_styles]
        x, y = points.T
        axes.scatter(x, y, np.square(sizes), colors, edgecolors="white", linewidths=size / 16)
        ring: dict[str, Any] = {"facecolors": "none", "edgecolors": _INK, "linewidths": 1.6}
        axes.scatter(x[: picture.asked], y[: picture.asked], (size + 7) ** 2, **ring)
        _draw_names(axes, picture, size, unit)
        asked = Line2D([], [], ls="", marker="o", ms=11, mfc="none", mec=_INK, label="asked")
        _legend(axes, [asked, *map(_legend_entry, picture.legend)])
        axes.set_aspect("equal", adjustable="datalim")
        axes.margins(0.05, 0.07)
        axes.set_axis_off()
    return figure_of(axes)


def plot_estimate(steps: Sequence[Estimate], path: Path | None = None) -> Figure:
    last = steps[-1]
    low, high = (
        f"{end:,.0f}" if abs(end) >= 1e5 else f"{end:,.6g}" for end in (last.low, last.high)
    )
    title = f"{last.quantity} is " + (low if low == high else f"between {low} and {high}")
    basis = (
        f"Counted over all {last.vertices:,} vertices"
        if last.exhaustive
        else f"{last.confidence * 100:.10g}% confidence, from {last.samples:,} samples of "
        f"{last.vertices:,} vertices"
    )
    with titled_axes(path, title, f"{basis}. Read {last.cost.lists:,} lists.") as axes:
        x = [max(1, step.samples) for step in steps]
        lows, highs = [step.low for step in steps], [step.high for step in steps]
        axes.fill_between(x, lows, highs, color=BLUE, alpha=0.14, lw=0, label="interval")
        axes.vlines(x, lows, highs, color=BLUE, alpha=0.35)
        for ends in (lows, highs):
            axes.plot(x, ends, color=BLUE, marker="o", ms=3.5)
        if last.lower.method == last.upper.method and not last.gap:
            axes.plot(x, [s.estimate for s in steps], "--", color=ORANGE, label="estimate")
        else:
            lowers, uppers = [s.lower.value for s in steps], [s.upper.value for s in steps]
            axes.plot(x, uppers, "--", color=ORANGE, label=f"high: {last.upper.method}")
            axes.plot(x, lowers, "--", color=SLATE, label=f"low: {last.lower.method}")
        axes.set(xscale="log", xlabel="samples", ylim=_value_range(steps))
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.13g}"))
        axes.grid(color=GREY, alpha=0.35)
        _legend(axes, axes.get_legend_handles_labels()[0])
    return figure_of(axes)


def _value_range(steps: Sequence[Estimate]) -> tuple[float, float]:
    """The first intervals may be so wide as to flatten the rest, and then run off the axis."""
    widest = _WIDEST_SHOWN * min((s.high - s.low for s in steps if s.high > s.low), default=0)
    shown = [step for step in steps if step.high - step.low <= widest]
    low, high = min(step.low for step in shown), max(step.high for step in shown)
    slack = 0.15 * (high - low) or max(1.0, 0.05 * abs(high))
    return low - slack, high + slack


@contextmanager
def _own_settings() -> Iterator[None]:
    with mpl.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def figure_of(axes: Axes) -> Figure:
    return cast(Figure, axes.figure)


@contextmanager
def titled_axes(
    path: Path | None, title: str, caption: str, height: float = _SIZE[1]
) -> Iterator[Axes]:
    """Axes to draw on. With a `path`, the figure is then saved there."""
    with _own_settings():
        figure = NotebookFigure(figsize=(_SIZE[0], height), layout="constrained")
        figure.suptitle(fill(title, 78), x=0.015, ha="left", size=13, weight="bold")
        axes = figure.add_subplot()
        axes.annotate(
            caption, (0.015, 1.04), xycoords=("figure fraction", "axes fraction"), color=SLATE
        )
        yield axes
        if path is None:
            # Ticks are made on first drawing, and must be made under these settings.
            figure.draw_without_rendering()
        else:
            metadata = {"Date": None} if path.suffix.lower() == ".svg" else None
            figure.savefig(path, dpi=160, facecolor="white", metadata=metadata)


def _draw_edges(axes: Axes, picture: Picture, points: Any, size: float) -> None:
    thin = min(1.0, size / 9)
    for mark, width in (("line", thin), ("dashed", 1.5 * thin), ("bold", max(1.2, size / 4.5))):
        chosen = [i for i, style in enumerate(picture.edge_styles) if style.mark == mark]
        lines = LineCollection(
            [points[list(picture.edges[i])] for i in chosen],
            colors=[picture.edge_styles[i].color for i in chosen],
            linewidths=width,
            linestyles="--" if mark == "dashed" else "-",
            zorder=0,
        )
        axes.add_collection(lines)


def _draw_names(axes: Axes, picture: Picture, size: float, unit: float) -> None:
    read = [v for v, style in enumerate(picture.vertex_styles) if style.mark == "dot"]
    longest = max(len(short_name(picture.names[v])) for v in read or [0])
    if len(read) > _MOST_LABELS or 4.5 * longest > unit:
        read = picture.labelled[:_MOST_LABELS]
    for v in read:
        x, y = picture.points[v]
        axes.annotate(
            short_name(picture.names[v]),
            (x, y),
            (0, size / 2 + 6),
            textcoords="offset points",
            ha="center",
            size=7.5,
            bbox={"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none", "alpha": 0.8},
        )


def _legend_entry(style: Style) -> Line2D:
    looks: dict[str, dict[str, Any]] = {
        "dot": {"ls": "", "marker": "o", "ms": 9},
        "speck": {"ls": "", "marker": "o", "ms": 4},
        "bold": {"lw": 3},
        "dashed": {"ls": "--"},
    }
    return Line2D([], [], color=style.color, label=style.label, **looks[style.mark])


def _legend(axes: Axes, entries: Sequence[Any]) -> None:
    longest = max(len(entry.get_label()) for entry in entries)
    columns = 6 if longest < 30 else 3 if longest < 40 else 1
    axes.figure.legend(handles=entries, loc="outside lower left", ncols=columns, fontsize=9.5)
