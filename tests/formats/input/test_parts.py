"""Folders and globs."""

import gzip

import pandas as pd
import pytest

import graphlocal
from graphlocal import DataError, UsageError
from tests.formats.reading import read_path


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def test_later_parts_are_read_as_the_first(tmp_path):
    parts = ["", "who,whom,km\n", "who,whom,km\na,b,1\n", "who,whom,km\n", "b c,d,2\n"]
    write(tmp_path, {f"part-{i}.gz": gzip.compress(part.encode()) for i, part in enumerate(parts)})
    write(tmp_path, {"_SUCCESS": "", ".part-0.gz.crc": "\0", "README.md": "x y"})
    assert read_path(tmp_path, weight="km").edges == [("a", "b", 1), ("b c", "d", 2)]


def test_partitions_of_parquet(tmp_path):
    pd.DataFrame({"src": [1, 2], "dst": [2, 3], "day": [1, 2]}).to_parquet(
        tmp_path, partition_cols=["day"]
    )
    assert (
        read_path(tmp_path).edges == read_path(tmp_path / "**/*.parquet").edges == [(1, 2), (2, 3)]
    )


@pytest.mark.parametrize(
    ("files", "error", "message"),
    [
        ({}, UsageError, "no graph file"),
        ({"edges.txt": "1 2\n", "labels.txt": "1 0\n"}, UsageError, "glob"),
        ({"p0": "src,dst\n1,2\n", "p1": "dst,src\n1,2\n"}, DataError, "p1: line 1: its header"),
        ({"p0": '{"a": 1, "b": 2}', "p1": '{"c": 1, "d": 2}'}, DataError, "earlier parts"),
        ({"part-0-of-2": "1 2\n"}, DataError, "there are 2"),
        ({"part-0": "1 2\n", "_temporary/0": ""}, DataError, "not finished"),
    ],
)
def test_what_is_not_one_whole_graph(files, error, message, tmp_path):
    with pytest.raises(error, match=message):
        read_path(write(tmp_path, files))


async def test_our_own_shards_and_the_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("GRAPHLOCAL_CACHE", str(tmp_path / "cache"))
    async with graphlocal.open("grid:3x3") as graph:
        await graphlocal.export(graph.oracle("matching"), tmp_path / "m", format="edges", shards=9)
        matched = (await graph.estimate("matching", all=True)).low
    async with graphlocal.open(tmp_path / "m") as graph:
        assert (graph.facts.edges, graph.facts.warnings) == (matched, ())
    for extra in range(2):
        async with graphlocal.open(f"{tmp_path}/m/*.edges") as graph:
            assert graph.facts.edges == matched + extra
        (tmp_path / "m" / "z.edges").write_text("70\t71\n")
