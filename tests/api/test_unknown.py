"""Batches that mark what the graph does not have, and the suggestions for mistyped words."""

import pickle
import re

import networkx as nx
import numpy as np
import pytest

import graphlocal
from graphlocal import NotAnEdgeError, UnknownVertexError, UsageError
from graphlocal.oracles.catalog import ORACLES
from tests.plugins.sql import SqliteTables

GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 6))
nx.set_edge_attributes(GRID, 2.0, "weight")
PEOPLE = nx.Graph([("Ann Lee", "bob"), ("bob", 3), (3, "ACME"), ("ACME", "new_york")])


def without_cost(answer):
    return {**answer.to_json(), "cost": None, "version": None}


async def check_marking(oracle, items, known):
    marked = await oracle.ask_many(items, members=True, unknown="mark")
    streamed = [answer async for answer in oracle.stream(items, members=True, unknown="mark")]
    assert marked.known.tolist() == known
    assert list(map(without_cost, marked)) == list(map(without_cost, streamed))
    for item, answer in zip(items, pickle.loads(pickle.dumps(marked)), strict=True):
        assert answer.item == item
        if answer.known:
            assert without_cost(answer) == without_cost(await oracle.ask(item))
            assert "known" not in answer.to_json()
            continue
        assert not answer.decided and answer.to_json()["known"] is False
        with pytest.raises(UsageError) as alone:
            await oracle.ask(item)
        with pytest.raises(alone.type, match=f"^{re.escape(str(alone.value))}$"):
            answer.value  # noqa: B018


@pytest.mark.parametrize("name", [n for n in ORACLES._modules if n != "set-cover"])
async def test_every_oracle_marks_and_goes_on(name):
    async with graphlocal.open(GRID) as graph:
        oracle = graph.oracle(name)
        if oracle.spec.item == "vertex":
            await check_marking(oracle, [99, 0, " 7", 7], [False, True, False, True])
            await check_marking(oracle, [99], [False])
        else:
            pairs = [(0, 99), (0, 1), (0, 35), ("x", 1), (7, 1)]
            await check_marking(oracle, pairs, [False, True, name == "distance", False, True])
            await check_marking(oracle, [(0, 99)], [False])


async def test_every_backend_marks(on_backend):
    async with graphlocal.open(await on_backend(GRID)) as graph:
        await check_marking(graph.oracle("matching"), [5, -1, "x", 6], [True, False, False, True])
        answers = await graph.oracle("coloring").ask_many([None, 5, 2.5], unknown="mark")
        assert answers.known.tolist() == [False, True, False]


async def test_a_live_table_marks(tmp_path):
    tables = SqliteTables(tmp_path / "graph.db")
    async with graphlocal.open(tables.url(**tables.store(GRID), changes="follow")) as graph:
        await check_marking(graph.oracle("matching"), [5, -1, "x", 6], [True, False, False, True])
        await check_marking(graph.oracle("spanning-graph"), [(0, 35), (0, 1)], [False, True])
        answers = await graph.oracle("coloring").ask_many([None, 5], unknown="mark")
        assert answers.known.tolist() == [False, True]
    tables.close()


async def test_sets_and_lists_of_vertices_are_marked():
    async with graphlocal.open(graphlocal.SetSystem({"a": [1, 2], "b": [2]})) as graph:
        await check_marking(graph.oracle("set-cover"), ["A", "a", 1], [False, True, False])
    async with graphlocal.open(GRID) as graph:
        items = [[0, 1], [0, "2.0"], 99, 3]
        ranking = graph.oracle("personalized-pagerank")
        await check_marking(ranking, items, [True, False, False, True])


async def test_marks_keep_their_rows_across_chunks():
    items = np.arange(-20_000, 20_000)
    async with graphlocal.open("grid:100x100") as graph:
        oracle = graph.oracle("independent-set")
        answers = await oracle.ask_many(items, unknown="mark")
        expected = (await oracle.ask_many(np.arange(10_000))).values
    assert answers.items.dtype == np.int64 and np.array_equal(answers.items, items)
    assert np.array_equal(answers.known, (items >= 0) & (items < 10_000))
    assert np.array_equal(answers.values_or(False)[answers.known], expected)
    assert repr(answers[-1]) == "Answer(19999, unknown)"
    with pytest.raises(UnknownVertexError, match="no vertex -20000"):
        answers.values  # noqa: B018


async def test_by_default_one_unknown_item_fails_the_batch():
    async with graphlocal.open(GRID) as graph:
        with pytest.raises(UnknownVertexError, match="no vertex 99"):
            await graph.oracle("matching").ask_many([1, 99])
        with pytest.raises(NotAnEdgeError):
            await graph.oracle("spanning-graph").ask_many([(0, 35)])
        with pytest.raises(UsageError, match="unknown must be one of error, mark"):
            await graph.oracle("matching").ask_many([1], unknown="skip")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("ann  lee", "Ann Lee"),
        ("Bob ", "bob"),
        ("'bob'", "bob"),
        ("acme", "ACME"),
        ("New York", "new_york"),
        ("3.0", 3),
        ("003", 3),
    ],
)
async def test_a_mistyped_name_gets_a_suggestion(typed, meant):
    async with graphlocal.open(PEOPLE) as graph:
        with pytest.raises(UnknownVertexError, match=f"; did you mean {meant!r}\\?$"):
            await graph.oracle("matching").ask(typed)


async def test_mistyped_keywords_get_a_suggestion():
    with pytest.raises(UsageError, match="Did you mean kinds"):
        graphlocal.open(GRID, kind=("a", "b"))
    with pytest.raises(UsageError, match="Did you mean seed"):
        graphlocal.open(GRID, sead=1)
    async with graphlocal.open(GRID) as graph:
        for options, meant in [
            ({"phase": 2}, "phases"),
            ({"budgit": 2}, "budget"),
            ({"order": "degre"}, "degree"),
        ]:
            with pytest.raises(UsageError, match=f"Did you mean {meant}"):
                graph.oracle("matching", **options)
        with pytest.raises(UsageError, match="Did you mean epsilon"):
            await graph.estimate("max-matching", epsilom=0.1)
        with pytest.raises(UsageError, match="Did you mean epsilon"):
            await graph.test("planar", epsilom=0.1)
