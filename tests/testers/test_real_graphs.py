"""The verdicts that docs/explanation/testers.md lists."""

import networkx as nx
import numpy as np
import pytest

import graphlocal
from graphlocal.generators import generate_edges


async def planarity(source, seed=0):
    async with graphlocal.open(source, seed=seed) as graph:
        return await graph.test("planar")


@pytest.mark.parametrize(
    "name", ["NY.gr.bz2", pytest.param("delaunay_n15.graph", marks=pytest.mark.slow)]
)
async def test_planar_graphs_are_accepted(real_graphs, name):
    assert (await planarity(real_graphs / name)).verdict == "accept"


async def test_enron_has_a_kuratowski_subgraph(real_graphs):
    path = real_graphs / "email-Enron.txt.gz"
    witness = (await planarity(path)).witness
    assert not nx.is_planar(nx.Graph(witness))
    enron = nx.read_edgelist(path, nodetype=int)
    assert all(enron.has_edge(*edge) for edge in witness)


@pytest.mark.slow
async def test_a_large_expander_is_rejected():
    verdict = await planarity(np.concatenate(list(generate_edges("regular", 10**6, degree=3))))
    assert verdict.verdict == "reject"
    assert verdict.cost.lists < 500_000


@pytest.mark.slow
async def test_a_grid_of_a_trillion_vertices_is_accepted():
    assert (await planarity("grid:1000000x1000000")).verdict == "accept"
