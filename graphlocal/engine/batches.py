"""Asking a backend for one batch, and checking what comes back."""

from typing import Any

import numpy as np
from mypy_extensions import i64

from graphlocal.backends.base import Backend, Handles
from graphlocal.backends.versions.version import edited_lists
from graphlocal.backends.versions.vertices import Touched
from graphlocal.coins.base import CoinStore
from graphlocal.engine.list_batch import ListBatch
from graphlocal.errors import BackendError, GraphLocalError
from graphlocal.names import name_keys


def as_own_error(error: Exception) -> GraphLocalError:
    """Whatever a backend raised, as one of graphlocal's errors."""
    if isinstance(error, GraphLocalError):
        return error
    failure = BackendError(f"a read failed: {type(error).__name__}: {error}")
    failure.__cause__ = error
    return failure


async def fetch_lists(
    backend: Backend,
    coins: CoinStore | None,
    weighted: bool,
    vertices: Handles,
    touched: list[Touched | None],
) -> ListBatch:
    adjacency = await edited_lists(backend, vertices, touched, weighted)
    offsets = np.asarray(adjacency.offsets)
    targets = adjacency.targets
    weights = adjacency.weights
    _check_shape(offsets, len(vertices), len(targets))
    if weighted and len(targets) > 0 and (weights is None or len(weights) != len(targets)):
        raise BackendError("the backend calls the graph weighted, but left weights out")
    keys = name_keys(targets) if adjacency.keys is None else adjacency.keys
    order = _key_order(offsets, keys)
    if order is not None:
        targets, keys = targets[order], keys[order]
    if weighted:
        weights = np.asarray([] if weights is None else weights, np.float64)
        weights = weights if order is None else weights[order]
    words = None if coins is None else await coins.words(keys)
    return ListBatch(offsets.tolist(), targets, keys, words, weights if weighted else None)


async def fetch_degrees(backend: Backend, vertices: Handles) -> list[int]:
    degrees = np.asarray(await backend.degrees(vertices))
    if len(degrees) != len(vertices) or np.any(degrees < 0):
        raise BackendError("the backend has no degree for a vertex that one of its lists names")
    result: list[int] = degrees.tolist()
    return result


def _check_shape(offsets: Any, lists: i64, entries: i64) -> None:
    if len(offsets) != lists + 1 or offsets[-1] != entries or np.any(np.diff(offsets) < 0):
        raise BackendError(f"the backend was asked for {lists} lists, and its reply does not fit")


def _key_order(offsets: Any, keys: Any) -> Any:
    """An index that sorts each list by key, or None if they are in order."""
    rows = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
    if np.all((keys[:-1] <= keys[1:]) | (rows[:-1] != rows[1:])):
        return None
    return np.lexsort((keys, rows))
