"""Runs that climb to a width, and runs that are stopped."""

import asyncio
import json
import signal
import subprocess
import sys

import networkx as nx
import pytest

import graphlocal
from graphlocal.estimators import climbing
from graphlocal.importing.resolve import open_backend
from graphlocal.testing import BackendWrapper
from tests.estimators.test_confidence import allowed_misses

GRID = "grid:1000000x1000000"


async def test_a_narrower_width_climbs_to_stronger_methods():
    async with graphlocal.open(nx.disjoint_union_all([nx.cycle_graph(5)] * 4000)) as graph:
        results = {
            width: await graph.estimate("min-vertex-cover", width=width, max_size=3, budget=2000)
            for width in (0.4, 0.05)
        }
    for width, result in results.items():
        assert result.width_met and result.high - result.low <= width * 20_000
        assert result.low <= 12_000 <= result.high
    assert results[0.05].gap < results[0.4].gap


@pytest.mark.parametrize("stop", [{}, {"max_samples": 300}], ids=["to the end", "stopped"])
async def test_every_step_of_a_climb_holds_with_the_confidence_asked(stop):
    pieces = [nx.path_graph(4), nx.star_graph(3), nx.cycle_graph(5), nx.empty_graph(1)]
    backend = await open_backend(nx.disjoint_union_all([nx.disjoint_union_all(pieces)] * 3000))
    misses = climbed = 0
    for seed in range(30):
        async with graphlocal.open(backend, seed=seed) as graph:
            options = {"width": 0.09, "confidence": 0.8, "method": "reduce", "rounds": 0, **stop}
            steps = [step async for step in graph.stream_estimate("min-vertex-cover", **options)]
        assert steps[-1].width_met is not bool(stop)
        assert steps[-1].stopped_by == ("max_samples" if stop else None)
        climbed += any("--rounds 2" in step.method or "--rounds 8" in step.method for step in steps)
        misses += any(not step.low <= 18_000 <= step.high for step in steps)
    assert misses <= allowed_misses(30, 0.2) and (stop or climbed)


async def test_methods_that_may_never_be_tried_have_their_share_of_the_error(monkeypatch):
    shares = {1: [], -1: []}

    class Noted(climbing.Rival):
        def __init__(self, term, sign, alpha, options):
            super().__init__(term, sign, alpha, options)
            shares[sign].append(alpha)

    monkeypatch.setattr(climbing, "Rival", Noted)
    async with graphlocal.open(GRID) as graph:
        await graph.estimate("min-vertex-cover", width=0.9, confidence=0.9, budget=2000)
        ladders = graphlocal.MinVertexCover().ladders(graph.facts)
    for sign, later in ((1, ladders.lower), (-1, ladders.upper)):
        assert max(shares[sign]) * (1 + sum(map(len, later))) <= 0.05 + 1e-12


async def test_a_width_out_of_reach_ends_by_itself(real_graphs):
    async with graphlocal.open(real_graphs / "frb30-15-1.mis") as graph:
        result = await graph.estimate("min-vertex-cover", width=0.01)
    assert result.low <= 420 <= result.high
    assert result.width_met is False and result.stopped_by == "methods"
    assert "gap between the methods" in result.advice


async def test_a_dry_run_foretells_the_cost():
    async with graphlocal.open(GRID) as graph:
        plan = await graph.estimate("matching", width=0.015, dry_run=True)
    async with graphlocal.open(GRID) as graph:
        run = await graph.estimate("matching", width=0.015)
        with pytest.raises(graphlocal.UsageError, match="width"):
            await graph.estimate("matching", dry_run=True)
    assert 4 * plan.cost.lists < run.cost.lists and run.gap == 0
    assert plan.projected.lists == pytest.approx(run.cost.lists, rel=0.5)


class Stalling(BackendWrapper):
    """It never answers once it has drawn `samples` vertices."""

    def __init__(self, inner, samples):
        super().__init__(inner)
        self.left = samples

    async def sample(self, count, rng):
        self.left -= count
        if self.left < 0:
            await asyncio.Event().wait()
        return await super().sample(count, rng)


@pytest.mark.parametrize("samples", [0, 500])
async def test_the_time_ends_with_the_best_so_far(samples):
    async with graphlocal.open(Stalling(await open_backend("grid:1000x1000"), samples)) as graph:
        result = await graph.estimate("independent-set", epsilon=0.001, timeout=2)
        verdict = await graph.test("forest", timeout=0.05, epsilon=0.001)
    assert result.stopped_by == "timeout" and "--timeout" in result.advice
    assert result.low <= 364_000 <= result.high
    assert (result.high - result.low < 10**6) == bool(samples)
    assert verdict.verdict == "undecided" and "--timeout" in verdict.evidence


async def test_a_sample_that_would_read_most_of_the_graph_becomes_an_exact_count(real_graphs):
    async with graphlocal.open(real_graphs / "ca-GrQc.mtx") as graph:
        result = await graph.estimate("min-vertex-cover")
    assert result.exact and result.low == result.high == 2783


@pytest.mark.parametrize("quantity", ["min-vertex-cover", "min-dominating-set", "max-matching"])
async def test_ends_are_whole_ordered_and_possible(quantity):
    for seed in range(10):
        async with graphlocal.open(nx.gnm_random_graph(60, 9 * seed, seed), seed=seed) as graph:
            result = await graph.estimate(quantity, max_samples=5)
        assert 0 <= result.low <= result.high <= 60 and result.low % 1 == result.high % 1 == 0
        assert 0 <= result.lower.value <= result.upper.value <= 60


INTERRUPTED = """
import os, signal
from graphlocal.cli.commands import estimate
from graphlocal.cli import main

shown = estimate.number

def interrupting(value):
    estimate.number = shown
    os.kill(os.getpid(), signal.SIGINT)
    return shown(value)

estimate.number = interrupting
signal.signal(signal.SIGINT, signal.default_int_handler)
main()
"""


def test_ctrl_c_prints_the_interval_so_far():
    arguments = ["estimate", "matching", GRID, "--width", "0.0001", "--json"]
    command = [sys.executable, "-c", INTERRUPTED, *arguments]
    ended = subprocess.run(command, capture_output=True, text=True, check=False)
    assert ended.returncode == 128 + signal.SIGINT
    result = json.loads(ended.stdout)
    assert result["stopped_by"] == "interrupt" and result["width_met"] is False
    assert result["low"] < 0.457 * 10**12 < result["high"]


def test_the_width_of_a_partition_is_still_its_treewidth():
    options = {"method": "treewidth", "width": 1, "max_size": 4, "all": True}

    async def estimate():
        async with graphlocal.open("grid:1x12") as graph:
            return await graph.estimate("partition", **options)

    flags = "--method treewidth --width 1 --max-size 4 --all --json"
    command = f"-m graphlocal estimate partition grid:1x12 {flags}"
    printed = subprocess.check_output([sys.executable, *command.split()])
    for result in (json.loads(printed), asyncio.run(estimate()).to_json()):
        assert "--width 1" in result["method"] and "width_met" not in result


async def test_a_search_for_a_width_first_catches_up_with_the_default(monkeypatch):
    async def give_up(self, ladder):
        ladder.terms.clear()

    monkeypatch.setattr(climbing.Climb, "_climb", give_up)
    async with graphlocal.open(nx.barabasi_albert_graph(40_000, 8, seed=0)) as graph:
        result = await graph.estimate("min-vertex-cover", width=0.01, epsilon=0.005, budget=2000)
    assert result.stopped_by == "methods"
    assert max(result.lower.sampling_error, result.upper.sampling_error) <= 0.005 * 40_000
