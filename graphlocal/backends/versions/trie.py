"""A table from keys to records, of which every earlier state stays readable.

A change copies the few nodes above it to the end of one array of words, and alters nothing
else. So a version is a root's address, and committing it appends that end to a file.
This module is compiled.
"""

from typing import Any, Final

import numpy as np
from librt.vecs import append, vec
from mypy_extensions import i64

from graphlocal.errors import DataError

NOWHERE: Final = 0
KEY: Final = 0
LENGTH: Final = 1
"""A record starts with these two words."""

# A node has a word for each value of three bits of the key, from the lowest bits up. It holds
# NOWHERE, the address of a node, or the negated address of a record.
_BITS: Final = 3
_WIDTH: Final = 8
_LAST_SHIFT: Final = 63


class Words:
    """An array that is `stored` up to some address, and from there on grows in memory."""

    def __init__(self, stored: Any, tail: Any) -> None:
        self.stored = stored
        self.split: i64 = len(stored)
        self.end: i64 = self.split + len(tail)
        self.frozen: i64 = self.end
        """What lies below belongs to a version, and must stay as it is."""
        self._stored: Any = stored.data
        self._stored_floats: Any = stored.view(np.float64).data
        self._array: Any = tail
        self._tail = tail.data
        self._tail_floats = tail.view(np.float64).data

    def get(self, address: i64) -> i64:
        if address >= self.end:
            raise damaged("an address is out of range")
        split = self.split
        word: i64 = self._stored[address] if address < split else self._tail[address - split]
        return word

    def get_float(self, address: i64) -> float:
        floats = self._stored_floats if address < self.split else self._tail_floats
        number: float = floats[address if address < self.split else address - self.split]
        return number

    def set(self, address: i64, word: i64) -> None:
        self._tail[address - self.split] = word

    def set_float(self, address: i64, number: float) -> None:
        self._tail_floats[address - self.split] = number

    def allocate(self, count: i64) -> i64:
        """The address of `count` new words, which are zero."""
        used = self.end - self.split
        if used + count > len(self._array):
            grown = np.zeros(2 * (used + count), np.int64)
            grown[:used] = self._array[:used]
            self._array = grown
            self._tail = grown.data
            self._tail_floats = grown.view(np.float64).data
        self.end += count
        return self.end - count

    def span(self, start: i64, count: i64) -> Any:
        """An array over words that are all stored, or all not."""
        if start < self.split:
            return self.stored[start : start + count]
        return self._array[start - self.split : start - self.split + count]

    def copy_in(self, source: "Words", start: i64, count: i64) -> i64:
        address = self.allocate(count)
        for offset in range(count):
            self.set(address + offset, source.get(start + offset))
        return address


def damaged(problem: str) -> DataError:
    return DataError(f"the graph's changes are damaged: {problem}")


def find(words: Words, root: i64, key: i64) -> i64:
    """The address of the key's record, or NOWHERE."""
    place = root
    shift: i64 = 0
    while place > 0:
        if shift > _LAST_SHIFT:
            raise damaged("their index has no end")
        place = words.get(place + (key >> shift & (_WIDTH - 1)))
        shift += _BITS
    return -place if place < 0 and words.get(KEY - place) == key else NOWHERE


def insert(words: Words, place: i64, record: i64, shift: i64 = 0) -> i64:
    """What stands for the root or node `place` once it has the record."""
    key = words.get(record + KEY)
    if place == NOWHERE or (place < 0 and words.get(KEY - place) == key):
        return -record
    node = place
    if place < 0:
        node = words.allocate(_WIDTH)
        words.set(node + (words.get(KEY - place) >> shift & (_WIDTH - 1)), place)
    elif place < words.frozen:
        node = words.copy_in(words, place, _WIDTH)
    branch = node + (key >> shift & (_WIDTH - 1))
    words.set(branch, insert(words, words.get(branch), record, shift + _BITS))
    return node


def records_from(words: Words, root: i64, start: i64) -> vec[i64]:
    """The records whose addresses are at least `start`: those written since a version's end."""
    records = vec[i64]()
    places = vec[i64]([root])
    done: i64 = 0
    while done < len(places):
        place = places[done]
        done += 1
        if -place >= start:
            records = append(records, -place)
        elif place >= start:
            if len(places) > words.end:
                raise damaged("their index has no end")
            for branch in range(_WIDTH):
                places = append(places, words.get(place + branch))
    return records


def copy_live(source: Words, place: i64, target: Words) -> i64:
    """Carry over what is not stored under a root or node, and nothing that it has outlived."""
    if -source.split < place < source.split:
        return place
    if place < 0:
        return -target.copy_in(source, -place, source.get(LENGTH - place))
    node = target.allocate(_WIDTH)
    for branch in range(_WIDTH):
        target.set(node + branch, copy_live(source, source.get(place + branch), target))
    return node
