import pytest

import graphlocal
from tests.graphs import awkward_graph
from tests.reference import hierarchy
from tests.reference.coins import Coins, key
from tests.solving import solution


@pytest.mark.parametrize("order", ["random", "degree"])
@pytest.mark.parametrize("seed", range(9))
async def test_coloring_equals_the_global_algorithm(seed, order):
    graph = awkward_graph(seed)
    colors = await solution(graph, "coloring", seed, order=order)
    assert colors == hierarchy.coloring(graph, Coins(seed), order)
    assert all(colors[u] != colors[v] for u, v in graph.edges)


@pytest.mark.parametrize("seed", range(9))
async def test_clustering_equals_the_global_algorithm(seed):
    graph = awkward_graph(seed)
    pivots = hierarchy.clustering(graph, Coins(seed))
    async with graphlocal.open(graph, seed=seed) as opened:
        answers = await opened.oracle("clustering").ask_many(graph, members=True)
        clusters = await opened.estimate("clustering", all=True)
    for answer in answers:
        assert answer.value == pivots[answer.item]
        assert answer.members == sorted((v for v in graph if pivots[v] == answer.value), key=key)
    assert clusters.low == clusters.high == len(set(pivots.values()))


async def test_every_backend_gives_the_same_answers(on_backend):
    graph = awkward_graph(5)
    source = await on_backend(graph)
    assert await solution(source, "coloring") == hierarchy.coloring(graph, Coins(0), "random")
    assert await solution(source, "clustering") == hierarchy.clustering(graph, Coins(0))
