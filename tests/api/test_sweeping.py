"""Asking about every vertex at once gives the oracle's own independent set, for fewer reads."""

import asyncio
import random

import networkx as nx
import numpy as np
import pytest

import graphlocal
from graphlocal.importing.resolve import open_backend
from graphlocal.testing import CountingBackend
from tests.reference import greedy
from tests.reference.coins import Coins
from tests.solving import chosen, solution

SIZE = 4200


def mixed_graph(seed, rename):
    """Hubs, cliques, a long path and isolated vertices."""
    pieces = [
        nx.barabasi_albert_graph(2500, 3, seed),
        nx.ring_of_cliques(5, 60),
        nx.path_graph(1300),
        nx.empty_graph(100),
    ]
    return nx.relabel_nodes(nx.disjoint_union_all(pieces), rename)


class CountingResident(CountingBackend):
    def resident(self):
        return self.inner.resident()


@pytest.mark.parametrize("order", ["random", "degree"])
@pytest.mark.parametrize("rename", [lambda v: v - 7, lambda v: 3 * v, "v{}".format])
@pytest.mark.parametrize("stored", [False, True])
async def test_a_sweep_equals_the_oracle_and_global_greedy(tmp_path, stored, rename, order):
    source = graph = mixed_graph(1, rename)
    if stored:
        await graphlocal.import_graph(graph, source := tmp_path / "graph.glg")
    items = random.Random(0).sample(list(graph), SIZE)
    async with graphlocal.open(source, seed=3) as opened:
        answers = await opened.oracle("independent-set", order=order).ask_many(items)
    assert answers.items.tolist() == items
    swept = dict(zip(items, answers.values.tolist(), strict=True))
    assert chosen(swept) == greedy.independent_set(graph, Coins(3), order)
    assert swept == await solution(source, "independent-set", 3, order=order)
    assert answers.cost.lists < 0.6 * SIZE


@pytest.mark.parametrize("order", ["random", "degree"])
async def test_its_costs_add_up_to_what_the_backend_served(order):
    graph = mixed_graph(2, int)
    backend = CountingResident(await open_backend(graph))
    async with graphlocal.open(backend) as opened:
        oracle = opened.oracle("independent-set", order=order, budget=1)
        answers = await oracle.ask_many(np.arange(SIZE)[::-1])
        assert opened.cost == answers.cost
    assert sum(answer.cost.lists for answer in answers) == backend.lists < 0.6 * SIZE
    assert sum(answer.cost.queries for answer in answers) == backend.queries
    assert all(
        a.cost.queries == a.cost.lists * graph.degree[a.item] + (order == "degree") for a in answers
    )


async def test_repeats_cold_answers_and_stored_coins_are_left_to_the_oracle(tmp_path):
    graph = mixed_graph(3, int)
    async with graphlocal.open(graph) as opened:
        repeats = await opened.oracle("independent-set").ask_many([5] * SIZE)
        cold = await opened.oracle("independent-set", cold=True).ask_many(graph)
    assert repeats.cost.lists < 100 and cold.cost.lists > SIZE
    async with graphlocal.open(graph, coins=f"sqlite:///{tmp_path}/coins.db") as opened:
        oracle = opened.oracle("independent-set")
        at_once = await oracle.ask_many(range(SIZE))
        assert at_once.values.tolist() == [a.value async for a in oracle.stream(range(SIZE))]


async def test_closing_the_graph_ends_a_sweep():
    async with graphlocal.open(mixed_graph(4, int)) as opened:
        asking = asyncio.create_task(opened.oracle("independent-set").ask_many(range(SIZE)))
        while not opened.cost.lists:
            await asyncio.sleep(0)
    with pytest.raises(graphlocal.UsageError, match="closed"):
        await asking
