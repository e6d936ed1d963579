"""The bytes of the changes after a stored graph's lists, as docs/reference/store.md specifies."""

import hashlib
import json
import os
import struct
import zlib
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from graphlocal.backends.base import GraphFacts
from graphlocal.backends.disk.layout import (
    LOG_MAGIC,
    PAGE,
    VERSION,
    VERSION_BYTES,
    WITH_CHANGES,
    Store,
    format_version,
    next_page,
)
from graphlocal.backends.versions.patch import Patch
from graphlocal.backends.versions.trie import Words

FIRST_WORD = 2 * PAGE // 8
_POINTERS = (512, PAGE + 512)
"""Where the newest commit's address is kept, twice, so that a torn write leaves one."""
_POINTER = struct.Struct("<qqI")
_FRAME = struct.Struct("<II")
_FACTS = (
    "vertices",
    "edges",
    "weighted",
    "max_degree",
    "min_weight",
    "max_weight",
    "sets",
    "kinds",
)


@dataclass(frozen=True)
class Commit:
    """A version. Addresses count words from the start of the log."""

    version: int
    mark: str
    """A digest of the graph's whole history. Equal marks mean equal graphs."""
    facts: dict[str, Any]
    root: int = 0
    slots_root: int = 0
    slots: int = 0
    previous: int = 0
    start: int = FIRST_WORD
    address: int = 0
    """0 for the lists alone."""
    end: int = FIRST_WORD


class Log:
    """The commits in a store's buffer."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.offset = next_page(store.size)
        count = max(0, len(store.buffer) - self.offset) // 8
        self._words = np.frombuffer(store.buffer, np.int64, count, self.offset if count else 0)
        self.header = store.buffer[:PAGE]
        own = (0, _digest(self.header[VERSION_BYTES.stop :]))
        self.base = Commit(*(store.header.history or own), {})

    def pointers(self, file: int) -> list[tuple[int, int]]:
        """The end and address of a commit for each pointer as the file has it now, or zeros."""
        if format_version(read_at(file, VERSION_BYTES.stop, 0)) == VERSION:
            return []
        found = []
        for place in _POINTERS:
            data = read_at(file, _POINTER.size, self.offset + place)
            end, address, crc = _POINTER.unpack(data.ljust(_POINTER.size, b"\0"))
            found.append((end, address) if crc == zlib.crc32(data[:16]) else (0, 0))
        if max(found) == (0, 0):
            raise self.store.damaged("the address of its newest changes is lost")
        return found

    def holds(self, end: int) -> bool:
        return end <= len(self._words)

    def commit_at(self, address: int) -> Commit:
        if address == 0:
            return self.base
        try:
            size, crc = _FRAME.unpack(self._words[address : address + 1].tobytes())
            end = address + 1 + -(-size // 8)
            body = self._words[address + 1 : end].tobytes()[:size]
            if zlib.crc32(body) != crc or json.loads(body)["previous"] >= address:
                raise ValueError
            return Commit(**json.loads(body), address=address, end=end)
        except (ValueError, TypeError, KeyError, struct.error):
            raise self.store.damaged("a commit does not match its checksum") from None

    def history(self, newest: Commit, back_to: int) -> list[int]:
        """The addresses of the commits from a version, or from the base, up to `newest`."""
        addresses = [(commit := newest).address]
        while commit.address and commit.version > back_to:
            addresses.append((commit := self.commit_at(commit.previous)).address)
        return addresses[::-1]

    def patch(self, commit: Commit) -> Patch:
        stored = self._words[: commit.end] if commit.address else np.zeros(FIRST_WORD, np.int64)
        words = Words(stored, np.empty(0, np.int64))
        return Patch(words, commit.root, commit.slots_root, commit.slots, [])

    def facts(self, commit: Commit) -> GraphFacts:
        return replace(self.store.facts, **commit.facts)

    def verify(self, newest: Commit) -> None:
        """Read every committed byte."""
        before = self.base
        for commit in map(self.commit_at, self.history(newest, 0)[1:]):
            words = self._words[commit.start : commit.address]
            if (commit.start, commit.mark) != (before.end, _mark(before, words, commit.facts)):
                raise self.store.damaged(f"its version {commit.version} does not match its mark")
            before = commit

    def append(self, file: int, newest: Commit, patch: Patch, facts: GraphFacts) -> Commit:
        """Commit durably. Whenever this is cut short, the file has the old version or the new."""
        words, fields = patch.unstored(), {name: getattr(facts, name) for name in _FACTS}
        commit = Commit(
            *(newest.version + 1, _mark(newest, words, fields), fields),
            *(patch.root, patch.slots_root, patch.slots, newest.address, newest.end),
        )
        record = {k: v for k, v in asdict(commit).items() if k not in ("address", "end")}
        body = json.dumps(record).encode()
        frame = _FRAME.pack(len(body), zlib.crc32(body)) + body + bytes(-len(body) % 8)
        commit = replace(commit, address=patch.end, end=patch.end + len(frame) // 8)
        place = struct.pack("<qq", commit.end, commit.address)
        pointer = _POINTER.pack(commit.end, commit.address, zlib.crc32(place))
        old_size = self.offset + 8 * newest.end if newest.address else self.store.size
        os.ftruncate(file, old_size)  # What a killed writer left.
        try:
            if not newest.address:
                pages = bytearray(LOG_MAGIC.ljust(8 * FIRST_WORD, b"\0"))
                for start in _POINTERS:
                    pages[start : start + len(pointer)] = pointer
                _write(file, pages, self.offset)
            _write(file, words.view(np.uint8).data, self.offset + 8 * commit.start)
            _write(file, frame, self.offset + 8 * commit.address)
            os.fsync(file)
        except OSError:
            os.ftruncate(file, old_size)
            raise
        if not newest.address:
            _write(file, WITH_CHANGES.to_bytes(4, "little"), VERSION_BYTES.start)
            os.fsync(file)
            return commit
        (_, older), (_, newer) = sorted(zip(self.pointers(file), _POINTERS, strict=True))
        _write(file, pointer, self.offset + older)
        os.fsync(file)
        _write(file, pointer, self.offset + newer)
        return commit


def read_at(file: int, size: int, place: int) -> bytes:
    os.lseek(file, place, os.SEEK_SET)  # Windows has no `pread`.
    return os.read(file, size)


def _write(file: int, data: bytes | bytearray | memoryview, place: int) -> None:
    rest = memoryview(data)
    while len(rest):
        count = os.pwrite(file, rest, place)
        rest, place = rest[count:], place + count


def _mark(before: Commit, words: Any, facts: dict[str, Any]) -> str:
    return _digest(before.mark.encode(), words.data, json.dumps(facts).encode())


def _digest(*pieces: Any) -> str:
    digest = hashlib.sha256()
    for piece in pieces:
        digest.update(piece)
    return digest.hexdigest()[:16]
