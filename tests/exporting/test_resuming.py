import asyncio
import json
import os
from contextlib import nullcontext

import networkx as nx
import pytest

import graphlocal
from graphlocal.backends.grid import GridBackend
from graphlocal.testing import CountingBackend
from tests.exporting.reading import parts, solution
from tests.service.talking import run


class FailingGrid(CountingBackend):
    """A grid of three shards by default, which fails after so many lists."""

    def __init__(self, lists=float("inf")):
        super().__init__(GridBackend(32, 100))
        self.most = lists

    async def before(self, method):
        if self.lists > self.most:
            raise OSError("the cable was pulled")


async def export(source, path, *, seed=0, oracle="independent-set", limits=None, **options):
    async with graphlocal.open(source, seed=seed) as graph:
        return await graphlocal.export(graph.oracle(oracle, **limits or {}), path, **options)


@pytest.mark.parametrize(
    ("name", "shards"), [("a.jsonl", None), ("a.csv", None), ("a.parquet", None), ("a.parquet", 3)]
)
async def test_an_interrupted_export_goes_on_where_it_stopped(name, shards, tmp_path):
    path, whole, again = tmp_path / name, tmp_path / f"whole-{name}", FailingGrid()
    if shards is None:
        path.write_text("the old export")
    with pytest.raises(graphlocal.BackendError, match="cable"):
        await export(FailingGrid(2600), path, shards=shards)
    assert not (path / "_SUCCESS").exists() if shards else path.read_text() == "the old export"

    report = await export(again, path, shards=shards)
    assert (report.resumed_shards, report.answers) == (2, 3200) and again.lists < 1300
    await export("grid:32x100", whole)
    assert solution(path) == solution(whole)
    assert sorted(tmp_path.iterdir()) == [path, whole] and report.files == parts(path)


async def test_shards_that_are_missing_cut_short_or_unrecorded_are_written_again(tmp_path):
    folder = tmp_path / "a.csv"
    files = (await export("grid:9x9", folder, shards=5)).files
    before = solution(folder)
    files[0].unlink()
    os.truncate(files[1], 50)
    os.truncate(folder / "_journal", (folder / "_journal").stat().st_size - 9)
    assert (await export("grid:9x9", folder)).resumed_shards == 2
    assert solution(folder) == before
    assert (await export("grid:9x9", folder)).resumed_shards == 5


async def test_a_larger_budget_redoes_only_the_shards_with_undecided_answers(tmp_path):
    folder = tmp_path / "a.jsonl"
    first = await export("grid:9x9", folder, shards=20, limits={"budget": 3, "cold": True})
    second = await export("grid:9x9", folder)
    assert first.undecided > 0 == second.undecided and 0 < second.resumed_shards < 20


@pytest.mark.parametrize(
    ("source", "change", "words"),
    [
        ("grid:9x9", {"seed": 1}, "seed"),
        ("grid:27x3", {}, "another graph"),
        ("grid:9x9", {"limits": {"order": "degree"}}, "other parameters"),
        ("grid:9x9", {"format": "csv"}, "another format"),
        ("grid:9x9", {"shards": 2}, "number of shards"),
    ],
)
async def test_two_exports_are_never_mixed(source, change, words, tmp_path):
    folder = tmp_path / "a"
    await export("grid:9x9", folder, shards=3)
    (folder / "notes.txt").write_text("mine")
    with pytest.raises(graphlocal.UsageError, match=words):
        await export(source, folder, **change)
    report = await export(source, folder, restart=True, **change)
    assert report.resumed_shards == 0 and report.files == parts(folder)
    assert (folder / "notes.txt").read_text() == "mine"


async def test_a_store_with_one_edge_moved_is_another_graph(tmp_path):
    edges = [(v, v + 1) for v in range(5000)]
    await graphlocal.import_graph([*edges, (10, 20)], tmp_path / "g.glg")
    await export(tmp_path / "g.glg", tmp_path / "a", shards=1)
    await graphlocal.import_graph([*edges, (10, 21)], tmp_path / "g.glg")
    with pytest.raises(graphlocal.UsageError, match="another graph"):
        await export(tmp_path / "g.glg", tmp_path / "a")


async def test_two_exports_cannot_write_one_place_at_once(tmp_path):
    both = [export("grid:9x9", tmp_path / "a.csv") for _ in range(2)]
    done, refused = await asyncio.gather(*both, return_exceptions=True)
    assert done.answers == len(solution(tmp_path / "a.csv")) == 81
    assert "another export is writing" in str(refused)


def test_the_command_writes_where_it_is_told(tmp_path):
    command = ("export", "matching", "grid:3x2")
    assert run(*command).stdout.split()[:2] == ["item", "value"]
    assert run(*command, "--format", "csv").stdout.startswith(
        "item,value,decided,queries,lists\n0,"
    )
    assert "the answers for 6 vertices" in run(*command, "-o", tmp_path / "m.jsonl").stdout
    assert (tmp_path / "m.jsonl").read_text().count("\n") == 6
    report = json.loads(run(*command, "-o", tmp_path / "m", "--shards", 2, "--json").stdout)
    assert (report["answers"], report["files"]) == (6, 2)
    undecided = run(*command, "--json", "--budget", 1, "--cold")
    assert undecided.exit_code == 0 and "ran out of budget" in undecided.stderr


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    assert run("export", "matching", "grid:3x2", "-o", tmp_path / "pipe").exit_code == 0
    assert os.read(reader, 10_000).count(b"\n") == 6
    os.close(reader)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("-o a.xlsx", ".xlsx names no format"),
        ("-o a.vertices", "export it as edges"),
        ("-o missing/a.csv", "no folder"),
        ("-o s3://bucket/a.csv", "not a URL"),
        ("-o g.csv", "the graph itself"),
        ("-o .", "holds other files"),
        ("-o a --shards 0", "from 1 to"),
        ("--shards 2", "name it with -o"),
        ("--json --format csv", "not both"),
        ("--workers 2 --scheduler tcp://127.0.0.1:1", "not both"),
    ],
)
def test_the_command_refuses_mistakes_and_touches_nothing(flags, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "g.csv").write_text("1,2\n")
    result = run("export", "matching", "memory:g.csv", *flags.split())
    assert result.exit_code == 2 and words in result.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["1,2\n"]


@pytest.mark.parametrize(
    ("field", "value", "words"), [("highs", "0.0", "version of HiGHS"), ("version", 2, "newer")]
)
async def test_an_export_by_other_software_is_not_continued(field, value, words, tmp_path):
    async with graphlocal.open("grid:4x4") as graph:
        oracle = graph.oracle("vertex-cover", method="partition")
        await graphlocal.export(oracle, tmp_path / "a.csv", shards=2)
        journal = tmp_path / "a.csv" / "_journal"
        header, *rest = journal.read_text().split("\n")[1:]
        journal.write_text("\n".join([json.dumps(json.loads(header) | {field: value}), *rest]))
        with pytest.raises(graphlocal.UsageError, match=words):
            await graphlocal.export(oracle, tmp_path / "a.csv", shards=2)


async def test_an_export_does_not_go_on_in_another_version(path):
    await graphlocal.import_graph(nx.cycle_graph(5000), path)
    for number, (changes, what_if) in enumerate(
        [(["- 0 1"], None), (["+ 0 1", "- 2 3"], None), ([], ["+ 2 3", "- 4 5"])]
    ):
        await graphlocal.update(path, changes)
        async with graphlocal.open(path, with_changes=what_if) as graph:
            with (
                pytest.raises(graphlocal.UsageError, match="another graph")
                if number
                else nullcontext()
            ):
                await graphlocal.export(graph.oracle("matching"), path.parent / "a.csv", shards=2)
