"""Whatever happens to an import, its destination holds the old graph or the new one."""

import asyncio
import errno
import itertools
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

import graphlocal
from graphlocal import BackendError, GraphChangedError, UsageError, import_graph
from graphlocal.backends.disk import DiskBackend
from graphlocal.importing import builder, scratch, writer
from tests.backends.reading import read_lists
from tests.stores import build, model_lists, ring, stored_lists

OLD = ring(5)
NEW = [(u, v, 1.5) for u, v in ring(60, "v{}".format)]

# Forks an import for each step, kills it there, and prints which graph is then in place.
KILL_AT_EVERY_STEP = """
import itertools, os, pathlib, signal, sys
from tests.stores import build, ring, stored_lists

path = pathlib.Path(sys.argv[1])
for fatal in itertools.count():
    if os.fork() == 0:
        steps = itertools.count()

        def step(frame, event, function):
            is_io = event in ("c_call", "c_return") and function.__name__ in (
                "write", "truncate", "fsync", "chmod", "replace", "flock"
            )
            if is_io and next(steps) == fatal:
                os.kill(os.getpid(), signal.SIGKILL)

        sys.setprofile(step)
        build(path, ring(9, "v{}".format))
        os._exit(0)
    status = os.wait()[1]
    print(len(stored_lists(path)), len(os.listdir(path.parent)), flush=True)
    if not os.WIFSIGNALED(status):
        break
"""


def test_killed_at_any_moment(path, pytestconfig):
    build(path, OLD)
    output = subprocess.check_output(
        [sys.executable, "-c", KILL_AT_EVERY_STEP, path], cwd=pytestconfig.rootpath, text=True
    )
    sizes, files = zip(*(map(int, line.split()) for line in output.splitlines()), strict=True)
    assert len(sizes) > 30 and set(sizes) == {5, 9} and list(sizes) == sorted(sizes)
    assert max(files) == 2 and files[-1] == 1, "each import clears up after those before it"


def test_a_disk_that_fills_at_any_write(path, monkeypatch):
    build(path, OLD)
    old, write_all = path.read_bytes(), scratch.write_all

    def write_until_full(file, values):
        if next(writes) >= room:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        write_all(file, values)

    for module in (scratch, writer, builder):
        monkeypatch.setattr(module, "write_all", write_until_full)
    for room in itertools.count():  # noqa: B007 - read by write_until_full
        writes = itertools.count()
        try:
            build(path, NEW)
            break
        except BackendError as error:
            assert str(error) == f"cannot write {path}: No space left on device"
        assert path.read_bytes() == old and list(path.parent.iterdir()) == [path]
    assert room > 15 and stored_lists(path) == model_lists(NEW)


def test_a_real_limit_on_file_size(path):
    import resource

    build(path, OLD)
    command = [sys.executable, "-B", "-m", "graphlocal", "import", "grid:100x100", path]
    result = subprocess.run(
        command,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000)),
        capture_output=True,
        text=True,
    )
    assert (result.returncode, result.stderr) == (
        1,
        f"Error: cannot write {path}: File too large\n",
    )
    assert stored_lists(path) == model_lists(OLD) and list(path.parent.iterdir()) == [path]


def test_two_imports_to_one_destination(path):
    first_is_writing, second_is_done = threading.Event(), threading.Event()

    def pause(stage, done, total):
        if stage == "Writing lists":
            first_is_writing.set()
            assert second_is_done.wait(60)

    with ThreadPoolExecutor() as pool:
        first = pool.submit(build, path, NEW, report=pause)
        assert first_is_writing.wait(60)
        build(path, OLD)
        between = stored_lists(path)
        second_is_done.set()
        first.result()
    assert between == model_lists(OLD) and stored_lists(path) == model_lists(NEW)


@pytest.mark.parametrize("stage", ["Reading edges", "Sorting edges"])
async def test_cancelling_keeps_the_old_graph(path, stage):
    build(path, OLD)
    old = path.read_bytes()

    def cancel_there(current, done, total):
        if current == stage:
            task.cancel()

    edges = ((v, v + 1) for v in range(200_000))
    task = asyncio.create_task(import_graph(edges, path, memory_limit="1MB", progress=cancel_there))
    with pytest.raises(asyncio.CancelledError):
        await task
    assert path.read_bytes() == old and list(path.parent.iterdir()) == [path]


def test_interrupting_an_import_that_waits_for_its_pipe(path):
    build(path, OLD)
    command = [sys.executable, "-m", "graphlocal", "import", "-", path]
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        # More than a pipe holds, so the write returns only once the import is reading.
        process.stdin.write(b"1 2\n" * 100_000)
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        assert process.wait(60) in (1, 130)
        assert len(process.stderr.read().strip().splitlines()) <= 1
    assert stored_lists(path) == model_lists(OLD) and list(path.parent.iterdir()) == [path]


async def test_the_source_s_own_error_is_not_blamed_on_the_disk(path):
    async def edges():
        yield 1, 2
        raise ConnectionResetError

    with pytest.raises(ConnectionResetError):
        await import_graph(edges(), path)
    assert not list(path.parent.iterdir())


def test_a_replaced_graph_keeps_its_permissions(path):
    build(path, OLD)
    path.chmod(0o640)
    build(path, NEW)
    assert path.stat().st_mode & 0o777 == 0o640


async def test_a_reader_survives_replacement_and_deletion(path, mapped):
    build(path, NEW)
    backend = DiskBackend(path)
    build(path, OLD)
    assert await read_lists(backend) == model_lists(NEW)
    path.unlink()
    assert await read_lists(backend) == model_lists(NEW)


@pytest.mark.parametrize("vertices", [5, 5000])
async def test_overwriting_an_open_graph_in_place_is_an_error(path, mapped, vertices):
    build(path, [(u * 7 % vertices, v * 7 % vertices) for u, v in ring(vertices)])
    other = path.read_bytes()
    build(path, ring(5000))
    async with graphlocal.open(path) as graph:
        oracle = graph.oracle("independent-set")
        await oracle.ask(1)
        path.write_bytes(other)
        with pytest.raises(GraphChangedError, match="overwritten in place"):
            await oracle.ask(4000)


async def test_closing_lets_go_of_the_file(path, mapped):
    import psutil

    build(path, OLD)
    async with graphlocal.open(path) as graph:
        await graph.oracle("matching").ask(1)
        assert str(path) in [file.path for file in psutil.Process().open_files()]
    assert str(path) not in [file.path for file in psutil.Process().open_files()]
    backend = DiskBackend(path)
    await backend.close()
    with pytest.raises(UsageError, match="closed"):
        await backend.locate([1])


async def test_an_import_stops_early_if_the_disk_cannot_hold_it(path, monkeypatch):
    monkeypatch.setattr("shutil.disk_usage", lambda folder: SimpleNamespace(free=1 << 20))
    edges = ((v, v + 1) for v in range(10**7))
    with pytest.raises(graphlocal.BackendError, match=r"first 135,168 edges takes 1 MB"):
        await graphlocal.import_graph(edges, path, memory_limit="1MB")
    assert next(edges)[0] < 200_000 and not list(path.parent.iterdir())


def test_the_new_graph_is_on_disk_before_it_replaces_the_old(path, monkeypatch):
    build(path, OLD)
    old, synced = path.stat().st_ino, []
    monkeypatch.setattr(
        os, "fsync", lambda file: synced.append((os.fstat(file).st_ino, path.stat().st_ino))
    )
    build(path, NEW)
    assert (path.stat().st_ino, old) in synced
