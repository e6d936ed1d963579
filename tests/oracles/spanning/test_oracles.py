import networkx as nx
import pytest

import graphlocal
from graphlocal import MinSpanningGraph, SpanningGraph, UsageError
from graphlocal.oracles.catalog.partition import Partition
from tests.graphs import awkward_graph, with_weights
from tests.reference import spanning
from tests.reference.coins import Coins
from tests.solving import chosen, solution

ORACLES = [
    SpanningGraph(),
    SpanningGraph(radius=1),
    SpanningGraph(radius=2),
    SpanningGraph(method="centers"),
    SpanningGraph(method="centers", centers=15),
    SpanningGraph(method="centers", centers=8, radius=2),
    SpanningGraph(method="partition", max_size=12),
    SpanningGraph(method="partition", partition="voronoi max-degree=4", max_size=5),
    MinSpanningGraph(),
    MinSpanningGraph(radius=2),
    MinSpanningGraph(method="boruvka"),
    MinSpanningGraph(method="boruvka", rounds=3),
    MinSpanningGraph(method="boruvka", rounds=7, max_size=5),
]
ONE_PER_METHOD = [ORACLES[index] for index in (2, 5, 6, 9, 12)]


def described(spec):
    return spec.describe()


def sample_graph(seed):
    """Disconnected and awkward, or for every fifth seed a connected mesh or expander."""
    if seed % 10 == 4:
        graph = nx.convert_node_labels_to_integers(nx.triangular_lattice_graph(8, 12))
    elif seed % 10 == 9:
        graph = nx.random_regular_graph(4, 70, seed=seed)
    else:
        graph = awkward_graph(seed)
    return with_weights(graph, seed)


async def global_solution(graph, spec, seed):
    coins = Coins(seed)
    given = {name: value for name, value in vars(spec).items() if value is not None}
    method = given.pop("method")
    if method == "partition":
        return spanning.over_parts(graph, coins, await solution(graph, spec.partitioning(), seed))
    if method == "kruskal":
        given["weighted"] = isinstance(spec, MinSpanningGraph)
    return getattr(spanning, method)(graph, coins, **given)


def components(graph, edges):
    subgraph = nx.empty_graph(graph.nodes)
    subgraph.add_edges_from(map(tuple, edges))
    return set(map(frozenset, nx.connected_components(subgraph)))


@pytest.mark.parametrize("spec", ORACLES, ids=described)
async def test_oracles_equal_the_global_algorithms_and_keep_the_components(spec):
    for seed in range(20):
        graph = sample_graph(seed)
        kept = chosen(await solution(graph, spec, seed))
        assert kept == await global_solution(graph, spec, seed), seed
        assert components(graph, kept) == components(graph, graph.edges), seed
        if isinstance(spec, MinSpanningGraph):
            subgraph = graph.edge_subgraph(map(tuple, kept))
            lightest = nx.minimum_spanning_tree(graph).size("weight")
            assert nx.minimum_spanning_tree(subgraph).size("weight") == pytest.approx(lightest)


@pytest.mark.parametrize("seed", [2, 4])
async def test_every_backend_gives_the_same_answers_in_both_directions(on_backend, seed):
    graph = sample_graph(seed)
    source = await on_backend(graph)
    backwards = [(v, u) for u, v in graph.edges]
    for spec in ONE_PER_METHOD:
        expected = await global_solution(graph, spec, seed)
        assert chosen(await solution(source, spec, seed)) == expected, spec
        async with graphlocal.open(source, seed=seed) as opened:
            answers = await opened.oracle(spec).ask_many(backwards)
        assert {frozenset(answer.item) for answer in answers if answer.value} == expected, spec


@pytest.mark.parametrize("spec", ONE_PER_METHOD, ids=described)
async def test_answers_do_not_depend_on_the_cache(spec):
    graph = sample_graph(5)
    expected = await global_solution(graph, spec, 5)
    assert chosen(await solution(graph, spec, 5, cache_mb=0.001)) == expected
    async with graphlocal.open(graph, seed=5) as opened:
        answers = await opened.oracle(spec, cold=True).ask_many(list(graph.edges)[::4])
    assert all(answer.value == (frozenset(answer.item) in expected) for answer in answers)


@pytest.mark.parametrize("on_backend", ["memory", "batched"], indirect=True)
@pytest.mark.parametrize("spec", ONE_PER_METHOD, ids=described)
async def test_abandoned_answers_leave_nothing_wrong_behind(on_backend, spec):
    graph = sample_graph(4)
    expected = await global_solution(graph, spec, 4)
    undecided = 0
    async with graphlocal.open(await on_backend(graph), seed=4) as opened:
        for budget in (1, 2, 5, 20):
            answers = await opened.oracle(spec, budget=budget).ask_many(
                list(graph.edges)[budget::25]
            )
            undecided += sum(not answer.decided for answer in answers)
            assert all(a.value == (frozenset(a.item) in expected) for a in answers if a.decided)
        answers = await opened.oracle(spec).ask_many(graph.edges)
    assert undecided
    assert {frozenset(answer.item) for answer in answers if answer.value} == expected


@pytest.mark.parametrize("method", Partition.parameters()["method"].choices)
async def test_any_partition_oracle_will_do(method):
    graph = awkward_graph(3)
    spec = SpanningGraph(method="partition", partition=Partition(method=method, max_size=6))
    kept = chosen(await solution(graph, spec, 3))
    assert kept == await global_solution(graph, spec, 3)
    assert components(graph, kept) == components(graph, graph.edges)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("radius", [1, 2])
async def test_kruskal_widens_its_search_on_dense_graphs(seed, radius):
    graph = nx.bipartite.random_graph(12, 70, 0.6, seed=seed)
    graph.add_edges_from(nx.gnm_random_graph(82, 30, seed=seed).edges)
    # A vertex's lightest edges all lead the same way, so that a narrow search misses paths.
    nx.set_edge_attributes(graph, {(u, v): float(u + v) for u, v in graph.edges}, "weight")
    kept = chosen(await solution(graph, MinSpanningGraph(radius=radius), seed))
    assert kept == spanning.kruskal(graph, Coins(seed), radius, weighted=True)


@pytest.mark.parametrize("method", ["kruskal", "boruvka"])
async def test_only_the_order_of_the_weights_matters(method):
    graph = with_weights(awkward_graph(1), 1)
    expected = await solution(graph, "min-spanning-graph", method=method)
    for _, _, data in graph.edges(data=True):
        data["weight"] -= 2  # to -1, 0 and 1
    assert await solution(graph, "min-spanning-graph", method=method) == expected


async def test_an_unweighted_graph_has_equal_weights():
    graph = awkward_graph(0)
    assert await solution(graph, "min-spanning-graph") == await solution(graph, "spanning-graph")


@pytest.mark.parametrize(
    ("kind", "parameters"),
    [
        (SpanningGraph, {"centers": 5}),
        (SpanningGraph, {"max_size": 5}),
        (SpanningGraph, {"method": "centers", "partition": "voronoi"}),
        (SpanningGraph, {"method": "partition", "radius": 3}),
        (MinSpanningGraph, {"rounds": 3}),
        (MinSpanningGraph, {"method": "boruvka", "radius": 3}),
    ],
)
def test_a_parameter_of_another_method_is_refused(kind, parameters):
    with pytest.raises(UsageError, match=f"{list(parameters)[-1]} is for the method"):
        kind(**parameters)
