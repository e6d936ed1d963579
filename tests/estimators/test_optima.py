"""Brackets on matchings and covers, against exact optima."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import graphlocal
from graphlocal import SetSystem
from graphlocal.importing.resolve import open_backend
from graphlocal.testing import BackendWrapper, CountingBackend
from tests.estimators.test_confidence import allowed_misses
from tests.graphs import awkward_graph, random_sets, with_weights
from tests.reference.hierarchy import closed_neighborhoods
from tests.solving import solution


def cheapest_cover(sets, costs=None):
    rows = [[element in s for s in sets.values()] for element in set().union(*sets.values())]
    prices = [(costs or {}).get(s, 1) for s in sets]
    covered = LinearConstraint(np.array(rows, float), lb=1)
    exact = {"mip_rel_gap": 0}
    return milp(prices, constraints=covered, integrality=1, bounds=Bounds(0, 1), options=exact).fun


async def assert_brackets(source, quantity, optimum, ratio, **options):
    async with graphlocal.open(source) as graph:
        result = await graph.estimate(quantity, all=True, **options)
    assert result.low <= optimum * (1 + 1e-9) and optimum <= result.high * (1 + 1e-9)
    assert result.high <= ratio * result.low
    assert result.lower.method in result.method and result.upper.method in result.method


@pytest.mark.parametrize("seed", range(8))
async def test_brackets_hold_the_optimum(seed):
    graph = with_weights(awkward_graph(seed), seed)
    largest = len(nx.max_weight_matching(graph, weight=None))
    await assert_brackets(graph, "max-matching", largest, 1.2)
    await assert_brackets(graph, "max-matching", largest, 2, phases=1, order="random")
    await assert_brackets(graph, "max-matching", largest, 4, max_degree=4)
    heaviest = sum(graph.edges[edge]["weight"] for edge in nx.max_weight_matching(graph))
    await assert_brackets(graph, "max-weight-matching", heaviest, 1.3)
    dominating = cheapest_cover(closed_neighborhoods(graph))
    await assert_brackets(graph, "min-dominating-set", dominating, 1.5)
    sets, costs = random_sets(seed)
    await assert_brackets(SetSystem(sets, costs), "min-set-cover", cheapest_cover(sets, costs), 2)


async def test_ignored_hubs_are_paid_for():
    stars = nx.disjoint_union_all([nx.complete_bipartite_graph(2, 9)] * 3)
    async with graphlocal.open(stars) as graph:
        result = await graph.estimate("max-matching", max_degree=5, all=True)
    assert result.low <= 6 == result.high


async def test_a_sampled_bracket_keeps_its_confidence_with_the_pilot_and_rivals():
    pieces = [nx.path_graph(4), nx.star_graph(3), nx.cycle_graph(3), nx.empty_graph(1)]
    backend = await open_backend(nx.disjoint_union_all([nx.disjoint_union_all(pieces)] * 2000))
    misses = 0
    for seed in range(40):
        async with graphlocal.open(backend, seed=seed) as graph:
            result = await graph.estimate("max-matching", epsilon=0.05, confidence=0.8)
        assert not result.exhaustive
        misses += not result.low <= 8000 <= result.high
    assert misses <= allowed_misses(40, 0.2)


async def test_the_pilot_takes_fewer_phases_on_a_smaller_budget():
    async with graphlocal.open("grid:1000x1000") as graph:
        result = await graph.estimate("max-matching", budget=100, epsilon=0.05)
    assert "phases" not in result.lower.method
    assert result.low <= 500_000 == result.high


class Forgetful(BackendWrapper):
    async def facts(self):
        return replace(await super().facts(), min_weight=None, max_weight=None)


async def test_a_largest_weight_is_asked_for_and_never_clipped_to():
    graph = nx.Graph([(0, 1, {"weight": 8.0})])
    async with graphlocal.open(Forgetful(await open_backend(graph))) as opened:
        with pytest.raises(graphlocal.UsageError, match="--max-weight"):
            await opened.estimate("weighted-matching")
        with pytest.raises(graphlocal.DataError, match="too small"):
            await opened.estimate("weighted-matching", max_weight=5)
        assert (await opened.estimate("weighted-matching", max_weight=8)).low == 8


async def test_a_negative_weight_that_the_backend_did_not_announce_is_not_matched():
    backend = Forgetful(await open_backend(nx.Graph([("a", "b", {"weight": -1.0})])))
    assert await solution(backend, "weighted-matching") == {"a": None, "b": None}


class WithStrayElement(BackendWrapper):
    """No set holds the element "x"."""

    async def degrees(self, vertices):
        stray = await self.names(vertices) == graphlocal.Element("x")
        return np.where(stray, 0, await super().degrees(vertices))


async def test_an_element_in_no_set_is_named():
    backend = WithStrayElement(await open_backend(SetSystem({"a": ["x"], "b": ["y"]})))
    with pytest.raises(graphlocal.DataError, match="element 'x' is in no set"):
        await solution(backend, "set-cover")
    async with graphlocal.open(backend) as graph:
        with pytest.raises(graphlocal.DataError, match="element 'x' is in no set"):
            await graph.estimate("set-cover")


async def test_a_repeated_estimate_is_the_same_and_counts_each_round_trip_once():
    backend = CountingBackend(await open_backend("grid:500x500"))
    async with graphlocal.open(backend) as graph:
        first = await graph.estimate("max-matching", budget=500, epsilon=0.05)
        assert first.cost.round_trips == backend.round_trips
        again = await graph.estimate("max-matching", budget=500, epsilon=0.05)
    assert replace(again, cost=first.cost) == first


@pytest.mark.parametrize("scale", [1e-170, 1e160])
async def test_extreme_weights_are_sampled_like_any_others(scale):
    graph = nx.Graph((2 * i, 2 * i + 1, {"weight": scale * (1 + i % 2)}) for i in range(3000))
    async with graphlocal.open(graph) as opened:
        result = await opened.estimate("max-weight-matching", epsilon=0.05)
        assert not result.exhaustive and result.low <= 4500 * scale <= result.high
        with pytest.raises(graphlocal.UsageError, match="but an edge weighs"):
            await opened.estimate("max-weight-matching", max_weight=scale)


async def test_the_bound_from_phases_pays_an_edge_for_each_hub():
    async with graphlocal.open(nx.complete_bipartite_graph(6, 6)) as graph:
        result = await graph.estimate("max-matching", max_degree=5, phases=2, all=True)
    assert result.low == result.high == 6
