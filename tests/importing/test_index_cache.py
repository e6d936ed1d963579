import asyncio
import json
import os
import threading

import pytest
from click.testing import CliRunner

from graphlocal import BackendError, GraphChangedError, UsageError
from graphlocal.cli import cli
from graphlocal.formats import ReadOptions
from graphlocal.importing import files
from graphlocal.importing import index_cache as cache
from graphlocal.importing.resolve import open_backend
from tests.backends.reading import read_lists
from tests.stores import model_lists


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("GRAPHLOCAL_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def file(tmp_path):
    (tmp_path / "edges.txt").write_text("1 2\n2 3\n")
    return tmp_path / "edges.txt"


async def read(source, **options):
    """The graph's lists, and whether it had to be built."""
    stages = []
    backend = await open_backend(
        source, read_options=ReadOptions(**options), progress=lambda *step: stages.append(step)
    )
    return await read_lists(backend), bool(stages)


PATH = model_lists([(1, 2), (2, 3)])


async def test_a_file_is_indexed_once_and_again_when_it_changes(file, folder):
    assert await read(file) == (PATH, True)
    assert await read(str(file)) == (PATH, False)
    before = file.stat()
    file.write_text("1 2\n1 3\n")
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert await read(file) == (model_lists([(1, 2), (1, 3)]), True)
    assert len(list(folder.glob("*.glg"))) == 1


async def test_options_the_vertex_list_and_the_readers_count(file, monkeypatch):
    (vertices := file.with_name("vertices.txt")).write_text("1\n2\n3\n4\n")
    await read(file)
    assert await read(file, vertices=vertices) == (PATH | {4: {}}, True)
    vertices.write_text("1\n2\n3\n5\n")
    assert await read(file, vertices=vertices) == (PATH | {5: {}}, True)
    assert len((await read(file, bipartite=True))[0]) == 4
    assert await read(file) == (PATH, False)
    monkeypatch.setattr(cache, "_reader_revision", lambda: "other rules")
    assert await read(file) == (PATH, True)


@pytest.mark.parametrize("pattern", ["*.glg", "*.json"])
@pytest.mark.parametrize("content", [b"", b"[1]", b'{"a": 1}'])
async def test_a_damaged_entry_is_rebuilt(file, folder, pattern, content):
    await read(file)
    next(folder.glob(pattern)).write_bytes(content)
    assert len(cache.cache_entries()) == 1
    assert await read(file) == (PATH, True)


async def test_a_reader_s_warning_is_repeated_on_every_use(file, caplog):
    file.write_text("source,target,timestamp\n1,2,1700000000\n2,3,1700000001\n")
    for built in (True, False):
        caplog.clear()
        assert await read(file) == (PATH, built)
        assert "timestamp" in caplog.text


async def test_a_file_that_changes_during_indexing_is_not_kept(file, monkeypatch):
    def store_then_append(*arguments):
        report = store_file(*arguments)
        file.write_text("1 2\n2 3\n3 4\n")
        return report

    store_file = files.store_file
    monkeypatch.setattr(files, "store_file", store_then_append)
    with pytest.raises(GraphChangedError, match="changed while it was being read"):
        await read(file)
    assert cache.cache_entries() == []


async def test_many_first_uses_at_once(file):
    results = await asyncio.gather(*(read(file) for _ in range(6)))
    assert [lists for lists, _ in results] == [PATH] * 6 and len(cache.cache_entries()) == 1


async def test_memory_and_pipes_leave_the_cache_alone(file, folder):
    assert (await read(f"memory:{file}"))[0] == PATH
    os.mkfifo(pipe := file.with_name("pipe"))
    threading.Thread(target=pipe.write_text, args=["1 2\n2 3\n"], daemon=True).start()
    assert (await read(pipe))[0] == PATH
    assert not folder.exists()


async def test_a_store_is_known_by_its_content(file, folder):
    await read(file)
    renamed = next(folder.glob("*.glg")).rename(file.with_name("renamed.bin"))
    assert await read(renamed) == (PATH, False)


@pytest.mark.parametrize(
    "name", ["missing.txt", "missing.glg", ".", "", "x" * 5000, "a\0b"], ids=len
)
@pytest.mark.parametrize("prefix", ["", "memory:"])
async def test_what_is_not_a_file(prefix, name):
    with pytest.raises(UsageError):
        await read(prefix + name)


async def test_a_cache_folder_that_cannot_be_made(file, monkeypatch):
    monkeypatch.setenv("GRAPHLOCAL_CACHE", str(file / "below a file"))
    with pytest.raises(BackendError, match="Set GRAPHLOCAL_CACHE"):
        await read(file)


def test_listing_and_clearing(file, folder):
    def run(*arguments):
        output = CliRunner().invoke(cli, [*arguments, "--json"], catch_exceptions=False).stdout
        return [json.loads(line) for line in output.splitlines()]

    def entries(*arguments):
        return {entry["source"]: entry["stale"] for entry in run("cache", *arguments)}

    assert entries("list") == entries("clear") == {}
    (gone := file.with_name("gone.txt")).write_text("5 6\n")
    run("info", str(file))
    run("info", str(gone))
    gone.unlink()
    (folder / "mine.glg").write_text("not the cache's")
    assert entries("list") == {str(file): False, str(gone): True}
    assert "gone.txt (stale)\n" in CliRunner().invoke(cli, ["cache", "list"]).stdout
    assert entries("clear", "--stale") == {str(gone): True}
    assert entries("clear") == {str(file): False}
    assert [path.name for path in folder.iterdir()] == ["mine.glg"] and file.exists()


async def test_the_least_recently_used_index_makes_room(file, folder, monkeypatch):
    second, third = (file.with_name(name) for name in ("second.txt", "third.txt"))
    for path in second, third:
        path.write_text(file.read_text())
    await read(file)
    await read(second)
    for record in folder.glob("*.json"):
        os.utime(record, (0, 0))
    monkeypatch.setenv("GRAPHLOCAL_CACHE_LIMIT", str(2 * cache.cache_entries()[0].size))
    await read(file)
    await read(third)
    assert {entry.source for entry in cache.cache_entries()} == {str(file), str(third)}
    monkeypatch.setenv("GRAPHLOCAL_CACHE_LIMIT", "0")
    assert await read(second) == (PATH, True) and len(cache.cache_entries()) == 1
