"""Kinds of vertex: what a header says about them, and whether two columns share their names."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphlocal.formats import limits
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.table.columns import are_alike, named_ends, neo4j_group
from graphlocal.names import Name

Kinds = tuple[str, str]

_ID_ENDING = re.compile(r"(?<=.)(?:[ _.-]+(?i:id|key|no|idx|index)|(?<=[a-z0-9])I[dD])$")
_ID_START = re.compile(r"^(?i:id)(?:[ _.-]+|(?=[A-Z][a-z]))(?=.)")
_DECLARED = re.compile(r"[A-Z][A-Za-z_]+\.(?i:id)")
_WATCHED_NAMES = 2**16


def choose_kinds(options: ReadOptions, ends: tuple[str, ...], own: Kinds | None) -> Kinds | None:
    """`ends` are the names of the two columns, if any. `own` is what the format declares."""
    if options.one_sided or options.bipartite:
        return None
    if options.kinds or own:
        return options.kinds or own
    named = kinds_in_header(ends)
    if options.two_sided:
        return named or ("left", "right")
    # Cypher's a.id and b.id are variables; a type has a capital.
    return named if all(map(_DECLARED.fullmatch, ends)) else None


def kinds_in_header(ends: tuple[str, ...]) -> Kinds | None:
    """The two things that the columns are named for, if they are different things.

    >>> kinds_in_header(("userId", "movie_id")), kinds_in_header(("user1", "user2"))
    (('user', 'movie'), None)
    """
    if len(ends) != 2 or named_ends(ends) or are_alike(*ends) or neo4j_group(ends[0]) is not None:
        return None
    first, second = (_kind_of(end, *ends) for end in ends)
    is_word = all(1 < len(kind) <= limits.KIND_CHARACTERS for kind in (first, second))
    return (first, second) if is_word and first.casefold() != second.casefold() else None


def _kind_of(column: str, *both: str) -> str:
    kind = _ID_START.sub("", _ID_ENDING.sub("", column.partition(":")[0]))
    # SQL folds userId to userid, while a lone "grid" or "acid" is a word.
    if kind == column and all(name.casefold().endswith("id") for name in both):
        kind = column[:-2] or column
    return re.sub(r"\W+", "_", kind).strip("_")


class SharedNames:
    """Looks for a name in both columns, comparing every batch with the first names of each."""

    def __init__(self) -> None:
        self._first: tuple[set[Name], set[Name]] = set(), set()
        self._integers = [np.empty(0, np.int64)] * 2

    def find(self, batch: EdgeBatch) -> Name | None:
        columns = batch.sources, batch.targets
        for side, names in enumerate(columns):
            first = self._first[side]
            if len(first) < _WATCHED_NAMES:
                new = set((np.unique(names) if names.dtype.kind == "i" else names).tolist()) - first
                first |= new
                integers = np.array([name for name in new if isinstance(name, int)], np.int64)
                self._integers[side] = np.concatenate((self._integers[side], integers))
        for side, names in enumerate(columns):
            if shared := self._among_first(names, 1 - side):
                return min(shared, key=str)
        return None

    def _among_first(self, names: NDArray[Any], side: int) -> set[Name]:
        if names.dtype.kind != "i":
            return self._first[side].intersection(names.tolist())
        first = self._integers[side]
        if not len(first):
            return set()
        near = names[(names >= first.min()) & (names <= first.max())]
        return set(near[np.isin(near, first)].tolist())
