"""Whatever happens to a writer, the store holds a whole version."""

import asyncio
import errno
import os
import resource
import shutil
import signal
import struct
import subprocess
import sys
from itertools import count
from pathlib import Path

import networkx as nx
import pytest

import graphlocal
from graphlocal.backends.disk import DiskBackend
from graphlocal.backends.disk.layout import PAGE, format_version
from graphlocal.backends.versions.checker import check_store
from graphlocal.backends.versions.stored import origin_of
from tests.changing import lists_of

FIXTURES = Path(__file__).parents[2] / "fixtures"
BATCH = [("+", v, v + 100) for v in range(40)]
CHANGES = [["+ Zoë 100", "+ 100 101", "+ 1 100"], ["- 100", "+ 1 Zoë"]]

# Forks a writer for each line, and kills it in that call to the system, half-way if it writes.
KILLER = """
import asyncio, os, signal, sys
import graphlocal, graphlocal.importing.sources
from graphlocal import compact, update

def deadly(name):
    real = getattr(os, name)
    def call(*arguments, **options):
        global left
        left -= 1
        if left == 0:
            if name == "pwrite" and len(arguments[1]) > 64:
                real(arguments[0], arguments[1][: len(arguments[1]) // 2], arguments[2])
            os.kill(os.getpid(), signal.SIGKILL)
        return real(*arguments, **options)
    setattr(os, name, call)

for line in sys.stdin:
    if not os.fork():
        left = int(line)
        for name in ("pwrite", "fsync", "ftruncate", "replace", "chmod", "fstat"):
            deadly(name)
        batch = [("+", v, v + 100) for v in range(40)]
        asyncio.run(update(sys.argv[1], batch) if sys.argv[2] == "update" else compact(sys.argv[1]))
        os._exit(0)
    print(os.waitstatus_to_exitcode(os.wait()[1]), flush=True)
"""


def state(path):
    facts, version = check_store(path, lambda *_: None)
    return version, facts.edges


async def ring(path, updates):
    await graphlocal.import_graph(nx.cycle_graph(50), path)
    for v in range(updates):
        await graphlocal.update(path, [("-", v, v + 1)])
    return updates, 50 - updates


@pytest.mark.parametrize(("work", "updates"), [("update", 0), ("update", 2), ("compact", 2)])
async def test_a_kill_at_each_step_leaves_the_old_version_or_the_new(work, updates, path):
    old = await ring(path, updates)
    new = (updates + 1, old[1] + 40) if work == "update" else old
    original, seen = path.read_bytes(), set()
    command = [sys.executable, "-c", KILLER, path, work]
    with subprocess.Popen(command, stdin=-1, stdout=-1, text=True, bufsize=1) as killer:
        for step in count(1):
            path.write_bytes(original)
            print(step, file=killer.stdin)
            status = int(killer.stdout.readline())
            found = state(path)
            assert found in ([new] if status == 0 else [old, new])
            seen.add((status, found, path.stat().st_size < len(original)))
            await graphlocal.update(path, [*BATCH, ("+", "next")])
            assert state(path) == (found[0] + 1, old[1] + 40)
            if status == 0:
                break
    assert step > 6 and sum(status == -signal.SIGKILL for status, *_ in seen) == 2


@pytest.mark.parametrize("updates", [0, 2])
async def test_a_full_disk_changes_nothing(updates, path):
    await ring(path, updates)
    original, limits = path.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    try:
        for room in (0, 5, 1000, 5000):
            resource.setrlimit(resource.RLIMIT_FSIZE, (len(original) + room, limits[1]))
            with pytest.raises(graphlocal.BackendError, match=r"cannot write.*too large"):
                await graphlocal.update(path, BATCH)
            assert path.read_bytes() == original
        resource.setrlimit(resource.RLIMIT_FSIZE, (PAGE, limits[1]))
        if updates:
            with pytest.raises(graphlocal.BackendError, match="cannot write"):
                await graphlocal.compact(path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert path.read_bytes() == original and list(path.parent.iterdir()) == [path]


async def test_the_changes_are_on_disk_before_the_pointer_to_them(path, monkeypatch):
    await ring(path, 1)
    calls, write = [], os.pwrite
    monkeypatch.setattr(os, "fsync", lambda file: calls.append("sync"))
    monkeypatch.setattr(os, "pwrite", lambda *a: calls.append(len(a[1]) > 20) or write(*a))
    await graphlocal.update(path, BATCH)
    assert calls == [True, True, "sync", False, "sync", False]


WRITER = """
import asyncio, sys, graphlocal
async def main(path, name):
    for step in range(30):
        await graphlocal.update(path, [("+", name, f"{name}{step}-{i}") for i in range(5)])
        if step % 10 == 5:
            await graphlocal.compact(path)
asyncio.run(main(*sys.argv[1:]))
"""


async def test_two_writers_with_a_reader_beside_them(path, mapped):
    await ring(path, 0)
    writers = [subprocess.Popen([sys.executable, "-c", WRITER, path, name]) for name in "ab"]
    versions = []
    while any(writer.poll() is None for writer in writers):
        async with graphlocal.open(path) as graph:
            await asyncio.sleep(0.003)
            assert len((await lists_of(graph)).edges) == 50 + 5 * graph.version
            versions.append(graph.version)
    assert [writer.returncode for writer in writers] == [0, 0]
    assert state(path) == (60, 350) and versions == sorted(versions) and len(set(versions)) > 2


async def test_damage_to_any_part_of_the_changes_is_found(path):
    await ring(path, 0)
    log = -(-path.stat().st_size // PAGE) * PAGE
    for batch in (BATCH[:3], BATCH[3:6]):
        await graphlocal.update(path, batch)
    data = path.read_bytes()
    for place in [log, log + 512, log + PAGE + 520, *range(log + 2 * PAGE, len(data) - 8, 37)]:
        path.write_bytes(data[:place] + bytes([data[place] ^ 4]) + data[place + 1 :])
        if data[place] or place < log + 2 * PAGE:
            with pytest.raises(graphlocal.DataError, match="damaged"):
                state(path)
    for size in (log - 1, log + 100, log + 2 * PAGE, len(data) - 8):
        path.write_bytes(data[:size])
        with pytest.raises(graphlocal.DataError, match="damaged"):
            await graphlocal.open(path)
    path.write_bytes(data[: log + 512] + bytes(20) + data[log + 532 :])
    async with graphlocal.open(path) as graph:
        assert graph.version == 2


async def test_only_a_store_with_changes_has_the_new_format(path):
    await ring(path, 0)
    await graphlocal.update(path, ["+ 1 2"])
    assert format_version(path.read_bytes()) == 1
    await graphlocal.update(path, ["+ 1 3"])
    assert format_version(path.read_bytes()) == 2  # Release 0.1 refuses anything above 1.
    with pytest.raises(graphlocal.UsageError, match="has changes"):
        DiskBackend(path)
    await graphlocal.compact(path)
    assert format_version(path.read_bytes()) == 1 and state(path) == (1, 51)


async def test_version_2_of_the_format_is_frozen(path):
    shutil.copy(FIXTURES / "store-v1-dense.glg", path)
    await graphlocal.update(path, CHANGES[0])
    await graphlocal.update(path, CHANGES[1])
    assert path.read_bytes() == (FIXTURES / "store-v2.glg").read_bytes()
    for version, has_edge in enumerate([False, True, False]):
        async with graphlocal.open(FIXTURES / "store-v2.glg", version=version) as graph:
            assert (await lists_of(graph)).has_edge("Zoë", 100) == has_edge


async def test_what_cannot_be_changed_says_why(path, monkeypatch):
    await ring(path, 0)
    (path.parent / "edges.txt").write_text("1 2\n")
    for source in ("grid:3x3", path.parent / "edges.txt", "neo4j://ann:secret@localhost"):
        with pytest.raises(graphlocal.UsageError, match=r"^only a stored graph"):
            await graphlocal.update(source, BATCH)

    def refuse(*arguments, **options):  # Permissions do not bind the superuser.
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(Path, "open", refuse)
    with pytest.raises(graphlocal.UsageError, match="read-only; --with"):
        await graphlocal.update(path, BATCH)


async def test_compaction_is_suggested_once_the_changes_are_large(path):
    await ring(path, 0)
    assert not (await graphlocal.update(path, BATCH)).should_compact
    assert (await graphlocal.update(path, [("+", 0, -v) for v in range(1, 9000)])).should_compact


async def test_compaction_gives_damage_no_new_checksum(path):
    await graphlocal.import_graph([(v, v + 1, 1.5) for v in range(50)], path)
    await graphlocal.update(path, ["- 0 1"])
    weight, data = struct.pack("d", 1.5) * 8, path.read_bytes()
    place = data.index(weight) + 8 * 20
    damaged = data[:place] + struct.pack("dd", 0.5, 0.5) + data[place + 16 :]
    path.write_bytes(damaged)
    with pytest.raises(graphlocal.DataError, match="damaged"):
        await graphlocal.compact(path)
    assert path.read_bytes() == damaged


async def test_a_copy_with_other_changes_is_not_taken_for_a_later_version(path):
    await ring(path, 0)
    twin = path.with_name("twin.glg")
    shutil.copy(path, twin)
    await graphlocal.update(path, ["+ 1 100"])
    await graphlocal.update(twin, ["+ 2 100"])
    async with graphlocal.open(path) as first:
        await graphlocal.update(path, ["+ 3 100"])
        async with graphlocal.open(path) as later, graphlocal.open(twin) as other:
            origins = [origin_of(graph._session.backend) for graph in (first, later, other)]
            assert origins[1].follows(origins[0]) and not origins[2].follows(origins[0])
