import networkx as nx
import pytest

import graphlocal
from graphlocal import SetSystem
from tests.graphs import awkward_graph, random_sets
from tests.reference import hierarchy
from tests.reference.coins import Coins, key
from tests.solving import chosen, solution

METHODS = [{"method": "elect"}, {"method": "greedy"}, {"method": "greedy", "class_width": 1.0}]


def global_cover(sets, costs, coins, method, class_width=0):
    if method == "elect":
        return hierarchy.elected_cover(sets, costs or {}, coins)
    return hierarchy.greedy_cover(sets, costs or {}, coins, class_width)


def set_coins(seed):
    return Coins(seed, key=lambda name: key(name) << 1)


@pytest.mark.parametrize("options", METHODS, ids=str)
@pytest.mark.parametrize("seed", range(12))
async def test_set_cover_equals_the_global_algorithm(seed, options):
    sets, costs = random_sets(seed)
    cover = chosen(await solution(SetSystem(sets, costs), "set-cover", seed, **options))
    assert cover == global_cover(sets, costs, set_coins(seed), **options)
    assert set().union(*(sets[s] for s in cover)) == set().union(*sets.values())


@pytest.mark.parametrize("options", METHODS, ids=str)
@pytest.mark.parametrize("seed", range(12))
async def test_dominating_set_equals_the_global_algorithm(seed, options):
    graph = awkward_graph(seed)
    dominating = chosen(await solution(graph, "dominating-set", seed, **options))
    sets = hierarchy.closed_neighborhoods(graph)
    assert dominating == global_cover(sets, None, Coins(seed), **options)
    assert nx.is_dominating_set(graph, dominating)


@pytest.mark.parametrize("options", METHODS[:2], ids=str)
async def test_every_backend_gives_the_same_covers(on_backend, options):
    sets, costs = random_sets(1)
    source = await on_backend(SetSystem(sets, costs))
    cover = chosen(await solution(source, "set-cover", **options))
    assert cover == global_cover(sets, costs, set_coins(0), **options)
    graph = awkward_graph(2)
    dominating = chosen(await solution(await on_backend(graph), "dominating-set", **options))
    assert dominating == global_cover(
        hierarchy.closed_neighborhoods(graph), {}, Coins(0), **options
    )


@pytest.mark.parametrize("method", ["elect", "greedy"])
async def test_cost_is_what_is_minimised(method):
    sets = {"all": [1, 2, 3], "a": [1], "b": [2], "c": [3], "empty": []}
    costs = {"all": 10, "a": 1, "b": 1, "c": 1, "empty": 1}
    assert chosen(await solution(SetSystem(sets), "set-cover", method=method)) == {"all"}
    assert chosen(await solution(SetSystem(sets, costs), "set-cover", method=method)) == set("abc")


async def test_the_wrong_kind_of_input_is_refused():
    with pytest.raises(graphlocal.UsageError, match="needs a set system"):
        await solution(nx.path_graph(3), "set-cover")
    with pytest.raises(graphlocal.UsageError, match="needs a graph"):
        await solution(SetSystem({"a": [1]}), "dominating-set")
