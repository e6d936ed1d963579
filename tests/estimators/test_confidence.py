"""Intervals miss no more often than their confidence allows."""

import math

import networkx as nx
import numpy as np
import pytest
from scipy.stats import binom

import graphlocal
from graphlocal.estimators import interval_end
from graphlocal.estimators.betting import LowerBound
from graphlocal.estimators.bracket import Bracket, narrow
from graphlocal.estimators.options import Sampling
from graphlocal.estimators.report import Report
from graphlocal.importing.resolve import open_backend
from graphlocal.oracles.catalog.base import Term
from graphlocal.testing import BackendWrapper


def allowed_misses(trials, chance=0.05):
    return binom.ppf(0.999, trials, chance)


def pairs_among_loners(vertices, pairs):
    """Its matching has `pairs` edges under every seed."""
    graph = nx.empty_graph(vertices)
    graph.add_edges_from((2 * i, 2 * i + 1) for i in range(pairs))
    return graph


@pytest.mark.parametrize(
    ("pairs", "epsilon"), [(15_000, 0.05), (100, 0.004)], ids=["common", "rare"]
)
async def test_no_interval_of_a_stream_misses_more_often_than_allowed(pairs, epsilon):
    backend = await open_backend(pairs_among_loners(50_000, pairs))
    misses = 0
    for seed in range(1000):
        async with graphlocal.open(backend, seed=seed) as graph:
            steps = [step async for step in graph.stream_estimate("matching", epsilon=epsilon)]
        assert not steps[-1].exhaustive
        misses += any(not step.low <= pairs <= step.high for step in steps)
    assert misses <= allowed_misses(1000)


def test_the_bound_is_not_so_loose_that_it_never_misses():
    rng = np.random.default_rng(0)
    misses = 0
    for _ in range(300):
        bound = LowerBound(alpha=0.2)
        for _ in range(8):
            bound.add((rng.random(100) < 0.3).astype(float), tolerance=0.05)
        misses += bound.bound > 0.3
    assert 10 <= misses <= allowed_misses(300, 0.2)


async def test_intervals_only_narrow_and_end_within_epsilon():
    async with graphlocal.open("grid:1000x1000") as graph:
        steps = [step async for step in graph.stream_estimate("independent-set")]
    assert len(steps) > 2
    assert sorted(s.low for s in steps) == [s.low for s in steps]
    assert sorted(-s.high for s in steps) == [-s.high for s in steps]
    assert steps[-1].converged and steps[-1].high - steps[-1].low <= 2 * 0.01 * 10**6


async def test_a_tiny_budget_widens_the_interval_and_keeps_it_right():
    async with graphlocal.open("grid:150x150") as graph:
        exact = await graph.estimate("matching", all=True)
        usual = await graph.estimate("matching", epsilon=0.02, cold=True)
        starved = await graph.estimate("matching", epsilon=0.02, cold=True, budget=3)
    assert exact.low == exact.high and usual.undecided == 0 < starved.undecided
    assert starved.low < usual.low <= exact.low <= usual.high < starved.high


async def test_a_small_share_takes_at_most_half_of_hoeffdings_samples():
    backend = await open_backend(pairs_among_loners(200_000, 5000))
    samples = []
    for seed in range(5):
        async with graphlocal.open(backend, seed=seed) as graph:
            samples.append((await graph.estimate("vertex-cover", method="matching")).samples)
    assert max(samples) <= math.log(2 / 0.05) / (2 * 0.01**2) / 2


async def test_relative_error():
    async with graphlocal.open(pairs_among_loners(200_000, 10_000)) as graph:
        result = await graph.estimate("matching", epsilon=0.1, relative=True)
    assert 8000 <= result.low <= 10_000 <= result.high <= 12_000
    assert not result.exhaustive


async def test_a_small_or_empty_graph_is_counted():
    for source, size in ((nx.path_graph(2), 1), (nx.Graph(), 0)):
        async with graphlocal.open(source) as graph:
            result = await graph.estimate("matching")
        assert (result.low, result.high, result.exhaustive) == (size, size, True)


def test_a_rare_loss_does_not_stall_the_bound():
    rng = np.random.default_rng(0)
    bound = LowerBound(alpha=0.0125)
    while bound.count < 5000 and bound.samples_wanted(0.02):
        bound.add((rng.random(100) > 0.02).astype(float), tolerance=0.02)
    assert bound.count <= 1500


async def test_early_intervals_are_useful_whatever_the_epsilon():
    async with graphlocal.open("grid:100000x100000") as graph:
        result = await graph.estimate("independent-set", epsilon=1e-5, max_samples=4000)
    assert not result.converged and result.high - result.low < 0.08 * 10**10


async def test_one_solution_at_both_ends_leaves_no_gap():
    for seed in range(10):
        async with graphlocal.open("grid:1000x1000", seed=seed) as graph:
            result = await graph.estimate("matching")
        assert (result.gap, result.lower.value) == (0, result.upper.value)


@pytest.mark.parametrize(("lowers", "uppers"), [(1, 1), (3, 2)])
async def test_the_ends_and_their_methods_share_the_error_probability(lowers, uppers, monkeypatch):
    alphas = []
    monkeypatch.setattr(interval_end, "LowerBound", lambda a: alphas.append(a) or LowerBound(a))
    terms = [Term(f"method {i}", graphlocal.IndependentSet()) for i in range(lowers + uppers)]
    options = Sampling(confidence=0.9, epsilon=0.5)
    async with graphlocal.open("grid:100x100") as graph:
        bracket = Bracket(terms[:lowers], terms[lowers:])
        await anext(
            narrow(
                bracket, Report("size", graph._sampler(graph._session, 100, False), options, 10**4)
            )
        )
    assert alphas == pytest.approx([0.05 / lowers] * lowers + [0.05 / uppers] * uppers)


async def test_no_draw_of_the_pilot_is_used_again():
    starts = []

    class Noting(BackendWrapper):
        async def sample(self, count, rng):
            drawn = await super().sample(count, rng)
            starts.append(tuple(drawn[:2]))
            return drawn

    async with graphlocal.open(Noting(await open_backend("grid:100000x100000"))) as graph:
        await graph.estimate("max-matching", epsilon=0.1, budget=100)
    assert len(set(starts)) == len(starts) > 1


@pytest.mark.parametrize("alpha", [0.2, 0.001])
def test_a_run_of_ones_rules_out_only_what_makes_it_that_unlikely(alpha):
    bound = LowerBound(alpha)
    for _ in range(20):
        bound.add(np.ones(100), 0.001)
        assert bound.bound**bound.count <= alpha
    assert bound.bound ** (bound.count / 2) > alpha
