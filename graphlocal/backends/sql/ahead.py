"""The lists around a few vertices, in one query to PostgreSQL."""

from collections import defaultdict
from typing import Any

from graphlocal.backends.live.base import ANY, Prefetch, Wanted
from graphlocal.backends.sql.database import Transaction, parameter
from graphlocal.backends.sql.layout import Kind, Layout

Group = tuple[Kind, int, list[Any], list[list[Any]]]
"""A kind, the number of rows at which its lists were cut off, keys, and their columns."""


async def read_around(
    reading: Transaction, layout: Layout, wanted: Wanted, ahead: Prefetch
) -> list[Group]:
    """Breadth first from those wanted. It goes through no list that is cut off."""
    kinds = layout.kinds
    starts = [
        (side, str(key))
        for side, kind in enumerate(kinds)
        for key in kind.keys_of(wanted.vertices).values()
    ]
    short = ahead.list_up_to + 1
    values = {
        **layout.values,
        "sides": [side for side, _ in starts],
        "keys": [key for _, key in starts],
        "own": min(max(wanted.list_up_to, ahead.list_up_to), ANY - 1) + 1,
        "short": short,
        "most": len(starts) + ahead.vertices,
    }
    groups: defaultdict[tuple[int, int], list[Any]] = defaultdict(list)
    for side, most, *row in await reading.rows(_query(layout), values):
        groups[side, most].append(row)
    found: list[Group] = []
    for (side, most), rows in groups.items():
        keys, ends, *weights = map(list, zip(*rows, strict=True))
        if kinds[side].holding == "integer":
            keys = list(map(int, keys))
        if layout.across(kinds[side]).holding == "integer":
            ends = [[None if end is None else int(end) for end in each] for each in ends]
        found.append((kinds[side], most, keys, [ends, *weights]))
    return found


def _query(layout: Layout) -> str:
    """Keys travel as text, since the two kinds may differ in type."""
    own, short, most, sides, keys = map(parameter, ("own", "short", "most", "sides", "keys"))
    weights = ", coalesce(array_agg(w), '{}')" * (layout.weight is not None)

    def lists(limit: str) -> str:
        return " UNION ALL ".join(
            f"SELECT coalesce(array_agg(k::text), '{{}}') AS ends{weights} "
            f"FROM ({layout.entries(kind, _key(side, kind))} LIMIT {limit}) entries "
            f"HAVING near.side = {side}"
            for side, kind in enumerate(layout.kinds)
        )

    far = "1 - near.side" if len(layout.kinds) == 2 else "0"
    return f"""
        WITH RECURSIVE reached (side, key) AS (
            SELECT side, key COLLATE "C" FROM unnest({sides}::int[], {keys}::text[]) s (side, key)
            UNION
            SELECT {far}, other COLLATE "C"
            FROM reached near, LATERAL ({lists(f"{short}::int8")}) list, unnest(list.ends) other
            WHERE cardinality(list.ends) < {short} AND other IS NOT NULL
        )
        SELECT near.side, near.most, near.key, list.* FROM (
            SELECT side, key,
                CASE WHEN row_number() OVER () <= cardinality({keys}) THEN {own}::int8
                ELSE {short} END AS most
            FROM reached LIMIT {most}
        ) near, LATERAL ({lists("near.most")}) list
    """


def _key(side: int, kind: Kind) -> str:
    key = f"(CASE WHEN near.side = {side} THEN near.key END)"
    return f"{key}::int8" if kind.holding == "integer" else key
