"""Asking about edges and exporting them, from Python and from the command line."""

import json

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner

import graphlocal
from graphlocal import NotAnEdgeError, UnknownVertexError, UsageError
from graphlocal.cli import cli
from graphlocal.importing.resolve import open_backend
from graphlocal.testing import CountingBackend
from tests.graphs import awkward_graph
from tests.reference import spanning
from tests.reference.coins import Coins
from tests.solving import chosen, solution


def run(*arguments, stdin=None):
    return CliRunner().invoke(cli, list(map(str, arguments)), input=stdin)


def records(result):
    assert result.exit_code == 0, result.output
    return [json.loads(line) for line in result.stdout.splitlines()]


async def test_a_pair_that_is_no_edge_is_an_error(on_backend):
    async with graphlocal.open(await on_backend(nx.path_graph(["a", "b", "c"]))) as graph:
        oracle = graph.oracle("spanning-graph")
        for u, v in ("ac", "ca", "bb"):
            with pytest.raises(NotAnEdgeError, match=f"no edge between '{u}' and '{v}'"):
                await oracle.ask((u, v))
        with pytest.raises(UnknownVertexError, match="'z'"):
            await oracle.ask(("a", "z"))
        assert (await oracle.ask(("c", "b"))).item == ("c", "b")


@pytest.mark.parametrize("item", [5, "12", (1,), (1, 2, 3), None])
async def test_an_item_that_is_no_pair_is_an_error(item):
    async with graphlocal.open("grid:3x3") as graph:
        with pytest.raises(UsageError, match="an edge is a pair of names"):
            await graph.oracle("spanning-graph").ask(item)


async def test_a_stream_answers_up_to_the_first_pair_that_is_no_edge():
    answered = []
    async with graphlocal.open("grid:3x3") as graph:
        with pytest.raises(NotAnEdgeError):
            async for answer in graph.oracle("spanning-graph").stream([(0, 1), (4, 1), (0, 8)]):
                answered.append(answer.item)
    assert answered == [(0, 1), (4, 1)]


async def test_edges_go_in_and_come_out_as_two_columns():
    edges = np.array([[0, 1], [4, 1], [1, 4]])
    async with graphlocal.open("grid:3x3") as graph:
        answers = await graph.oracle("spanning-graph").ask_many(edges)
        none = await graph.oracle("spanning-graph").ask_many([])
    assert answers.items.tolist() == edges.tolist()
    assert answers.values.dtype == bool
    assert none.items.shape == (0, 2)


async def test_the_ends_may_be_tuples_themselves():
    grid = nx.grid_2d_graph(4, 5)
    values = await solution(grid, "spanning-graph")
    assert values.keys() == set(map(frozenset, grid.edges))
    assert nx.is_tree(nx.Graph(map(tuple, chosen(values))))
    async with graphlocal.open(grid) as graph:
        answer = await graph.oracle("spanning-graph").ask(((0, 1), (0, 0)))
    assert answer.item == ((0, 1), (0, 0))
    assert answer.value == values[frozenset(answer.item)]


@pytest.mark.parametrize("shards", [1, 3])
async def test_an_export_has_each_edge_once(on_backend, shards):
    graph = awkward_graph(2)
    edges = []
    async with graphlocal.open(await on_backend(graph)) as opened:
        for shard in range(shards):
            async for answers in opened.oracle("spanning-graph").export(shard=shard, shards=shards):
                edges += [sorted(answer.item) for answer in answers]
    assert sorted(edges) == sorted(map(sorted, graph.edges))


async def test_an_export_reads_each_list_once_and_its_answers_pay_for_it():
    graph = awkward_graph(1, size=400)
    graph.add_nodes_from(range(10**7, 10**7 + 1000))  # the last chunk has no edge
    backend = CountingBackend(await open_backend(graph))
    async with graphlocal.open(backend) as opened:
        batches = [answers async for answers in opened.oracle("spanning-graph").export()]
    costs = [answer.cost for answers in batches for answer in answers]
    assert sum(cost.lists for cost in costs) == backend.lists == len(graph)
    assert sum(cost.queries for cost in costs) == backend.queries
    assert sum(answers.cost.queries for answers in batches) == backend.queries


async def test_a_hub_is_exported_in_bounded_batches():
    async with graphlocal.open(nx.star_graph(17_000)) as graph:
        batches = [answers async for answers in graph.oracle("spanning-graph").export()]
    assert [len(answers) for answers in batches] == [16_384, 616]
    assert all(answers.values.all() for answers in batches)


@pytest.mark.parametrize("vertices", [0, 3])
async def test_a_graph_without_edges_exports_nothing(vertices):
    assert await solution(nx.empty_graph(vertices), "min-spanning-graph") == {}


def test_ask_and_export_commands_agree_with_the_global_algorithm(tmp_path):
    graph = nx.relabel_nodes(nx.petersen_graph(), {0: "zero", 1: "007"})
    source = tmp_path / "petersen.edges"
    nx.write_edgelist(graph, source, data=False)
    expected = spanning.kruskal(graph, Coins(3), radius=2)
    common = ["spanning-graph", f"memory:{source}", "--radius=2", "--seed=3", "--json"]
    for result in (
        run("export", *common),
        run("ask", *common, *(end for edge in graph.edges for end in edge)),
        run("ask", *common, "-", stdin="".join(f"{v},{u}\n" for u, v in graph.edges)),
    ):
        answers = records(result)
        assert len(answers) == 15
        assert {frozenset(answer["item"]) for answer in answers if answer["value"]} == expected


@pytest.mark.parametrize(
    ("items", "message"),
    [([0, 8], "no edge between 0 and 8"), ([0, 1, 2], "left over"), ([0, 99], "no vertex")],
)
def test_the_ask_command_names_a_bad_edge(items, message):
    result = run("ask", "spanning-graph", "grid:3x3", *items)
    assert result.exit_code == 2
    assert message in result.stderr
