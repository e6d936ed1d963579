"""Counting the vertices, which is the one scan that an estimate needs."""

from dataclasses import dataclass
from typing import Any

from graphlocal.backends.base import GraphFacts
from graphlocal.backends.sql.database import Transaction
from graphlocal.backends.sql.layout import Kind, Layout

# Up to here, counting the rows of the edges' table as well takes no time to speak of.
_MOST_ROWS_COUNTED = 1_000_000
_ROWS_FOR_A_BOUND = 20_000


@dataclass(frozen=True)
class KindCensus:
    count: int
    keys: range | None
    """From the lowest key to the highest, if they are integers."""
    slots: range
    """Those of the table that its vertices come from; empty if that has none."""


@dataclass(frozen=True)
class Census:
    facts: GraphFacts
    kinds: tuple[KindCensus, ...]


async def take_census(reading: Transaction, layout: Layout) -> Census:
    kinds = tuple([await _count(reading, layout, kind) for kind in layout.kinds])
    source = layout.ends[0]
    edges = len(await reading.slots(source.table)) if source.table.has_slots else 0
    least: Any = None
    most: Any = None
    if layout.weight is not None or edges <= _MOST_ROWS_COUNTED:
        weight = "NULL" if layout.weight is None else layout.database.weight("e", layout.weight)
        query = f"SELECT count(*), min({weight}), max({weight}) {source.rows('e')}"
        [(edges, least, most)] = await reading.rows(query, layout.values, scans=True)
    are_bounds = layout.options.merge != "sum" and all(
        type(each) in (int, float) and abs(each) < float("inf") for each in (least, most)
    )
    counts = {
        kind.names.kind or "": each.count for kind, each in zip(layout.kinds, kinds, strict=True)
    }
    facts = GraphFacts(
        vertices=sum(counts.values()),
        edges=edges,
        edges_exact=False,
        weighted=layout.weight is not None,
        min_weight=float(least) if are_bounds else None,
        max_weight=float(most) if are_bounds else None,
        kinds=counts if len(counts) > 1 else None,
    )
    return Census(facts, kinds)


async def fewest_vertices(reading: Transaction, layout: Layout) -> int:
    """A lower bound from some rows."""
    total = 0
    for kind in layout.kinds:
        counts = [0]
        for source in kind.sources:
            some = f"SELECT {source.key('e')} AS k {source.rows('e')} LIMIT {_ROWS_FOR_A_BOUND}"
            query = f"SELECT count(DISTINCT k) FROM ({some}) s"
            counts += (await reading.rows(query, layout.values, scans=True))[0]
        total += max(counts)
    return total


async def _count(reading: Transaction, layout: Layout, kind: Kind) -> KindCensus:
    first, *others = kind.sources
    if not others and first.column.is_unique:
        rows = first.rows("e", *[first.is_given("e")] * (not first.column.is_required))
    else:
        rows = f"FROM ({layout.all_keys(kind)}) keys"
    [(count,)] = await reading.rows(f"SELECT count(*) {rows}", layout.values, scans=True)
    keys = None
    if kind.holding == "integer" and count:
        ends = [
            f"(SELECT {end}({source.key('e')}) FROM {source.table.sql} e)"
            for source in kind.sources
            for end in ("min", "max")
        ]
        [row] = await reading.rows(f"SELECT {', '.join(ends)}", {}, scans=True)
        found = [int(end) for end in row if end is not None]
        keys = range(min(found), max(found) + 1)
    slots = await reading.slots(first.table) if first.table.has_slots else range(0)
    return KindCensus(count, keys, slots)
