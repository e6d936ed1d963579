import json
import math

import networkx as nx
import pytest
from click.testing import CliRunner

import graphlocal
from graphlocal import SpanningGraph, UsageError
from graphlocal.cli import cli
from tests.solving import chosen, solution


async def suggest(source, seed=0, **options):
    async with graphlocal.open(source, seed=seed) as graph:
        return await graph.suggest(**options)


@pytest.mark.parametrize("seed", range(3))
async def test_a_smaller_epsilon_gets_a_larger_radius_that_meets_it(seed):
    radii = []
    for epsilon in (0.5, 0.03):
        result = await suggest("grid:20x20", seed, epsilon=epsilon)
        kept = len(chosen(await solution("grid:20x20", result.oracle, seed)))
        assert result.met
        assert result.low <= kept <= result.high <= (1 + epsilon) * 400
        assert result.oracle.method == "kruskal"
        radii.append(result.oracle.radius)
    assert radii[0] < radii[1]


async def test_the_papers_radius_for_kruskal():
    # Every ball is at most its cycle of 50, and 50 <= exp(εk / 4d) settles k.
    cycles = nx.disjoint_union_all([nx.cycle_graph(50)] * 4)
    result = await suggest(cycles, epsilon=0.5, method="kruskal")
    assert result.paper_radii == {"kruskal": math.ceil(4 * 2 * math.log(50) / 0.5)}


async def test_the_papers_radius_for_centers():
    # On a cycle the ball of radius k has 2k + 1 vertices.
    enough = math.ceil(math.sqrt(2 * 600 / 1.0) * math.log(600 / 0.05))
    result = await suggest(nx.cycle_graph(600), epsilon=1.0, method="centers")
    assert result.paper_radii == {"centers": math.ceil((enough - 1) / 2)}
    assert result.oracle == SpanningGraph(method="centers", centers=17, radius=163)


async def test_centers_meets_its_epsilon_on_an_expander():
    graph = nx.random_regular_graph(4, 500, seed=1)
    result = await suggest(graph, epsilon=0.5, method="centers")
    assert result.met
    assert result.low <= len(chosen(await solution(graph, result.oracle))) <= result.high <= 750


async def test_a_huge_graph_is_only_sampled():
    result = await suggest("grid:100000x100000", epsilon=0.3)
    assert result.met
    assert result.paper_radii == {"kruskal": None}
    assert result.cost.lists < 100_000
    assert 1 <= result.lists < 20


@pytest.mark.parametrize("vertices", [0, 1, 4])
async def test_graphs_without_edges(vertices):
    result = await suggest(nx.empty_graph(vertices))
    assert result.met
    assert result.high == 0


@pytest.mark.parametrize("options", [{"epsilon": 0}, {"method": "boruvka"}, {"radius": 3}])
async def test_bad_options_are_named(options):
    with pytest.raises(UsageError, match=next(iter(options))):
        await suggest("grid:3x3", **options)


def test_the_command_prints_flags_that_estimate_takes():
    result = CliRunner().invoke(cli, ["suggest", "grid:15x15", "--epsilon", "0.2"])
    record = json.loads(
        CliRunner().invoke(cli, ["suggest", "grid:15x15", "--epsilon=0.2", "--json"]).stdout
    )
    suggested = result.stdout.splitlines()[0].split()
    assert suggested == ["spanning-graph", "--radius", str(record["parameters"]["radius"])]
    counted = CliRunner().invoke(cli, ["estimate", *suggested, "grid:15x15", "--all", "--json"])
    assert record["low"] <= json.loads(counted.stdout)["high"] <= record["high"] <= 270


def test_the_command_says_when_the_budget_is_too_small_to_show_anything():
    arguments = ["suggest", "grid:1000x1000", "--budget=2", "--max-samples=300", "--json"]
    result = CliRunner().invoke(cli, arguments)
    assert result.exit_code == 0
    assert json.loads(result.stdout)["met"] is False
    assert "a larger --budget" in result.stderr
