"""Keeping from an oracle lists that contradict each other, on which it might never finish."""

from collections import defaultdict
from typing import Any

from graphlocal.backends.live.base import Row


class Agreement:
    """Admits a list or a degree only if one graph could have it and all those admitted before."""

    def __init__(self) -> None:
        self._listed: set[Any] = set()
        self._degrees: dict[Any, int] = {}
        self._named_by: defaultdict[Any, dict[Any, float | None]] = defaultdict(dict)
        """For a vertex whose list is still to come, the entries that it must have."""

    def admit_degree(self, vertex: Any, degree: int | None) -> bool:
        if degree is None or degree < len(self._named_by.get(vertex, ())):
            return False
        return self._degrees.setdefault(vertex, degree) == degree

    def admit_list(self, vertex: Any, row: Row | None) -> bool:
        if vertex in self._listed:
            return True
        if row is None:
            return False
        entries: dict[Any, Any] = row if isinstance(row, dict) else dict.fromkeys(row)
        back = {u: entries[u] for u in self._listed.intersection(entries)}
        if back != self._named_by.get(vertex, {}) or not self.admit_degree(vertex, len(row)):
            return False
        self._listed.add(vertex)
        self._named_by.pop(vertex, None)
        for u in entries.keys() - back.keys():
            self._named_by[u][vertex] = entries[u]
        return True
