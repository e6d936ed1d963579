"""Verifying a stored graph with its changes."""

import os
from collections.abc import Callable
from functools import partial

import numpy as np

from graphlocal.backends.base import GraphFacts
from graphlocal.backends.disk.checker import check_lists_and_names
from graphlocal.backends.disk.layout import Store
from graphlocal.backends.disk.lists import read_degrees
from graphlocal.backends.versions.patch import Patch
from graphlocal.backends.versions.stored import StoreFile
from graphlocal.backends.versions.vertices import GONE, Added


def check_store(
    path: str | os.PathLike[str], report: Callable[[str, float, float], None]
) -> tuple[GraphFacts, int]:
    """The facts and the version. Raises `DataError` unless every byte is right."""
    with StoreFile(path, partial(Store.mapped, random_access=False)) as stored:
        log, newest = stored.log, stored.newest
        if (0, 0) in log.pointers(stored.file.fileno()):
            raise log.store.damaged("one of the two addresses of its newest changes is lost")
    check_lists_and_names(log.store, report)
    report("Verifying changes", 0, 1)
    log.verify(newest)
    _check_counts(log.store, log.patch(newest), log.facts(newest))
    return log.facts(newest), newest.version


def _check_counts(store: Store, patch: Patch, facts: GraphFacts) -> None:
    touched = patch.touched_since(1)
    degrees = np.array([patch.degree(patch.record_of(key)) for _, key in touched], np.int64)
    in_base = np.array([handle for handle, _ in touched if not isinstance(handle, Added)], np.int64)
    vertices = store.facts.vertices + np.count_nonzero(degrees != GONE) - len(in_base)
    entries = len(store.csr.targets) + degrees.clip(0).sum() - read_degrees(store, in_base).sum()
    if (int(vertices), int(entries)) != (facts.vertices, 2 * (facts.edges or 0)):
        raise store.damaged("its changes do not add up to its counts")
