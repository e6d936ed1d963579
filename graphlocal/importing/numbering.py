"""The second pass of an import: vertices get their positions, in the order of their keys."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from graphlocal.backends.disk.layout import MAX_VERTICES
from graphlocal.errors import DataError
from graphlocal.importing.coded_names import NameCodes
from graphlocal.importing.scratch import Array, Column, Scratch
from graphlocal.importing.sorting import SortedTable, Sorter, distinct, group_starts, order_ties
from graphlocal.importing.spool import Mentions, Spool, text_tag

STAGE = "Numbering vertices"
_BYTES_PER_CODE = 48
_END = 0xFF
"""A byte that UTF-8 never uses."""
_END_TO_ZERO = bytes.maketrans(bytes([_END]), b"\0")


class Numbering:
    """The position of every vertex in a spool, and the store's sections that name them."""

    def __init__(self, scratch: Scratch, spool: Spool) -> None:
        self._scratch = scratch
        self._spool = spool
        self._ranks: Array | None = None
        self._shared_with_integer: set[int] = set()
        self._rank_among_texts: dict[tuple[int, int], int] = {}
        self.sections: dict[str, Column] = {}
        self.table: SortedTable | None = None
        """The key at each position, unless that is `first` plus the position."""
        self.first = 0
        self.kinds: Counter[str] = Counter()
        self._code_table: SortedTable | None = None
        self._code_positions: Array | None = None

        if not (spool.codes and spool.mention_count() and self._number_codes(spool.codes)):
            spool.spell_codes()
            spool.forget_names()
            self._number_keys()
        if self.count > MAX_VERTICES:
            raise DataError(f"a stored graph holds at most {MAX_VERTICES:,} vertices")

    def _number_codes(self, names: NameCodes) -> bool:
        """Works in memory, so it gives up on too many names, and also if two share a key."""
        scratch, lowest = self._scratch, self._spool.lowest
        span = self._spool.highest - lowest + 1
        present = self._mark_integers(span)
        listed = Column(scratch, np.int64)
        for block in self._sort_integers() if present is None else self._marked(present):
            listed.append(block)
        del present
        self.count = len(listed)
        if self.count * _BYTES_PER_CODE > scratch.memory:
            return False
        codes = listed.read(0, self.count)
        keys = names.keys(codes)
        order = keys.argsort()
        keys, codes = keys[order], codes[order]
        if not group_starts(keys).all():
            return False
        if 4 * span <= min(scratch.memory // 4, 64 * self._spool.mention_count()):
            self._code_positions = np.empty(span, np.uint32)
            self._code_positions[codes - lowest] = np.arange(self.count, dtype=np.uint32)
        else:
            self._code_table = SortedTable(scratch, listed)
            self._code_positions = np.empty(self.count, np.uint32)
            self._code_positions[order] = np.arange(self.count, dtype=np.uint32)
        self.kinds.update(dict(zip(names.kinds, np.bincount(codes & 1).tolist(), strict=False)))

        stored, offsets, text = (Column(scratch, dtype) for dtype in (np.int64, np.int64, np.uint8))
        stored.append(keys)
        offsets.append(np.zeros(1, np.int64))
        for rows, lengths in names.spelled(codes):
            offsets.append(np.cumsum(lengths + 1) + len(text))
            rows[np.arange(len(rows)), lengths] = _END
            spelled = rows.tobytes().translate(_END_TO_ZERO, b"\0")
            text.append(np.frombuffer(spelled, np.uint8))
        self.sections = {"vertex_keys": stored, "name_offsets": offsets, "names": text}
        self.table = SortedTable(scratch, stored)
        return True

    def _number_keys(self) -> None:
        scratch, spool = self._scratch, self._spool
        span = max(spool.highest - spool.lowest + 1, 0)
        present = self._mark_integers(span)
        plain = not spool.text and not spool.is_set_system
        if plain and present is not None and present.all():
            self.count = span
        else:
            keys = Column(scratch, np.int64)
            for block in self._sort_integers() if present is None else self._marked(present):
                keys.append(block)
            if spool.text:
                keys = self._merge_text(keys)
            elif present is not None and 4 * span <= scratch.memory // 4:
                self._ranks = np.cumsum(present, dtype=np.uint32)
            self.count = len(keys)
            if not plain or self.count != span:
                self.sections = {"vertex_keys": keys, **self.sections}
                self.table = SortedTable(scratch, keys)
        if self.table is None and self.count:
            self.first = spool.lowest

    def positions(self, mentions: Mentions) -> Array:
        if self._code_positions is not None:
            table, codes = self._code_table, mentions.keys
            places = codes - self._spool.lowest if table is None else table.find(codes)
            return self._code_positions.take(places).astype(np.int64)
        if self.table is None:
            return mentions.keys - self.first
        if self._ranks is not None:
            ranks: Array = self._ranks[mentions.keys - self._spool.lowest]
            return ranks.astype(np.int64) - 1
        positions = self.table.find(mentions.keys)
        shared = self._shared_with_integer | {key for key, _ in self._rank_among_texts}
        if shared and mentions.tags is not None:
            for at in np.flatnonzero(np.isin(mentions.keys, list(shared)) & (mentions.tags != 0)):
                key, tag = int(mentions.keys[at]), int(mentions.tags[at])
                positions[at] += key in self._shared_with_integer
                positions[at] += self._rank_among_texts.get((key, tag), 0)
        return positions

    def _integer_mentions(self) -> Iterator[Array]:
        done = 0
        for mentions in self._spool.mentions():
            self._scratch.report(STAGE, done, self._spool.mention_count())
            done += len(mentions.keys)
            yield mentions.integer_keys()

    def _mark_integers(self, span: int) -> Array | None:
        """Which keys of their range the integers take, unless the range is mostly gaps."""
        if span > min(self._scratch.memory // 2, 16 * self._spool.mention_count()):
            return None
        present = np.zeros(span, bool)
        for keys in self._integer_mentions() if span else ():
            present[keys - self._spool.lowest] = True
        return present

    def _marked(self, present: Array) -> Iterator[Array]:
        for start in range(0, len(present), self._scratch.block):
            block = present[start : start + self._scratch.block]
            yield np.flatnonzero(block) + (self._spool.lowest + start)

    def _sort_integers(self) -> Iterator[Array]:
        sorter = Sorter(self._scratch, self._spool.mention_count(), np.int64, None, distinct)
        for keys in self._integer_mentions():
            sorter.add(keys)
        return (keys for keys, _ in sorter.sorted())

    def _merge_text(self, integers: Column) -> Column:
        """All keys in order. Under one key the integer comes first, then text in its order."""
        scratch = self._scratch
        text, text_keys, text_ends = self._write_text()
        sorter = Sorter(scratch, len(integers) + len(text_keys), np.int64, np.int64, order_ties)
        for block in integers.blocks(scratch.block):
            sorter.add(block, np.zeros(len(block), np.int64))
        for block, block_ends in zip(
            text_keys.blocks(scratch.block), text_ends.blocks(scratch.block), strict=True
        ):
            sorter.add(block, block_ends)
        for column in (integers, text_keys, text_ends):
            column.discard()

        keys, offsets, reached = Column(scratch, np.int64), Column(scratch, np.int64), 0
        offsets.append(np.zeros(1, np.int64))
        for block, ends in sorter.sorted():
            assert ends is not None
            shared = ~group_starts(block)[1:] & (ends[:-1] == 0)
            self._shared_with_integer.update(block[:-1][shared].tolist())
            ends = np.maximum(np.maximum.accumulate(ends), reached)
            reached = int(ends[-1])
            keys.append(block)
            offsets.append(ends)
        self.sections = {"name_offsets": offsets, "names": text}
        return keys

    def _write_text(self) -> tuple[Column, Column, Column]:
        """The text names end to end in key order, their keys, and where each one ends."""
        scratch = self._scratch
        text, keys, ends = (Column(scratch, dtype) for dtype in (np.uint8, np.int64, np.int64))
        for name_keys, names in self._spool.text.sorted():
            for at in np.flatnonzero(~group_starts(name_keys)).tolist():
                rank = at - int(name_keys.searchsorted(name_keys[at]))
                self._rank_among_texts[int(name_keys[at]), text_tag(names[at])] = rank
            keys.append(name_keys)
            for start in range(0, len(names), scratch.block):
                scratch.report(STAGE, int(name_keys[start]) / 2**64 + 0.5, 1)
                block = names[start : start + scratch.block].tolist()
                if self._spool.kinds:
                    starts = (name.partition(":") for name in block)
                    kinds = (kind for kind, colon, _ in starts if colon)
                    self.kinds.update(filter(self._spool.kinds.__contains__, kinds))
                encoded = [name.encode("utf-8", "surrogatepass") + b"\0" for name in block]
                ends.append(np.cumsum(list(map(len, encoded))) + len(text))
                text.append(np.frombuffer(b"".join(encoded), np.uint8))
        return text, keys, ends
