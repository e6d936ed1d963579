"""Names to positions and back, straight from a store's arrays. Vertices lie in key order."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphlocal.backends.base import Items
from graphlocal.backends.disk.layout import PAGE, Store
from graphlocal.backends.disk.text_keys import keys_in_bulk
from graphlocal.backends.node_names import is_name
from graphlocal.names import (
    Element,
    Int64Array,
    Name,
    canonical_name,
    name_array,
    name_key,
    object_array,
    set_system_keys,
)

Mask = NDArray[np.bool_]

_FEW = 8
"""Up to this many names, a loop is quicker than NumPy's calls."""
_SHORT_BYTES = 64
_NO_NUMBER = ":"
"""A text that does not sort before this is no integer, and so is canonical."""


def locate_in_range(store: Store, items: Items) -> tuple[Int64Array, Mask]:
    """The handles of names where the names are consecutive integers, and which exist."""
    first = store.csr.first
    names, found = _canonical(items)
    if names.dtype.kind != "i":
        found &= np.array([isinstance(name, int) for name in names], bool)
        names = np.where(found, names, first).astype(np.int64)
    found &= (names >= first) & (names < first + store.facts.vertices)
    return np.where(found, names, first), found


def locate(store: Store, items: NDArray[Any]) -> tuple[Int64Array, Mask]:
    """The positions of names in a store that lists its vertices' keys, and which exist."""
    if _are_few(store, items):
        places = [_position_of(store, item) for item in items.tolist()]
        return np.array([p or 0 for p in places], np.int64), np.array(
            [p is not None for p in places], bool
        )
    is_element = np.zeros(len(items), bool)
    if store.facts.sets is not None and items.dtype.kind == "O":
        is_element[:] = [isinstance(item, Element) for item in items]
        items = object_array(item.name if isinstance(item, Element) else item for item in items)
    names, possible = _canonical(items)
    keys = _keys_of(store, names, is_element)
    positions = _first_at_least(store, keys)
    found = np.zeros(len(keys), bool)
    # Names that share a key lie side by side, so walk on while the key is the same.
    searching = np.flatnonzero(possible)
    while len(searching):
        searching = searching[positions[searching] < store.facts.vertices]
        searching = searching[read_keys(store, positions[searching]) == keys[searching]]
        found[searching] = _unchecked_names(store, positions[searching])[0] == names[searching]
        searching = searching[~found[searching]]
        if len(searching):
            _plain_names(store, positions[searching])  # Another name, or else damage.
        positions[searching] += 1
    return np.where(found, positions, 0), found


def read_keys(store: Store, positions: Int64Array) -> Int64Array:
    store.fetch(["vertex_keys"], positions, positions + 1)
    return store.arrays["vertex_keys"][positions]


def read_names(store: Store, positions: Int64Array) -> NDArray[Any]:
    if _are_few(store, positions) and "names" in store.arrays:
        few = [_name_at(store, position) for position in positions.tolist()]
        return object_array(few) if str in map(type, few) else np.array(few, np.int64)
    names, is_element = _plain_names(store, positions)
    if store.facts.sets is None or not is_element.any():
        return names
    pairs = zip(names.tolist(), is_element.tolist(), strict=True)
    return object_array(Element(name) if element else name for name, element in pairs)


def _are_few(store: Store, items: NDArray[Any]) -> bool:
    return len(items) <= _FEW and not store.is_fetching and store.facts.sets is None


def _position_of(store: Store, item: object) -> int | None:
    if not is_name(item):
        return None
    name, keys = canonical_name(item), store.arrays["vertex_keys"]
    key = name_key(name)
    position = int(keys.searchsorted(key))
    while position < len(keys) and keys.item(position) == key:
        if _name_at(store, position, name) == name:
            return position
        position += 1
    return None


def _name_at(store: Store, position: int, hashed: Name | None = None) -> Name:
    """`hashed` is a name that is known to have this position's key."""
    key: int = store.arrays["vertex_keys"].item(position)
    if "names" not in store.arrays:
        return key
    offsets, text = store.arrays["name_offsets"], store.arrays["names"].data
    start, stop = offsets.item(position), offsets.item(position + 1)
    if not 0 <= start <= stop <= len(text):
        raise store.damaged("a name lies outside the file")
    if start == stop:
        return key
    spelled = _decoded(store, text[start : stop - 1])
    name = spelled if spelled >= _NO_NUMBER else canonical_name(spelled)
    if name != hashed and name_key(name) != key:
        raise store.damaged("a name does not match its key")
    return name


def _decoded(store: Store, text: bytes | memoryview) -> str:
    try:
        return str(text, "utf-8", "surrogatepass")
    except UnicodeDecodeError:
        raise store.damaged("a name is not text") from None


def _canonical(items: Items) -> tuple[NDArray[Any], Mask]:
    """Canonical names, and which of the items could be a name at all."""
    if isinstance(items, np.ndarray) and items.dtype.kind == "i":
        return name_array(items), np.ones(len(items), bool)
    if set(map(type, items)) == {str} and min(items) >= _NO_NUMBER:
        return object_array(items), np.ones(len(items), bool)
    possible = list(map(is_name, items))
    names = name_array(item if ok else 0 for item, ok in zip(items, possible, strict=True))
    return names, np.array(possible, bool)


def _keys_of(store: Store, names: NDArray[Any], is_element: Mask) -> Int64Array:
    keys = keys_in_bulk(names)
    return keys if store.facts.sets is None else set_system_keys(keys, is_element)


def _first_at_least(store: Store, keys: Int64Array) -> Int64Array:
    stored = store.arrays["vertex_keys"]
    if store.is_fetching:
        # The same search, a step at a time for all keys, only to bring in its pages.
        low, high = np.zeros(len(keys), np.int64), np.full(len(keys), len(stored))
        for _ in range((stored.nbytes // PAGE).bit_length()):
            middle = (low + high) // 2
            above = read_keys(store, middle) < keys
            low, high = np.where(above, middle + 1, low), np.where(above, high, middle)
        store.fetch(["vertex_keys"], low, high)
    return stored.searchsorted(keys).astype(np.int64, copy=False)


def _plain_names(store: Store, positions: Int64Array) -> tuple[NDArray[Any], Mask]:
    """The names, with elements not wrapped, and in a set system which are elements."""
    names, keys = _unchecked_names(store, positions)
    is_element = (keys & 1).astype(bool)
    if "names" in store.arrays and not np.array_equal(_keys_of(store, names, is_element), keys):
        raise store.damaged("a name does not match its key")
    return names, is_element


def _unchecked_names(store: Store, positions: Int64Array) -> tuple[NDArray[Any], Int64Array]:
    """The names and their stored keys."""
    keys = read_keys(store, positions)
    names = keys if store.facts.sets is None else keys >> 1
    return _spell(store, positions, names) if "names" in store.arrays else names, keys


def _spell(store: Store, positions: Int64Array, integers: Int64Array) -> NDArray[Any]:
    """Each vertex's stored text, or its integer if it has none."""
    offsets, text = store.arrays["name_offsets"], store.arrays["names"].data
    store.fetch(["name_offsets"], positions, positions + 2)
    starts, stops = offsets[positions], offsets[positions + 1]
    if np.any((starts < 0) | (starts > stops) | (stops > len(text))):
        raise store.damaged("a name lies outside the file")
    if np.array_equal(starts, stops):
        return integers
    store.fetch(["names"], starts, stops)
    lengths = stops - starts
    if lengths.min() > 0 and lengths.max() <= _SHORT_BYTES:
        # Each name ends in a zero byte, so they can be decoded together.
        places = np.repeat(stops - np.cumsum(lengths), lengths) + np.arange(lengths.sum())
        *names, rest = _decoded(store, store.arrays["names"][places].data).split("\0")
        if len(names) == len(positions) and not rest and min(names) >= _NO_NUMBER:
            return object_array(names)
    spans = zip(starts.tolist(), stops.tolist(), integers.tolist(), strict=True)
    return object_array(
        canonical_name(_decoded(store, text[start : stop - 1])) if stop > start else integer
        for start, stop, integer in spans
    )
