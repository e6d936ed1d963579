"""Verifying a whole stored graph, a piece at a time."""

import secrets
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphlocal.backends.disk.directory import read_keys, read_names
from graphlocal.backends.disk.fingerprint import fingerprint
from graphlocal.backends.disk.layout import PAGE, Store
from graphlocal.backends.disk.lists import list_bounds, read_lists
from graphlocal.errors import DataError
from graphlocal.names import Int64Array

_VERTICES_AT_ONCE = 1 << 16
_ENTRIES_AT_ONCE = 1 << 19


def check_lists_and_names(store: Store, report: Callable[[str, float, float], None]) -> None:
    """Raise `DataError` unless the checksums, the lists, their symmetry and the names are right."""
    end = PAGE
    sections = sorted(store.header.sections.items(), key=lambda item: (item[1].start, item[1].size))
    for name, section in sections:
        report("Verifying checksums", end, store.size)
        if not 0 <= section.start - end < PAGE or any(store.buffer[end : section.start]):
            raise store.damaged(f"the padding before its {name} is wrong")
        store.verify_checksum(name)
        end = section.start + section.size
    _check_lists(store, report)
    if "vertex_keys" in store.arrays:
        _check_names(store, report)
    if store.facts.sets is not None:
        check_set_system(store)


def check_set_system(store: Store) -> None:
    """Raise `DataError` unless every element is in a set and every set has one cost."""
    weights = store.csr.weights
    for positions in _pieces(store):
        starts, stops = list_bounds(store, positions)
        is_element = (read_keys(store, positions) & 1).astype(bool)
        uncovered = positions[is_element & (starts == stops)]
        if len(uncovered):
            element = read_names(store, uncovered[:1])[0]
            raise DataError(f"the element {element.name!r} is in no set, so there is no cover")
        if weights is not None:
            owners = np.repeat(np.arange(len(positions)), stops - starts)
            uneven = (weights[starts[0] : stops[-1]] != weights[starts[owners]]) & ~is_element[
                owners
            ]
            if uneven.any():
                name = read_names(store, positions[owners[uneven][:1]]).tolist()[0]
                raise DataError(f"the set {name!r} is given more than one cost")


def _pieces(store: Store) -> Iterator[Int64Array]:
    """All positions in order, cut so that the lists of a piece take little memory."""
    start = 0
    while start < store.facts.vertices:
        positions = np.arange(start, min(start + _VERTICES_AT_ONCE, store.facts.vertices))
        starts, stops = list_bounds(store, positions)
        count = max(1, int(stops.searchsorted(starts[0] + _ENTRIES_AT_ONCE)))
        yield positions[:count]
        store.release_pages()
        start += count


def _check_lists(store: Store, report: Callable[[str, float, float], None]) -> None:
    csr, facts = store.csr, store.facts
    if csr.offsets[0] != 0 or csr.offsets[-1] != len(csr.targets):
        raise store.damaged("its lists do not cover its entries")
    salt = secrets.randbits(64)
    imbalance = max_degree = 0
    bounds: list[float] = []
    for positions in _pieces(store):
        report("Verifying lists", int(positions[0]), facts.vertices)
        lists = read_lists(store, positions + csr.first)
        degrees = np.diff(lists.offsets)
        max_degree = max(max_degree, int(degrees.max()))
        sources, targets = np.repeat(positions, degrees), lists.targets - csr.first
        weights: list[NDArray[Any]] = [] if lists.weights is None else [lists.weights]
        if weights and len(targets):
            bounds = [min([weights[0].min(), *bounds]), max([weights[0].max(), *bounds])]
        forward, backward = [sources, targets, *weights], [targets, sources, *weights]
        if lists.keys is not None:
            # This also compares each entry's key with its vertex's, without a random read.
            own_keys = np.repeat(store.arrays["vertex_keys"][positions], degrees)
            forward.append(lists.keys)
            backward.append(own_keys)
            if facts.sets is not None and not np.all((own_keys ^ lists.keys) & 1):
                raise store.damaged("an edge does not join a set to an element")
        imbalance += fingerprint(forward, salt) - fingerprint(backward, salt)
    if imbalance % 2**64:
        raise store.damaged("its lists are not symmetric")
    if max_degree != facts.max_degree or bounds not in ([], [facts.min_weight, facts.max_weight]):
        raise store.damaged("its header misstates the largest degree or the range of weights")


def _check_names(store: Store, report: Callable[[str, float, float], None]) -> None:
    count = store.facts.vertices
    sets = 0
    for start in range(0, count, _VERTICES_AT_ONCE):
        report("Verifying names", start, count)
        positions = np.arange(max(start - 1, 0), min(start + _VERTICES_AT_ONCE, count))
        keys, names = read_keys(store, positions), read_names(store, positions)
        tied = np.flatnonzero(keys[1:] == keys[:-1])
        if np.any(keys[1:] < keys[:-1]) or np.any(names[tied] == names[tied + 1]):
            raise store.damaged("its vertices are out of order or repeated")
        sets += int(np.count_nonzero(~keys[positions >= start] & 1))
        store.release_pages()
    if store.facts.sets not in (None, sets):
        raise store.damaged("its header misstates the number of sets")
