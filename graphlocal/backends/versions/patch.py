"""What a version adds to its base: a record for each touched vertex, and the new names.

docs/reference/store.md specifies the records. This module is compiled.
"""

from typing import Any, Final

import numpy as np
from mypy_extensions import i64

from graphlocal.backends.versions import trie
from graphlocal.backends.versions.trie import KEY, LENGTH, NOWHERE, Words
from graphlocal.backends.versions.vertices import Added, Touched
from graphlocal.names import canonical_name

# A vertex's record goes on with these, and then with its edits in the order of their keys.
_HANDLE: Final = 2
_DEGREE: Final = 3
_EDITS: Final = 4
# An edit: the other end's key and handle, and the weight.
EDIT_WORDS: Final = 3
_EDIT_HANDLE: Final = 1
_EDIT_WEIGHT: Final = 2
# A slot's record goes on with these, and then with the name as UTF-8.
_SLOT_KEY: Final = 2
_NAME_BYTES: Final = 3
_NAME: Final = 4

# A handle is packed as number << 3 | form << 1 | flag. The flag is on a vertex that hides its
# list in the base, and on an edit that removes.
_IS_KEY: Final = 0
_IS_NUMBER: Final = 1
_IS_ADDED: Final = 2
_IS_OBJECT: Final = 3
_NUMBERS: Final = 0x400000000000000


class Patch:
    """One state of the changes. Only a `draft` may be written to."""

    def __init__(
        self, words: Words, root: i64, slots_root: i64, slots: i64, objects: list[object]
    ) -> None:
        self.words = words
        self.end = words.end
        self.root = root
        self.slots_root = slots_root
        self.slots = slots
        """How many vertices were ever added."""
        self.objects = objects
        """Handles and names that no word can hold. A stored graph has none."""

    def record_of(self, key: i64) -> i64:
        """NOWHERE for an untouched key. Two vertices may share a key, so check its `handle`."""
        return trie.find(self.words, self.root, key)

    def record_for(self, key: i64, handle: object) -> i64:
        record = self.record_of(key)
        return record if record != NOWHERE and self.handle(record) == handle else NOWHERE

    def handle(self, record: i64) -> object:
        return self._unpacked(self.words.get(record + _HANDLE), self.words.get(record + KEY))

    def degree(self, record: i64) -> i64:
        return self.words.get(record + _DEGREE)

    def hides_base(self, record: i64) -> bool:
        return self.words.get(record + _HANDLE) & 1 == 1

    def first_edit(self, record: i64) -> i64:
        return record + _EDITS

    def end_of(self, record: i64) -> i64:
        return record + self.words.get(record + LENGTH)

    def edit_for(self, record: i64, key: i64) -> i64:
        """The record's edit of the edge to a key, or NOWHERE."""
        first = self.first_edit(record)
        low: i64 = 0
        high = (self.end_of(record) - first) // EDIT_WORDS
        while low < high:
            middle = (low + high) >> 1
            edit = first + EDIT_WORDS * middle
            if self.edit_key(edit) == key:
                return edit
            if self.edit_key(edit) < key:
                low = middle + 1
            else:
                high = middle
        return NOWHERE

    def edit_key(self, edit: i64) -> i64:
        return self.words.get(edit)

    def edit_handle(self, edit: i64) -> object:
        return self._unpacked(self.words.get(edit + _EDIT_HANDLE), self.words.get(edit))

    def edit_removes(self, edit: i64) -> bool:
        return self.words.get(edit + _EDIT_HANDLE) & 1 == 1

    def edit_weight(self, edit: i64) -> float:
        return self.words.get_float(edit + _EDIT_WEIGHT)

    def read(self, record: i64) -> Touched:
        key = self.words.get(record + KEY)
        vertex = Touched(key, self.handle(record), self.degree(record), self.hides_base(record))
        for edit in range(self.first_edit(record), self.end_of(record), EDIT_WORDS):
            weight = None if self.edit_removes(edit) else self.edit_weight(edit)
            vertex.edits[self.edit_key(edit)] = self.edit_handle(edit), weight
        return vertex

    def touched_since(self, end: i64) -> list[tuple[object, int]]:
        """The handles and keys that differ from those of the earlier patch with this `end`."""
        records = trie.records_from(self.words, self.root, end)
        return [(self.handle(record), self.words.get(record + KEY)) for record in records]

    def slot_key(self, slot: i64) -> int:
        return self.words.get(self._slot_record(slot) + _SLOT_KEY)

    def slot_name(self, slot: i64) -> object:
        record = self._slot_record(slot)
        size = self.words.get(record + _NAME_BYTES)
        if size < 0:
            return self.objects[-1 - size]
        text = self.words.span(record + _NAME, (size + 7) >> 3).tobytes()[:size]
        try:
            return canonical_name(text.decode("utf-8", "surrogatepass"))
        except UnicodeDecodeError:
            raise trie.damaged("a name is not text") from None

    def unstored(self) -> Any:
        """The words that no file holds."""
        return self.words.span(self.words.split, self.end - self.words.split)

    def draft(self) -> "Patch":
        """A copy to write to. A record that it leaves alone keeps its address."""
        words = Words(self.words.stored, self.unstored().copy())
        return Patch(words, self.root, self.slots_root, self.slots, self.objects.copy())

    def frozen(self) -> "Patch":
        """The draft as it is now, whatever is written to it later."""
        self.words.frozen = self.words.end
        return Patch(self.words, self.root, self.slots_root, self.slots, self.objects)

    def without_garbage(self) -> "Patch":
        """A draft with the same content. The addresses that are not stored change."""
        words = Words(self.words.stored, np.empty(0, np.int64))
        root = trie.copy_live(self.words, self.root, words)
        slots_root = trie.copy_live(self.words, self.slots_root, words)
        return Patch(words, root, slots_root, self.slots, self.objects)

    def write(self, vertex: Touched) -> None:
        words = self.words
        record = self._new_record(vertex.key, _EDITS + EDIT_WORDS * len(vertex.edits))
        words.set(record + _HANDLE, self._packed(vertex.handle, vertex.key, vertex.hides_base))
        words.set(record + _DEGREE, vertex.degree)
        edit = record + _EDITS
        for key in sorted(vertex.edits):
            handle, weight = vertex.edits[key]
            words.set(edit, key)
            words.set(edit + _EDIT_HANDLE, self._packed(handle, key, weight is None))
            words.set_float(edit + _EDIT_WEIGHT, 0.0 if weight is None else weight)
            edit += EDIT_WORDS
        self.root = trie.insert(words, self.root, record)

    def add_slot(self, key: i64, name: object) -> Added:
        is_text = isinstance(name, int | str)
        text = str(name).encode("utf-8", "surrogatepass") if is_text else b""
        count = (len(text) + 7) >> 3
        record = self._new_record(self.slots, _NAME + count)
        self.words.set(record + _SLOT_KEY, key)
        self.words.set(record + _NAME_BYTES, len(text) if is_text else -1 - self._keep(name))
        self.words.span(record + _NAME, count)[:] = np.frombuffer(
            text.ljust(8 * count, b"\0"), np.int64
        )
        self.slots_root = trie.insert(self.words, self.slots_root, record)
        self.slots += 1
        return Added(self.slots - 1)

    def _new_record(self, key: i64, length: i64) -> i64:
        record = self.words.allocate(length)
        self.words.set(record + KEY, key)
        self.words.set(record + LENGTH, length)
        return record

    def _slot_record(self, slot: i64) -> i64:
        record = trie.find(self.words, self.slots_root, slot)
        if record == NOWHERE:
            raise trie.damaged("a name is missing")
        return record

    def _keep(self, thing: object) -> i64:
        self.objects.append(thing)
        return len(self.objects) - 1

    def _packed(self, handle: object, key: i64, flag: bool) -> i64:
        low: i64 = 1 if flag else 0
        if isinstance(handle, Added):
            slot: i64 = handle.slot
            return slot << 3 | _IS_ADDED << 1 | low
        if isinstance(handle, int):
            number: i64 = handle
            if number == key:
                return _IS_KEY << 1 | low
            if 0 <= number < _NUMBERS:
                return number << 3 | _IS_NUMBER << 1 | low
        return self._keep(handle) << 3 | _IS_OBJECT << 1 | low

    def _unpacked(self, packed: i64, key: i64) -> object:
        form = packed >> 1 & 3
        if form == _IS_KEY:
            return key
        if form == _IS_NUMBER:
            return packed >> 3
        if form == _IS_ADDED:
            return Added(packed >> 3)
        if not 0 <= packed >> 3 < len(self.objects):
            raise trie.damaged("a handle is not valid")
        return self.objects[packed >> 3]


def empty_patch(reserved: int = 1) -> Patch:
    """No changes. The first words are `reserved`, since the address 0 means nowhere."""
    words = Words(np.zeros(reserved, np.int64), np.empty(0, np.int64))
    return Patch(words, NOWHERE, NOWHERE, 0, [])
