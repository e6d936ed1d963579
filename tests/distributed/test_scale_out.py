import asyncio
import json
import os
import signal
import subprocess
import sys
from dataclasses import replace

import networkx as nx
import pytest
from distributed import Client, LocalCluster

import graphlocal
from graphlocal.backends.grid import GridBackend
from graphlocal.distributed import worker
from graphlocal.estimators.quantities.base import estimable_names
from graphlocal.oracles.catalog import PLACES
from graphlocal.testing import BackendWrapper
from tests.exporting.reading import all_answers, solution
from tests.graphs import awkward_graph, random_sets, with_weights


@pytest.fixture(scope="module")
def client():
    """A blocking client, as most users have, of two worker processes."""
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            memory_limit=0,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def slow_grid(width, height):
    class Slow(BackendWrapper):  # Local, so that it travels by value.
        async def before(self, method):
            await asyncio.sleep(0.01)

    return Slow(GridBackend(width, height))


async def export_here(source, oracle, path, **options):
    async with graphlocal.open(source, **options) as graph:
        await graphlocal.export(graph.oracle(oracle), path)
    return solution(path)


@pytest.mark.parametrize(
    ("oracle", "name"),
    [("matching", "a.csv"), ("spanning-graph", "a.parquet"), ("clustering", "a.jsonl")],
)
async def test_a_distributed_export_equals_the_single_process_one(
    client, oracle, name, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    await graphlocal.import_graph(awkward_graph(2), "g.glg")
    async with graphlocal.open_distributed(client, "g.glg", seed=7) as graph:
        before = graph.cost
        report = await graphlocal.export(graph.oracle(oracle), name, shards=5)
        assert graph.cost.lists == before.lists and len(report.files) == 5
    expected = await export_here("g.glg", oracle, tmp_path / f"here-{name}", seed=7)
    assert solution(tmp_path / name) == expected


async def test_it_still_does_when_a_worker_is_killed_part_way(client, tmp_path):
    victim = min(client.run(os.getpid).values())
    killed = []

    def kill_once(stage, done, total):
        if done == 4:
            killed.append(os.kill(victim, signal.SIGKILL))

    async with graphlocal.open_distributed(client, slow_grid(30, 40)) as graph:
        oracle = graph.oracle("matching")
        await graphlocal.export(oracle, tmp_path / "a.csv", shards=16, progress=kill_once)
    assert killed and solution(tmp_path / "a.csv") == await export_here(
        "grid:30x40", "matching", tmp_path / "here.csv"
    )
    assert len(list((tmp_path / "a.csv").iterdir())) == 16 + 2
    client.wait_for_workers(2)
    assert victim not in client.run(os.getpid).values()


async def test_workers_agree_through_an_unseeded_coin_store(client, redis_url):
    async with graphlocal.open_distributed(client, "grid:50x50", coins=redis_url) as graph:
        there = await all_answers(graph.oracle("independent-set"))
        here = await graph.oracle("independent-set").ask_many(range(2500))
    assert [(a.item, a.value) for a in there] == [(a.item, a.value) for a in here]


@pytest.mark.parametrize(
    "options", [{"epsilon": 0.03}, {"epsilon": 0.04, "budget": 3, "cold": True}]
)
async def test_a_distributed_estimate_takes_the_same_samples_in_the_same_order(client, options):
    async def steps(opening):
        async with opening as graph:
            found = [step async for step in graph.stream_estimate("matching", **options)]
            return [replace(step, cost=None) for step in found], found[-1].cost, graph.cost

    source = "grid:100000x100000"
    there, cost, own_cost = await steps(graphlocal.open_distributed(client, source, seed=3))
    here, *_ = await steps(graphlocal.open(source, seed=3))
    assert there == here and len(here) > 1 and cost.lists > 3 * own_cost.lists
    assert (here[-1].undecided > 0) == ("budget" in options)


@pytest.mark.parametrize(
    "name",
    [n for n in estimable_names() if n not in ("coloring", "induced-free-distance", *PLACES)],
)
async def test_every_quantity_can_be_sent_to_workers(client, name):
    source = with_weights(nx.cycle_graph("abcdefg"), 0)
    if "set-cover" in name:
        source = graphlocal.SetSystem(*random_sets(0))
    async with (
        graphlocal.open_distributed(client, source) as there,
        graphlocal.open(source) as here,
    ):
        results = [await graph.estimate(name, all=True) for graph in (there, here)]
    assert len({(result.low, result.high) for result in results}) == 1


async def test_properties_can_still_be_tested(client):
    async with graphlocal.open_distributed(client, "grid:500x500") as graph:
        verdict = await graph.test("forest")
    assert verdict.verdict == "reject" and nx.cycle_basis(nx.Graph(verdict.witness))


async def test_a_worker_with_another_graph_or_none_is_an_error(client, tmp_path):
    path = tmp_path / "g.glg"
    await graphlocal.import_graph(nx.path_graph(9), path)
    async with graphlocal.open_distributed(client, path) as graph:
        await graphlocal.import_graph(nx.cycle_graph(9), path)
        assert (await graph.estimate("mst-weight")).high == 8

        def as_if_just_started(dask_worker):
            for plugin in dask_worker.plugins.values():
                plugin._graph = None

        client.run(as_if_just_started)
        with pytest.raises(graphlocal.DataError, match="another graph"):
            await graph.estimate("matching")
        path.unlink()
        with pytest.raises(graphlocal.UsageError, match="a worker cannot open"):
            await graph.estimate("matching")
    plugins = client.run(lambda dask_worker: list(dask_worker.plugins))
    assert "graphlocal" not in str(plugins)


def test_the_commands_take_workers_or_a_scheduler(client, tmp_path):
    def printed(*arguments):
        command = [sys.executable, "-m", "graphlocal", *arguments, "--json"]
        result = subprocess.run(command, capture_output=True, text=True)
        assert (result.returncode, result.stderr) == (0, "")
        return [json.loads(line) | {"cost": None} for line in result.stdout.splitlines()]

    export = ("export", "independent-set", "grid:50x50")
    assert printed(*export, "--workers", "1") == printed(*export)
    estimate = ("estimate", "matching", "grid:900x900", "--epsilon", "0.05")
    assert printed(*estimate, "--scheduler", client.scheduler.address) == printed(*estimate)


@pytest.mark.parametrize("name", ["HiGHS", "graphlocal"])
async def test_a_worker_with_other_software_is_refused(client, name, monkeypatch):
    here = worker.software() | {name: "0.0"}
    monkeypatch.setattr(worker, "software", lambda: here)
    async with graphlocal.open_distributed(client, "grid:100x100") as graph:
        with pytest.raises(graphlocal.UsageError, match=f"a worker has {name} .* this process 0.0"):
            await graph.estimate("matching")


@pytest.mark.parametrize("what_if", [None, [("+", 0, "new"), ("-", 9)]])
async def test_workers_read_the_version_at_which_the_job_began(client, what_if, path):
    await graphlocal.import_graph(nx.cycle_graph(60), path)
    await graphlocal.update(path, ["+ 1 30", "- 5"])
    expected = await export_here(path, "matching", path.parent / "here.csv", with_changes=what_if)
    async with graphlocal.open_distributed(client, path, with_changes=what_if) as graph:
        await graphlocal.update(path, [("-", v) for v in range(20)])
        await graphlocal.compact(path)
        await graphlocal.export(graph.oracle("matching"), path.parent / "there.csv", shards=4)
    assert solution(path.parent / "there.csv") == expected
