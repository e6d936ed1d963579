"""Results say their unit, their share of the graph, and what was read."""

import pickle
import sqlite3
from contextlib import closing
from dataclasses import dataclass, replace
from typing import ClassVar

import networkx as nx
import pytest
from fastapi.encoders import jsonable_encoder

import graphlocal
from graphlocal.cost import Cost
from graphlocal.estimators.quantities.base import estimable_class, estimable_names
from graphlocal.oracles.catalog import PLACES
from graphlocal.oracles.catalog.base import OracleSpec
from graphlocal.wording import describe_reading, span
from tests.cli.test_commands import run


def edge_table(folder, edges):
    with closing(sqlite3.connect(folder / "g.db")) as database, database:
        database.execute("create table knows (a, b)")
        database.executemany("insert into knows values (?, ?)", edges)
        database.execute("create index by_a on knows (a)")
        database.execute("create index by_b on knows (b)")
    return f"sqlite:///{folder / 'g.db'}?table=knows&source=a&target=b"


def test_everything_with_a_size_has_words():
    classes = [estimable_class(name) for name in estimable_names() if name not in PLACES]
    own = [each for each in classes if each.__module__.startswith("graphlocal.")]
    assert [each.name for each in own if each.size_words is None] == ["coloring"]


async def test_an_estimate_names_its_unit_and_share():
    async with graphlocal.open(nx.Graph([(1, 2), (3, 4), (4, 5)])) as graph:
        result = await graph.estimate("matching", all=True)
    assert str(result).splitlines()[:2] == [
        "The matching has exactly 2 pairs.",
        "  share:   80.0% of the 5 vertices are in a pair",
    ]


async def test_a_users_oracle_has_default_words():
    @dataclass(frozen=True)
    class Unworded(graphlocal.IndependentSet):
        name: ClassVar[str] = "<mine>"
        size_words = None
        size = OracleSpec.size

    async with graphlocal.open(nx.complete_graph(4)) as graph:
        result = await graph.estimate(Unworded(), all=True)
    assert str(result).startswith("The solution of <mine> has exactly 1 vertex.")
    assert "&lt;mine&gt;" in result._repr_html_() and "<mine>" not in result._repr_html_()
    assert str(replace(result, words=None)).startswith("<mine> is exactly 1.")


@pytest.mark.parametrize(
    ("command", "detail"),
    [("estimate min-vertex-cover", "gap:"), ("test planar", "cost:"), ("describe", "median")],
)
async def test_results_print_pickle_and_encode(command, detail):
    method, *names = command.split()
    async with graphlocal.open("grid:30x30") as graph:
        result = await getattr(graph, method)(*names)
    assert jsonable_encoder(result)["vertices"] == 900
    assert str(pickle.loads(pickle.dumps(result))) == str(result)
    assert result._repr_html_().count("<tr>") == len(str(result).splitlines()) - 1
    assert detail not in str(result) and detail in str(result.summary(verbose=True))


@pytest.mark.parametrize("command", ["estimate matching", "test planar", "describe"])
def test_details_need_verbose(command):
    plain = run(*command.split(), "grid:30x30").stdout
    assert "read:" in plain and "queries" not in plain
    assert "queries in" in run(*command.split(), "grid:30x30", "--verbose").stdout


@pytest.mark.parametrize(
    ("queries", "edges", "words"),
    [
        (0, 500, "nothing new from the graph"),
        (1, None, "1 entry of the graph"),
        (15, 500, "15 entries, 1.5% of the graph"),
        (1100, 500, "1,100 entries, as much as the whole graph"),
        (2500, 500, "2,500 entries, 2.5 times the whole graph"),
        (9, 10**9, "9 entries, less than a millionth of the graph"),
    ],
)
def test_the_share_read_is_one_of_entries(queries, edges, words):
    assert describe_reading(Cost(queries, lists=1), 100, edges) == words


def test_shares_are_rounded_outward():
    assert span(12.39, 45.61, "%") == "12.3% to 45.7%"


def test_ask_explains_on_standard_error_and_counts_no_table(tmp_path):
    result = run("ask", "independent-set", "grid:10x10", 5)
    assert len(result.stdout.splitlines()) == 2
    assert "Is this vertex in" in result.stderr and "% of the graph." in result.stderr
    assert run("ask", "independent-set", "grid:10x10", 5, "--json").stderr == ""
    in_sql = run("ask", "matching", edge_table(tmp_path, [(1, 2)]), 1)
    assert "entries of the graph." in in_sql.stderr


@pytest.mark.parametrize(
    ("line", "meant"),
    [
        ("estimat matching roads.csv", "estimate"),
        ("ask matchng roads.csv 1", "matching"),
        ("estimate min-vertex-covr roads.csv", "min-vertex-cover"),
        ("test planr roads.csv", "planar"),
        ("estimate matching roads.csv --epsilom 1", "--epsilon"),
        ("info raods.csv", "roads.csv"),
        ("info memory:raods.csv", "roads.csv"),
        ("import raods.csv new.glg", "roads.csv"),
        ("ask matching roads.csv 1 --with chnges.txt", "changes.txt"),
    ],
)
def test_a_mistyped_name_gets_a_suggestion(line, meant, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "roads.csv").write_text("1,2\n")
    (tmp_path / "changes.txt").write_text("+ 2 3\n")
    result = run(*line.split())
    assert result.exit_code and f"Did you mean {meant}?" in result.stderr.replace("'", "")


@pytest.mark.parametrize("flags", [(), ("--workers", 1)], ids=["alone", "workers"])
def test_an_exported_table_says_all_that_was_read(flags):
    result = run("export", "matching", "grid:30x30", *flags)
    queries = sum(int(row.split()[2]) for row in result.stdout.splitlines()[1:])
    assert f"Read {queries:,} entries" in result.stderr
