import json
from dataclasses import dataclass

import networkx as nx
import pytest
from click.testing import CliRunner

import graphlocal
from graphlocal.backends.set_system import SetSystem
from graphlocal.cli import cli
from graphlocal.importing.resolve import open_backend
from graphlocal.oracles.catalog.base import OracleSpec
from graphlocal.testing import CountingBackend, ShuffledBackend

GRAPH = nx.gnm_random_graph(80, 160, seed=1)
SMALL = {"answers": 200, "singles": 10}


@dataclass(frozen=True)
class Degree(OracleSpec):
    name = "degree"
    item = "set"
    value = "int"

    def build(self, graph):
        return DegreeSolver(graph)


@dataclass(frozen=True)
class EndDegree(Degree):
    item = "edge"


@dataclass
class DegreeSolver:
    graph: object

    async def answer(self, v):
        return await self.graph.degree(v)

    async def answer_edge(self, u, v):
        return await self.graph.degree(u) + await self.graph.degree(v)


def run(*arguments):
    return CliRunner().invoke(cli, ["compare", *arguments, "--answers=200", "--singles=10"])


async def test_one_graph_gives_equal_answers_however_it_is_spelled():
    batched = CountingBackend(await open_backend(GRAPH))
    sources = [GRAPH, batched, nx.relabel_nodes(GRAPH, str)]
    comparison = await graphlocal.compare(sources, "matching", order="degree", **SMALL)
    assert comparison.equal
    assert comparison.oracle == "matching --order degree"
    first, second, _ = comparison.runs
    assert first.round_trips_per_answer == 0 < second.round_trips_per_answer < 1
    assert 0 < second.cost.queries < batched.queries
    assert (second.answers, len(second.latencies)) == (200, 10)
    assert 0 < second.latency_ms["p50"] <= second.latency_ms["p99"] <= 1000 * max(second.latencies)


async def test_the_seed_chooses_the_workload():
    async def cost(seed):
        return (await graphlocal.compare(["grid:99x99"], seed=seed, **SMALL)).runs[0].cost

    assert await cost(1) == await cost(1) != await cost(2)


async def test_a_missing_edge_changes_answers():
    other = nx.path_graph(2)
    other.remove_edge(0, 1)
    comparison = await graphlocal.compare([nx.path_graph(2), other], "matching", **SMALL)
    assert [run.differences for run in comparison.runs] == [0, 210]
    assert "is None, not" in comparison.runs[1].first_difference


async def test_edges_and_sets_are_drawn_for_their_oracles():
    shuffled = ShuffledBackend(await open_backend(GRAPH))
    cycle, path = nx.cycle_graph(3), nx.path_graph(3)
    assert (await graphlocal.compare([shuffled, GRAPH], EndDegree(), **SMALL)).equal
    lacking = (await graphlocal.compare([cycle, path], EndDegree(), **SMALL)).runs[1]
    assert lacking.differences == 210 and 0 < lacking.answers < 200
    with pytest.raises(graphlocal.DataError, match="found no edge"):
        await graphlocal.compare([nx.empty_graph(3)], EndDegree(), **SMALL)
    systems = [SetSystem({"a": [1, 2], "b": members}) for members in ([3], [4], [3, 4])]
    comparison = await graphlocal.compare(systems, Degree(), **SMALL)
    assert [run.equal for run in comparison.runs] == [True, True, False]


async def test_undecided_answers_are_counted_apart():
    comparison = await graphlocal.compare([GRAPH, GRAPH], budget=1, cold=True, **SMALL)
    assert comparison.equal and 0 < comparison.runs[1].undecided < 210


def test_the_command_prints_a_table_json_and_a_chart(tmp_path):
    edges, chart = tmp_path / "$grid_{$.txt", tmp_path / "chart.svg"
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 9))
    nx.write_edgelist(grid, edges, data=False)
    table = run("grid:9x9", str(edges), "--oracle", "matching", "--chart", str(chart))
    assert table.exit_code == 0, table.output
    assert table.stdout.splitlines()[-1] == "All 210 matching answers are equal."
    assert "matching: the answers are equal" in chart.read_text()
    lines = run("grid:9x9", str(edges), "--json", "--order=degree").stdout.splitlines()
    records = [json.loads(line) for line in lines]
    assert [(r["graph"], r["equal"]) for r in records] == [("grid:9x9", True), (str(edges), True)]
    assert records[0]["answers_per_second"] == 200 / records[0]["seconds"]
    assert records[0]["oracle"] == "independent-set"
    assert records[0]["parameters"]["order"] == "degree"


def test_different_graphs_fail_the_command():
    result = run("grid:9x9", "grid:3x3")
    assert result.exit_code == 1
    assert "NO" in result.stdout and "answers from grid:3x3 differ" in result.stderr


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--oracle", "matchin"], "Did you mean matching"),
        (["--chart", "chart.txt"], "end in .png"),
        (["--chart", "nowhere/chart.png"], "no folder nowhere"),
        (["nowhere.glg"], "nowhere.glg"),
    ],
)
def test_a_mistake_is_named_before_the_work(flags, message):
    result = run("grid:9x9", *flags)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_read_flags_go_to_the_graph_files_alone(tmp_path):
    text, store = str(tmp_path / "edges.txt"), str(tmp_path / "edges.glg")
    (tmp_path / "edges.txt").write_text("x 1 2\nx 2 3\nx 3 4\n")
    columns = ["--columns", "2,3"]
    assert CliRunner().invoke(cli, ["import", text, store, *columns]).exit_code == 0
    assert run(text, store, *columns).exit_code == 0
    refused = run(store, store, *columns)
    assert refused.exit_code == 2 and "how to read a graph file" in refused.output
