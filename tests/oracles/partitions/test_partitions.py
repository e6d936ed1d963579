import asyncio

import networkx as nx
import pytest

import graphlocal
from graphlocal import GraphFacts, Partition, UsageError
from graphlocal.importing.resolve import open_backend
from graphlocal.oracles.catalog.partition import OverPartition
from graphlocal.testing import SuspendingBackend
from tests.graphs import awkward_graph
from tests.reference.coins import Coins, key
from tests.reference.partitions import partition
from tests.solving import solution

SETTINGS = {
    "voronoi": [
        {"max_size": 3},
        {"max_size": 8, "cell_size": 30},
        {"max_size": 25, "cell_size": 6},
    ],
    "contraction": [
        {"max_size": 4, "rounds": 3},
        {"max_size": 12, "rounds": 6},
        {"max_size": 5, "rounds": 7, "break_size": 14},
    ],
    "isolated": [
        {"max_size": 3, "delta": 2.0},
        {"max_size": 4, "delta": 1.0},
        {"max_size": 5, "delta": 0.5},
    ],
    "evolving-set": [
        {"max_size": 8, "rounds": 3, "steps": 4, "delta": 1.0, "max_overlap": 64},
        {"max_size": 12, "rounds": 2, "steps": 7, "delta": 1.5, "max_overlap": 7},
        {"max_size": 6, "rounds": 4, "steps": 5, "delta": 0.5, "max_overlap": 3},
    ],
    "forest": [
        {"max_size": 4, "branch_size": 3, "cut_chance": 0.3},
        {"max_size": 12, "branch_size": 5, "cut_chance": 0.1},
        {"max_size": 6, "branch_size": 12, "cut_chance": 0.0},
    ],
    "treewidth": [
        {"max_size": 5, "width": 1, "delta": 1.0},
        {"max_size": 7, "width": 1, "delta": 0.5},
        {"max_size": 4, "width": 2, "delta": 2.0},
    ],
}
METHODS = list(SETTINGS)


def numbered(graph):
    return nx.convert_node_labels_to_integers(graph)


async def parts_of(source, seed=0, **parameters):
    leaders = await solution(source, "partition", seed, **parameters)
    return {frozenset(part) for part in nx.utils.groups(leaders).values()}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(9))
async def test_each_method_equals_its_global_algorithm(method, seed):
    graph = awkward_graph(seed)
    setting = dict(SETTINGS[method][seed // 3], method=method, max_degree=[32, 5][seed % 2])
    assert await parts_of(graph, seed, **setting) == partition(graph, Coins(seed), **setting)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("number", range(3))
async def test_each_method_equals_its_global_algorithm_on_long_graphs(method, number):
    # Unlike in a small random graph, an answer here sees only its own surroundings.
    pieces = [nx.random_labeled_tree(70, seed=number), nx.grid_2d_graph(3, 15), nx.cycle_graph(30)]
    graph = nx.disjoint_union_all(pieces)
    setting = dict(SETTINGS[method][number], method=method)
    assert await parts_of(graph, number, **setting) == partition(graph, Coins(number), **setting)


@pytest.mark.parametrize(
    ("graph", "max_size"),
    [(nx.cycle_graph(700), 60), (numbered(nx.grid_2d_graph(5, 120)), 100)],
    ids=["cycle", "strip"],
)
async def test_deep_voronoi_cells_equal_the_global_ones(graph, max_size):
    setting = {"method": "voronoi", "max_size": max_size}
    assert await parts_of(graph, **setting) == partition(graph, Coins(0), **setting)


async def test_voronoi_cells_end_at_the_search_limit():
    graph = nx.random_regular_graph(5, 5000, seed=1)
    parts = await parts_of(graph, max_size=60)
    assert parts == partition(graph, Coins(0), "voronoi", max_size=60)
    assert sum(len(part) == 1 for part in parts) > 500


async def test_voronoi_needs_no_centre_and_keeps_small_components_whole():
    graph = nx.disjoint_union(nx.path_graph(90), nx.cycle_graph(20))
    for cell_size in (1, 10**6):
        parts = await parts_of(graph, max_size=20, cell_size=cell_size)
        assert parts == partition(graph, Coins(0), "voronoi", max_size=20, cell_size=cell_size)
        assert frozenset(range(90, 110)) in parts


@pytest.mark.parametrize("method", METHODS)
async def test_parts_are_connected_small_and_the_same_from_every_member(on_backend, method):
    pieces = [
        nx.random_regular_graph(3, 30, seed=1),
        nx.complete_graph(7),
        nx.star_graph(9),
        nx.star_graph(40),
        nx.balanced_tree(2, 3),
        nx.empty_graph(2),
    ]
    graph = nx.relabel_nodes(nx.disjoint_union_all(pieces), lambda v: f"v{v}" if v % 2 else v)
    setting = dict(SETTINGS[method][0], method=method)
    expected = {v: part for part in partition(graph, Coins(3), **setting) for v in part}
    async with graphlocal.open(await on_backend(graph), seed=3) as opened:
        oracle = opened.oracle("partition", **setting)
        answers = await asyncio.gather(*map(oracle.ask, graph))
    for answer in answers:
        assert set(answer.members) == expected[answer.item]
        assert answer.value == min(answer.members, key=key)
        assert len(answer.members) <= setting["max_size"]
        assert nx.is_connected(graph.subgraph(answer.members))


@pytest.mark.parametrize("method", METHODS)
async def test_answers_that_give_up_leave_the_others_right(method):
    graph = numbered(nx.grid_2d_graph(2, 80))
    setting = dict(SETTINGS[method][0], method=method)
    leaders = {v: min(part) for part in partition(graph, Coins(0), **setting) for v in part}
    backend = SuspendingBackend(await open_backend(graph), batch_size=5)
    async with graphlocal.open(backend) as opened:
        starved = await opened.oracle("partition", budget=2, **setting).ask_many([3, 50, 51, 120])
        answers = await opened.oracle("partition", **setting).ask_many(list(graph))
    assert not starved.decided.all()
    assert answers.values.tolist() == [leaders[v] for v in graph]


@pytest.mark.parametrize("method", METHODS)
async def test_parts_of_one_vertex_and_lone_hubs_read_no_list(method):
    async with graphlocal.open(nx.star_graph(500)) as graph:
        hub = await graph.oracle("partition", method=method).ask(0)
        leaf = await graph.oracle("partition", method=method, max_size=1).ask(7)
        beside = await graph.oracle("partition", method=method).ask(8)
    assert [list(answer.members) for answer in (hub, leaf, beside)] == [[0], [7], [8]]
    assert hub.cost.lists == leaf.cost.lists == 0
    assert beside.cost.queries < 5


@pytest.mark.parametrize("max_degree", [3, 32])
@pytest.mark.parametrize("method", METHODS)
async def test_counting_every_vertex_gives_the_cut(method, max_degree):
    graph = awkward_graph(4)
    setting = dict(SETTINGS[method][1], method=method, max_degree=max_degree)
    parts = partition(graph, Coins(0), **setting)
    cut = graph.size() - sum(graph.subgraph(part).size() for part in parts)
    async with graphlocal.open(graph) as opened:
        estimate = await opened.estimate(Partition(**setting), all=True)
    assert estimate.low == estimate.high == cut


async def test_a_hub_does_not_widen_the_sampled_cut():
    graph = nx.wheel_graph(20_000)
    async with graphlocal.open(graph) as opened:
        exact = await opened.estimate(Partition(max_size=8), all=True)
        sampled = await opened.estimate(Partition(max_size=8), epsilon=0.05)
    assert sampled.low <= exact.low <= sampled.high
    assert sampled.samples < 5000


def test_the_cut_of_a_large_graph_needs_a_bound_on_its_degrees():
    facts = GraphFacts(vertices=10**6, edges=10**7, edges_exact=False)
    with pytest.raises(UsageError, match="--largest-degree"):
        Partition().size(facts)
    assert Partition(largest_degree=9).size(facts).high == 4.5


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"rounds": 3}, "rounds is for the method contraction or evolving-set, not voronoi"),
        ({"method": "forest", "delta": 0.0}, "delta is for"),
        ({"max_size": 0}, "max_size must be at least 1"),
        ({"method": "metis"}, "method must be one of"),
    ],
)
def test_bad_parameters_are_refused(parameters, message):
    with pytest.raises(UsageError, match=message):
        Partition(**parameters)


def test_a_partition_is_given_to_others_as_text_or_as_itself():
    wanted = Partition(method="contraction", rounds=5, max_size=40)
    spellings = [
        OverPartition(partition=wanted),
        OverPartition(partition="contraction rounds=5", max_size=40),
        OverPartition.from_text({"partition": "contraction,max-size=40,rounds=5"}),
    ]
    assert [given.partitioning(default_size=9) for given in spellings] == [wanted] * 3
    assert OverPartition().partitioning(default_size=9) == Partition(max_size=9)
    assert OverPartition(partition="isolated").partitioning(99) == Partition(method="isolated")


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"partition": "voronoi max_size=5", "max_size": 6}, "give it once"),
        ({"partition": "contraction 5"}, "name=value"),
        ({"partition": "contraction turns=5"}, "no parameter 'turns'"),
        ({"partition": ","}, "method must be one of"),
        ({"partition": 7}, "a method's name or a Partition"),
    ],
)
def test_a_bad_partition_is_refused(parameters, message):
    with pytest.raises(UsageError, match=message):
        OverPartition(**parameters)
