"""The first pass of an import: edges go to disk as keys, and text names are set aside."""

import pickle
from array import array
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress, count, pairwise
from typing import Any

import numpy as np

from graphlocal.errors import DataError
from graphlocal.formats import EdgeBatch
from graphlocal.importing.coded_names import NameCodes
from graphlocal.importing.scratch import Array, Column, Scratch
from graphlocal.importing.sorting import group_starts
from graphlocal.names import INT64_MAX, INT64_MIN, Name, name_key, object_array, set_system_keys

_BUCKET_BITS = 10
_BYTES_PER_NAME = 200
_SHIFTABLE = range(-(2**62), 2**62)
"""The integers that can be read back from their key in a set system."""


@dataclass(frozen=True)
class Mentions:
    """Vertices by key. A tag tells apart names that share a key; an integer's tag is 0."""

    keys: Array
    tags: Array | None = None

    def integer_keys(self) -> Array:
        return self.keys if self.tags is None else self.keys[self.tags == 0]


class MentionColumn:
    """Mentions on disk. Tags take no room until the first text name."""

    def __init__(self, scratch: Scratch) -> None:
        self._keys = Column(scratch, np.int64)
        self._tags = Column(scratch, np.int64)

    def __len__(self) -> int:
        return len(self._keys)

    def append(self, mentions: Mentions) -> None:
        self._keys.append(mentions.keys)
        if mentions.tags is not None:
            self._tags.append(mentions.tags)
        elif len(self._tags):
            self._tags.append(np.zeros(len(mentions.keys), np.int64))

    def blocks(self, size: int) -> Iterator[Mentions]:
        untagged = len(self._keys) - len(self._tags)
        for start in range(0, len(self._keys), size):
            keys, tags = self._keys.read(start, start + size), None
            if start + len(keys) > untagged:
                skip = max(untagged - start, 0)
                tags = np.zeros(len(keys), np.int64)
                self._tags.read_into(start + skip - untagged, tags[skip:])
            yield Mentions(keys, tags)

    def discard(self) -> None:
        self._keys.discard()
        self._tags.discard()


class TextNames:
    """Every name that its key does not spell, filed on disk by the top bits of the key."""

    def __init__(self, scratch: Scratch) -> None:
        self._file = Column(scratch, np.uint8)
        self._keys = array("q")
        self._texts: list[str] = []
        self._buckets: defaultdict[int, array[int]] = defaultdict(lambda: array("q"))

    def __bool__(self) -> bool:
        return bool(self._texts or self._buckets)

    def add(self, keys: Array, texts: list[str]) -> None:
        self._keys.frombytes(keys.tobytes())
        self._texts += texts

    def spill(self) -> None:
        keys, texts = self._take_in_order()
        buckets = keys >> (64 - _BUCKET_BITS)
        for start, stop in pairwise([*np.flatnonzero(group_starts(buckets)).tolist(), len(keys)]):
            record = pickle.dumps((keys[start:stop].tobytes(), texts[start:stop].tolist()))
            end = len(self._file)
            self._buckets[int(buckets[start])].extend((end, end + len(record)))
            self._file.append(np.frombuffer(record, np.uint8))

    def sorted(self) -> Iterator[tuple[Array, Array]]:
        """The keys and the distinct names, in order of key and then of name, some at a time."""
        if not self._buckets:
            yield self._take_in_order()
            return
        self.spill()
        for _, bounds in sorted(self._buckets.items()):
            for start, stop in zip(bounds[::2], bounds[1::2], strict=True):
                keys, texts = pickle.loads(self._file.read(start, stop).data)
                self.add(np.frombuffer(keys, np.int64), texts)
            yield self._take_in_order()
        self._file.discard()

    def _take_in_order(self) -> tuple[Array, Array]:
        keys, texts = np.array(self._keys, np.int64), object_array(self._texts)
        self._keys, self._texts = array("q"), []
        order = keys.argsort()
        keys, texts = keys[order], texts[order]
        tied = np.flatnonzero(~group_starts(keys))
        for key in np.unique(keys[tied[texts[tied] != texts[tied - 1]]]):
            texts[keys.searchsorted(key) : keys.searchsorted(key, "right")].sort()
        keep = np.ones(len(keys), bool)
        keep[tied] = texts[tied] != texts[tied - 1]
        return keys[keep], texts[keep]


def text_tag(text: str) -> int:
    """A second hash, independent of the key. It never leaves the process, so it may vary."""
    return hash(text) | 1


class Spool:
    """Takes batches, and remembers what the later passes need to know about them."""

    def __init__(self, scratch: Scratch) -> None:
        self.sources = MentionColumn(scratch)
        self.targets = MentionColumn(scratch)
        self.lone = MentionColumn(scratch)
        self.weights = Column(scratch, np.float64)
        self.text = TextNames(scratch)
        self.is_set_system = False
        self.lowest, self.highest = INT64_MAX, INT64_MIN
        """The range of the integer names' keys."""
        self.kinds: set[str] = set()
        self.codes: NameCodes | None = NameCodes()
        """While every name is an integer with a kind, the columns hold codes in place of keys."""
        self._scratch = scratch
        self._seen: tuple[dict[Name, int], dict[Name, int]] = ({}, {})
        self._seen_keys, self._seen_tags = array("q"), array("q")
        self._seen_bytes = 0

    def add(self, batch: EdgeBatch) -> None:
        self.is_set_system |= batch.elements is not None
        self.kinds.update(filter(None, batch.kinds or ()))
        columns = batch.sources, batch.vertices, batch.elements
        if not any(names is not None and len(names) for names in columns):
            return
        coded = self.codes.encode(batch) if self.codes else None
        if coded is None:
            self.spell_codes()
        self._add(coded or batch.spelled())

    def spell_codes(self) -> None:
        """From now on, and for what was added before, treat names with a kind as any text."""
        codes, self.codes = self.codes, None
        if codes is None or not self.mention_count():
            return
        old = self.sources, self.targets, self.lone
        new = [MentionColumn(self._scratch) for _ in old]
        self.sources, self.targets, self.lone = new
        self.lowest, self.highest = INT64_MAX, INT64_MIN
        for coded, spelled in zip(old, new, strict=True):
            for mentions in coded.blocks(self._scratch.block):
                self._scratch.report("Spelling names", len(spelled), len(coded))
                spelled.append(self._mention(codes.names(mentions.keys), False))
                self._limit_names()
            coded.discard()

    def _add(self, batch: EdgeBatch) -> None:
        if len(batch.sources):
            self.sources.append(self._mention(batch.sources, False))
            self.targets.append(self._mention(batch.targets, self.is_set_system))
            if batch.weights is not None:
                if not np.isfinite(batch.weights).all():
                    at = int(np.argmin(np.isfinite(batch.weights)))
                    edge = f"{batch.sources[at]} - {batch.targets[at]}"
                    raise DataError(f"the weight of the edge {edge} is {batch.weights[at]}")
                # Adding zero turns -0.0 into 0.0, so that equal weights have equal bytes.
                self.weights.append(batch.weights + 0.0)
            if len(self.weights) not in (0, len(self.sources)):
                raise DataError("some edges have a weight and others have none")
        for names, is_element in ((batch.vertices, False), (batch.elements, True)):
            if names is not None and len(names):
                self.lone.append(self._mention(names, is_element))
        self._limit_names()

    def _limit_names(self) -> None:
        if self._seen_bytes > self._scratch.memory // 2:
            self.text.spill()
            self.forget_names()

    def forget_names(self) -> None:
        self._seen = ({}, {})
        self._seen_keys, self._seen_tags = array("q"), array("q")
        self._seen_bytes = 0

    def mentions(self) -> Iterator[Mentions]:
        for column in (self.sources, self.targets, self.lone):
            yield from column.blocks(self._scratch.block)

    def mention_count(self) -> int:
        return 2 * len(self.sources) + len(self.lone)

    def discard(self) -> None:
        for column in (self.sources, self.targets, self.lone, self.weights):
            column.discard()

    def _mention(self, names: Array, is_element: bool) -> Mentions:
        if names.dtype.kind != "i":
            mentions = self._mention_objects(names.tolist(), is_element)
        elif not self.is_set_system:
            mentions = Mentions(names)
        elif int(names.min()) in _SHIFTABLE and int(names.max()) in _SHIFTABLE:
            mentions = Mentions(set_system_keys(names.astype(np.int64), is_element))
        else:
            mentions = self._mention_objects(names.tolist(), is_element)
        integers = mentions.integer_keys()
        if len(integers):
            self.lowest = min(self.lowest, int(integers.min()))
            self.highest = max(self.highest, int(integers.max()))
        return mentions

    def _mention_objects(self, names: list[Any], is_element: bool) -> Mentions:
        seen = self._seen[is_element]
        new = [name for name in dict.fromkeys(names) if name not in seen]
        seen.update(zip(new, count(len(self._seen_keys))))
        self._note_new(new, is_element)
        slots = np.fromiter(map(seen.__getitem__, names), np.int64, len(names))
        return Mentions(
            np.frombuffer(self._seen_keys, np.int64)[slots],
            np.frombuffer(self._seen_tags, np.int64)[slots],
        )

    def _note_new(self, names: list[Any], is_element: bool) -> None:
        keys = np.fromiter(map(name_key, names), np.int64, len(names))
        spelled = range(INT64_MIN, INT64_MAX + 1)
        if self.is_set_system:
            keys, spelled = set_system_keys(keys, is_element), _SHIFTABLE
        is_text = [not (isinstance(name, int) and name in spelled) for name in names]
        texts, places = list(map(str, compress(names, is_text))), np.flatnonzero(is_text)
        tags = np.zeros(len(names), np.int64)
        tags[places] = list(map(text_tag, texts))
        self.text.add(keys[places], texts)
        self._seen_keys.frombytes(keys.tobytes())
        self._seen_tags.frombytes(tags.tobytes())
        self._seen_bytes += _BYTES_PER_NAME * len(names) + sum(map(str.__sizeof__, texts))
