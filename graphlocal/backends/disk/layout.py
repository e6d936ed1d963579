"""The bytes of a stored graph, which docs/reference/store.md specifies, and how to open them."""

import copy
import errno
import json
import math
import mmap
import operator
import os
import stat
import struct
import sys
import zlib
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from graphlocal.backends.base import Csr, GraphFacts
from graphlocal.backends.disk import remarks
from graphlocal.backends.disk.paging import await_pages, expect_random_access, request_pages
from graphlocal.errors import BackendError, DataError, GraphChangedError, UsageError
from graphlocal.names import INT64_MAX, INT64_MIN, Int64Array

SUFFIX = ".glg"
MAGIC = b"\x89GLG\r\n\x1a\n"
VERSION = 1
WITH_CHANGES = 2
"""The format version of a file in which committed changes follow the lists."""
LOG_MAGIC = b"\x89GLGlog\n"
VERSION_BYTES = slice(8, 12)
PAGE = 4096
MAX_VERTICES = 2**32 - 1
DTYPES = {
    "vertex_keys": "<i8",
    "name_offsets": "<i8",
    "names": "u1",
    "offsets": "<i8",
    "targets": "<u4",
    "keys": "<i8",
    "weights": "<f8",
}
_PREFIX = struct.Struct("<8sIII")
_CHECKSUM_STEP = 1 << 24


@dataclass(frozen=True)
class Section:
    start: int
    size: int
    crc32: int


@dataclass(frozen=True)
class Header:
    facts: GraphFacts
    first: int
    sections: dict[str, Section]
    history: tuple[int, str] | None = None
    """The version of the graph and its mark, if it was compacted."""

    def to_bytes(self) -> bytes:
        stored = ("vertices", "edges", "weighted", "max_degree", "min_weight", "max_weight", "sets")
        record = {
            "facts": {name: getattr(self.facts, name) for name in stored},
            "first": self.first,
            "sections": {name: asdict(section) for name, section in self.sections.items()},
            **remarks.to_fields(self.facts),
            **({"history": self.history} if self.history else {}),
        }
        body = json.dumps(record, sort_keys=True).encode().ljust(PAGE - _PREFIX.size)
        return _PREFIX.pack(MAGIC, VERSION, len(body), zlib.crc32(body)) + body


class Store:
    """The arrays of one stored graph. They stay valid if the file is replaced or deleted."""

    def __init__(self, buffer: mmap.mmap | bytes, label: str) -> None:
        self.buffer = buffer
        self.label = label
        self.is_fetching = False
        self.header = self._read_header()
        self.size = _file_size(self.header)
        self.bytes_in_use = self.size
        """With the changes that are read through this mapping."""
        self._checksum = buffer[VERSION_BYTES.stop : _PREFIX.size]
        self.facts = self.header.facts
        self.arrays: dict[str, NDArray[Any]] = {
            name: np.frombuffer(buffer, np.uint8, section.size, section.start).view(DTYPES[name])
            for name, section in self.header.sections.items()
        }
        self.csr = Csr(
            offsets=self.arrays["offsets"],
            targets=self.arrays["targets"],
            weights=self.arrays.get("weights"),
            keys=self.arrays.get("keys"),
            first=self.header.first,
        )

    @classmethod
    def mapped(cls, file: BinaryIO, label: str, random_access: bool = True) -> "Store":
        if os.fstat(file.fileno()).st_size == 0:
            return cls(b"", label)
        try:
            mapping = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        except OSError as error:
            raise BackendError(f"cannot map {label} into memory: {error.strerror}") from error
        if random_access:
            expect_random_access(mapping)
        return cls(mapping, label)

    @classmethod
    def loaded(cls, file: BinaryIO, label: str) -> "Store":
        """A copy in memory, with its checksums verified."""
        store = cls(file.read(), label)
        for name in store.header.sections:
            store.verify_checksum(name)
        return store

    def fetching(self) -> "Store":
        """The same store, on which `fetch` does its work."""
        twin = copy.copy(self)
        twin.is_fetching = True
        return twin

    def fetch(self, sections: Iterable[str], starts: Int64Array, stops: Int64Array) -> None:
        """Say that these ranges of items are about to be read, from those sections that exist."""
        if not self.is_fetching or not isinstance(self.buffer, mmap.mmap):
            return
        requested = []
        for name in filter(self.arrays.__contains__, sections):
            base, array = self.header.sections[name].start, self.arrays[name]
            ends = (base + array.itemsize * end.clip(0, len(array)) for end in (starts, stops))
            requested.append(request_pages(self.buffer, *ends))
        await_pages(self.buffer, np.concatenate(requested))

    def verify_unchanged(self) -> None:
        """Reading a mapped page that was cut off the file would kill the process."""
        buffer = self.buffer
        if isinstance(buffer, mmap.mmap) and (
            buffer.size() < self.bytes_in_use
            or buffer[VERSION_BYTES.stop : _PREFIX.size] != self._checksum
        ):
            raise GraphChangedError(
                f"{self.label} was overwritten in place while it was open. Open it again, "
                "and replace an open graph by importing to it or by renaming a file onto it."
            )

    def damaged(self, problem: str) -> DataError:
        return DataError(f"{self.label} is damaged: {problem}. Import it again from its source.")

    def verify_checksum(self, name: str) -> None:
        section = self.header.sections[name]
        data = self.arrays[name].view(np.uint8)
        crc = 0
        for start in range(0, section.size, _CHECKSUM_STEP):
            crc = zlib.crc32(data[start : start + _CHECKSUM_STEP].data, crc)
            self.release_pages()
        if crc != section.crc32:
            raise self.damaged(f"its {name} do not match their checksum")

    def expect_a_scan(self) -> None:
        if isinstance(self.buffer, mmap.mmap) and sys.platform != "win32":
            self.buffer.madvise(mmap.MADV_NORMAL)

    def release_pages(self) -> None:
        """Stop counting the pages read so far as this process's memory."""
        if isinstance(self.buffer, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED"):
            self.buffer.madvise(mmap.MADV_DONTNEED)

    def _read_header(self) -> Header:
        page = self.buffer[:PAGE]
        if not MAGIC.startswith(page[: len(MAGIC)]):
            raise DataError(f"{self.label} is not a stored graph, or its first bytes are damaged")
        if len(page) < PAGE:
            raise self.damaged(f"it is truncated to {len(page)} bytes")
        _, version, length, crc = _PREFIX.unpack_from(page)
        if version > WITH_CHANGES:
            raise DataError(
                f"{self.label} has store format version {version}, newer than this graphlocal's "
                f"{WITH_CHANGES}. Upgrade graphlocal, or import the graph again."
            )
        body = page[_PREFIX.size :]
        if version < VERSION or length != len(body) or zlib.crc32(body) != crc:
            raise self.damaged("its header does not match its checksum")
        try:
            record = json.loads(body)
            sections = {name: Section(**fields) for name, fields in record["sections"].items()}
            facts = remarks.with_fields(GraphFacts(**record["facts"]), record)
            number, mark = record.get("history", (0, ""))
            history = (operator.index(number), str(mark)) if number else None
            header = Header(facts, record["first"], sections, history)
            size = _file_size(header)
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
            raise self.damaged(f"its header is not valid ({error})") from None
        log = next_page(size)
        if len(self.buffer) != size and self.buffer[log : log + len(LOG_MAGIC)] != LOG_MAGIC:
            change = "truncated" if len(self.buffer) < size else "too long"
            raise self.damaged(f"it is {change}, with {len(self.buffer):,} bytes of {size:,}")
        return header


def next_page(place: int) -> int:
    return -(-place // PAGE) * PAGE


def format_version(start: bytes) -> int:
    """From the first bytes of a file."""
    return int.from_bytes(start[VERSION_BYTES], "little")


def _file_size(header: Header) -> int:
    """How long the file must be. Raises `ValueError` if the header contradicts itself."""
    facts, sections = header.facts, header.sections
    counts: list[Any] = [facts.vertices, facts.edges, facts.max_degree, facts.sets or 0]
    counts += [value for section in sections.values() for value in asdict(section).values()]
    if not all(type(count) is int and count >= 0 for count in counts):
        raise ValueError("a count is not a natural number")
    last = header.first + max(facts.vertices - 1, 0)
    if type(header.first) is not int or header.first < INT64_MIN or last > INT64_MAX:
        raise ValueError("the vertices are out of range")
    entries = 2 * (facts.edges or 0)
    lengths = {"offsets": facts.vertices + 1, "targets": entries}
    if facts.weighted:
        lengths["weights"] = entries
        bounds = (facts.min_weight, facts.max_weight)
        if entries and not all(isinstance(b, float) and math.isfinite(b) for b in bounds):
            raise ValueError("the weights have no bounds")
    if "vertex_keys" in sections or "names" in sections or facts.sets is not None:
        lengths |= {"vertex_keys": facts.vertices, "keys": entries}
        if header.first:
            raise ValueError("named vertices count from 0")
    if "names" in sections:
        lengths |= {"name_offsets": facts.vertices + 1, "names": sections["names"].size}
    sizes = {name: length * np.dtype(DTYPES[name]).itemsize for name, length in lengths.items()}
    if sizes != {name: section.size for name, section in sections.items()}:
        raise ValueError("the sections do not fit the counts")
    if any(section.start % PAGE or not section.start for section in sections.values()):
        raise ValueError("a section is out of place")
    return max(section.start + section.size for section in sections.values())


def open_to_read(path: str | os.PathLike[str]) -> BinaryIO:
    try:
        return Path(path).open("rb", buffering=0)
    except OSError as error:
        is_fault = error.errno in (errno.EIO, errno.EMFILE, errno.ENFILE, errno.ENOMEM)
        kind = BackendError if is_fault else UsageError
        raise kind(f"cannot open {path}: {error.strerror}") from None


def file_mode(path: str | os.PathLike[str]) -> int:
    """The file's type and permissions, or 0 if it cannot be reached: opening it will say why."""
    try:
        return Path(path).stat().st_mode
    except OSError:
        return 0
    except ValueError:
        raise UsageError(f"{os.fspath(path)!r} is not a file's name") from None


def is_store(path: str | os.PathLike[str]) -> bool:
    """Whether the file is meant as a stored graph, by its suffix or its first bytes."""
    mode = file_mode(path)
    if Path(path).suffix.lower() == SUFFIX:
        return True
    # Looking into a pipe would use up its first bytes.
    if not stat.S_ISREG(mode):
        return False
    with open_to_read(path) as file:
        return file.read(len(MAGIC)) == MAGIC
