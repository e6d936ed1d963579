"""Neighbour lists and degrees, turned from relationships into a simple graph's."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

from graphlocal.backends.live.base import ANY, Found, Prefetch, Row, Wanted
from graphlocal.backends.neo4j import cypher
from graphlocal.backends.neo4j.list_queries import ListQueries
from graphlocal.backends.neo4j.nodes import Nodes
from graphlocal.backends.neo4j.selection import Selection
from graphlocal.errors import DataError

_CHUNK = 256
_MERGES: dict[str, Callable[[list[float]], float]] = {
    "min": min,
    "max": max,
    # Exact, so that both ends of an edge agree whatever order they meet its parts in.
    "sum": math.fsum,
}


class Lists:
    """Reads for the vertices of any of the kinds, in one query."""

    def __init__(self, selection: Selection) -> None:
        self._selection = selection
        self._connection = selection.connection
        self._kinds = selection.kinds
        self._queries = ListQueries(selection)
        options = selection.options
        self._merge = _MERGES[options.merge if options.elements is None else "min"]

    async def read(self, wanted: Sequence[Wanted], ahead: Prefetch | None) -> list[Found]:
        chunks = [chunk for tag, each in enumerate(wanted) for chunk in self._chunks(tag, each)]
        if ahead is None or not chunks:
            records = await self._connection.read(self._queries.plain, chunks=chunks)
        else:
            records = await self._connection.read(
                self._queries.prefetching,
                chunks=chunks,
                room=ahead.vertices,
                longest=min(ahead.list_up_to, cypher.SUPERNODE),
                largest=ahead.degree_up_to,
            )
        found: list[Found] = [*(dict.fromkeys(each.vertices) for each in wanted), {}]
        for tag, *parts in records:
            for own, pairs in zip(self._kinds, parts, strict=True):
                # A fault in a node that nobody asked for waits until somebody does.
                with suppress(*[DataError] * (tag < 0)):
                    found[tag].update(self._decoded(own, pairs))
        for each, values in zip(wanted, found, strict=False):
            if each.list_up_to == ANY:
                values.update(await self._supernodes([v for v, x in values.items() if x is True]))
        return found

    def keys_of(self, nodes: Nodes, vertices: list[Any]) -> list[Any]:
        """Distinct and sorted, so that one seek finds the pages of the last still at hand."""
        if nodes.names.are_keys and set(map(type, vertices)) <= {int}:
            return sorted(set(vertices))
        return sorted(set(map(nodes.names.key, vertices)) - {None})

    def _chunks(self, tag: int, wanted: Wanted) -> list[list[Any]]:
        limits = min(wanted.list_up_to, cypher.SUPERNODE), wanted.degree_up_to
        keys = [self.keys_of(nodes, wanted.vertices) for nodes in self._kinds]
        return [
            [tag, *limits, *(own[start : start + _CHUNK] for own in keys)]
            for start in range(0, max(map(len, keys)), _CHUNK)
        ]

    async def _supernodes(self, vertices: list[Any]) -> Found:
        found: Found = {}
        for own in self._kinds:
            if not (keys := self.keys_of(own, vertices)):
                continue
            others = self._selection.neighbors_of(own)
            lists: dict[Any, list[list[Any]]] = {key: [[] for _ in others] for key in keys}
            for index, other in enumerate(others):
                query = self._queries.supernodes(own, other)
                for key, entry in await self._connection.read(query, keys=keys):
                    lists[tuple(key) if type(key) is list else key][index].append(entry)
            pairs = [[key, each if len(others) > 1 else each[0]] for key, each in lists.items()]
            found |= self._decoded(own, pairs)
        return found

    def _decoded(self, own: Nodes, pairs: list[Any]) -> Found:
        lists = [pair for pair in pairs if type(pair[1]) is list]
        rest = (
            [pair for pair in pairs if type(pair[1]) is not list] if len(lists) < len(pairs) else []
        )
        handles = own.names.handles(own.distinct([key for key, _ in chain(lists, rest)]))
        rows = self._rows(own, handles, [entries for _, entries in lists])
        degrees = sum(degree is not None for _, degree in rest)
        self._connection.history.count(queries=sum(map(len, rows)) + degrees, lists=len(rows))
        others = (True if degree is None else degree for _, degree in rest)
        return dict(zip(handles, chain(rows, others), strict=True))

    def _rows(self, own: Nodes, handles: list[Any], lists: list[Any]) -> Sequence[Row]:
        others, weight = self._selection.neighbors_of(own), self._selection.weight_at(own)
        if weight is None and len(others) == 1 and others[0].names.are_keys:
            entries = others[0].checked(list(chain.from_iterable(lists)))
            is_simple = sum(map(len, map(set, lists))) == len(entries)
            return lists if is_simple else [list(set(row)) for row in lists]
        rows: list[Row] = []
        for handle, entries in zip(handles, lists, strict=False):
            neighbors, weights = [], []
            for other, some in zip(others, entries if len(others) > 1 else [entries], strict=True):
                keys = some if weight is None else [key for key, _ in some]
                neighbors += other.names.handles(other.checked(keys))
                weights += [] if weight is None else [value for _, value in some]
            if weight is None:
                rows.append(list(set(neighbors)))
            else:
                rows.append(self._weighted(handle, zip(neighbors, weights, strict=True), weight))
        return rows

    def _weighted(self, own: Any, entries: Iterable[tuple[Any, Any]], name: str) -> Row:
        weights: dict[Any, float] = {}
        parallel: dict[Any, list[float]] = {}
        for neighbor, weight in entries:
            if type(weight) not in (int, float) or not math.isfinite(weight):
                found = "is missing" if weight is None else f"is {weight!r}, not a finite number"
                ends = " and ".join(repr(getattr(end, "name", end)) for end in (own, neighbor))
                raise DataError(f"between {ends}, {name} {found}")
            if neighbor in weights:
                parallel.setdefault(neighbor, [weights[neighbor]]).append(weight)
            weights[neighbor] = weight
        return weights | {neighbor: self._merge(parts) for neighbor, parts in parallel.items()}
