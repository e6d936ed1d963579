"""Sorting and searching beyond memory."""

import time
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from graphlocal.importing.scratch import Array, Column, Scratch

Records: TypeAlias = tuple[Array, Array | None]
"""Keys, and optionally one value for each."""
SortKind: TypeAlias = Literal["quicksort", "stable"]

_SAMPLE_STEP = 512
_TRIAL_KEYS = 1 << 16


class Sorter:
    """Sorts records by key in half of the memory allowed: sorted runs, then a merge by ranges.

    `combine` gets sorted blocks that never split a key. Unless it is `exact_only`, it is also
    applied to each run, which keeps a much-repeated key from filling a range.
    """

    def __init__(
        self,
        scratch: Scratch,
        expected: int,
        key_type: DTypeLike,
        value_type: DTypeLike | None,
        combine: Callable[[Array, Array | None], Records],
        exact_only: bool = False,
    ) -> None:
        self._scratch = scratch
        self._combine = combine
        self._exact_only = exact_only
        record_bytes = 8 if value_type is None else 32
        capacity = max(1, min(expected, scratch.memory // 2 // record_bytes))
        self._keys: Array = np.empty(capacity, key_type)
        self._values: Array | None = None if value_type is None else np.empty(capacity, value_type)
        self._held = 0
        self._spilled: list[Column] = []
        self._runs: list[tuple[int, int, Array]] = []
        self._sample_step = min(_SAMPLE_STEP, max(1, capacity // 1024))

    def add(self, keys: Array, values: Array | None = None) -> None:
        while len(keys):
            if self._held == len(self._keys):
                self._spill()
            count = min(len(keys), len(self._keys) - self._held)
            self._keys[self._held : self._held + count] = keys[:count]
            if self._values is not None and values is not None:
                self._values[self._held : self._held + count] = values[:count]
                values = values[count:]
            self._held += count
            keys = keys[count:]

    def sorted(self) -> Iterator[Records]:
        """Everything added, in non-empty blocks. A block is only valid until the next is taken."""
        if self._runs:
            self._spill()
        for _ in self._load_ranges() if self._runs else [None]:
            for keys, values in self._sort_held():
                yield self._combine(keys, values)
        for column in self._spilled:
            column.discard()
        self._keys, self._values = np.empty(0), None

    def _sort_held(self) -> Iterator[Records]:
        keys, order = self._keys[: self._held], None
        if self._values is None:
            keys.sort(kind=_quicker_sort(keys, np.sort))
        else:
            order = keys.argsort(kind=_quicker_sort(keys, np.argsort))
            keys = keys.take(order)
        start = 0
        while start < len(keys):
            last = keys[min(start + self._scratch.block, len(keys)) - 1]
            stop = int(keys.searchsorted(last, "right"))
            if self._values is None or order is None:
                yield keys[start:stop], None
            else:
                yield keys[start:stop], self._values[order[start:stop]]
            start = stop

    def _spill(self) -> None:
        if not self._spilled:
            self._spilled = [Column(self._scratch, array.dtype) for array in self._buffers()]
        start, samples = len(self._spilled[0]), []
        for block in self._sort_held():
            records = block if self._exact_only else self._combine(*block)
            phase = (start - len(self._spilled[0])) % self._sample_step
            samples.append(records[0][phase :: self._sample_step].copy())
            for column, array in zip(self._spilled, records, strict=False):
                assert array is not None
                column.append(array)
        self._runs.append((start, len(self._spilled[0]), np.concatenate(samples)))
        self._held = 0

    def _buffers(self) -> list[Array]:
        return [self._keys] if self._values is None else [self._keys, self._values]

    def _load_ranges(self) -> Iterator[None]:
        """Fill the buffers with one range of keys after another, from all runs."""
        samples = np.sort(np.concatenate([run[2] for run in self._runs]))
        stride = max(1, len(self._keys) // 2 // self._sample_step)
        splitters = np.unique(samples[stride::stride])
        cuts = np.array([self._cut(run, splitters) for run in self._runs])
        for starts, stops in pairwise(cuts.T):
            total = int((stops - starts).sum())
            if total > len(self._keys):
                self._keys = np.empty(total, self._keys.dtype)
                if self._values is not None:
                    self._values = np.empty(total, self._values.dtype)
            self._held = 0
            for start, count in zip(starts.tolist(), (stops - starts).tolist(), strict=True):
                for column, buffer in zip(self._spilled, self._buffers(), strict=True):
                    column.read_into(start, buffer[self._held : self._held + count])
                self._held += count
            yield

    def _cut(self, run: tuple[int, int, Array], splitters: Array) -> list[int]:
        """Where a run starts, where each splitter falls in it, and where it stops."""
        start, stop, samples = run
        cuts = [start]
        for splitter, after in zip(splitters, samples.searchsorted(splitters), strict=True):
            low = start + max(int(after) - 1, 0) * self._sample_step
            near = self._spilled[0].read(low, min(low + self._sample_step, stop))
            cuts.append(low + int(near.searchsorted(splitter)))
        return [*cuts, stop]


def _quicker_sort(keys: Array, sort: Callable[..., Array]) -> SortKind:
    """Try both of NumPy's sorts on a sample. The choice never shows in the store.

    Merging wins on input that is partly in order, and wherever the processor is slow at the
    vector instructions of NumPy's quicksort. Either can be five times as fast as the other.
    """
    if len(keys) < 16 * _TRIAL_KEYS:
        return "quicksort"
    sample = keys[:: len(keys) // _TRIAL_KEYS].copy()

    def seconds(kind: SortKind) -> float:
        start = time.thread_time()
        sort(sample, kind=kind)
        return time.thread_time() - start

    return "stable" if seconds("stable") < seconds("quicksort") else "quicksort"


def group_starts(keys: Array) -> NDArray[np.bool_]:
    """Marks the first of each group of equal keys."""
    starts = np.ones(len(keys), bool)
    np.not_equal(keys[1:], keys[:-1], out=starts[1:])
    return starts


def distinct(keys: Array, values: Array | None) -> Records:
    starts = group_starts(keys)
    return keys if starts.all() else keys[starts], values


def order_ties(keys: Array, values: Array | None) -> Records:
    """Sort the values of equal keys, so that the order of the input leaves no trace."""
    assert values is not None
    tied = ~group_starts(keys)
    tied[:-1] |= tied[1:]
    values[tied] = values[tied][np.lexsort((values[tied], keys[tied]))]
    return keys, values


class SortedTable:
    """Look-ups in a sorted column, which is read a slab at a time if it does not fit in memory."""

    def __init__(self, scratch: Scratch, column: Column) -> None:
        self._column = column
        self._slab = max(1, scratch.memory // 8 // column.dtype.itemsize)
        self._whole = column.read(0, len(column)) if len(column) <= self._slab else None
        starts = range(0, len(column), self._slab)
        self._firsts = np.array([column.read(at, at + 1)[0] for at in starts], column.dtype)
        self.batch = scratch.block if self._whole is not None else max(1, scratch.memory // 512)
        """How many look-ups to make at once, so that reading the slabs pays off."""

    def find(self, values: Array) -> Array:
        """The first index of each value. All of them must be in the column."""
        order = np.argsort(values)
        wanted = values[order]
        found = np.empty(len(values), np.int64)
        # A value equal to a slab's first may also end the slab before, so it is sought there.
        cuts = [0, *wanted.searchsorted(self._firsts[1:], "right").tolist(), len(wanted)]
        for slab, (start, stop) in enumerate(pairwise(cuts)):
            if start < stop:
                within = self._read(slab).searchsorted(wanted[start:stop])
                found[order[start:stop]] = within + slab * self._slab
        return found

    def take(self, indices: Array) -> Array:
        if self._whole is not None:
            return self._whole[indices]
        values = np.empty(len(indices), self._column.dtype)
        slabs = indices // self._slab
        for slab in np.flatnonzero(np.bincount(slabs)).tolist():
            chosen = np.flatnonzero(slabs == slab)
            values[chosen] = self._read(slab)[indices[chosen] - slab * self._slab]
        return values

    def _read(self, slab: int) -> Array:
        if self._whole is not None:
            return self._whole
        return self._column.mapped(slab * self._slab, (slab + 1) * self._slab)
