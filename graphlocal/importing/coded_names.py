"""Names such as ``user:5`` as integers, so that an import spells and hashes each only once."""

from collections.abc import Iterator

import numpy as np

from graphlocal.backends.disk.text_keys import LONGEST, text_keys
from graphlocal.formats import EdgeBatch
from graphlocal.importing.scratch import Array
from graphlocal.names import object_array

_IDS = range(2**62)
_DIGITS = len(str(_IDS.stop))
_POWERS = 10 ** np.arange(1, _DIGITS, dtype=np.int64)
_AT_ONCE = 1 << 16


class NameCodes:
    """A code is the id shifted left, and a bit that chooses one of two kinds."""

    def __init__(self) -> None:
        self.kinds: list[str] = []

    def encode(self, batch: EdgeBatch) -> EdgeBatch | None:
        """The batch with codes for names, or None if some name has no code."""
        if batch.kinds is None or batch.elements is not None:
            return None
        source, target = batch.kinds
        lone = np.empty(0, np.int64) if batch.vertices is None else batch.vertices
        columns = []
        for kind, ids in (source, batch.sources), (target, batch.targets), (source, lone):
            if (codes := self._codes(kind, ids)) is None:
                return None
            columns.append(codes)
        return EdgeBatch(columns[0], columns[1], batch.weights, columns[2])

    def _codes(self, kind: str, ids: Array) -> Array | None:
        if not len(ids):
            return np.empty(0, np.int64)
        if ids.dtype.kind != "i" or int(ids.min()) not in _IDS or int(ids.max()) not in _IDS:
            return None
        if kind not in self.kinds:
            if not kind or len(self.kinds) == 2 or len(kind.encode()) + 1 + _DIGITS > LONGEST:
                return None
            self.kinds.append(kind)
        codes: Array = ids << 1
        codes |= self.kinds.index(kind)
        return codes

    def names(self, codes: Array) -> Array:
        return object_array([f"{self.kinds[code & 1]}:{code >> 1}" for code in codes.tolist()])

    def keys(self, codes: Array) -> Array:
        return np.concatenate([text_keys(*block) for block in self.spelled(codes)])

    def spelled(self, codes: Array) -> Iterator[tuple[Array, Array]]:
        """Blocks of names, each a row of UTF-8 that ends in at least one zero; and the lengths."""
        prefixes = [np.frombuffer(f"{kind}:".encode(), np.uint8) for kind in self.kinds]
        prefix_lengths = np.array([len(prefix) for prefix in prefixes])
        for start in range(0, len(codes), _AT_ONCE):
            block = codes[start : start + _AT_ONCE]
            sides, ids = block & 1, block >> 1
            digits = _POWERS.searchsorted(ids, "right") + 1
            lengths = prefix_lengths[sides] + digits
            most = int(digits.max())
            width = int(prefix_lengths.max()) + most + 1
            starts = np.zeros((len(prefixes), width), np.uint8)
            for row, prefix in zip(starts, prefixes, strict=True):
                row[: len(prefix)] = prefix
            rows = starts.take(sides, axis=0)
            flat, places = rows.reshape(-1), np.arange(len(block)) * width + lengths
            for done in range(most):
                if done >= digits.min():
                    longer = np.flatnonzero(digits > done)
                    ids, places, digits = ids[longer], places[longer], digits[longer]
                places -= 1
                tens = ids // 10
                flat[places] = (ids - 10 * tens + ord("0")).astype(np.uint8)
                ids = tens
            yield rows, lengths
