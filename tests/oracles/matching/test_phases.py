import networkx as nx
import pytest

import graphlocal
from graphlocal import WeightedMatching
from tests.graphs import awkward_graph, with_weights
from tests.reference import hierarchy
from tests.reference.coins import Coins
from tests.solving import solution


def edges_of(partners):
    assert all(u is None or partners[u] == v for v, u in partners.items())
    return {frozenset(pair) for pair in partners.items() if pair[1] is not None}


def weight_of(graph, edges):
    return sum(graph.edges[tuple(edge)]["weight"] for edge in edges)


@pytest.mark.parametrize("phases", [2, 3, 5])
@pytest.mark.parametrize("seed", range(12))
async def test_phases_equal_the_global_algorithm_and_leave_no_short_path(seed, phases):
    graph = awkward_graph(seed, size=60)
    options = {"order": ["random", "degree"][seed % 2], "max_degree": [None, 4][seed % 4 // 3]}
    partners = await solution(graph, "matching", seed, phases=phases, **options)
    assert partners == hierarchy.matching(graph, Coins(seed), phases, **options)
    rest = hierarchy.without_hubs(graph, options["max_degree"])
    assert not hierarchy.augmenting_paths(rest, partners, 2 * phases - 1)
    best = nx.max_weight_matching(rest)
    assert len(edges_of(partners)) >= len(best) * phases / (phases + 1)


async def test_a_hub_that_is_ignored_is_not_read():
    async with graphlocal.open(nx.star_graph(500)) as graph:
        answers = await graph.oracle("matching", phases=2, max_degree=10).ask_many([0, 1])
    assert answers.values.tolist() == [None, None]
    assert answers.cost.queries < 5


WEIGHTED = [
    WeightedMatching(),
    WeightedMatching(phases=2),
    WeightedMatching(phases=2, length=3, class_width=0),
    WeightedMatching(phases=3, length=1, start="empty", max_degree=4),
    WeightedMatching(phases=2, classes=4, class_width=1, min_gain=0.2, min_weight=1.5),
]


@pytest.mark.parametrize("spec", WEIGHTED, ids=lambda spec: spec.describe())
@pytest.mark.parametrize("seed", range(8))
async def test_weighted_matching_equals_the_global_algorithm(seed, spec):
    graph = with_weights(awkward_graph(seed), seed)
    partners = await solution(graph, spec, seed)
    assert partners == hierarchy.weighted_matching(graph, Coins(seed), spec)
    assert nx.is_matching(graph, set(map(tuple, edges_of(partners))))


async def test_a_cycle_is_flipped_where_no_path_gains():
    graph = nx.Graph()
    graph.add_weighted_edges_from([(0, 1, 10), (1, 2, 9), (2, 3, 7), (3, 0, 9)])
    assert await solution(graph, "weighted-matching") == {0: 1, 1: 0, 2: 3, 3: 2}
    assert await solution(graph, "weighted-matching", phases=1) == {0: 3, 1: 2, 2: 1, 3: 0}


@pytest.mark.parametrize("scale", [1e-300, 1.7e307])
async def test_extreme_weights(scale):
    graph = nx.Graph()
    graph.add_weighted_edges_from([(0, 1, 9 * scale), (1, 2, 10 * scale), (2, 3, 9 * scale)])
    assert await solution(graph, "weighted-matching", phases=1) == {0: 1, 1: 0, 2: 3, 3: 2}


async def test_the_thesis_algorithm_is_reachable():
    graph = with_weights(nx.gnm_random_graph(12, 18, seed=4), seed=0)
    spec = WeightedMatching.thesis(0.9, max_weight=10)
    assert spec.phases * spec.classes > 200
    partners = await solution(graph, spec)
    assert partners == hierarchy.weighted_matching(graph, Coins(0), spec)
    best = weight_of(graph, nx.max_weight_matching(graph))
    assert weight_of(graph, edges_of(partners)) > 0.8 * best


@pytest.mark.parametrize("weight", [0.0, -2.0])
async def test_an_edge_that_weighs_nothing_is_never_matched(weight):
    graph = nx.Graph()
    graph.add_weighted_edges_from([(1, 2, 5), (2, 3, weight), (3, 4, 2), (5, 6, weight)])
    for phases in (0, 2):
        partners = await solution(graph, "weighted-matching", phases=phases)
        assert partners == {1: 2, 2: 1, 3: 4, 4: 3, 5: None, 6: None}
    for source, heaviest in [(graph, 7), (graph.subgraph([5, 6]), 0)]:
        async with graphlocal.open(source) as opened:
            bracket = await opened.estimate("max-weight-matching")
        assert (bracket.low, bracket.high) == (heaviest, heaviest)


@pytest.mark.parametrize("seed", [0, 2])
async def test_every_backend_gives_the_same_matchings(on_backend, seed):
    graph = with_weights(awkward_graph(seed), seed)
    source = await on_backend(graph)
    partners = await solution(source, "matching", seed, phases=3, max_degree=6)
    assert partners == hierarchy.matching(graph, Coins(seed), 3, max_degree=6)
    spec = WeightedMatching(phases=2)
    assert await solution(source, spec, seed) == hierarchy.weighted_matching(
        graph, Coins(seed), spec
    )
