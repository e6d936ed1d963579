"""Wrong verdicts are no more frequent than the confidence allows, at the worst odds."""

import networkx as nx
import numpy as np
import pytest

import graphlocal
from graphlocal.backends.memory import MemoryBackend
from graphlocal.estimators.sampler import Sampler
from graphlocal.oracles.catalog.base import Over
from graphlocal.oracles.catalog.partition import Partition
from graphlocal.oracles.subgraphs.pieces import Parts
from graphlocal.testers.options import Deciding
from graphlocal.testers.sequential_test import Case, Claim
from graphlocal.testers.trial import Finding
from tests.graphs import awkward_graph


class Endless:
    def __init__(self, confidence):
        self.options = Deciding(confidence=confidence)

    async def draw(self, count):
        return np.zeros(count)


class Coin(Claim):
    def __init__(self, rng, heads):
        self.rng, self.heads = rng, heads

    async def gains(self, vertices):
        return np.where(self.rng.random(len(vertices)) < self.heads, 1.0, -1.0)

    def finding(self):
        return Finding("accept", "")


async def wins(rng, heads, confidence):
    case = Case(Endless(confidence), patience=300)
    for _ in range(12):
        if await case.attempt(Coin(rng, heads)):
            return True
    return bool(await case.second_chance())


async def test_many_rounds_share_one_error_probability():
    rng = np.random.default_rng(0)
    assert sum([await wins(rng, 0.5, 0.8) for _ in range(400)]) <= 0.2 * 400
    assert sum([await wins(rng, 0.62, 0.8) for _ in range(40)]) == 40


def stacked_triangulation(size, seed):
    """It has 3n − 6 edges, as has nearly every minor that contracting gives."""
    rng = np.random.default_rng(seed)
    graph, faces = nx.cycle_graph(3), [(0, 1, 2)]
    for v in range(3, size):
        a, b, c = faces.pop(rng.integers(len(faces)))
        graph.add_edges_from([(v, a), (v, b), (v, c)])
        faces += [(a, b, v), (a, c, v), (b, c, v)]
    return graph


async def verdicts(graph, what, seeds, **options):
    backend = MemoryBackend.from_networkx(graph)
    found = []
    for seed in range(seeds):
        async with graphlocal.open(backend, seed=seed) as opened:
            found.append((await opened.test(what, **options)).verdict)
    return found


@pytest.mark.parametrize("seeds", [20, pytest.param(200, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "make",
    [lambda: stacked_triangulation(1500, 0), lambda: nx.triangular_lattice_graph(50, 100)],
    ids=["stacked", "lattice"],
)
async def test_the_densest_planar_graphs_are_rarely_rejected(make, seeds):
    found = await verdicts(make(), "planar", seeds, max_size=8, budget=1000, confidence=0.8)
    assert found.count("reject") <= 0.2 * seeds


async def test_a_graph_just_too_far_is_rarely_accepted():
    # No part holds a cycle, and 400 of the 3,600 edges must go: just over 11%.
    graph = nx.Graph()
    for u, v in nx.random_regular_graph(3, 800, seed=0).edges:
        nx.add_path(graph, [u, f"{u} {v} a", f"{u} {v} b", v])
    vague = {"max_size": 8, "budget": 1000, "confidence": 0.8, "epsilon": 0.11}
    graph.add_nodes_from(range(-1000, 0))  # so that counting the edges does not settle it
    assert (await verdicts(graph, "forest", 20, **vague)).count("accept") <= 4


@pytest.mark.parametrize("seed", range(6))
async def test_anchored_parts_share_no_edge_and_no_cycle(seed):
    graph = awkward_graph(seed, size=80)
    async with graphlocal.open(graph, seed=seed) as opened:
        sampler = Sampler(opened._session, 10**6, cold=False)
        plan = Over(Parts, Partition(max_size=6, max_degree=5), (True,))
        parts = [p async for v in sampler.everything() for p in (await sampler.answers(plan, v))[0]]
    pieces = {part.piece.handles[0]: part.piece for part in parts}
    gluing = nx.Graph((("piece", name), v) for name, piece in pieces.items() for v in piece.handles)
    assert nx.is_forest(gluing)
    assert any(len(part.piece.handles) > part.size for part in parts)
    assert sum(1 / part.size for part in parts) == pytest.approx(len(pieces))
