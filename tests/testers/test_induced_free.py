import networkx as nx
import pytest

import graphlocal
from graphlocal import UsageError
from tests.reference.minors import induced_free_distance
from tests.testers.test_minor_closed import chain_of, with_facts

SHAPES = {
    "triangle": [nx.complete_graph(3)],
    "claw": [nx.star_graph(3)],
    "P3": [nx.path_graph(3)],
    "C4": [nx.cycle_graph(4)],
    "K2": [nx.path_graph(2)],
    "triangle+P4": [nx.complete_graph(3), nx.path_graph(4)],
}


async def distance(source, forbid, seed=0, **options):
    async with graphlocal.open(source, seed=seed) as graph:
        return await graph.estimate("induced-free-distance", forbid=forbid, **options)


@pytest.mark.parametrize("forbid", SHAPES)
async def test_brackets_contain_the_distance_for_any_parts(forbid):
    for seed in range(8):
        graph = nx.gnm_random_graph(7, 7 + seed % 5, seed=seed)
        truth = induced_free_distance(graph, SHAPES[forbid])
        for size in (1, 3, 5, 7):
            found = await distance(graph, forbid, seed, max_size=size)
            assert found.low <= truth <= found.high
        if forbid in ("triangle", "K2"):
            assert found.low == found.high


async def test_adding_an_edge_may_be_cheapest():
    graph = nx.complete_graph(6)
    graph.remove_edge(0, 1)
    found = await distance(graph, "P3")
    assert (found.low, found.high) == (1, 1)


@pytest.mark.parametrize(
    ("forbid", "graph"),
    [
        ("triangle", nx.star_graph(500)),
        ("triangle", nx.hexagonal_lattice_graph(12, 12)),
        ("claw", nx.line_graph(nx.hexagonal_lattice_graph(10, 10))),
    ],
)
async def test_a_free_graph_pays_nothing_for_the_cut(forbid, graph):
    found = await distance(graph, forbid, all=True, max_size=16)
    assert (found.low, found.high) == (0, 0)


async def test_many_copies_in_one_part_still_give_a_bracket():
    found = await distance(nx.complete_graph(16), "triangle")
    assert 28 <= found.low <= 120 - 64 <= found.high <= 80  # Mantel's theorem leaves 64 edges


async def test_every_backend_gives_the_same_bracket(on_backend):
    graph = nx.relabel_nodes(nx.powerlaw_cluster_graph(60, 2, 0.5, seed=1), lambda v: f"v{v}")
    expected = await distance(graph, "claw", max_size=8)
    found = await distance(await on_backend(graph), "claw", max_size=8)
    assert (found.low, found.high) == (expected.low, expected.high)


@pytest.mark.parametrize("facts", [{}, {"edges": None}, {"edges": 10**6, "edges_exact": False}])
async def test_sampled_intervals(facts):
    graph = await with_facts(chain_of(nx.complete_graph(4), 1500), **facts)
    found = await distance(graph, "triangle", epsilon=0.15, max_size=16, max_samples=5999)
    assert not found.exhaustive
    assert 1500 <= found.low <= 3000 <= found.high <= 4800


async def test_a_hub_does_not_widen_the_sampled_interval():
    found = await distance(nx.star_graph(20_000), "triangle", epsilon=0.05)
    assert not found.exhaustive
    assert found.low == 0 <= found.high <= 1001


async def test_refusals():
    vague = await with_facts(nx.cycle_graph(1000), edges=None, max_degree=None)
    with pytest.raises(UsageError, match="--largest-degree or --all"):
        await distance(vague, "claw")
    assert (await distance(vague, "claw", all=True, max_size=16)).high == 0
    with pytest.raises(UsageError, match="up to 8 vertices"):
        await distance("grid:3x3", "C9")
    with pytest.raises(UsageError, match="needs a graph to forbid"):
        await distance("grid:3x3", None)


async def test_the_empty_graph():
    found = await distance(nx.Graph(), "claw")
    assert (found.low, found.high) == (0, 0)
