"""Numbers, shares and summaries in plain words, as text and as HTML."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from graphlocal.cost import Cost

Row = tuple[str, str]


@dataclass(frozen=True)
class SizeWords:
    """How an estimate reads: "`subject` has between 3 and 5 `unit`. `meaning`"."""

    subject: str
    unit: str
    """A plural noun, or "weight" or "cost" for a sum of weights."""
    meaning: str


@dataclass(frozen=True)
class Summary:
    """A result as one sentence and a few labelled rows."""

    headline: str
    rows: Sequence[Row]

    def __str__(self) -> str:
        width = max((len(label) for label, _ in self.rows), default=0) + 2
        rows = (f"  {label + ':' * bool(label):<{width}}{text}" for label, text in self.rows)
        return "\n".join([self.headline, *map(str.rstrip, rows)])

    def to_html(self) -> str:
        from html import escape

        left = 'style="text-align:left"'
        rows = "".join(
            f"<tr><th {left}>{escape(label)}</th><td {left}>{escape(text)}</td></tr>"
            for label, text in self.rows
        )
        return f"<p><strong>{escape(self.headline)}</strong></p><table>{rows}</table>"

    def to_json(self) -> dict[str, object]:
        return {"headline": self.headline, "rows": [list(row) for row in self.rows]}


def number(value: float, scale: float | None = None) -> str:
    """Six digits of `scale`, by default of the value itself, and no exponent on large ones."""
    return f"{value:,.0f}" if abs(scale or value) >= 100_000 else f"{value:,.6g}"


def noun(count: float, plural: str) -> str:
    if count != 1:
        return plural
    return {"vertices": "vertex", "entries": "entry"}.get(plural, plural.removesuffix("s"))


def counted(count: int, plural: str) -> str:
    return f"{count:,} {noun(count, plural)}"


def with_confidence(confidence: float) -> str:
    return f"with {confidence * 100:.10g}% confidence"


def span(low: float, high: float, suffix: str = "") -> str:
    """To three digits of `high`, and rounded outward so that it still holds."""
    places = max(0, 2 - math.floor(math.log10(high))) if high > 0 else 0
    if math.isclose(low, high):
        return f"{high:,.{places}f}{suffix}"
    scale = 10 ** min(places, 300)
    least, most = math.floor(low * scale + 1e-9) / scale, math.ceil(high * scale - 1e-9) / scale
    return f"{least:,.{places}f}{suffix} to {most:,.{places}f}{suffix}"


def describe_cost(cost: Cost) -> str:
    trips = f", {cost.round_trips:,} round trips" if cost.round_trips else ""
    return f"{cost.queries:,} queries in {cost.lists:,} lists{trips}"


def describe_reading(cost: Cost, vertices: int | None, edges: int | None) -> str:
    """What was read, and its share of all if the graph's size is known exactly.

    The share is one of entries, two for each edge, since a few lists of hubs can be most of a
    graph. Look-ups of degrees count as read, so the share errs on the high side.
    """
    if not cost.queries:
        return "nothing new from the graph"
    entries = counted(cost.queries, "entries")
    if not vertices or not edges:
        return f"{entries} of the graph"
    share = cost.queries / (2 * edges)
    if cost.queries > 1.05 * (2 * edges + vertices):
        return f"{entries}, {share:,.1f} times the whole graph"
    if share >= 0.995:
        return f"{entries}, as much as the whole graph"
    if share < 1e-6:
        return f"{entries}, less than a millionth of the graph"
    places = max(0, 1 - math.floor(math.log10(100 * share)))
    return f"{entries}, {share:.{places}%} of the graph"
