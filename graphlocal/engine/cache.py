"""The vertices and lists that have been read."""

from typing import Final

from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.backends.versions.patch import Patch
from graphlocal.backends.versions.trie import NOWHERE
from graphlocal.backends.versions.vertices import GONE, Added
from graphlocal.engine.mixing import derive_word
from graphlocal.engine.tables import ABSENT, PagedMap, filled

DERIVE: Final = -1
"""In place of a word: there is no coin store, so derive it."""
SHORTEST_PARTLY_KEPT: Final = 16

# A vertex has a pair of entries in `_names`, and another in `_read`.
_HANDLE: Final = 0
_KEY: Final = 1
_DEGREE: Final = 0
_LIST: Final = 1
_PARTLY_KEPT: Final = -2  # in place of a list's number

# Measured averages, with the slack of growing arrays and the oracles' own per-vertex tables.
_VERTEX_BYTES: Final = 72
BYTES_PER_POSITION: Final = 17
_OBJECT_HANDLE_BYTES: Final = 200
_LIST_BYTES: Final = 64


class VertexCache:
    """Numbers the vertices seen so far 0, 1, 2, ... and keeps what is known of each.

    The numbers depend on the order of reading, so nothing may be decided by them:
    break ties by `key`. Nothing is evicted from a cache; a full one is replaced whole.
    """

    def __init__(self, salt: i64, weighted: bool) -> None:
        self.weighted = weighted
        self.vertex_count: i64 = 0
        """Every vertex's number is below this."""
        self.vertices_seen: i64 = 0
        self.by_position = False
        self.patch: Patch | None = None
        """The changes to the backend's graph."""
        self.bytes_used: i64 = 0
        self.salt = salt
        self._first: i64 = 0
        self._seen = vec[bool]()
        self._names = vec[i64]()
        self._words = vec[i64]()
        self._read = vec[i64]()
        self._lists = vec[vec[i64]]()
        self._weights = vec[vec[float]]()
        self._by_integer = PagedMap()
        self._by_object: dict[object, int] = {}
        self._objects: dict[int, object] = {}

    def number_by_position(self, first: i64, count: i64) -> None:
        """In an empty cache, for a graph whose handles and keys are `count` integers from `first`.

        Numbers, keys and words then need no look-up, which saves three cache misses for each
        neighbour. It takes memory for the whole graph, so it is for asking about much of it.
        """
        self.by_position = True
        self.vertex_count = count
        self._first = first
        self._seen = vec[bool]([False] * count)
        self._read = filled(-1, 2 * count)
        self.bytes_used += BYTES_PER_POSITION * count

    def key(self, v: i64) -> i64:
        """The 64-bit key of the vertex's name."""
        return self._first + v if self.by_position else self._names[2 * v + _KEY]

    def word(self, v: i64) -> i64:
        """The vertex's random word. Mix it with a purpose before use."""
        return self.derived_word(self._first + v) if self.by_position else self._words[v]

    def derived_word(self, key: i64) -> i64:
        return derive_word(self.salt, key)

    def handle(self, v: i64) -> object:
        """What to return for a vertex, so that the caller gets its name."""
        if self._objects and v in self._objects:
            return self._objects[v]
        return self.integer_handle(v)

    def record_of(self, v: i64) -> i64:
        """Where the patch says how v differs from the backend's vertex, or NOWHERE."""
        patch = self.patch
        if patch is None:
            return NOWHERE
        record = patch.record_of(self.key(v))
        return NOWHERE if record == NOWHERE or patch.handle(record) != self.handle(v) else record

    def has_vertex(self, v: i64) -> bool:
        """False for one that is known from another version, and is not in this one."""
        record = self.record_of(v)
        if self.patch is None or record == NOWHERE:
            return not isinstance(self.handle(v), Added)
        return self.patch.degree(record) != GONE

    def has_list(self, v: i64) -> bool:
        return self._read[2 * v + _LIST] >= 0

    def is_partly_kept(self, v: i64) -> bool:
        """Whether v's list was read, and paid for, without its vertices getting numbers."""
        return self._read[2 * v + _LIST] == _PARTLY_KEPT

    def has_degree(self, v: i64) -> bool:
        return self._read[2 * v + _DEGREE] >= 0

    def has_degrees(self, vertices: vec[i64]) -> bool:
        # Without a branch on each, the processor waits for all their cache misses at once.
        signs: i64 = 0
        for v in vertices:
            signs |= self._read[2 * v + _DEGREE]
        return signs >= 0

    def known_neighbors(self, v: i64) -> vec[i64]:
        """The list of a vertex that has been read, sorted by key. Do not change it."""
        return self._lists[self._list_number(v)]

    def known_degree(self, v: i64) -> i64:
        """The degree of a vertex whose list or degree has been read."""
        degree = self._read[2 * v + _DEGREE]
        if degree < 0:
            raise LookupError("the degree of this vertex has not been read")
        return degree

    def weight_at(self, v: i64, position: i64) -> float:
        """The weight of the edge at `position` in v's list; 1 in an unweighted graph."""
        return self._weights[self._list_number(v)][position] if self.weighted else 1.0

    def position_of(self, v: i64, u: i64) -> i64:
        """Where u is in v's list, which has been read, or -1."""
        neighbors = self.known_neighbors(v)
        key = self.key(u)
        low: i64 = 0
        high = len(neighbors)
        while low < high:
            middle = (low + high) >> 1
            if self.key(neighbors[middle]) < key:
                low = middle + 1
            else:
                high = middle
        # Two names may share a key.
        while low < len(neighbors) and self.key(neighbors[low]) == key:
            if neighbors[low] == u:
                return low
            low += 1
        return -1

    def weight(self, v: i64, u: i64) -> float:
        """The weight of the edge between u and v, whose list has been read."""
        position = self.position_of(v, u)
        if position < 0:
            raise LookupError("these vertices are not adjacent")
        return self.weight_at(v, position)

    def use_memory(self, size: i64) -> None:
        """Count bytes that an oracle keeps in tables of its own against the cache's limit."""
        self.bytes_used += size

    def intern(self, handle: object, key: i64, word: i64) -> i64:
        """The number of the vertex behind a backend's handle."""
        if isinstance(handle, int):
            return self.intern_integer(handle, key, word)
        v: i64 = self._by_object.setdefault(handle, self.vertex_count)
        if v == self.vertex_count:
            self._objects[v] = handle
            self.bytes_used += _OBJECT_HANDLE_BYTES
            self._add_row(0, key, word)
        return v

    def intern_from(self, other: "VertexCache", v: i64) -> i64:
        """The number here of the other cache's vertex."""
        return self.intern(other.handle(v), other.key(v), other.word(v))

    def copy_list(self, v: i64, other: "VertexCache") -> bool:
        """Take v's list from the cache of a related version, if it is there and the same."""
        u = other.number_of(self.handle(v))
        if u == ABSENT or not other.has_list(u) or not self.has_same_list(v, other, u):
            return False
        self.put_list(v, vec[i64]([self.intern_from(other, w) for w in other.known_neighbors(u)]))
        if self.weighted:
            self.put_weights(other._weights[other._list_number(u)])
        return True

    def has_same_list(self, v: i64, other: "VertexCache", u: i64) -> bool:
        return self.weighted == other.weighted and self.record_of(v) == other.record_of(u)

    def intern_integer(self, handle: i64, key: i64, word: i64) -> i64:
        if self.by_position:
            v = handle - self._first
            if not self._seen[v]:
                self._seen[v] = True
                self.vertices_seen += 1
            return v
        v = self._by_integer.get(handle)
        if v == ABSENT:
            v = self.vertex_count
            self._by_integer.set(handle, v)
            self.bytes_used += self._by_integer.growth()
            self._add_row(handle, key, word)
        return v

    def integer_handle(self, v: i64) -> i64:
        return self._first + v if self.by_position else self._names[2 * v + _HANDLE]

    def put_degree(self, v: i64, degree: i64) -> None:
        self._read[2 * v + _DEGREE] = degree

    def put_partly_kept(self, v: i64, degree: i64) -> None:
        self._read[2 * v + _DEGREE] = degree
        self._read[2 * v + _LIST] = _PARTLY_KEPT

    def put_list(self, v: i64, neighbors: vec[i64]) -> None:
        self._read[2 * v + _DEGREE] = len(neighbors)
        self._read[2 * v + _LIST] = len(self._lists)
        self._lists = append(self._lists, neighbors)
        self.bytes_used += _LIST_BYTES + 8 * len(neighbors)

    def put_weights(self, weights: vec[float]) -> None:
        """Store the weights of the list that was put last."""
        self._weights = append(self._weights, weights)
        self.bytes_used += _LIST_BYTES + 8 * len(weights)

    def number_of(self, handle: object) -> i64:
        """ABSENT for a vertex that has none yet."""
        if not isinstance(handle, int):
            return self._by_object.get(handle, ABSENT)
        number: i64 = handle
        return number - self._first if self.by_position else self._by_integer.get(number)

    def _list_number(self, v: i64) -> i64:
        number = self._read[2 * v + _LIST]
        if number < 0:
            raise LookupError("the list of this vertex has not been read")
        return number

    def _add_row(self, handle: i64, key: i64, word: i64) -> None:
        self._names = append(append(self._names, handle), key)
        self._read = append(append(self._read, -1), -1)
        self._words = append(self._words, self.derived_word(key) if word == DERIVE else word)
        self.vertex_count += 1
        self.vertices_seen += 1
        self.bytes_used += _VERTEX_BYTES
