"""Reading single lists straight from arrays that are in memory or mapped."""

from typing import Any, Final

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.backends.base import Csr
from graphlocal.backends.versions.patch import EDIT_WORDS, Patch
from graphlocal.backends.versions.trie import NOWHERE
from graphlocal.engine.cache import DERIVE, VertexCache
from graphlocal.engine.mixing import mix_ends
from graphlocal.errors import DataError

_EVERY_COIN: Final = -1


class ResidentLists:
    """A `Csr` seen through memoryviews, which index faster than NumPy and check bounds."""

    def __init__(self, csr: Csr) -> None:
        self.csr = csr
        self._first: i64 = csr.first
        self._vertices: i64 = len(csr.offsets) - 1
        self._entries: i64 = len(csr.targets)
        self._offsets = csr.offsets.data
        self._targets = csr.targets.data
        self._keys = None if csr.keys is None else csr.keys.data
        self._weights: Any = None if csr.weights is None else csr.weights.data

    def degree(self, cache: VertexCache, v: i64) -> i64:
        record = cache.record_of(v)
        if cache.patch is not None and record != NOWHERE:
            return cache.patch.degree(record)
        position = cache.integer_handle(v) - self._first
        start: i64 = self._offsets[position]
        return self._end_of(position, start) - start

    def read_list(self, cache: VertexCache, v: i64) -> None:
        self._read(cache, v, 0, _EVERY_COIN)

    def lowest_by_coin(self, cache: VertexCache, v: i64, tag: i64, highest_coin: i64) -> vec[i64]:
        """The other ends of the edges of v with such low coins."""
        cache.put_partly_kept(v, self.degree(cache, v))
        return self._read(cache, v, tag, highest_coin)

    def _read(self, cache: VertexCache, v: i64, tag: i64, highest_coin: i64) -> vec[i64]:
        """With `_EVERY_COIN`, the list is also put in the cache."""
        patch = cache.patch
        record = cache.record_of(v)
        start: i64 = 0
        end: i64 = 0
        if patch is None or record == NOWHERE or not patch.hides_base(record):
            position = cache.integer_handle(v) - self._first
            start = self._offsets[position]
            end = self._end_of(position, start)
        neighbors = self._neighbors(cache, v, start, end, tag, highest_coin)
        is_whole = highest_coin == _EVERY_COIN
        has_weights = is_whole and self._weights is not None
        weights = vec[float](self._weights[start:end]) if has_weights else vec[float]()
        if patch is not None and record != NOWHERE:
            neighbors, weights = _edited(cache, patch, record, neighbors, weights)
            if not is_whole:
                word = cache.word(v)
                neighbors = vec[i64](
                    [u for u in neighbors if mix_ends(tag, word, cache.word(u)) <= highest_coin]
                )
        if is_whole:
            cache.put_list(v, neighbors)
            if cache.weighted:
                cache.put_weights(weights)
        return neighbors

    def _neighbors(
        self, cache: VertexCache, v: i64, start: i64, end: i64, tag: i64, highest_coin: i64
    ) -> vec[i64]:
        position = cache.integer_handle(v) - self._first
        keys = self._keys
        every = highest_coin == _EVERY_COIN
        word: i64 = 0 if every else cache.word(v)
        neighbors = vec[i64](capacity=end - start if every else 0)
        last_target = position
        last_key: i64 = 0
        for entry in range(start, end):
            target: i64 = self._targets[entry]
            if target < 0 or target >= self._vertices:
                raise DataError("the graph is damaged: a list names a vertex that is not in it")
            handle = target + self._first
            key: i64 = handle if keys is None else keys[entry]
            # A large store is not checksummed on opening; this catches most damage that is met.
            if target == position or (entry > start and (key < last_key or target == last_target)):
                raise DataError("the graph is damaged: a list is out of order, or holds a loop")
            last_target = target
            last_key = key
            if every or mix_ends(tag, word, cache.derived_word(key)) <= highest_coin:
                neighbors = append(neighbors, cache.intern_integer(handle, key, DERIVE))
        return neighbors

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
