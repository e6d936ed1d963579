"""The figures that docs/explanation/greedy.md gives for the real graphs."""

import networkx as nx
import pytest

import graphlocal
from graphlocal.importing.resolve import open_backend
from graphlocal.testing import CountingBackend, SuspendingBackend
from tests.reference import greedy
from tests.reference.coins import Coins
from tests.solving import chosen, lists_per_cold_answer, solution, some_integers

NY_VERTICES = 264_346


async def counted(path, quantity, **parameters):
    async with graphlocal.open(path) as graph:
        result = await graph.estimate(quantity, all=True, **parameters)
    assert result.undecided == 0
    return result


@pytest.mark.parametrize(
    ("name", "order"), [("ny", "random"), ("enron", "random"), ("enron", "degree")]
)
async def test_greedy_oracles_equal_the_global_algorithm(request, name, order):
    path, graph = map(request.getfixturevalue, (f"{name}_file", f"whole_{name}"))
    coins = Coins(5)
    independent = chosen(await solution(path, "independent-set", 5, order=order))
    assert independent == greedy.independent_set(graph, coins, order)
    partners = await solution(path, "matching", 5, order=order)
    assert partners == greedy.matching(graph, coins, order)
    cover = await solution(path, "vertex-cover", 5, method="matching", order=order)
    assert cover == {v: u is not None for v, u in partners.items()}
    assert nx.is_empty(graph.subgraph(independent))


@pytest.mark.parametrize(
    ("oracle", "parameters", "most"),
    [("independent-set", {}, 4), ("matching", {}, 5), ("matching", {"phases": 3}, 100)],
)
async def test_cold_cost_on_ny(ny_file, oracle, parameters, most):
    vertices = some_integers(1, NY_VERTICES + 1, 2000)
    assert 1 < await lists_per_cold_answer(ny_file, oracle, vertices, **parameters) <= most


@pytest.mark.parametrize("oracle", ["independent-set", "matching"])
async def test_cost_does_not_grow_with_the_grid(oracle):
    small, huge = [
        await lists_per_cold_answer(f"grid:{side}x{side}", oracle, some_integers(0, side**2, 4000))
        for side in (1000, 1_000_000)
    ]
    assert huge == pytest.approx(small, rel=0.1)


async def test_round_trips_follow_depth_and_not_the_number_of_answers(ny_file):
    backend = CountingBackend(SuspendingBackend(await open_backend(ny_file)))
    async with graphlocal.open(backend) as graph:
        answers = await graph.oracle("independent-set").ask_many(
            some_integers(1, NY_VERTICES, 10_000)
        )
    await backend.close()
    assert answers.cost.round_trips == backend.round_trips
    assert backend.calls.total() <= 150


@pytest.mark.parametrize(("name", "best"), [("power.graph", 2171), ("4elt.graph", 7803)])
async def test_three_phases_come_near_the_maximum(real_graphs, name, best):
    assert 0.97 * best <= (await counted(real_graphs / name, "matching", phases=3)).low <= best


@pytest.mark.parametrize(("name", "best"), [("cal.cedge", 206.654789), ("rome99.gr", 1_175_687)])
async def test_weighted_matching_comes_near_the_maximum(real_graphs, name, best):
    result = await counted(real_graphs / name, "weighted-matching", phases=2)
    assert 0.99 * best <= result.low <= best


KNOWN = [
    ("max-matching", "4elt.graph", 7803, 1.05),
    ("max-matching", "power.graph", 2171, 1.05),
    ("max-matching", "email-Enron.txt.gz", 12_198, 1.05),
    ("max-matching", "as-22july06.graph", 3298, 1.05),
    ("max-matching", "ca-GrQc.mtx", 2329, 1.05),
    ("max-matching", "marvel-bimodal-edges.csv", 5053, 1.2),
    ("max-weight-matching", "cal.cedge", 206.654789, 1.1),
    ("max-weight-matching", "rome99.gr", 1_175_687, 1.1),
    ("min-dominating-set", "email-Enron.txt.gz", 3062, 1.1),
    ("min-dominating-set", "as-22july06.graph", 2026, 1.1),
    ("min-dominating-set", "power.graph", 1481, 1.2),
    ("min-dominating-set", "ca-GrQc.mtx", 1148, 1.1),
    ("min-set-cover", "scp41.txt", 429, 1.5),
    ("min-set-cover", "scpe1.txt", 5, 2.5),
]


@pytest.mark.parametrize(("quantity", "name", "optimum", "ratio"), KNOWN)
async def test_brackets_hold_the_known_optima(real_graphs, quantity, name, optimum, ratio):
    result = await counted(real_graphs / name, quantity)
    assert result.low <= optimum <= result.high <= ratio * result.low


@pytest.mark.slow
async def test_the_bracket_on_the_matching_of_ny_is_tight(ny_file):
    result = await counted(ny_file, "max-matching")
    assert result.high <= 1.05 * result.low
