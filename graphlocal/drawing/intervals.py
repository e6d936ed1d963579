"""Drawing finished estimates side by side."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from graphlocal.drawing.picture import BLUE, GREY
from graphlocal.drawing.plots import figure_of, titled_axes
from graphlocal.estimators.results import Estimate
from graphlocal.wording import number, with_confidence


def plot_intervals(estimates: Sequence[Estimate]) -> Figure:
    title = estimates[0].summary().headline if len(estimates) == 1 else "Estimates"
    sure = with_confidence(min(each.confidence for each in estimates))
    caption = f"A value lies within its bar, {sure}."
    with titled_axes(None, title, caption, height=1.9 + 0.55 * len(estimates)) as axes:
        rows = range(len(estimates))
        for row, each in enumerate(estimates):
            axes.plot([each.low, each.high], [row, row], "|", color=BLUE, ms=14, mew=1.5)
            axes.hlines(row, each.low, each.high, color=BLUE, lw=9, alpha=0.45)
            ends = dict.fromkeys((number(each.low), number(each.high)))
            place = (each.high, row)
            axes.annotate(" to ".join(ends), place, (8, 0), textcoords="offset points", va="center")
        axes.set_yticks(rows, [each.quantity for each in estimates])
        axes.set_xlim(
            min(0, *(e.low for e in estimates)), 1.3 * max(e.high for e in estimates) or 1
        )
        axes.set_ylim(len(estimates) - 0.4, -0.6)
        axes.xaxis.set_major_locator(MaxNLocator(5))
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.13g}"))
        axes.grid(axis="x", color=GREY, alpha=0.35)
    return figure_of(axes)
