"""Tables of unboxed integers, which compiled code reads several times faster than a dict."""

from typing import Final

from librt.vecs import append, extend, vec
from mypy_extensions import i64

from graphlocal.engine.mixing import GOLDEN, MASK

ABSENT: Final = -0x3FFFFFFFFFFFFFFF
"""What a table holds for a key that was never set."""

_PAGE_BITS: Final = 3
_IN_PAGE: Final = 7
_PAGE_BYTES: Final = 128
_COPIED_AT_ONCE: Final = 4096


def filled(value: i64, count: i64) -> vec[i64]:
    """By copying, which is many times faster than unboxing a list of that length."""
    values = append(vec[i64](capacity=count), value) if count else vec[i64]()
    while len(values) < count:
        values = extend(values, values[: min(count - len(values), _COPIED_AT_ONCE)])
    return values


class IntMap:
    """A hash table from any `i64` to any `i64` but `ABSENT`. Entries are never removed."""

    def __init__(self) -> None:
        # Key and value sit side by side, so that a probe touches one cache line.
        self._cells = vec[i64]([ABSENT] * 32)
        self._shift: i64 = 58
        self.count: i64 = 0

    def get(self, key: i64) -> i64:
        return self._cells[self._cell_of(key) + 1]

    def has(self, key: i64) -> bool:
        return self.get(key) != ABSENT

    def set(self, key: i64, value: i64) -> None:
        cell = self._cell_of(key)
        if self._cells[cell + 1] == ABSENT:
            self._fill(cell, key, value)
        else:
            self._cells[cell + 1] = value

    def set_default(self, key: i64, value: i64) -> i64:
        """The key's value, which becomes `value` if it had none."""
        cell = self._cell_of(key)
        present = self._cells[cell + 1]
        if present != ABSENT:
            return present
        self._fill(cell, key, value)
        return value

    def _cell_of(self, key: i64) -> i64:
        cells = self._cells
        cell = (((key * GOLDEN) & MASK) >> self._shift) << 1
        while cells[cell + 1] != ABSENT and cells[cell] != key:
            cell = (cell + 2) & (len(cells) - 1)
        return cell

    def _fill(self, cell: i64, key: i64, value: i64) -> None:
        self._cells[cell] = key
        self._cells[cell + 1] = value
        self.count += 1
        if self.count * 4 > len(self._cells):
            self._grow()

    def _grow(self) -> None:
        old = self._cells
        self._cells = filled(ABSENT, 2 * len(old))
        self._shift -= 1
        for index in range(0, len(old), 2):
            if old[index + 1] != ABSENT:
                cell = self._cell_of(old[index])
                self._cells[cell] = old[index]
                self._cells[cell + 1] = old[index + 1]


class PagedMap:
    """An `IntMap` for keys that come in runs, such as a graph's ids or a view's vertices.

    Only pages are hashed, so nearby keys share cache lines, and a large table is mostly dense.
    """

    def __init__(self) -> None:
        self._pages = IntMap()
        self._values = vec[i64]()
        self._last_page: i64 = ABSENT
        self._last_start: i64 = 0
        self._uncounted_bytes: i64 = 0

    def get(self, key: i64) -> i64:
        if key >> _PAGE_BITS != self._last_page:
            start = self._pages.get(key >> _PAGE_BITS)
            if start == ABSENT:
                return ABSENT
            self._last_page = key >> _PAGE_BITS
            self._last_start = start
        return self._values[self._last_start + (key & _IN_PAGE)]

    def set(self, key: i64, value: i64) -> None:
        if key >> _PAGE_BITS != self._last_page:
            self._last_page = key >> _PAGE_BITS
            self._last_start = self._pages.set_default(self._last_page, len(self._values))
            if self._last_start == len(self._values):
                for _ in range(_IN_PAGE + 1):
                    self._values = append(self._values, ABSENT)
                self._uncounted_bytes += _PAGE_BYTES
        self._values[self._last_start + (key & _IN_PAGE)] = value

    def growth(self) -> i64:
        """The bytes that the table has grown by since this was last called."""
        grown = self._uncounted_bytes
        self._uncounted_bytes = 0
        return grown


class VertexTable:
    """One `i64` per vertex of a view. Faster than `IntMap`, but as large as the whole view."""

    def __init__(self) -> None:
        self._values = vec[i64]()

    def get(self, v: i64) -> i64:
        return self._values[v] if v < len(self._values) else ABSENT

    def set(self, v: i64, value: i64) -> None:
        while len(self._values) <= v:
            self._values = append(self._values, ABSENT)
        self._values[v] = value


class Marks:
    """Where vertices are in a list. Lists take turns with one table, which beats hashing."""

    def __init__(self) -> None:
        self._table = vec[i64]()  # the stamp of the last list to see a vertex, then 1 + its place
        self._owner: i64 = 0
        self._issued: i64 = 0

    def new_stamp(self) -> i64:
        self._issued += 1
        return self._issued << 32

    def claim(self, stamp: i64, vertices: vec[i64], vertex_count: i64) -> None:
        if len(self._table) < vertex_count:
            self._table = extend(self._table, filled(0, 2 * vertex_count - len(self._table)))
        if self._owner != stamp:
            self._owner = stamp
            for position in range(len(vertices)):
                self.put(vertices[position], position)

    def see(self, v: i64) -> bool:
        """True if the owner had not seen v."""
        if self._table[v] >> 32 == self._owner >> 32:
            return False
        self._table[v] = self._owner
        return True

    def put(self, v: i64, position: i64) -> None:
        self._table[v] = self._owner + position + 1

    def position(self, v: i64) -> i64:
        mark = self._table[v]
        return mark - self._owner - 1 if mark >> 32 == self._owner >> 32 else -1


def pair(high: i64, low: i64) -> i64:
    """One key from two numbers below 2^31, such as a phase and a vertex, or two vertices."""
    return high << 31 | low


def first_of(key: i64) -> i64:
    return key >> 31


def second_of(key: i64) -> i64:
    return key & 0x7FFFFFFF
