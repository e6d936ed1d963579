import math

import networkx as nx
import pytest

import graphlocal
from graphlocal import IndependentSet, UsageError, VertexCover
from graphlocal.importing.resolve import open_backend
from graphlocal.oracles.catalog.base import Measure
from graphlocal.oracles.vertex_cover.by_parts import PartCovers
from graphlocal.oracles.vertex_cover.reduced import ReducedCover
from graphlocal.testing import SuspendingBackend
from tests.graphs import awkward_graph
from tests.reference.coins import Coins
from tests.reference.covers import is_minimal_cover, min_cover, reduced_cover
from tests.reference.parts import Seams
from tests.solving import chosen, lists_per_cold_answer, solution
from tests.terms import values_of

ODD_SHAPES = {
    "clique": nx.complete_graph(40),
    "biclique": nx.complete_bipartite_graph(35, 45),
    "star": nx.star_graph(200),
    "expander": nx.random_regular_graph(5, 120, seed=1),
    "no edges": nx.empty_graph(5),
}


@pytest.mark.parametrize(("rounds", "max_degree"), [(0, 4), (1, 128), (2, 5), (3, 128), (4, 1)])
@pytest.mark.parametrize("seed", range(8))
async def test_reduce_equals_the_global_algorithm(seed, rounds, max_degree):
    graph = awkward_graph(seed)
    spec = VertexCover(rounds=rounds, max_degree=max_degree)
    cover, bound = reduced_cover(graph, Coins(seed), rounds, max_degree)
    assert chosen(await solution(graph, spec, seed)) == cover
    assert is_minimal_cover(graph, cover)
    shares = await values_of(graph, Measure(spec, ReducedCover.lower_share), seed)
    assert sum(shares.values()) == bound <= min_cover(graph)


@pytest.mark.parametrize("partition", ["voronoi max-size=12", "voronoi max-size=25 max-degree=5"])
@pytest.mark.parametrize("seed", range(6))
async def test_partition_takes_each_parts_optimum_given_its_neighbours(seed, partition):
    graph = awkward_graph(seed)
    spec = VertexCover(method="partition", partition=partition)
    plan, chosen_partition = spec.solved_parts(PartCovers), spec.partitioning()
    seams = Seams(
        graph, await solution(graph, chosen_partition, seed), Coins(seed), chosen_partition
    )
    drafts = chosen(await values_of(graph, Measure(plan, PartCovers.is_drafted), seed))
    mended = chosen(await values_of(graph, Measure(plan, PartCovers.is_chosen), seed))
    required = {
        early if early in drafts else late for early, late in seams.cut_edges(hubs_first=False)
    }
    assert required <= mended
    for part in seams.parts:
        assert len(drafts & part) == min_cover(graph.subgraph(part))
        rest = graph.subgraph(part - required)
        assert len(mended & part) == len(required & part) + min_cover(rest)
    for method, size in [
        (PartCovers.lower_share, len(drafts)),
        (PartCovers.upper_share, len(mended)),
    ]:
        shares = await values_of(graph, Measure(plan, method), seed)
        assert math.fsum(shares.values()) == pytest.approx(size)

    outside = set(graph) - mended
    coins = Coins(seed)
    for v in sorted(graph, key=lambda v: (graph.degree[v], coins.vertex("independent set", v))):
        if outside.isdisjoint(graph[v]):
            outside.add(v)
    assert chosen(await solution(graph, spec, seed)) == set(graph) - outside
    opposite = IndependentSet(method="partition", partition=partition)
    assert chosen(await solution(graph, opposite, seed)) == outside
    assert is_minimal_cover(graph, set(graph) - outside)


@pytest.mark.parametrize("method", ["reduce", "partition"])
@pytest.mark.parametrize("shape", ODD_SHAPES)
async def test_the_cover_is_minimal_on_any_graph(shape, method):
    graph = ODD_SHAPES[shape]
    options = {"max_degree": 32} if method == "reduce" else {"max_size": 20}
    cover = chosen(await solution(graph, "vertex-cover", method=method, **options))
    assert is_minimal_cover(graph, cover)


@pytest.mark.parametrize(
    "spec",
    [VertexCover(rounds=2, max_degree=6), VertexCover(method="partition", max_size=10)],
    ids=str,
)
async def test_every_backend_gives_the_same_cover(on_backend, spec):
    graph = awkward_graph(2)
    assert await solution(await on_backend(graph), spec, 2) == await solution(graph, spec, 2)


@pytest.mark.parametrize(
    "spec", [VertexCover(), VertexCover(method="partition", max_size=10)], ids=str
)
async def test_cold_answers_are_the_same(spec):
    graph = awkward_graph(4)
    assert await solution(graph, spec, cold=True) == await solution(graph, spec)


@pytest.mark.parametrize("oracle", ["vertex-cover", "independent-set"])
async def test_the_size_of_a_partition_solution_is_the_number_of_its_vertices(oracle):
    graph = awkward_graph(3, size=80)
    options = {"method": "partition", "max_size": 6}
    async with graphlocal.open(graph) as opened:
        size = await opened.estimate(oracle, all=True, **options)
    assert size.low == size.high == len(chosen(await solution(graph, oracle, **options)))


async def test_a_leaf_does_not_read_its_hubs_list():
    assert await lists_per_cold_answer(nx.star_graph(500), "vertex-cover", [1, 2, 3]) == 1


@pytest.mark.parametrize(
    ("oracle", "parameters", "message"),
    [
        (VertexCover, {"max_size": 9}, "max_size is for the method partition"),
        (VertexCover, {"method": "matching", "rounds": 2}, "rounds is for the method reduce"),
        (VertexCover, {"method": "partition", "node_limit": 0}, "node_limit must be at least 1"),
        (IndependentSet, {"node_limit": 5}, "node_limit is for the method partition"),
        (IndependentSet, {"method": "partition", "order": "degree"}, "order is for the method"),
    ],
)
def test_parameters_of_another_method_are_refused(oracle, parameters, message):
    with pytest.raises(UsageError, match=message):
        oracle(**parameters)


async def test_reduce_rules_neighbours_out_without_reading_their_lists():
    graph, spec = nx.barabasi_albert_graph(20_000, 6, seed=1), VertexCover()
    in_batches = SuspendingBackend(await open_backend(graph))
    answers = []
    for source in (graph, in_batches):
        async with graphlocal.open(source) as opened:
            answers.append(await opened.oracle(spec).ask_many(range(10_000, 10_030)))
    assert answers[0].values.tolist() == answers[1].values.tolist()
    assert 3 * answers[0].cost.lists < answers[1].cost.lists
