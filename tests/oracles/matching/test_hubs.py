"""Keeping only part of a long list changes neither the matching nor what is read."""

import asyncio

import networkx as nx
import numpy as np
import pytest

import graphlocal
from graphlocal.coins.sqlite import SqliteCoins
from graphlocal.importing.resolve import open_backend
from graphlocal.testing import CountingBackend, ShuffledBackend, SuspendingBackend
from tests.fickle import Fickle
from tests.graphs import with_weights
from tests.reference import greedy
from tests.reference.coins import Coins, key
from tests.solving import solution


def hubs(seed):
    """Most hubs are matched early. The larger side of the biclique has some that never are."""
    graph = nx.disjoint_union(
        nx.barabasi_albert_graph(600, 6, seed), nx.complete_bipartite_graph(50, 70)
    )
    return nx.relabel_nodes(graph, lambda v: f"v{v}") if seed % 2 else graph


@pytest.mark.parametrize("seed", range(4))
async def test_hubs_are_matched_as_by_global_greedy(seed):
    graph = hubs(seed)
    expected = greedy.matching(graph, Coins(seed), "random")
    assert await solution(graph, "matching", seed) == expected
    assert await solution(graph, "matching", seed, cache_mb=0) == expected


@pytest.mark.parametrize("seed", range(2))
async def test_a_hub_costs_the_same_from_arrays_as_from_batches(seed):
    graph, costs = hubs(seed), []
    for backend in (await open_backend(graph), SuspendingBackend(await open_backend(graph))):
        async with graphlocal.open(backend, seed=seed) as opened:
            oracle = opened.oracle("matching", cold=True)
            answers = [await oracle.ask(vertex) for vertex in list(graph)[::20]]
        costs.append([(answer.cost.lists, answer.cost.queries) for answer in answers])
    assert costs[0] == costs[1]


@pytest.mark.parametrize("wrapper", [SuspendingBackend, ShuffledBackend, Fickle])
@pytest.mark.parametrize("seed", range(4))
async def test_callers_that_overlap_agree_about_hubs(seed, wrapper):
    graph = hubs(seed)
    async with graphlocal.open(wrapper(await open_backend(graph)), seed=seed) as opened:
        oracle = opened.oracle("matching")

        async def ask_late(turns, vertex):
            for _ in range(turns % 40):
                await asyncio.sleep(0)
            return vertex, (await oracle.ask(vertex)).value

        partners = dict(await asyncio.gather(*map(ask_late, range(len(graph)), graph)))
    assert partners == greedy.matching(graph, Coins(seed), "random")


async def test_hubs_follow_stored_coins_that_no_seed_gives(tmp_path):
    graph, store, coins = hubs(1), SqliteCoins(tmp_path / "coins.db"), Coins(0)
    async with graphlocal.open(graph, coins=store) as opened:
        answers = await opened.oracle("matching").ask_many(list(graph))
        words = await store.words(np.array([key(v) for v in graph]))
    coins.word = dict(zip(graph, words.tolist(), strict=True)).get
    assert {a.item: a.value for a in answers} == greedy.matching(graph, coins, "random")


@pytest.mark.parametrize("seed", range(2))
async def test_a_partly_kept_list_serves_other_oracles_without_another_read(seed):
    graph = with_weights(hubs(seed), seed)
    backend = CountingBackend(SuspendingBackend(await open_backend(graph)))
    async with graphlocal.open(backend, seed=seed) as opened:
        first = await opened.oracle("matching").ask_many(list(graph))
        second = await opened.oracle("weighted-matching").ask_many(list(graph))
    assert (first.cost.lists, second.cost.lists, backend.lists) == (len(graph), 0, len(graph))
    assert {a.item: a.value for a in second} == await solution(graph, "weighted-matching", seed)


@pytest.mark.parametrize("in_batches", [False, True])
async def test_a_trace_shows_the_neighbours_of_a_hub(in_batches):
    backend = await open_backend(nx.star_graph(100))
    async with graphlocal.open(SuspendingBackend(backend) if in_batches else backend) as opened:
        traced = await opened.oracle("matching").trace(0)
    assert traced.read[0] and traced.seen == 101 and len(traced.edges) > 2
