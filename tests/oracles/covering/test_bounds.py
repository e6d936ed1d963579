"""Windows, prices and re-solving, against exact optima and against whole-graph versions."""

import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest

from graphlocal import SetSystem
from graphlocal.oracles.catalog.base import Over
from graphlocal.oracles.catalog.covering import covering
from graphlocal.oracles.covering.windows import Windows
from graphlocal.oracles.set_cover.duals import PricesBesideHubs
from graphlocal.oracles.set_cover.systems import Neighborhoods, Sets
from tests.estimators.test_optima import cheapest_cover
from tests.graphs import awkward_graph
from tests.reference.coins import Coins, mix, tag
from tests.reference.partitions import partition
from tests.solving import chosen, solution
from tests.terms import values_of

SYSTEMS = {"vertex-cover": None, "dominating-set": Neighborhoods, "set-cover": Sets}
HUB = 4
STRIDE = 100
"""The names of small graph i start at i times this."""


def small_graph(seed):
    rng = random.Random(seed)
    n = rng.randint(4, 8)
    match seed % 4:
        case 0:
            return nx.random_regular_graph(3, n + n % 2, seed)
        case 1:
            return nx.compose(nx.star_graph(n - 1), nx.gnp_random_graph(n, 0.2, seed))
        case 2:
            return nx.barabasi_albert_graph(n, 2, seed)
    return nx.gnp_random_graph(n, rng.random(), seed)


def rows_of(problem, graph):
    if problem == "vertex-cover":
        return [set(edge) for edge in graph.edges]
    return [{v, *graph[v]} for v in graph]


def optimum(rows, costs):
    subsets = np.arange(2 ** len(costs))
    for row in rows:
        subsets = subsets[subsets & sum(1 << v for v in row) > 0]
    return ((subsets[:, None] >> np.arange(len(costs)) & 1) @ costs).min()


def side_by_side(problem, seeds):
    """Many small instances as one source, with each one's rows, costs and optimum."""
    whole, rows, costs, optima = nx.Graph(), [], {}, {}
    for seed in seeds:
        graph, rng, first = small_graph(seed), random.Random(seed), STRIDE * seed
        own = [rng.choice([0, 1, 1, 2.5, 7]) if problem == "set-cover" else 1 for _ in graph]
        optima[seed] = optimum(rows_of(problem, graph), own)
        graph = nx.relabel_nodes(graph, {v: first + v for v in graph})
        whole.update(graph)
        rows += rows_of(problem, graph)
        costs.update(enumerate(own, first))
    if problem == "set-cover":
        whole = SetSystem({v: [v, *whole[v]] for v in whole}, costs)
    return whole, rows, costs, optima


def totals(values):
    sums = Counter()
    for name, value in values.items():
        sums[getattr(name, "name", name) // STRIDE] += value
    return sums


def assert_below_and_useful(values, optima, share):
    sums = totals(values)
    assert all(sums[seed] <= best + 1e-9 for seed, best in optima.items())
    assert sums.total() >= share * sum(optima.values())


@pytest.mark.parametrize(("number", "problem"), list(enumerate(SYSTEMS)))
@pytest.mark.parametrize(("steps", "max_degree"), [(2, HUB), (6, 32)])
async def test_windows_add_up_to_at_most_the_optimum(number, problem, steps, max_degree):
    first = 1000 * (3 * steps + number)
    source, _, _, optima = side_by_side(problem, range(first, first + 340))
    plan = Over(Windows, covering(SYSTEMS[problem], max_degree), (steps,))
    share = 0.1 if max_degree == HUB else 0.7
    assert_below_and_useful(await values_of(source, plan), optima, share)


@pytest.mark.parametrize("problem", ["dominating-set", "set-cover"])
async def test_prices_beside_hubs_add_up_to_at_most_the_optimum(problem):
    source, _, _, optima = side_by_side(problem, range(2000))
    for rounds in (1, 3):
        plan = Over(PricesBesideHubs, Over(SYSTEMS[problem], None), (HUB, rounds))
        assert_below_and_useful(await values_of(source, plan), optima, 0.15)


@pytest.mark.parametrize("problem", SYSTEMS)
async def test_each_round_gives_a_cover_that_is_no_dearer(problem):
    source, rows, costs, optima = side_by_side(problem, range(700))
    first = {} if problem == "set-cover" else {"method": "partition", "max_size": 6}
    paid = []
    for rounds in (1, 2):
        options = {"method": "resolve", "max_size": 6, "resolves": rounds}
        cover = chosen(await solution(source, problem, **options))
        assert all(row & cover for row in rows)
        paid.append(totals({v: costs[v] for v in cover}))
    assert all(best <= paid[1][seed] <= paid[0][seed] for seed, best in optima.items())
    assert paid[1].total() < sum(costs[v] for v in chosen(await solution(source, problem, **first)))


class RoundCoins(Coins):
    def __init__(self, seed, number):
        super().__init__(seed)
        self.number = number

    def vertex(self, purpose, v):
        return mix(tag(purpose), self.number, self.word(v))


def free_vertices(graph, rows, cover, coins, max_size):
    """For each part, those whose part comes first in all their rows."""
    hubs = {v for v in graph if graph.degree[v] > 32}
    parts = partition(graph, coins, "voronoi", max_size=max_size)
    rank = {v: coins.vertex("resolved part order", min(part)) for part in parts for v in part}
    held = set(hubs)
    for owner, row in rows:
        if owner in hubs:
            held |= row & cover
        else:
            held |= {v for v in row - hubs if rank[v] > min(rank[u] for u in row - hubs)}
    return [part - held for part in parts]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("problem", ["vertex-cover", "dominating-set"])
async def test_a_round_solves_just_the_parts_that_a_global_one_does(problem, seed):
    """Optima are not unique, so each part is compared by its cost."""
    graph = nx.convert_node_labels_to_integers(awkward_graph(seed, 120))
    graph.add_edges_from((len(graph) - 1, v) for v in range(0, 120, 3))
    owners = graph if problem == "dominating-set" else [None] * len(graph.edges)
    rows = list(zip(owners, rows_of(problem, graph), strict=True))
    before = chosen(await solution(graph, problem, seed, method="partition", max_size=12))
    for number in (1, 2):
        options = {"method": "resolve", "max_size": 12, "resolves": number}
        after = chosen(await solution(graph, problem, seed, **options))
        parts = free_vertices(graph, rows, before, RoundCoins(seed, number), 12)
        assert before ^ after <= set().union(*parts)
        for free in parts:
            needed = [row for _, row in rows if row & free and not (row - free) & before]
            sets = {v: {i for i, row in enumerate(needed) if v in row} for v in free}
            assert len(after & free) == (round(cheapest_cover(sets)) if needed else 0)
        before = after
    if problem == "vertex-cover":
        assert (
            chosen(await solution(graph, "independent-set", seed, **options)) == set(graph) - after
        )
