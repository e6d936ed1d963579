"""One function that draws any result that has a picture."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from graphlocal.api.tracing import Trace
from graphlocal.errors import UsageError
from graphlocal.estimators.description import Description
from graphlocal.estimators.results import Estimate
from graphlocal.extras import needs_extra

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(result: Trace | Estimate | Iterable[Estimate] | Description) -> "Figure":
    """A matplotlib figure, which a notebook shows and ``figure.savefig("name.png")`` saves.

    `result` is one of:

    - a trace, from `Oracle.trace`: the part of the graph that one answer read;
    - an estimate, or several: their intervals side by side;
    - the steps of `Graph.stream_estimate`: how one interval narrowed;
    - a description, from `Graph.describe`.
    """
    with needs_extra("plot", "Plotting"):
        from graphlocal.drawing.description import plot_description
        from graphlocal.drawing.intervals import plot_intervals
        from graphlocal.drawing.picture import picture
        from graphlocal.drawing.plots import plot_estimate, plot_trace
    if isinstance(result, Trace):
        return plot_trace(picture(result))
    if isinstance(result, Description):
        return plot_description(result)
    steps = list(result) if isinstance(result, Iterable) else [result]
    if not steps or not all(isinstance(step, Estimate) for step in steps):
        raise UsageError(
            "plot takes oracle.trace(item), one or more estimates, or graph.describe(), "
            f"not {'this ' if steps else 'an empty '}{type(result).__name__}"
        )
    samples = [step.samples for step in steps]
    is_one_run = len({(step.quantity, step.vertices) for step in steps}) == 1
    if is_one_run and len(set(samples)) > 1:
        return plot_estimate(steps)
    return plot_intervals(steps)
