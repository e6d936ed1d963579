"""The solver for single parts, against SciPy."""

import asyncio
import random
import threading
from dataclasses import dataclass

import networkx as nx
import pytest

import graphlocal
from graphlocal.oracles.catalog.base import Answering, OracleSpec
from graphlocal.oracles.catalog.custom_view import engine_view
from graphlocal.oracles.exact.cover import CoverProblem
from graphlocal.oracles.exact.highs import solve_with_highs
from graphlocal.oracles.exact.hitting import HittingProblem
from graphlocal.oracles.exact.search import minimize
from tests.reference.covers import fewest_to_hit, min_cover, min_dominating


@dataclass(frozen=True)
class Running(OracleSpec):
    """Answers with what a function of the view gives."""

    name = "running"
    value = "object"
    function: object = None

    def build(self, graph):
        return Answering(lambda v: self.function(engine_view(graph)))


async def in_view(function):
    async with graphlocal.open("grid:1x1") as graph:
        return (await graph.oracle(Running(function)).ask(0)).value


async def cover_of(graph, node_limit=10_000):
    problem = CoverProblem({v: set(graph[v]) for v in graph})
    return await in_view(lambda view: minimize(view, problem, node_limit))


def small_graph(seed):
    rng = random.Random(seed)
    size = rng.randint(4, 18) * 2
    graph = [
        lambda: nx.gnm_random_graph(size, int(size * rng.uniform(1, 4)), seed=seed),
        lambda: nx.random_regular_graph(3, size, seed=seed),
        lambda: nx.random_geometric_graph(size, 0.3, seed=seed),
        lambda: nx.grid_2d_graph(rng.randint(2, 6), rng.randint(2, 6)),
        lambda: nx.disjoint_union(nx.petersen_graph(), nx.random_regular_graph(4, 12, seed=seed)),
    ][seed % 5]()
    return nx.convert_node_labels_to_integers(graph)


@pytest.mark.parametrize("seed", range(40))
async def test_cover_is_minimum(seed):
    graph = small_graph(seed)
    found = await cover_of(graph)
    assert all(u in found.chosen or v in found.chosen for u, v in graph.edges)
    assert len(found.chosen) == found.bound == min_cover(graph)


@pytest.mark.parametrize("seed", range(40))
async def test_dominating_set_is_minimum(seed):
    graph = small_graph(seed)
    problem = HittingProblem({v: {v, *graph[v]} for v in graph})
    found = await in_view(lambda view: minimize(view, problem, 10_000))
    assert nx.is_dominating_set(graph, found.chosen)
    assert len(found.chosen) == found.bound == min_dominating(graph)


@pytest.mark.parametrize("seed", range(5))
async def test_the_optimum_chosen_does_not_follow_the_order_of_insertion(seed):
    graph = nx.relabel_nodes(small_graph(seed), lambda v: 64 * v)  # these collide in a set
    backwards = nx.Graph(reversed(list(graph.edges)))
    assert (await cover_of(graph)).chosen == (await cover_of(backwards)).chosen


async def test_highs_takes_over_where_branching_is_too_long():
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(22, 22, periodic=True))
    found = await cover_of(graph)
    assert len(found.chosen) == found.bound == 242
    assert any(thread.name.startswith("graphlocal-highs") for thread in threading.enumerate())


async def test_at_the_node_limit_highs_gives_the_same_valid_pair_and_the_loop_runs():
    rng = random.Random(1)
    rows = [sorted(rng.sample(range(32), 3)) for _ in range(220)]
    solving = asyncio.gather(*[in_view(lambda v: solve_with_highs(v, rows, 1)) for _ in range(2)])
    turns = 0
    while not solving.done():
        await asyncio.sleep(0.001)
        turns += 1
    (chosen, bound), again = await solving
    assert (chosen, bound) == again
    assert all(chosen.intersection(row) for row in rows)
    assert bound < len(chosen)
    assert bound <= fewest_to_hit(rows) <= len(chosen)
    assert turns > 10
