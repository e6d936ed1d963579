"""From rows to lists: without loops, nulls and repeats, and with one weight for each edge."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from graphlocal.backends.live.base import ANY, Found, Prefetch, Row, Wanted
from graphlocal.backends.sql.ahead import read_around
from graphlocal.backends.sql.database import KEY, Holding, Transaction, parameter
from graphlocal.backends.sql.layout import Kind, Layout
from graphlocal.errors import DataError

# As an import adds them up, to the last bit.
_MERGES: dict[str, Any] = {
    "min": min,
    "max": max,
    "sum": lambda weights: float(np.add.reduceat(np.sort(weights), [0])[0]),
}


class Lists:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._history = layout.database.history

    async def read(
        self, reading: Transaction, wanted: Sequence[Wanted], ahead: Prefetch | None
    ) -> list[Found]:
        found: list[Found] = [dict.fromkeys(each.vertices) for each in wanted]
        near: Found = {}
        if ahead is not None:
            near = await self._around(reading, wanted[0], ahead)
        for each, own in zip(wanted, found, strict=True):
            for kind in self._layout.kinds:
                await self._read(reading, kind, each, near, own)
        return (
            found if ahead is None else [*found, {v: x for v, x in near.items() if x is not None}]
        )

    async def _read(
        self, reading: Transaction, kind: Kind, wanted: Wanted, near: Found, found: Found
    ) -> None:
        keys = kind.keys_of(wanted.vertices)
        found.update((v, near[v]) for v in keys.keys() & near.keys())
        unread = {v: key for v, key in keys.items() if v not in near} if near else keys
        if unread and (wanted.list_up_to >= 0 or wanted.degree_up_to < 0):
            found.update(await self._lists(reading, kind, unread, wanted.list_up_to))
            unread = {}
        if wanted.degree_up_to >= 0:
            too_long = {v: key for v, key in keys.items() if found[v] is True}
            if uncounted := unread | too_long:
                found.update(await self._degrees(reading, kind, uncounted))

    async def _lists(
        self, reading: Transaction, kind: Kind, keys: dict[Any, Any], limit: int
    ) -> Found:
        layout, is_known = self._layout, limit == ANY
        query = layout.entries(kind, is_known=is_known)
        query += "" if is_known else f" LIMIT {parameter('limit')}"
        holdings: list[Holding] = [layout.across(kind).holding]
        holdings += ["weight"] * (layout.weight is not None)
        most = max(limit, 0) + 1
        values = {**layout.values, "limit": most}
        columns = await reading.for_each(query, values, list(keys.values()), holdings)
        rows = self._rows(kind, list(keys.values()), columns, most if limit >= 0 else 0, is_known)
        return dict(zip(keys, rows, strict=True))

    async def _around(self, reading: Transaction, wanted: Wanted, ahead: Prefetch) -> Found:
        near: Found = {}
        for kind, most, keys, columns in await read_around(reading, self._layout, wanted, ahead):
            rows = self._rows(kind, keys, columns, most, False)
            near.update(zip(kind.names.handles(keys), rows, strict=True))
        return near

    def _rows(
        self, kind: Kind, keys: list[Any], columns: list[list[Any]], most: int, is_known: bool
    ) -> list[Row | bool | None]:
        """True for a vertex with `most` rows or more, which were cut off."""
        far = self._layout.across(kind)
        has_marker = kind.listed_in is not None and not is_known
        may_be_empty = kind.listed_in is not None and is_known
        has_loops, handles = far is kind, None if far.names.are_keys else far.names.handles
        rows: list[Row | bool | None] = []
        entries = lists = 0
        for index, (key, ends) in enumerate(zip(keys, columns[0], strict=True)):
            entries += len(ends)
            if (None not in ends) if has_marker else not (ends or may_be_empty):
                rows.append(None)
                continue
            if len(ends) >= most:
                rows.append(True)
                continue
            lists += 1
            others = set(ends)
            others.discard(None)
            if has_loops:
                others.discard(key)
            if len(columns) == 1:
                rows.append(list(others) if handles is None else handles(others))
            else:
                weights = self._merged(key, others, ends, columns[1][index])
                rows.append(dict(zip(far.names.handles(weights), weights.values(), strict=True)))
        self._history.count(queries=entries, lists=lists)
        return rows

    def _merged(
        self, key: Any, others: set[Any], ends: list[Any], weights: list[Any]
    ) -> dict[Any, float]:
        given: dict[Any, list[float]] = {other: [] for other in others}
        for other, weight in zip(ends, weights, strict=True):
            if other in given:
                if weight is None or not math.isfinite(weight):
                    raise bad_weight(self._layout, key, other)
                given[other].append(float(weight))
        merge = _MERGES[self._layout.options.merge]
        return {other: each[0] if len(each) == 1 else merge(each) for other, each in given.items()}

    async def _degrees(self, reading: Transaction, kind: Kind, keys: dict[Any, Any]) -> Found:
        layout = self._layout
        other = f"CASE WHEN k <> {KEY} THEN k END" if layout.across(kind) is kind else "k"
        exists = "count(*)" if kind.listed_in is None else "count(*) - count(k)"
        query = (
            f"SELECT CASE WHEN {exists} > 0 THEN count(DISTINCT {other}) END "
            f"FROM ({layout.entries(kind)}) entries"
        )
        [degrees] = await reading.for_each(query, layout.values, list(keys.values()), ["integer"])
        self._history.count(queries=len(keys))
        return {v: degree for v, (degree,) in zip(keys, degrees, strict=True)}


def bad_weight(layout: Layout, one: object, other: object) -> DataError:
    table, column = layout.ends[0].table.name, layout.options.weight
    return DataError(
        f"in {table}, the {column} of the edge between {one!r} and {other!r} is null or no finite "
        f"number. Leave such rows out with a filter such as edge_where={column}>=0"
    )
