"""The fast path: a whole chunk of regular lines, split and converted by NumPy.

Each function gives exactly what the line-by-line readers would, or None. It never reports a
problem: the caller reads that chunk again line by line, and so finds the place.
"""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from graphlocal.formats import limits
from graphlocal.names import INT64_MAX, Int64Array, canonical_name, object_array

_NEWLINE, _TAB, _SPACE, _MINUS, _ZERO = b"\n\t -0"
_PADDING = 32
_EACH_BYTE = 0x0101010101010101
_LAST_BYTES = np.array([2**64 - 2 ** (64 - 8 * count) for count in range(9)], np.uint64)
_POWERS = 10 ** np.arange(19, dtype=np.int64)
_EXACT_DIGITS = 15


class Fields:
    """Where each field of a chunk starts and ends. `counts` is the number on each line."""

    def __init__(self, data: bytes, delimiter: str) -> None:
        self._data = data
        self._delimiter = delimiter
        padded = b"0" * _PADDING + data
        self._padded = np.frombuffer(padded, np.uint8)
        self._bytes = self._padded[_PADDING:]
        # Element i of these is the eight bytes that end 0, 8 or 16 bytes before position i.
        self._words = [
            np.ndarray(len(data), "<u8", padded, _PADDING - back, (1,)) for back in (8, 16, 24)
        ]
        if delimiter == " ":
            ends = np.flatnonzero(self._bytes <= _SPACE)
        else:
            ends = np.flatnonzero((self._bytes == ord(delimiter)) | (self._bytes == _NEWLINE))
        marks = self._bytes[ends]
        is_last = marks == _NEWLINE
        lengths = ends.copy()
        lengths[1:] -= ends[:-1]
        lengths[1:] -= 1
        through = np.flatnonzero(is_last) + 1
        self.is_plain = delimiter != " " or bool(
            (is_last | (marks == _SPACE) | (marks == _TAB)).all()
        )
        if delimiter == " " and not lengths.all():
            through = np.cumsum(lengths > 0, dtype=np.intp)[through - 1]
            kept = np.flatnonzero(lengths > 0)
            ends, lengths = ends[kept], lengths[kept]
        self._ends, self._lengths = ends, lengths
        self.counts: Int64Array = np.diff(through, prepend=0)

    @cached_property
    def width(self) -> int:
        """The number of fields on every line, or 0 if it varies."""
        if not self.is_plain or not len(self.counts) or (self.counts != self.counts[0]).any():
            return 0
        return int(self.counts[0])

    def column(self, index: int) -> slice:
        return slice(index, None, self.width)

    def first_bytes(self, which: slice) -> NDArray[np.uint8]:
        return self._bytes.take(self._ends[which] - self._lengths[which])

    def all_are(self, which: slice, letter: str) -> bool:
        return bool(((self.first_bytes(which) == ord(letter)) & (self._lengths[which] == 1)).all())

    def integers(self, which: slice = slice(None)) -> Int64Array | None:
        """The fields' values, if each is a 64-bit integer in its one plain spelling."""
        ends, lengths = self._ends[which], self._lengths[which]
        if not self.is_plain:
            return None
        first = self._bytes[ends - lengths]
        negative = first == _MINUS
        if signed := negative.any():
            lengths = lengths - negative
            first = self._bytes[ends - lengths]
        if ((first == _ZERO) & ((lengths > 1) | negative)).any():
            return None
        values = self._digits(ends, lengths)
        return np.where(negative, -values, values) if signed and values is not None else values

    def _digits(self, ends: Int64Array, lengths: Int64Array) -> Int64Array | None:
        """Converts eight digits at a time, by merging neighbours within a 64-bit word."""
        if not len(ends):
            return np.empty(0, np.int64)
        longest = int(lengths.max())
        if longest > 19 or lengths.min() < 1:
            return None
        for part in range((longest + 7) // 8):
            word = self._words[part][ends]
            word ^= _ZERO * _EACH_BYTE
            word &= _LAST_BYTES.take(lengths - 8 * part if part else lengths, mode="clip")
            if np.bitwise_or.reduce((word + 0x76 * _EACH_BYTE) | word) & 0x80 * _EACH_BYTE:
                return None
            for bits, scale, mask in (8, 10, 0x00FF00FF00FF00FF), (16, 100, 0x0000FFFF0000FFFF):
                word *= (scale << bits) + 1
                word >>= bits
                word &= mask
            word *= (10_000 << 32) + 1
            word >>= 32
            if part == 0:
                total = word
            else:
                total += word * 10 ** (8 * part)
        return None if longest == 19 and total.max() > INT64_MAX else total.view(np.int64)

    def weights(self, which: slice, mark: str = ".") -> NDArray[np.float64] | None:
        """The fields' values, if each is a finite number with that decimal mark."""
        ends, lengths = self._ends[which], self._lengths[which]
        points = np.flatnonzero(self._bytes == ord(mark))
        if len(points) == 0 and (whole := self._digits(ends, lengths)) is not None:
            return whole.astype(np.float64)
        if len(points) == len(ends) and lengths.max() <= _EXACT_DIGITS + 1:
            places = ends - points - 1
            whole = self._digits(points, lengths - places - 1)
            fraction = self._digits(ends, places)
            if whole is not None and fraction is not None:
                # Both numbers are exact as floats, so the quotient is correctly rounded.
                scale = _POWERS[places]
                return (whole * scale + fraction) / scale
        return self._any_weights(ends, lengths, mark)

    def _any_weights(
        self, ends: Int64Array, lengths: Int64Array, mark: str
    ) -> NDArray[np.float64] | None:
        """Signs, exponents and long fractions are left to NumPy's own conversion."""
        longest = int(lengths.max())
        if not 0 < longest <= _PADDING:
            return None
        windows = sliding_window_view(self._padded, longest)[ends + (_PADDING - longest)]
        windows[np.arange(longest) < (longest - lengths)[:, None]] = 0
        allowed = b"0123456789eE+-\0" + mark.encode()
        text = windows.tobytes()
        if text.translate(None, allowed):
            return None
        text = text.translate(bytes.maketrans(b"\0,", b" ."))
        try:
            with np.errstate(all="ignore"):
                values = np.frombuffer(text, f"S{longest}").astype(np.float64)
        except ValueError:
            return None
        return values if np.isfinite(values).all() else None

    def names(self, which: slice) -> NDArray[Any] | None:
        """Canonical names, if none is empty, too long or in need of trimming."""
        if (integers := self.integers(which)) is not None:
            return integers
        lengths = self._lengths[which]
        if lengths.min() < 1 or lengths.max() > limits.NAME_CHARACTERS:
            return None
        first, last = self.first_bytes(which), self._bytes[self._ends[which] - 1]
        if min(first.min(), last.min()) <= _SPACE or "\N{NO-BREAK SPACE}".encode() in self._data:
            return None
        names = object_array(self._texts[which])
        numeric = np.flatnonzero(((first - _ZERO < 10) | (first == _MINUS)) & (last - _ZERO < 10))
        names[numeric] = object_array(map(canonical_name, names[numeric]))
        return names

    @cached_property
    def _texts(self) -> list[str]:
        text = self._data.decode().replace(self._delimiter, "\n")
        if self._delimiter != " ":
            return text.split("\n")[:-1]
        return list(filter(None, text.replace("\t", "\n").split("\n")))
