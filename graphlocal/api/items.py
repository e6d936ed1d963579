"""From a caller's collection, column or table to the items of a batch."""

from collections.abc import AsyncIterable, Iterable
from typing import Any

import numpy as np

from graphlocal.backends.base import Items
from graphlocal.errors import UsageError
from graphlocal.names import object_array


def refuse_single_name(items: object) -> None:
    if isinstance(items, str | bytes) or not isinstance(items, Iterable | AsyncIterable):
        raise UsageError(f"give a collection of items, or use ask() for the single {items!r}")


def from_columns(items: Any, arity: int) -> Any:
    """A column or a table as an array. Anything else stays as it is."""
    if isinstance(items, list | tuple | range | np.ndarray):
        return items
    from graphlocal.formats.objects import name_arrays

    columns = name_arrays(items)
    if columns is None:
        return items
    if len(columns) == 1:
        return columns[0]
    if len(columns) != arity:
        wanted = "two columns, for the two ends" if arity == 2 else "one column of names"
        raise UsageError(f"give {wanted}, not a table of {len(columns)} columns")
    if columns[0].dtype != columns[1].dtype:
        columns = [column.astype(object) for column in columns]
    return np.stack(columns, axis=1)


def as_batch(items: Any, arity: int) -> Items:
    items = from_columns(items, arity)
    refuse_single_name(items)
    if not isinstance(items, Iterable):
        raise UsageError("ask_many takes a collection; stream() takes an async iterable")
    return items if isinstance(items, np.ndarray) else list(items)


def with_kinds(ids: Items, kinds: tuple[str, ...]) -> Items:
    """The names that ids have with a kind, or pairs of ids with a kind for each end."""
    listed = ids.tolist() if isinstance(ids, np.ndarray) else ids
    if len(kinds) == 1:
        return object_array(_named(kinds[0], each) for each in listed)
    return [
        tuple(map(_named, kinds, pair))
        if isinstance(pair, tuple | list | np.ndarray) and len(pair) == 2
        else pair
        for pair in listed
    ]


def _named(kind: str, own: object) -> object:
    if isinstance(own, list):
        return [_named(kind, each) for each in own]
    return None if own is None else f"{kind}:{own}"
