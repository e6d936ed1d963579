"""The keys of many short texts at once: `names.name_key`, with NumPy in place of a loop.

hashlib takes one text a call, and the call costs several times as much as the hash.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphlocal.names import Int64Array, name_keys

LONGEST = 55
"""The bytes that fit in one block of MD5, beside its padding."""
_AT_ONCE = 1 << 14
_FEWEST = 1000
"""Fewer are quicker one by one."""
_START = (0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476)
_SINES = [np.uint32(int(abs(math.sin(step + 1)) * 2**32)) for step in range(64)]
_SHIFTS = ((7, 12, 17, 22), (5, 9, 14, 20), (4, 11, 16, 23), (6, 10, 15, 21))
_WORD_ORDERS = ((1, 0), (5, 1), (3, 5), (7, 0))


def keys_in_bulk(names: NDArray[Any]) -> Int64Array:
    """The same as `name_keys`, and quicker for many short ASCII texts."""
    if names.dtype != object or len(names) < _FEWEST or set(map(type, names)) != {str}:
        return name_keys(names)
    lengths = np.fromiter(map(len, names), np.int64, len(names))
    if not 0 < (longest := int(lengths.max())) <= LONGEST or not "".join(names).isascii():
        return name_keys(names)
    return text_keys(names.astype(f"S{longest}").view(np.uint8).reshape(-1, longest), lengths)


def text_keys(rows: NDArray[np.uint8], lengths: Int64Array) -> Int64Array:
    """Each row holds a text of at most `LONGEST` bytes, and then zeros."""
    keys = np.empty(len(rows), np.int64)
    for start in range(0, len(rows), _AT_ONCE):
        part = slice(start, start + _AT_ONCE)
        keys[part] = _md5(rows[part], lengths[part])
    return keys


def _md5(rows: NDArray[np.uint8], lengths: Int64Array) -> Int64Array:
    """The first eight bytes of each digest, as RFC 1321 defines it."""
    count, longest = len(rows), int(lengths.max())
    padded = np.zeros((count, longest // 4 * 4 + 4), np.uint8)
    padded[:, :longest] = rows[:, :longest]
    padded[np.arange(count), lengths] = 0x80
    words = dict(enumerate(np.ascontiguousarray(padded.view("<u4").T)))
    words[14] = (8 * lengths).astype(np.uint32)
    a, b, c, d = (np.full(count, value, np.uint32) for value in _START)
    for step in range(64):
        phase = step // 16
        if phase == 0:
            mixed = (c ^ d) & b ^ d
        elif phase == 1:
            mixed = (b ^ c) & d ^ c
        elif phase == 2:
            mixed = b ^ c ^ d
        else:
            mixed = (~d | b) ^ c
        stride, first = _WORD_ORDERS[phase]
        if (word := words.get((stride * step + first) % 16)) is not None:
            mixed += word
        mixed += a
        mixed += _SINES[step]
        shift = _SHIFTS[phase][step % 4]
        np.left_shift(mixed, shift, out=a)
        mixed >>= 32 - shift
        a |= mixed
        a += b
        a, b, c, d = d, a, b, c
    a += np.uint32(_START[0])
    b += np.uint32(_START[1])
    return (b.astype(np.uint64) << 32 | a).view(np.int64)
