"""Reading single lists straight from arrays that are in memory or mapped."""

from typing import Final

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.backends.base import Csr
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
        self._weights = None if csr.weights is None else csr.weights.data

    def degree(self, cache: VertexCache, v: i64) -> i64:
        position = cache.integer_handle(v) - self._first
        start: i64 = self._offsets[position]
        return self._end_of(position, start) - start

    def read_list(self, cache: VertexCache, v: i64) -> None:
        position = cache.integer_handle(v) - self._first
        start: i64 = self._offsets[position]
        end = self._end_of(position, start)
        cache.put_list(v, self._neighbors(cache, v, start, end, 0, _EVERY_COIN))
        if self._weights is not None:
            cache.put_weights(vec[float](self._weights[start:end]))

    def lowest_by_coin(self, cache: VertexCache, v: i64, tag: i64, highest_coin: i64) -> vec[i64]:
        """The other ends of the edges of v with such low coins."""
        position = cache.integer_handle(v) - self._first
        start: i64 = self._offsets[position]
        end = self._end_of(position, start)
        cache.put_partly_kept(v, end - start)
        return self._neighbors(cache, v, start, end, tag, highest_coin)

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
