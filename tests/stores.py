"""Building small stores, and the plain model that they are compared with."""

import asyncio
import math

import numpy as np

from graphlocal.backends.disk import DiskBackend
from graphlocal.backends.versions.checker import check_store
from graphlocal.formats import EdgeBatch
from graphlocal.importing.builder import StoreBuilder
from graphlocal.names import name_array
from tests.backends.reading import read_lists


def quiet(stage, done, total):
    pass


def batches_of(edges, size=1000, **fields):
    yield EdgeBatch(**{name: name_array(names) for name, names in fields.items()})
    for start in range(0, len(edges), size):
        sources, targets, *weights = zip(*edges[start : start + size], strict=True)
        yield EdgeBatch(
            name_array(sources),
            name_array(targets),
            np.array(weights[0], float) if weights else None,
            elements=name_array([]) if "elements" in fields else None,
        )


def build(path, edges, *, merge="min", memory=1 << 24, size=1000, report=quiet, **fields):
    with StoreBuilder(path, merge, memory) as builder:
        return builder.build(batches_of(edges, size, **fields), report)


def stored_lists(path):
    """The lists of a store that has passed its check."""
    check_store(path, quiet)
    with asyncio.Runner(loop_factory=asyncio.new_event_loop) as runner:
        return runner.run(read_lists(DiskBackend(path)))


def model_lists(edges, merge="min", vertices=()):
    found = {v: {} for v in vertices}
    for u, v, *weight in edges:
        for a, b in ((u, v), (v, u)):
            row = found.setdefault(a, {})
            if a != b:
                row.setdefault(b, []).extend(weight)
    combine = {"min": min, "max": max, "sum": math.fsum}[merge]
    return {u: {v: combine(w) if w else None for v, w in row.items()} for u, row in found.items()}


def ring(count, name=lambda v: v):
    return [(name(v), name((v + 1) % count)) for v in range(count)]
