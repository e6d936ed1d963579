"""Reading single lists straight from arrays that are in memory or mapped."""

from typing import Any, Final

import numpy as np
from librt.vecs import append, vec
from mypy_extensions import i32, i64

from graphlocal.backends.base import Csr
from graphlocal.backends.versions.patch import EDIT_WORDS, Patch
from graphlocal.backends.versions.trie import NOWHERE
from graphlocal.engine.cache import DERIVE, VertexCache
from graphlocal.engine.mixing import neighbor_coin
from graphlocal.errors import DataError

_EVERY_COIN: Final = -1
# From this length, copying entries out in one piece beats fetching each through Python.
_SHORTEST_COPIED: Final = 8
_COPIED_AT_ONCE: Final = 4096
_NOT_IN_IT: Final = "the graph is damaged: a list names a vertex that is not in it"


class ResidentLists:
    """A `Csr` seen through memoryviews, which index faster than NumPy and check bounds."""

    def __init__(self, csr: Csr) -> None:
        self.csr = csr
        self._first: i64 = csr.first
        self._vertices: i64 = len(csr.offsets) - 1
        self._entries: i64 = len(csr.targets)
        self._offsets = csr.offsets.data
        self._targets = csr.targets.data
        self._narrow: Any = csr.targets.view(np.int32).data if csr.targets.itemsize == 4 else None
        self._keys: Any = None if csr.keys is None else csr.keys.data
        self._weights: Any = None if csr.weights is None else csr.weights.data

    def degree(self, cache: VertexCache, v: i64) -> i64:
        record = cache.record_of(v)
        if cache.patch is not None and record != NOWHERE:
            return cache.patch.degree(record)
        position = cache.integer_handle(v) - self._first
        start: i64 = self._offsets[position]
        return self._end_of(position, start) - start

    def read_list(self, cache: VertexCache, v: i64) -> None:
        start, end = self._span(cache, v)
        self._put(cache, v, self._neighbors(cache, v, start, end, 0, 0, _EVERY_COIN), start, end)

    def read_piece(self, cache: VertexCache, v: i64, skipped: i64, count: i64) -> vec[i64]:
        """Some entries of v's list in the base. Give them all to `put_pieces`."""
        start, end = self._span(cache, v)
        start = min(start + skipped, end)
        return self._neighbors(cache, v, start, min(start + count, end), 0, 0, _EVERY_COIN)

    def put_pieces(self, cache: VertexCache, v: i64, neighbors: vec[i64]) -> None:
        start, end = self._span(cache, v)
        self._put(cache, v, neighbors, start, end)

    def lowest_by_coin(
        self, cache: VertexCache, v: i64, tag: i64, own: i64, highest_coin: i64
    ) -> vec[i64]:
        """The neighbours of v whose `neighbor_coin` is that low."""
        cache.put_partly_kept(v, self.degree(cache, v))
        start, end = self._span(cache, v)
        kept = self._neighbors(cache, v, start, end, tag, own, highest_coin)
        record = cache.record_of(v)
        if cache.patch is None or record == NOWHERE:
            return kept
        kept, _ = _edited(cache, cache.patch, record, kept, vec[float]())
        return vec[i64]([u for u in kept if neighbor_coin(tag, own, cache.word(u)) <= highest_coin])

    def _span(self, cache: VertexCache, v: i64) -> tuple[i64, i64]:
        """Where those of v's entries in the base that count start and end."""
        record = cache.record_of(v)
        if cache.patch is not None and record != NOWHERE and cache.patch.hides_base(record):
            return 0, 0
        position = cache.integer_handle(v) - self._first
        start: i64 = self._offsets[position]
        return start, self._end_of(position, start)

    def _put(self, cache: VertexCache, v: i64, neighbors: vec[i64], start: i64, end: i64) -> None:
        weights = vec[float]() if self._weights is None else vec[float](self._weights[start:end])
        record = cache.record_of(v)
        if cache.patch is not None and record != NOWHERE:
            neighbors, weights = _edited(cache, cache.patch, record, neighbors, weights)
        cache.put_list(v, neighbors)
        if cache.weighted:
            cache.put_weights(weights)

    def _neighbors(
        self,
        cache: VertexCache,
        v: i64,
        start: i64,
        end: i64,
        tag: i64,
        own: i64,
        highest_coin: i64,
    ) -> vec[i64]:
        position = cache.integer_handle(v) - self._first
        every = highest_coin == _EVERY_COIN
        neighbors = vec[i64](capacity=end - start if every else 0)
        last_target = position
        last_key: i64 = 0
        has_keys = self._keys is not None
        copies = end - start >= _SHORTEST_COPIED and self._narrow is not None
        targets = vec[i32]()
        keys = vec[i64]()
        for entry in range(start, end):
            index = (entry - start) & (_COPIED_AT_ONCE - 1)
            if copies:
                if index == 0:
                    stop = min(end, entry + _COPIED_AT_ONCE)
                    targets = vec[i32](self._narrow[entry:stop])
                    keys = vec[i64](self._keys[entry:stop]) if has_keys else keys
                target: i64 = i64(targets[index]) & 0xFFFFFFFF
                key: i64 = keys[index] if has_keys else target + self._first
            else:
                target = self._targets[entry]
                key = self._key_at(entry) if has_keys else target + self._first
            if target < 0 or target >= self._vertices:
                raise DataError(_NOT_IN_IT)
            # A large store is not checksummed on opening; this catches most damage that is met.
            if target == position or (entry > start and (key < last_key or target == last_target)):
                raise DataError("the graph is damaged: a list is out of order, or holds a loop")
            last_target = target
            last_key = key
            if every or neighbor_coin(tag, own, cache.derived_word(key)) <= highest_coin:
                neighbors = append(
                    neighbors, cache.intern_integer(target + self._first, key, DERIVE)
                )
        return neighbors

    def search(self, cache: VertexCache, v: i64, u: i64) -> tuple[bool, i64]:
        """Whether u is in the list of v, and how many entries it took to tell."""
        patch = cache.patch
        record = cache.record_of(v)
        key = cache.key(u)
        if patch is not None and record != NOWHERE:
            edit = patch.edit_for(record, key)
            if edit != NOWHERE or patch.hides_base(record):
                return edit != NOWHERE and not patch.edit_removes(edit), 1
        if not isinstance(cache.handle(u), int):
            return False, 0
        position = cache.integer_handle(v) - self._first
        low: i64 = self._offsets[position]
        end = self._end_of(position, low)
        high = end
        probes: i64 = 0
        while low < high:
            middle = (low + high) >> 1
            probes += 1
            if self._key_at(middle) < key:
                low = middle + 1
            else:
                high = middle
        # Two names may share a key.
        while low < end and self._key_at(low) == key:
            if self._targets[low] + self._first == cache.integer_handle(u):
                return True, probes
            low += 1
        return False, probes

    def seek_degree_above(self, cache: VertexCache, v: i64, degree: i64) -> tuple[bool, i64]:
        """Whether v has a neighbour of a higher degree in the base, and how many were tried."""
        position = cache.integer_handle(v) - self._first
        start: i64 = self._offsets[position]
        end = self._end_of(position, start)
        for entry in range(start, end):
            target: i64 = self._targets[entry]
            if target < 0 or target >= self._vertices:
                raise DataError(_NOT_IN_IT)
            first: i64 = self._offsets[target]
            if self._end_of(target, first) - first > degree:
                return True, entry - start + 1
        return False, end - start

    def neighbor_at(self, cache: VertexCache, v: i64, index: i64) -> i64:
        """One entry of v's list in the base."""
        start, end = self._span(cache, v)
        return self._neighbors(
            cache, v, start + index, min(start + index + 1, end), 0, 0, _EVERY_COIN
        )[0]

    def _key_at(self, entry: i64) -> i64:
        key: i64 = self._targets[entry] + self._first if self._keys is None else self._keys[entry]
        return key

    def _end_of(self, position: i64, start: i64) -> i64:
        end: i64 = self._offsets[position + 1]
        if start < 0 or end < start or end > self._entries:
            raise DataError("the graph is damaged: a list lies outside the stored entries")
        return end


def _edited(
    cache: VertexCache, patch: Patch, record: i64, base: vec[i64], base_weights: vec[float]
) -> tuple[vec[i64], vec[float]]:
    """Merge a record's edits into entries of the base. Both are sorted by key."""
    neighbors = vec[i64]()
    weights = vec[float]()
    edit = patch.first_edit(record)
    end = patch.end_of(record)
    entry: i64 = 0
    while entry < len(base) or edit < end:
        if edit >= end or (entry < len(base) and cache.key(base[entry]) < patch.edit_key(edit)):
            neighbors = append(neighbors, base[entry])
            if len(base_weights) > 0:
                weights = append(weights, base_weights[entry])
            entry += 1
            continue
        u = cache.intern(patch.edit_handle(edit), patch.edit_key(edit), DERIVE)
        if entry < len(base) and base[entry] == u:
            entry += 1
        if not patch.edit_removes(edit):
            neighbors = append(neighbors, u)
            weights = append(weights, patch.edit_weight(edit))
        edit += EDIT_WORDS
    return neighbors, weights
