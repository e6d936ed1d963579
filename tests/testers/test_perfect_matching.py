import networkx as nx
import pytest

import graphlocal
from tests.graphs import awkward_graph

SAMPLED = {"budget": 5000}  # below the graphs' sizes, so that none is read whole


async def verdict_on(source, seed=0, **options):
    async with graphlocal.open(source, seed=seed) as graph:
        return await graph.test("perfect-matching", **options)


def assert_is_tutte_obstacle(graph, verdict):
    assert (verdict.verdict, verdict.certain) == ("reject", True)
    stranded = set(verdict.unmatchable)
    assert sorted(map(sorted, verdict.witness)) == sorted(map(sorted, graph.edges(stranded)))
    odd = sum(len(each) % 2 for each in nx.connected_components(graph.subgraph(stranded)))
    assert odd > len(nx.node_boundary(graph, stranded))


def biregular(few, left_degree, right_degree, seed):
    """`few` vertices of `right_degree`, and more of `left_degree` opposite them."""
    left = [left_degree] * (few * right_degree // left_degree)
    return nx.Graph(nx.bipartite.configuration_model(left, [right_degree] * few, seed=seed))


async def test_small_graphs_are_decided_exactly():
    verdicts = set()
    for seed in range(120):
        graph = nx.gnm_random_graph(24, 30 + seed % 25, seed=seed)
        graph.add_edges_from((v, (v + 1) % 24) for v in list(nx.isolates(graph)))
        verdict = await verdict_on(graph)
        verdicts.add(verdict.verdict)
        assert bool(verdict) == (len(nx.max_weight_matching(graph, maxcardinality=True)) == 12)
        if not verdict:
            assert_is_tutte_obstacle(graph, verdict)
    assert verdicts == {"accept", "reject"}


async def test_odd_number_of_vertices_takes_no_reads():
    verdict = await verdict_on("grid:1001x1001")
    assert (verdict.verdict, verdict.certain, verdict.cost.queries) == ("reject", True, 0)


async def test_accepts_a_huge_grid():
    verdict = await verdict_on("grid:1000000x1000000")
    assert (verdict.verdict, verdict.certain) == ("accept", False)
    assert verdict.cost.lists < 50_000


async def test_smaller_epsilon_takes_more_phases():
    graph = nx.random_regular_graph(3, 6000, seed=0)
    verdict = await verdict_on(graph, epsilon=0.04, **SAMPLED)
    assert verdict.verdict == "accept"
    assert "--phases" in verdict.evidence
    assert (await verdict_on(graph, epsilon=0.04, phases=1, **SAMPLED)).verdict == "undecided"


async def test_finds_an_odd_component():
    graph = nx.disjoint_union_all([nx.cycle_graph(101)] * 60)
    verdict = await verdict_on(graph, **SAMPLED)
    assert_is_tutte_obstacle(graph, verdict)
    assert "101 vertices" in verdict.evidence


async def test_finds_a_tutte_set_with_blossoms(on_backend):
    graph = nx.cycle_graph(80)
    for v in range(80):
        for arm in range(3):
            ring = [f"{v}.{arm}.{i}" for i in range(5)]
            nx.add_cycle(graph, ring)
            graph.add_edge(str(v), ring[0])
    graph = nx.relabel_nodes(graph, lambda v: f"v{v}")
    assert_is_tutte_obstacle(graph, await verdict_on(await on_backend(graph), budget=1000))


async def test_rejects_by_an_independent_majority():
    verdict = await verdict_on(biregular(2000, 4, 8, seed=0), phases=1, **SAMPLED)
    assert (verdict.verdict, verdict.witness) == ("reject", None)
    assert "independent set" in verdict.evidence


async def test_rejects_by_the_phase_bound():
    # Triangles, so no large independent set, on a core that is too small and has no local set.
    graph = biregular(300, 3, 30, seed=0)
    for v in range(3000):
        nx.add_cycle(graph, [v, f"a{v}", f"b{v}"])
    verdict = await verdict_on(graph, budget=9000, epsilon=0.1)
    assert (verdict.verdict, verdict.witness) == ("reject", None)
    assert "would leave at most" in verdict.evidence


@pytest.mark.parametrize("seed", range(4))
async def test_rejections_of_awkward_graphs_are_proved(seed):
    graph = awkward_graph(seed)
    graph.add_nodes_from(["odd"] * (len(graph) % 2))
    graph = nx.relabel_nodes(graph, lambda v: f"v{v}")
    assert_is_tutte_obstacle(graph, await verdict_on(graph))
