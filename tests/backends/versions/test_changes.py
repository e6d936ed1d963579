"""Reading changes, and refusing bad ones."""

import gzip

import networkx as nx
import pytest

import graphlocal
from graphlocal import BadChangeError, Element
from graphlocal.backends.versions.changes import all_changes
from graphlocal.names import name_key


@pytest.mark.parametrize(
    ("given", "meaning"),
    [
        ("+ 1 b 2.5", (True, (1, "b"), 2.5)),
        ("\t-\t-1\t007 ", (False, (-1, "007"), None)),
        ("""add "Ann \\"B\\" Lee" 'x y'""", (True, ('Ann "B" Lee', "x y"), None)),
        ("- O'Neil #tag", (False, ("O'Neil", "#tag"), None)),
        ('+ "*"', (True, ("*",), None)),
        ("- * 5", (False, (Element(5),), None)),
        ('{"op": "+", "source": "1", "target": "a b", "weight": 2}', (True, (1, "a b"), 2)),
        ('{"op": "remove", "source": {"element": "e"}}', (False, (Element("e"),), None)),
        ('["-", 1, 2]', (False, (1, 2), None)),
        (("+", "1", 2, 0), (True, (1, 2), 0)),
    ],
)
async def test_a_change(given, meaning):
    assert await all_changes(["# note", "", given]) == [(3, *meaning)]


@pytest.mark.parametrize(
    "bad",
    [
        *(
            "1 2",
            "+1 2",
            "+",
            "- 1 2 3",
            "+ 1 2 3 4",
            "+,1,2",
            "+ Ann Lee Bo",
            '+ "Ann 2',
            '+ "" 1',
        ),
        *("+ 1 2 nan", "+ 1 2 1e999", "+ 1 2 1_0", "+ 1 *", "- * 5", "{", "[]", '["+", 1.5]'),
        '{"op": "-", "source": 1, "target": null}',
        '{"op": "-", "source": 1, "to": 2}',
        '{"op": "+", "source": [1]}',
        "[" * 5000,
        *(("+", 1, 2, True), ("+", None), ("+", [1]), (1, 2), 7, ("+", 1, 2, 10**400)),
        "+ 1 2 2.5",
        ("+", "a", name_key("a")),
    ],
    ids=lambda bad: repr(bad)[:30],
)
async def test_a_bad_line_is_named_and_rejects_its_batch(bad, path):
    await graphlocal.import_graph([(1, 2)], path)
    stored = path.read_bytes()
    with pytest.raises(BadChangeError, match=r"^line 3 of") as caught:
        await graphlocal.update(path, ["+ 5 6", "", bad, "+ 7 8"])
    assert caught.value.line == 3 and path.read_bytes() == stored


async def test_a_new_edge_of_a_weighted_graph_needs_a_weight(path):
    await graphlocal.import_graph([(1, 2, 5.0)], path)
    assert (await graphlocal.update(path, ["+ 2 1", "+ 1 2 5"])).unchanged == 2
    with pytest.raises(BadChangeError, match="needs a weight"):
        await graphlocal.update(path, ["+ 2 3"])


async def test_a_stream_can_be_replayed(path):
    await graphlocal.import_graph(nx.path_graph(4), path)
    changes = ["+ 0 9", "- 1", "- 7 8", "+ 5 5", "+ 2 3"]
    first = await graphlocal.update(path, changes)
    assert first == graphlocal.UpdateReport(1, 5, 2, 2, 1, 1, 2, unchanged=2, cost=first.cost)
    stored = path.read_bytes()
    again = await graphlocal.update(path, changes)
    assert (again.version, again.unchanged, path.read_bytes()) == (1, 5, stored)


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r").encode("utf-16"),
        lambda text: gzip.compress(text.encode()),
    ],
)
async def test_files_as_people_save_them(saved, tmp_path):
    (tmp_path / "changes").write_bytes(saved("+ Zoë 2\n- 3"))
    changes = await all_changes(tmp_path / "changes")
    assert changes == [(1, True, ("Zoë", 2), None), (2, False, (3,), None)]


@pytest.mark.parametrize("data", [gzip.compress(b"+ 1 2\n" * 99, mtime=0)[:-9], b"+ Zo\xeb 2\n"])
async def test_a_damaged_file_is_an_error(data, tmp_path):
    (tmp_path / "changes").write_bytes(data)
    with pytest.raises(graphlocal.DataError, match=r"cut short|neither UTF-8"):
        await all_changes(tmp_path / "changes")


@pytest.mark.parametrize("source", ["+ 1 2", ("+", 1, 2), {"op": "+"}, None])
async def test_one_change_is_not_taken_for_many(source):
    with pytest.raises(graphlocal.UsageError, match="list"):
        await all_changes(source)
