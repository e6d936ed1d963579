import networkx as nx
import pytest

from tests.graphs import awkward_graph
from tests.reference import greedy
from tests.reference.coins import Coins
from tests.solving import chosen, solution

ORDERS = ["random", "degree"]


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("seed", range(12))
async def test_oracles_equal_global_greedy(seed, order):
    graph = awkward_graph(seed)
    independent = chosen(await solution(graph, "independent-set", seed, order=order))
    assert independent == greedy.independent_set(graph, Coins(seed), order)
    assert nx.is_dominating_set(graph, independent)
    partners = await solution(graph, "matching", seed, order=order)
    assert partners == greedy.matching(graph, Coins(seed), order)
    cover = await solution(graph, "vertex-cover", seed, method="matching", order=order)
    assert chosen(cover) == {v for v in graph if partners[v] is not None}


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("seed", [1, 2])
async def test_every_backend_gives_the_same_answers(on_backend, seed, order):
    graph = awkward_graph(seed)
    source = await on_backend(graph)
    independent = chosen(await solution(source, "independent-set", seed, order=order))
    assert independent == greedy.independent_set(graph, Coins(seed), order)
    partners = await solution(source, "matching", seed, order=order)
    assert partners == greedy.matching(graph, Coins(seed), order)
