"""What a narrower bracket costs."""

from benchmarks import verify
from benchmarks.inputs import GRAPHLOCAL
from benchmarks.processes import Figures, run

GRID = "grid:1000000x1000000"
CURVE = (0.16, 0.11, 0.08, 0.05, 0.04)


def bracket(quantity: str, source: object, *flags: object) -> Figures:
    """One whole process. `width` and `lists_share` are shares of the vertices."""
    ran = run(*GRAPHLOCAL, "estimate", quantity, source, *flags, "--json")
    result = ran.output
    low, high, n, lists = result["low"], result["high"], result["vertices"], result["cost"]["lists"]
    if source == GRID:
        optimum = {"min-vertex-cover": n / 2, "min-dominating-set": (10**6 + 2) ** 2 // 5 - 4}
        verify.require(low <= optimum[quantity] <= high, "the optimum is outside the bracket")
    return {
        "low": low,
        "high": high,
        "width": (high - low) / n,
        "lists": lists,
        "lists_share": lists / n,
        "seconds": ran.seconds,
        "method": result["method"],
    }
