"""A kind is a prefix of the name, whichever way the edges arrive."""

import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import graphlocal
from graphlocal import ReadOptions, UnknownVertexError, UsageError
from graphlocal.backends.disk import DiskBackend
from graphlocal.backends.disk.text_keys import LONGEST, keys_in_bulk, text_keys
from graphlocal.backends.versions.checker import check_store
from graphlocal.cli import cli
from graphlocal.importing.coded_names import NameCodes
from graphlocal.names import name_key, object_array
from tests.formats.reading import read

KINDS = ("user", "itém")
RATINGS = "userId,itemId\n5,5\n5,7\n6,5\n"


def test_keys_in_bulk_are_the_keys_of_names():
    texts = [("é:" + "0123456789" * 6)[:length] for length in range(LONGEST)]
    rows = np.array([text.encode() for text in texts], f"S{LONGEST}").view(np.uint8)
    lengths = np.array([len(text.encode()) for text in texts])
    assert text_keys(rows.reshape(-1, LONGEST), lengths).tolist() == list(map(name_key, texts))


@pytest.mark.parametrize("odd", ["a\0", "é", "x" * 56, 7])
async def test_many_names_are_found_and_spelled_like_few(odd, tmp_path):
    names = object_array([odd, *(f"user:{id}" for id in range(1500))])
    assert keys_in_bulk(names).tolist() == list(map(name_key, names))
    await graphlocal.import_graph([(name, odd) for name in names], tmp_path / "a.glg")
    backend = DiskBackend(tmp_path / "a.glg")
    for asked in names, names[1:], names[:2]:
        handles, found = await backend.locate([*asked, "user:x"])
        assert found.tolist() == [True] * len(asked) + [False]
        assert (await backend.names(handles[:-1])).tolist() == asked.tolist()


async def same_as_text(edges, folder, **options):
    await graphlocal.import_graph(edges, folder / "a.glg", kinds=KINDS, **options)
    spelled = [(f"user:{u}", f"itém:{v}", *weight) for u, v, *weight in edges]
    await graphlocal.import_graph(spelled, folder / "b.glg")
    assert (folder / "a.glg").read_bytes()[4096:] == (folder / "b.glg").read_bytes()[4096:]
    counts = {kind: len({edge[end] for edge in edges}) for end, kind in enumerate(KINDS)}
    assert check_store(folder / "a.glg", lambda *_: None)[0].kinds == counts


@pytest.mark.parametrize("last", [(0, 0), (10**18, 2**62 - 1), (2**62, 1), (-1, 1), ("x", "a:1")])
async def test_the_store_is_that_of_the_names_as_text(last, tmp_path):
    edges = np.random.default_rng(0).integers(1200, size=(5000, 2)).tolist()
    await same_as_text([(u, v, u + 0.5) for u, v in edges] + [(*last, 1)], tmp_path)


async def test_more_names_than_the_memory_holds(tmp_path):
    await same_as_text([(v, v) for v in range(12_000)], tmp_path, memory_limit="1MB")


async def test_names_that_share_a_key(tmp_path, monkeypatch):
    monkeypatch.setattr(NameCodes, "keys", lambda self, codes: codes >> 1)
    await same_as_text([(1, 1), (2, 1)], tmp_path)


@pytest.mark.parametrize(
    ("header", "edge"),
    [
        ("userId,itemId", ("user:1", "item:1")),
        ("user_id,MOVIE_ID", ("user:1", "MOVIE:1")),
        ("userid,itemid", ("user:1", "item:1")),
        ("User.id,Tag.id", ("User:1", "Tag:1")),
        ("id_shop,id_brand", ("shop:1", "brand:1")),
        ("acid,Base pair", ("acid:1", "Base_pair:1")),
        ("source,target", ("left:1", "right:1")),
        ("user1,user2", ("left:1", "right:1")),
        ("# none", ("left:1", "right:1")),
    ],
)
def test_two_sided_takes_the_kinds_from_the_header(header, edge):
    assert read(f"{header}\n1,1\n", two_sided=True).edges == [edge]


def test_a_header_that_declares_kinds():
    assert read("Member.id|Topic.id\n1|1\n").edges == [("Member:1", "Topic:1")]
    assert read("Member.id|Topic.id\n1|1\n", one_sided=True).edges == [(1, 1)]
    for header in "Person.id|Person.id", "a.id|b.id", "Source.id|Target.id":
        found = read(f"{header}\n1|2\n2|3\n")
        assert found.edges == [(1, 2), (2, 3)] and not found.warns("--two-sided")


def test_two_things_that_share_values_are_a_doubt():
    assert read(RATINGS).warns("--two-sided") and read(RATINGS).warns("--one-sided")
    assert not read(RATINGS, one_sided=True).warns("sided")
    assert not read("userId,itemId\n1,7\n2,8\n").warns("sided")
    late = "".join(f"{user},900000\n" for user in range(200_000))
    assert read(f"userId,itemId\n{late}900000,900001\n").warns("900000 is in both")


def test_a_formats_own_sides_can_be_renamed():
    matrix = "%%MatrixMarket matrix coordinate pattern general\n1 2 1\n1 1\n"
    assert read(matrix, kinds=("a", "b")).vertices == {"a:1", "b:1", "b:2"}


def test_a_vertex_list_spells_its_kinds(tmp_path):
    (listing := tmp_path / "v").write_text("item:9\nuser:5\n")
    assert "item:9" in read(RATINGS, two_sided=True, vertices=listing).vertices
    listing.write_text("9\n")
    with pytest.raises(graphlocal.DataError, match="'user:9'"):
        read(RATINGS, two_sided=True, vertices=listing)


@pytest.mark.parametrize(
    "options",
    [
        {"kinds": "ab"},
        {"kinds": ("a:b", "c")},
        {"kinds": ("a", "")},
        {"two_sided": True, "one_sided": True},
        {"kinds": KINDS, "bipartite": True},
    ],
)
def test_mistakes(options):
    with pytest.raises(UsageError):
        ReadOptions(**options)


async def test_every_source_gives_the_same_answers(tmp_path):
    rows = np.array([[5, 5], [5, 7], [6, 5]])
    (tmp_path / "r.csv").write_text(RATINGS)
    answers = []
    for source in f"memory:{tmp_path}/r.csv", pd.DataFrame(rows), rows, rows.tolist():
        async with graphlocal.open(source, kinds=("user", "item")) as graph:
            assert graph.facts.kinds == {"item": 2, "user": 2}
            oracle = graph.oracle("matching")
            answers.append((await oracle.ask_many(["user:5", "user:6"])).values.tolist())
            with pytest.raises(UnknownVertexError, match="did you mean 'item:5' or 'user:5'"):
                await oracle.ask(5)
    assert answers == answers[:1] * 4


async def test_a_copy_keeps_kinds_and_doubts(tmp_path):
    (tmp_path / "r.csv").write_text(RATINGS)
    for options in {}, {"two_sided": True}:
        await graphlocal.import_graph(tmp_path / "r.csv", tmp_path / "a.glg", **options)
        await graphlocal.import_graph(DiskBackend(tmp_path / "a.glg"), tmp_path / "b.glg")
        assert (tmp_path / "a.glg").read_bytes() == (tmp_path / "b.glg").read_bytes()


def test_commands(tmp_path, monkeypatch):
    def run(line):
        return CliRunner().invoke(cli, line.split(), catch_exceptions=False).stdout

    monkeypatch.chdir(tmp_path)
    (tmp_path / "r.csv").write_text("userId,itemId\n5,5\n6,7\n6,8\n")
    run("import r.csv r.glg --two-sided")
    assert "3 item, 2 user" in run("info r.glg")
    rows = map(json.loads, run("export matching r.glg --kind user --json").splitlines())
    assert sorted(row["item"] for row in rows) == ["user:5", "user:6"]
    for kind in "user", "item":
        assert len(run(f"export matching r.glg --kind {kind} --format edges").splitlines()) == 3
    run("export matching r.glg --kind user -o out --shards 2")
    other = CliRunner().invoke(cli, ["export", "matching", "r.glg", "-o", "out"])
    assert "another kind" in other.stderr
