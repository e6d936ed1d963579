"""Lists as a backend sent them, before their vertices have numbers."""

from typing import Any, Final

import numpy as np
from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.engine.cache import DERIVE, VertexCache
from graphlocal.engine.mixing import neighbor_coin

_OBJECT_BYTES: Final = 80


class ListBatch:
    """An `Adjacency` with each list sorted by key, and with the neighbours' stored words."""

    def __init__(
        self, offsets: list[int], handles: Any, keys: Any, words: Any, weights: Any
    ) -> None:
        self._offsets = offsets
        self._keys = _column(keys)
        self._handles = self._keys if handles is keys else _column(handles)
        self._words = _column(words)
        self._weights = _column(weights)

    def degree(self, index: i64) -> i64:
        return self._offsets[index + 1] - self._offsets[index]

    def put(self, cache: VertexCache, v: i64, index: i64) -> None:
        """Make one of the lists that of v."""
        start: i64 = self._offsets[index]
        end: i64 = self._offsets[index + 1]
        neighbors = vec[i64](capacity=end - start)
        for entry in range(start, end):
            neighbors = append(neighbors, self._intern(cache, entry))
        cache.put_list(v, neighbors)
        if self._weights is not None:
            cache.put_weights(vec[float](self._weights[start:end]))

    def copy_of(self, cache: VertexCache, index: i64) -> "ListBatch":
        """One list as a batch of its own, which counts against the cache's limit."""
        start: i64 = self._offsets[index]
        end: i64 = self._offsets[index + 1]
        keys = _copied(cache, self._keys, start, end)
        return ListBatch(
            [0, end - start],
            keys if self._handles is self._keys else _copied(cache, self._handles, start, end),
            keys,
            _copied(cache, self._words, start, end),
            _copied(cache, self._weights, start, end),
        )

    def lowest_by_coin(self, cache: VertexCache, tag: i64, own: i64, highest_coin: i64) -> vec[i64]:
        """In a batch of one list, the neighbours whose `neighbor_coin` is that low."""
        kept = vec[i64]()
        for entry in range(self.degree(0)):
            other: i64 = (
                cache.derived_word(self._keys[entry]) if self._words is None else self._words[entry]
            )
            if neighbor_coin(tag, own, other) <= highest_coin:
                kept = append(kept, self._intern(cache, entry))
        return kept

    def _intern(self, cache: VertexCache, entry: i64) -> i64:
        word: i64 = DERIVE if self._words is None else self._words[entry]
        return cache.intern(self._handles[entry], self._keys[entry], word)


def _column(array: Any) -> Any:
    """Numbers as a memoryview, which indexes faster than NumPy; other handles as a list."""
    if array is None or isinstance(array, list):
        return array
    if array.dtype == np.int64 or array.dtype == np.float64:
        return np.require(array, None, ["C", "A"]).data
    return array.tolist()


def _copied(cache: VertexCache, column: Any, start: i64, end: i64) -> Any:
    """A mere slice would keep the whole batch in memory."""
    if column is None:
        return None
    is_list = isinstance(column, list)
    cache.use_memory((_OBJECT_BYTES if is_list else 8) * (end - start))
    return column[start:end] if is_list else np.array(column[start:end])
