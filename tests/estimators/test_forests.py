from dataclasses import replace

import networkx as nx
import pytest

import graphlocal
from graphlocal import DataError, MinSpanningGraph, SpanningGraph, UsageError
from graphlocal.importing.resolve import open_backend
from graphlocal.testing.wrappers import BackendWrapper
from tests.graphs import awkward_graph, with_weights
from tests.solving import chosen, solution

ORACLES = [
    SpanningGraph(),
    SpanningGraph(radius=1),
    SpanningGraph(method="centers", radius=2),
    SpanningGraph(method="partition", max_size=8),
    MinSpanningGraph(radius=3),
    MinSpanningGraph(method="boruvka", rounds=4),
]


class WithoutBounds(BackendWrapper):
    """A backend that knows no more than a database may."""

    async def facts(self):
        facts = await super().facts()
        return replace(facts, edges=None, max_degree=None, min_weight=None, max_weight=None)


async def estimate(source, quantity, seed=0, **options):
    async with graphlocal.open(source, seed=seed) as graph:
        return await graph.estimate(quantity, **options)


def forest_weight(graph):
    return nx.minimum_spanning_tree(graph).size("weight")


def weighted_path(*weights):
    return nx.Graph((v, v + 1, {"weight": weight}) for v, weight in enumerate(weights))


@pytest.mark.parametrize("spec", ORACLES, ids=lambda spec: spec.describe())
async def test_the_shares_add_up_to_what_is_kept(spec):
    # In a full tree of degree 8 the peeling takes a layer for each level.
    shapes = [awkward_graph(0), nx.barabasi_albert_graph(90, 3, seed=1), nx.balanced_tree(7, 3)]
    for seed, shape in enumerate(shapes):
        graph = with_weights(shape, seed)
        kept = graph.edge_subgraph(map(tuple, chosen(await solution(graph, spec, seed))))
        total = kept.size("weight" if isinstance(spec, MinSpanningGraph) else None)
        result = await estimate(graph, spec, seed, all=True)
        assert result.low == result.high == pytest.approx(total, rel=1e-12)


async def test_hubs_do_not_make_the_sample_large():
    graph = nx.complete_bipartite_graph(2, 20_000)
    result = await estimate(graph, "spanning-graph", epsilon=0.02)
    assert result.low <= len(graph) - 1 <= result.high
    assert result.samples < 1500


@pytest.mark.parametrize("seed", range(12))
async def test_counting_every_vertex_is_exact(seed):
    graph = with_weights(awkward_graph(seed), seed)
    count = await estimate(graph, "components", seed, all=True)
    assert count.low == count.high == nx.number_connected_components(graph)
    weight = await estimate(graph, "mst-weight", seed, all=True)
    assert weight.low == weight.high == pytest.approx(forest_weight(graph), rel=1e-12)


async def test_every_backend_counts_the_same(on_backend):
    graph = with_weights(awkward_graph(4), 4)
    source = await on_backend(graph)
    count = await estimate(source, "components")
    assert count.low == count.high == nx.number_connected_components(graph)
    for quantity in ("mst-weight", "min-spanning-graph"):
        weight = await estimate(source, quantity, max_weight=10)
        assert weight.low == weight.high == pytest.approx(forest_weight(graph), rel=1e-12)


@pytest.mark.parametrize("quantity", ["components", "mst-weight"])
async def test_sampled_intervals_hold_with_the_stated_confidence(quantity):
    graph = with_weights(nx.gnm_random_graph(3000, 2100, seed=1), 0)
    truth = forest_weight(graph) if quantity == "mst-weight" else None
    truth = truth or nx.number_connected_components(graph)
    backend = await open_backend(graph)
    results = [
        await estimate(backend, quantity, seed, epsilon=0.1, confidence=0.8) for seed in range(40)
    ]
    assert not any(result.exhaustive for result in results)
    assert sum(result.low <= truth <= result.high for result in results) >= 32


@pytest.mark.parametrize("quantity", ["components", "mst-weight"])
async def test_searches_that_are_cut_short_widen_the_interval(quantity):
    graph = with_weights(nx.cycle_graph(400), 0)
    truth = 1 if quantity == "components" else forest_weight(graph)
    tight, loose = [await estimate(graph, quantity, all=True, cold=True, budget=b) for b in (50, 4)]
    assert 0 < tight.undecided < loose.undecided
    assert loose.low <= tight.low <= truth < tight.high < loose.high


async def test_the_cost_does_not_grow_with_the_graph():
    result = await estimate("grid:1000000x1000000", "components")
    assert result.low == 1
    assert result.high <= 0.011 * result.vertices
    assert result.cost.lists < 30 * result.samples < 30_000


@pytest.mark.parametrize("vertices", [0, 1, 5])
async def test_graphs_without_edges(vertices):
    graph = nx.empty_graph(vertices)
    assert (await estimate(graph, "components")).estimate == vertices
    for quantity in ("mst-weight", *ORACLES):
        assert (await estimate(graph, quantity)).high == 0


@pytest.mark.parametrize("quantity", ["mst-weight", "min-spanning-graph"])
async def test_weights_from_zero_up_are_taken_and_missing_ones_are_1(quantity):
    assert (await estimate(weighted_path(0.0, 2.5, 0.0), quantity)).estimate == 2.5
    assert (await estimate(weighted_path(0.0, 0.0), quantity)).high == 0
    assert (await estimate(nx.cycle_graph(9), quantity)).estimate == 8


@pytest.mark.parametrize("quantity", ["mst-weight", "min-spanning-graph"])
async def test_weights_out_of_range_are_refused(quantity):
    negative, heavy = weighted_path(1.0, -2.0), weighted_path(1.0, 7.0)
    with pytest.raises(DataError, match="at least 0, and the smallest is -2"):
        await estimate(negative, quantity)
    with pytest.raises(UsageError, match="an edge weighs 7"):
        await estimate(heavy, quantity, max_weight=5)
    negative, heavy = [WithoutBounds(await open_backend(graph)) for graph in (negative, heavy)]
    with pytest.raises(UsageError, match="--max-weight"):
        await estimate(heavy, quantity)
    with pytest.raises(DataError, match=r"weight -2\.0, below 0"):
        await estimate(negative, quantity, max_weight=5)
    with pytest.raises(DataError, match=r"weight 7\.0, above the stated largest"):
        await estimate(heavy, quantity, max_weight=5)
    assert (await estimate(heavy, quantity, max_weight=7)).estimate == 8
