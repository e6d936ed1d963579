import asyncio
import io
import json
import re

import networkx as nx
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import graphlocal
from graphlocal.oracles.catalog import ORACLES
from tests.exporting.reading import all_answers, csv_rows, parquet_rows, solution
from tests.graphs import awkward_graph, random_sets, with_weights

FORMULAS = ["=1+1", "+x", "-x", "@SUM(A1)", " =1", "\tx", "\rx", "＝1", "'quoted", "-1.5"]
HARMLESS = [-5, 17, "007", "a=b", 'say "hi"', "a,b", "two\nlines", "", "é", "null"]


def source_for(oracle):
    if ORACLES[oracle].item == "set":
        return graphlocal.SetSystem(*random_sets(1))
    return with_weights(awkward_graph(2, size=20), 0)


@pytest.mark.parametrize("name", [n for n in ORACLES if not ORACLES[n].why_no_export])
async def test_every_table_holds_every_answer(name, tmp_path):
    async with graphlocal.open(source_for(name)) as graph:
        oracle = graph.oracle(name, cold=True)
        answers = await all_answers(oracle)
        report = await graphlocal.export(oracle, tmp_path / "a.jsonl")
        for suffix in ("csv", "parquet"):
            await graphlocal.export(graph.oracle(name), tmp_path / f"a.{suffix}")
    lines = (tmp_path / "a.jsonl").read_text().splitlines()
    assert lines == [json.dumps(answer.to_json()) for answer in answers]
    assert (report.answers, report.cost.lists) == (len(answers), sum(a.cost.lists for a in answers))

    def row(answer, value, decided):
        if oracle.spec.item == "edge":
            names = dict(zip(("source", "target"), map(str, answer.item), strict=True))
            return {**names, "value": value, "decided": decided}
        return {"item": str(answer.item), "value": value, "decided": decided}

    cells = {True: "true", False: "false"} if oracle.spec.value == "bool" else {None: ""}
    values = [
        (a, json.dumps(a.value) if oracle.spec.value == "object" else a.value) for a in answers
    ]
    expected = [row(a, cells.get(value, str(value)), "true") for a, value in values]
    assert solution(tmp_path / "a.csv") == expected
    assert solution(tmp_path / "a.parquet") == [row(a, value, True) for a, value in values]
    assert len(list(tmp_path.iterdir())) == 3


async def test_csv_guards_formulas_reversibly_and_parquet_keeps_names_as_text(tmp_path):
    async with graphlocal.open(nx.Graph(zip(FORMULAS, HARMLESS, strict=True))) as graph:
        oracle = graph.oracle("matching")
        await graphlocal.export(oracle, tmp_path / "guarded.csv")
        await graphlocal.export(oracle, tmp_path / "raw.csv", formula_guard=False)
        await graphlocal.export(oracle, tmp_path / "m.parquet")
    names = {*FORMULAS, *map(str, HARMLESS)}
    for column in ("item", "value"):
        guarded = {row[column] for row in csv_rows(tmp_path / "guarded.csv")}
        assert guarded == {f"'{name}" for name in FORMULAS} | set(map(str, HARMLESS))
        assert {cell.removeprefix("'") for cell in guarded} == names
        assert {row[column] for row in csv_rows(tmp_path / "raw.csv")} == names
        assert {row[column] for row in parquet_rows(tmp_path / "m.parquet")} == names


async def test_no_cell_is_a_formula_wherever_a_spreadsheet_splits(tmp_path):
    names = ["a;=1+1", "a; @x;-y", 'a;"+1', "a\t=1", "a\n=1", "a\r\n＝1", "a|=1", "a;'b"]
    async with graphlocal.open(nx.path_graph(names)) as graph:
        await graphlocal.export(graph.oracle("matching"), tmp_path / "m.csv")
    cells = re.split("[;|\t\n]", (tmp_path / "m.csv").read_text("utf-8"))
    assert not [cell for cell in cells if cell.lstrip(' "').startswith(tuple("=+-@＝"))]
    guarded = [row["item"] for row in csv_rows(tmp_path / "m.csv")]
    assert {re.sub("(^|[;|\t\r\n])'", r"\1", cell) for cell in guarded} == set(names)


async def test_an_undecided_answer_is_never_written_as_no(tmp_path):
    async with graphlocal.open("grid:8x8") as graph:
        oracle = graph.oracle("independent-set", budget=1, cold=True)
        for suffix, nothing, no in (
            ("jsonl", None, False),
            ("csv", "", "false"),
            ("parquet", None, False),
        ):
            report = await graphlocal.export(oracle, tmp_path / f"a.{suffix}")
            values = [r["value"] for r in solution(tmp_path / f"a.{suffix}") if r["decided"] == no]
            assert values == [nothing] * report.undecided != []
        with pytest.raises(graphlocal.UndecidedError, match="raise the budget"):
            await graphlocal.export(oracle, tmp_path / "a.vertices")
    assert not list(tmp_path.glob("a.vertices*"))


@pytest.mark.parametrize("name", ["matching", "weighted-matching", "min-spanning-graph"])
@pytest.mark.parametrize("seed", [0, 2])
async def test_networkx_and_import_read_an_edge_list_back(name, seed, tmp_path):
    source, path = with_weights(awkward_graph(seed), seed), tmp_path / "kept.edges"
    async with graphlocal.open(source) as graph:
        await graphlocal.export(graph.oracle(name), path)
        answers = await all_answers(graph.oracle(name))
    kept = source.edge_subgraph(
        a.item if a.value is True else (a.item, a.value)
        for a in answers
        if a.value is not None and a.value is not False
    )
    assert len(path.read_text().splitlines()) == 1 + kept.number_of_edges()
    assert nx.utils.graphs_equal(nx.read_edgelist(path, nodetype=int if seed == 0 else str), kept)
    await graphlocal.import_graph(path, tmp_path / "kept.glg")
    await graphlocal.import_graph(nx.Graph(kept), tmp_path / "expected.glg")
    assert (tmp_path / "kept.glg").read_bytes() == (tmp_path / "expected.glg").read_bytes()


_PIECES = [*"ab17 ,;#%\"'\t\n{}é\u2028", "source", "target"]


@given(
    st.lists(
        st.lists(st.sampled_from(_PIECES), min_size=1, max_size=4).map("".join),
        min_size=2,
        max_size=6,
        unique=True,
    ),
    st.booleans(),
)
@example(["source", "target"], False)
@example(["#a", "#b", "C#", "a b", " x ", "%"], True)
def test_import_reads_back_any_names(tmp_path_factory, names, weighted):
    source = nx.Graph(zip(names[::2], names[1::2], strict=False))
    source = with_weights(source, 0) if weighted else source
    path = tmp_path_factory.mktemp("edges") / "m.edges"

    async def partners(source, write=False):
        async with graphlocal.open(source) as graph:
            if write:
                await graphlocal.export(graph.oracle("matching"), path)
            answers = await all_answers(graph.oracle("matching"))
            return {str(a.item): str(a.value) for a in answers}, graph.facts.max_weight

    assert asyncio.run(partners(source, write=True)) == asyncio.run(partners(f"memory:{path}"))


async def test_networkx_reads_names_with_blanks_and_hashes_as_the_docs_say(tmp_path):
    source = nx.Graph([("New York", "C#"), ("a,b", "x # y")])
    async with graphlocal.open(source) as graph:
        await graphlocal.export(graph.oracle("matching"), tmp_path / "m.txt")
    read = nx.read_edgelist(tmp_path / "m.txt", delimiter="\t", comments="# source\t")
    assert nx.utils.graphs_equal(read, source)


@pytest.mark.parametrize("name", ["independent-set", "vertex-cover", "dominating-set", "set-cover"])
async def test_a_vertex_list_names_those_chosen(name):
    stream = io.BytesIO()
    async with graphlocal.open(source_for(name)) as graph:
        await graphlocal.export(graph.oracle(name), stream, format="vertices")
        chosen = [str(a.item) for a in await all_answers(graph.oracle(name)) if a.value]
    assert stream.getvalue().decode().splitlines() == chosen != []


async def test_an_empty_graph_gives_files_that_can_be_read(tmp_path):
    async with graphlocal.open(nx.Graph()) as graph:
        for suffix in ("jsonl", "csv", "parquet"):
            await graphlocal.export(graph.oracle("matching"), tmp_path / f"a.{suffix}")
            assert solution(tmp_path / f"a.{suffix}") == []


async def test_every_backend_gives_the_same_shards_in_all(on_backend, tmp_path):
    source, found = awkward_graph(5), []
    for number, place in enumerate([source, await on_backend(source)]):
        async with graphlocal.open(place) as graph:
            path = tmp_path / f"{number}.csv"
            await graphlocal.export(graph.oracle("matching"), path, shards=3 if number else None)
        found.append(sorted(solution(path), key=str))
    assert found[0] == found[1]
