import contextlib
import json
import random
import struct
import zlib

import numpy as np
import pytest

import graphlocal
from graphlocal import DataError, UnknownVertexError
from graphlocal.backends.disk import DiskBackend
from graphlocal.backends.disk.layout import DTYPES, PAGE
from graphlocal.backends.versions.checker import check_store
from tests.stores import build, quiet, ring

NAMED = [(u, v, 1 + i / 2) for i, (u, v) in enumerate(ring(20, "v{}".format))]


def header_of(data):
    return json.loads(data[20:PAGE])


def with_header(data, header):
    body = json.dumps(header).encode().ljust(PAGE - 20)
    return data[:16] + struct.pack("<I", zlib.crc32(body)) + body + data[PAGE:]


def rewrite(path, name, change):
    """Change a section as a faulty writer would: with checksums that match."""
    data = bytearray(path.read_bytes())
    header = header_of(data)
    section = header["sections"][name]
    view = memoryview(data)[section["start"] : section["start"] + section["size"]]
    for index, value in change.items():
        np.frombuffer(view, DTYPES[name])[index] = value
    section["crc32"] = zlib.crc32(view)
    path.write_bytes(with_header(data, header))


def flips(data, count):
    """Copies of a store, each with a bit of its header's text or of a section changed."""
    rng = random.Random(0)
    spans = [
        (0, 20),
        (20, 500),
        *((s["start"], s["size"]) for s in header_of(data)["sections"].values()),
    ]
    for start, size in spans * count:
        at = start + rng.randrange(size)
        yield data[:at] + bytes([data[at] ^ 1 << rng.randrange(8)]) + data[at + 1 :]


def test_a_file_of_the_wrong_length_is_refused(path, mapped):
    build(path, NAMED)
    data = path.read_bytes()
    for size in [0, 1, 8, 19, PAGE - 1, *range(PAGE, len(data), 1531), len(data) - 1]:
        path.write_bytes(data[:size])
        with pytest.raises(DataError, match="truncated"):
            DiskBackend(path)
    path.write_bytes(data + b"\0")
    with pytest.raises(DataError, match="too long"):
        DiskBackend(path)


def test_other_files_and_newer_formats_are_told_apart(path):
    build(path, NAMED)
    data = path.read_bytes()
    path.write_bytes(data[:8] + struct.pack("<I", 3) + data[12:])
    with pytest.raises(DataError, match=r"version 3, newer.*Upgrade"):
        DiskBackend(path)
    path.write_text("1 2\n")
    with pytest.raises(DataError, match="not a stored graph"):
        DiskBackend(path)


def test_any_changed_bit_fails_the_check_and_the_opening_of_a_small_store(path):
    build(path, NAMED)
    for damaged in flips(path.read_bytes(), 12):
        path.write_bytes(damaged)
        with pytest.raises(DataError):
            check_store(path, quiet)
        with pytest.raises(DataError):
            DiskBackend(path)


@pytest.mark.parametrize("way", ["mapped", "cold"])
async def test_damage_in_a_large_store_never_crashes(path, request, way):
    request.getfixturevalue(way)
    build(path, NAMED)
    noticed = 0
    for damaged in flips(path.read_bytes(), 12):
        path.unlink()
        path.write_bytes(damaged)
        with contextlib.suppress(DataError, UnknownVertexError):
            noticed += 1
            async with graphlocal.open(path) as graph:
                await graph.oracle("matching").ask_many([u for u, _, _ in NAMED])
            noticed -= 1
    assert noticed > 60


@pytest.mark.parametrize(
    "change",
    [
        {"facts": {"vertices": 10**30}},
        {"facts": {"vertices": -1}},
        {"facts": {"edges": "20"}},
        {"facts": {"max_weight": None}},
        {"facts": {"colour": 1}},
        {"first": 2**63},
        {"first": None},
        {"sections": {"targets": {"start": 0, "size": 160, "crc32": 0}}},
        {"sections": {"extra": {"start": PAGE, "size": 0, "crc32": 0}}},
        {"sections": []},
    ],
    ids=str,
)
def test_a_header_that_contradicts_itself(path, mapped, change):
    build(path, NAMED)
    header = header_of(data := path.read_bytes())
    for key, value in change.items():
        header[key] = header[key] | value if isinstance(value, dict) else value
    path.write_bytes(with_header(data, header))
    with pytest.raises(DataError, match="header is not valid"):
        DiskBackend(path)


@pytest.mark.parametrize(
    ("edges", "section", "change", "message"),
    [
        (ring(9), "targets", {0: 2}, "not symmetric"),
        (ring(9), "targets", {1: 9}, "does not exist"),
        (ring(9), "targets", {0: 0}, "holds its own vertex"),
        (ring(9), "targets", {0: 8, 1: 1}, "out of order"),
        (ring(9), "offsets", {3: 1}, "bounds"),
        (ring(9), "offsets", {0: 1}, "do not cover"),
        (NAMED, "weights", {0: 1.25}, "not symmetric"),
        (NAMED, "weights", {0: np.nan}, "weight is out of range"),
        (NAMED, "keys", {0: -(2**63)}, "not symmetric"),
        (NAMED, "names", {0: ord("w")}, "does not match its key"),
    ],
)
def test_the_check_finds_what_checksums_cannot(path, edges, section, change, message):
    build(path, edges)
    rewrite(path, section, change)
    with pytest.raises(DataError, match=message):
        check_store(path, quiet)
