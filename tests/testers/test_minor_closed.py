"""Verdicts on graphs that are sampled, not read whole."""

import asyncio
import dataclasses
import random
import threading

import networkx as nx
import pytest

import graphlocal
from graphlocal import DataError, MinorClosed, UndecidedError, UsageError
from graphlocal.backends.memory import MemoryBackend
from graphlocal.importing.resolve import open_backend
from graphlocal.testing import SuspendingBackend
from tests.reference import minors


async def verdict_on(source, what, seed=0, **options):
    async with graphlocal.open(source, seed=seed) as graph:
        return await graph.test(what, **options)


def witness_in(graph, verdict):
    assert (verdict.verdict, verdict.certain) == ("reject", True)
    assert all(graph.has_edge(*edge) for edge in verdict.witness)
    return nx.Graph(verdict.witness)


def grid(width, height):
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(width, height))


def chain_of(block, copies):
    """Copies of a block, each joined to the next by a bridge."""
    graph = nx.disjoint_union_all([block] * copies)
    graph.add_edges_from((v - 1, v) for v in range(len(block), len(graph), len(block)))
    return graph


def two_tree(size, seed=0):
    rng = random.Random(seed)
    edges = [(0, 1)]
    for v in range(2, size):
        edges += [(u, v) for u in rng.choice(edges[-6:])]
    return nx.Graph(edges)


def fan(size):
    return nx.compose(nx.star_graph(size), nx.path_graph(range(1, size + 1)))


async def with_facts(graph, **changes):
    """A backend that knows less about the graph."""

    class Vague(SuspendingBackend):
        async def facts(self):
            return dataclasses.replace(await super().facts(), **changes)

    return Vague(await open_backend(graph))


ACCEPTED = {
    "tree": ("forest", {}, lambda: nx.random_labeled_tree(3000, seed=0)),
    "star": ("forest", {}, lambda: nx.star_graph(3000)),
    "tree with hubs": ("forest", {}, lambda: nx.barabasi_albert_graph(3000, 1, seed=0)),
    "ladder": ("outerplanar", {}, lambda: grid(2, 1500)),
    "fan": ("outerplanar", {}, lambda: fan(3000)),
    "2-tree": ("series-parallel", {}, lambda: two_tree(3000)),
    "wheel": ("planar", {}, lambda: nx.wheel_graph(3000)),
    "strip": ("treewidth", {"width": 3}, lambda: grid(3, 1000)),
    "K4s": ("minor-free", {"minor": "K2,3"}, lambda: chain_of(nx.complete_graph(4), 750)),
    "K5s": ("minor-free", {"minor": "K3,3"}, lambda: chain_of(nx.complete_graph(5), 600)),
    "cycle": ("minor-free", {"minor": "claw"}, lambda: nx.cycle_graph(3000)),
}


@pytest.mark.parametrize("case", ACCEPTED)
async def test_accepts_from_a_sample(case):
    what, parameters, make = ACCEPTED[case]
    verdict = await verdict_on(make(), what, budget=2500, **parameters)
    assert (verdict.verdict, verdict.certain, verdict.witness) == ("accept", False, None)


@pytest.mark.parametrize(
    ("what", "parameters", "make", "has_property"),
    [
        ("forest", {}, lambda: grid(2, 1000), nx.is_forest),
        ("outerplanar", {}, lambda: two_tree(2000), minors.is_outerplanar),
        ("series-parallel", {}, lambda: grid(3, 700), minors.is_series_parallel),
        ("planar", {}, lambda: chain_of(nx.petersen_graph(), 200), nx.is_planar),
        ("planar", {}, lambda: nx.complete_bipartite_graph(3, 2000), nx.is_planar),
        (
            "treewidth",
            {"width": 3},
            lambda: chain_of(nx.octahedral_graph(), 300),
            lambda graph: minors.treewidth(graph) <= 3,
        ),
        (
            "minor-free",
            {"minor": nx.complete_graph(5)},
            lambda: chain_of(nx.complete_graph(5), 300),
            lambda graph: not minors.has_minor(graph, nx.complete_graph(5)),
        ),
    ],
)
async def test_rejects_with_a_witness(what, parameters, make, has_property):
    graph = make()
    verdict = await verdict_on(graph, what, **parameters)
    assert verdict.samples > 0
    assert not has_property(witness_in(graph, verdict))


async def test_every_backend_gives_both_verdicts(on_backend):
    named = nx.relabel_nodes(chain_of(nx.complete_graph(4), 260), lambda v: f"v {v}")
    source = await on_backend(named)
    assert (await verdict_on(source, "planar", epsilon=0.3)).verdict == "accept"
    witness = witness_in(named, await verdict_on(source, "series-parallel"))
    assert nx.is_isomorphic(witness, nx.complete_graph(4))


async def test_rejects_an_expander_by_density():
    verdict = await verdict_on(nx.random_regular_graph(3, 6000, seed=0), "planar")
    assert (verdict.verdict, verdict.certain, verdict.witness) == ("reject", False, None)
    assert "contracting" in verdict.evidence


async def test_too_many_edges_is_certain_but_only_if_they_are_counted():
    graph = nx.random_regular_graph(8, 3000, seed=0)
    verdict = await verdict_on(graph, "planar", max_size=4)
    assert (verdict.verdict, verdict.certain) == ("reject", True)
    overcounted = await with_facts(nx.path_graph(3000), edges=30_000, edges_exact=False)
    assert (await verdict_on(overcounted, "forest", budget=2000)).verdict == "accept"


@pytest.mark.parametrize("edges", [None, 6000])
async def test_accepting_needs_the_edges_or_a_largest_degree(edges):
    vague = await with_facts(nx.cycle_graph(3000), edges=edges, edges_exact=False, max_degree=None)
    verdict = await verdict_on(vague, "planar", budget=2000)
    assert verdict.verdict == "undecided"
    assert "--largest-degree" in verdict.evidence
    assert await verdict_on(vague, "planar", budget=2000, largest_degree=3)
    assert await verdict_on(vague, "planar", budget=3000)  # the edges can then be counted
    with pytest.raises(DataError, match="largest_degree is 1"):
        await verdict_on(vague, "planar", budget=2000, largest_degree=1)


@pytest.mark.parametrize("edges_known", [True, False])
async def test_a_hidden_clique_is_not_accepted(edges_known):
    """It has one vertex in 500, so a sample may well miss it, and a sixth of the edges."""
    edges = [(v, v + 1) for v in range(100_000)] + list(nx.complete_graph(range(-200, 0)).edges)
    graph = MemoryBackend.from_networkx(nx.Graph(edges))
    source = graph if edges_known else await with_facts(graph, edges=None)
    for seed in range(2):
        verdict = await verdict_on(source, "planar", seed, max_size=64, max_samples=400)
        assert verdict.verdict != "accept"


async def test_samples_out_of_budget_decide_nothing():
    verdict = await verdict_on("grid:1000x1000", "planar", budget=5)
    assert verdict.verdict == "undecided"
    assert verdict.undecided > 0
    with pytest.raises(UndecidedError, match="planar"):
        bool(verdict)


async def test_max_samples_is_kept():
    verdict = await verdict_on("grid:1000x1000", "planar", max_samples=50)
    assert (verdict.verdict, verdict.samples) == ("undecided", 50)
    assert "--max-samples" in verdict.evidence


async def test_a_disconnected_minor_is_found_across_parts():
    triangles = nx.disjoint_union_all([nx.complete_graph(3)] * 600)
    witness = witness_in(triangles, await verdict_on(triangles, "minor-free", minor="K3+K3+K3"))
    assert nx.number_connected_components(witness) == 3 == len(witness) / 3
    assert await verdict_on(triangles, "minor-free", minor="K3+K4", budget=1500)
    mixed = nx.disjoint_union_all([nx.complete_graph(3), nx.star_graph(3)] * 300)
    witness = witness_in(mixed, await verdict_on(mixed, "minor-free", minor="K3+claw"))
    assert minors.has_minor(witness, nx.disjoint_union(nx.complete_graph(3), nx.star_graph(3)))


def is_cactus(graph):
    return all(len(b) <= len(nx.Graph(b)) for b in nx.biconnected_component_edges(graph))


async def test_a_predicate_gives_both_verdicts_off_the_event_loop():
    threads = set()

    def watched(graph):
        threads.add(threading.current_thread())
        return is_cactus(graph)

    cactus = MinorClosed(watched, by_component=True)
    assert await verdict_on(chain_of(nx.cycle_graph(4), 600), cactus, budget=2000)
    ladder = grid(2, 1000)
    assert not is_cactus(witness_in(ladder, await verdict_on(ladder, cactus)))
    assert threading.current_thread() not in threads


async def test_a_predicate_of_the_whole_graph_is_not_accepted_from_parts():
    def few_cycles(most):
        return MinorClosed(lambda graph: len(nx.cycle_basis(graph)) <= most, by_component=False)

    triangles = nx.disjoint_union_all([nx.complete_graph(3)] * 500)
    assert len(witness_in(triangles, await verdict_on(triangles, few_cycles(5)))) == 18
    assert (await verdict_on(triangles, few_cycles(200), budget=1000)).verdict == "undecided"
    assert await verdict_on(triangles, few_cycles(500))


@pytest.mark.parametrize(
    ("predicate", "message"),
    [(nx.check_planarity, "True or False"), (lambda graph: False, "single vertex")],
)
async def test_a_predicate_that_cannot_be_right_is_refused(predicate, message):
    with pytest.raises(UsageError, match=message):
        await verdict_on("grid:5x5", MinorClosed(predicate, by_component=True))


async def test_cancelling_stops_the_checks():
    started, resume = threading.Event(), threading.Event()
    calls = []

    def slow(graph):
        if len(graph) > 1:
            calls.append(graph)
            started.set()
            resume.wait(30)
        return True

    task = asyncio.create_task(verdict_on("grid:100x100", MinorClosed(slow, by_component=True)))
    await asyncio.to_thread(started.wait, 30)
    task.cancel()
    await asyncio.gather(task, return_exceptions=True)
    resume.set()
    await asyncio.get_running_loop().shutdown_default_executor()
    assert len(calls) == 1


@pytest.mark.parametrize("size", [0, 1, 5000])
@pytest.mark.parametrize("what", ["forest", "planar", "outerplanar"])
async def test_graphs_without_edges_are_accepted(what, size):
    verdict = await verdict_on(nx.empty_graph(size), what)
    assert (verdict.verdict, verdict.certain) == ("accept", True)


@pytest.mark.parametrize("partition", ["voronoi max-size=1", "voronoi max-size=3 max-degree=2"])
async def test_bad_parts_never_reject_a_planar_graph(partition):
    lattice = nx.convert_node_labels_to_integers(nx.triangular_lattice_graph(40, 80))
    verdict = await verdict_on(lattice, "planar", partition=partition, budget=1000)
    assert verdict.verdict == "undecided"
