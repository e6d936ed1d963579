"""Hubs change what is read, and never an answer."""

import random
from dataclasses import dataclass
from itertools import product

import networkx as nx
import pytest

import graphlocal
from graphlocal.custom import OracleSpec
from graphlocal.estimators import reading
from graphlocal.importing.resolve import open_backend
from graphlocal.testing import BackendWrapper
from tests.reference import greedy
from tests.reference.coins import Coins
from tests.solving import chosen, solution


def with_hub(leaves, seed=0):
    graph = nx.barabasi_albert_graph(leaves, 2, seed)
    graph.add_edges_from((-1, v) for v in range(leaves - 50))
    return graph


@pytest.mark.parametrize("order", ["random", "degree"])
async def test_a_list_that_is_read_in_pieces(order):
    graph = with_hub(9000)
    members = chosen(await solution(graph, "independent-set", 3, order=order))
    assert members == greedy.independent_set(graph, Coins(3), order)
    assert await solution(graph, "matching", 3, order=order) == greedy.matching(
        graph, Coins(3), order
    )
    costs = []
    for source in (graph, BackendWrapper(await open_backend(graph))):
        async with graphlocal.open(source) as opened:
            cost = (await opened.oracle("matching", order="degree").ask(-1)).cost
        costs.append((cost.queries, cost.lists, cost.coins, cost.cache_hits))
    assert costs[0] == costs[1]


@pytest.mark.parametrize("seed", range(8))
async def test_the_independent_set_goes_past_a_hubs_earliest_neighbours(seed, on_backend):
    graph = nx.gnp_random_graph(90, 0.4, seed)
    members = chosen(await solution(await on_backend(graph), "independent-set", seed))
    assert members == greedy.independent_set(graph, Coins(seed))


@dataclass(frozen=True)
class Adjacent(OracleSpec):
    name = "adjacent"
    value = "object"

    def build(self, graph):
        class Solver:
            async def answer(self, v):
                """From a vertex between two hubs, whether they are adjacent."""
                return await graph.has_edge(*await graph.neighbors(v))

        return Solver()


@pytest.mark.parametrize(
    ("joined", "toggled", "name"), [*product([0, 1], [0, 1], [int, "v{}".format])]
)
async def test_an_edge_between_hubs_costs_a_binary_search(joined, toggled, name):
    graph = nx.Graph([(hub, v) for hub in (500, 501) for v in range(2000) if v not in (500, 501)])
    graph.add_edges_from([(500, 501)] * joined)
    changes = [("-" if joined else "+", name(500), name(501))] * toggled
    async with (
        graphlocal.open(nx.relabel_nodes(graph, name)) as base,
        base.with_changes(changes) as opened,
    ):
        answer = await opened.oracle(Adjacent(), cold=True).ask(name(7))
    assert answer.value == (joined != toggled) and answer.cost.queries < 20


async def test_a_dominating_set_leaves_the_list_of_a_hub_next_door_unread():
    graph = with_hub(3000)
    async with graphlocal.open(graph) as opened:
        answers = await opened.oracle("dominating-set", cold=True).ask_many(range(2000, 2900))
    assert answers.costs[:, 0].max() < 100


@pytest.mark.parametrize("oracle", ["independent-set", "matching", "coloring"])
async def test_a_budget_can_bound_entries(oracle):
    graph = with_hub(1000)
    async with graphlocal.open(graph) as opened:
        whole = await opened.oracle(oracle, cold=True).ask_many(range(-1, 1000))
        bounded = await opened.oracle(oracle, cold=True, max_queries=500).ask_many(range(-1, 1000))
        assert (await opened.estimate("matching", cold=True, max_queries=3)).undecided > 50
    assert (bounded.decided == (whole.costs[:, 0] <= 500)).all() and not bounded.decided[0]
    assert bounded.costs[:, 0].max() <= 500
    assert (bounded.values_or(0) == whole.values)[bounded.decided].all()


async def test_an_estimate_stops_within_one_pass_and_says_so(monkeypatch):
    monkeypatch.setattr(reading, "_ALWAYS_READ", 0)
    graph = nx.barabasi_albert_graph(30_000, 3, random.Random(0))
    size = len(greedy.independent_set(graph, Coins(0)))
    async with graphlocal.open(graph, cache_mb=0.1) as opened:
        cut = await opened.estimate("independent-set")
        whole = await opened.estimate("independent-set", max_passes=100)
    assert cut.cost.queries <= len(graph) + 2 * len(graph.edges) < whole.cost.queries
    assert (cut.stopped_by, cut.converged, whole.stopped_by) == ("max_passes", False, None)
    assert cut.low <= size <= cut.high
