import io
import tracemalloc
from itertools import islice

import networkx as nx
import numpy as np
import pytest
import scipy.sparse.linalg
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from graphlocal.cli import cli
from graphlocal.generators import FAMILIES, generate_edges
from graphlocal.generators.text import edge_lines


def edges_of(family, vertices, **options):
    return np.concatenate(list(generate_edges(family, vertices, **options)))


def simple_graph(family, vertices, **options):
    edges = edges_of(family, vertices, **options)
    graph = nx.Graph(edges.tolist())
    assert sorted(graph) == list(range(vertices))
    assert graph.number_of_edges() == len(edges)
    assert nx.number_of_selfloops(graph) == 0
    return graph


@pytest.mark.parametrize("family", ["grid", "road", "tree", "powerlaw"])
@pytest.mark.parametrize("vertices", [2, 3, 10, 101, 40_000])
def test_a_family_is_simple_and_connected_on_exactly_its_vertices(family, vertices):
    graph = simple_graph(family, vertices)
    assert nx.is_connected(graph)
    assert family != "tree" or nx.is_tree(graph)


def test_roads_are_planar_irregular_and_have_odd_cycles():
    graph = simple_graph("road", 5000)
    assert nx.is_planar(graph)
    assert not nx.is_bipartite(graph)
    shares = np.array(nx.degree_histogram(graph)) / 5000
    assert shares @ np.arange(len(shares)) == pytest.approx(2.7, abs=0.05)
    assert shares[1:5].min() > 0.05


def test_every_small_regular_graph_can_be_made():
    for vertices in range(2, 20):
        for degree in range(1 + vertices % 2, vertices, 1 + vertices % 2):
            for seed in range(2):
                graph = simple_graph("regular", vertices, degree=degree, seed=seed)
                assert {d for _, d in graph.degree} == {degree}


@pytest.mark.parametrize(("vertices", "degree"), [(25_000, 3), (4096, 8), (600, 40)])
def test_regular_graphs_expand_as_well_as_random_ones(vertices, degree):
    graph = simple_graph("regular", vertices, degree=degree)
    assert {d for _, d in graph.degree} == {degree}
    matrix = nx.to_scipy_sparse_array(graph, dtype=float)
    start = np.random.default_rng(0).random(vertices)
    values = scipy.sparse.linalg.eigsh(matrix, 2, v0=start, tol=1e-3, return_eigenvectors=False)
    assert np.abs(values).min() < 1.02 * 2 * (degree - 1) ** 0.5


def test_a_power_law_has_hubs_and_mostly_small_degrees():
    degrees = np.bincount(edges_of("powerlaw", 100_000).ravel())
    assert 7.5 < degrees.mean() <= 8.1
    assert degrees.max() > 5000
    assert np.median(degrees) <= 5
    assert (degrees == 1).mean() > 0.08


@pytest.mark.parametrize("family", ["road", "tree", "regular", "powerlaw"])
def test_the_seed_picks_the_graph(family):
    first, again, other = (edges_of(family, 500, seed=seed).tolist() for seed in (-1, -1, 2))
    assert first == again != other


@pytest.mark.parametrize("family", FAMILIES)
def test_a_huge_graph_streams_in_little_memory(family):
    tracemalloc.start()
    try:
        edges = sum(map(len, islice(generate_edges(family, 10**12), 10)))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert edges > 10**5
    assert peak < 20e6


@given(st.lists(st.tuples(*[st.integers(0, 10**14)] * 3), min_size=1))
def test_lines_are_plain_decimals(rows):
    table = np.array(rows)
    expected = "".join(f"{u} {v} {w // 10**6}.{w % 10**6:06d}\n" for u, v, w in rows)
    assert edge_lines(table[:, :2], table[:, 2]).decode() == expected


def test_the_command_adds_weights_to_the_same_edges():
    result = CliRunner().invoke(cli, ["generate", "road", "--vertices", "300", "--weighted"])
    table = np.loadtxt(io.StringIO(result.stdout))
    assert table[:, :2].tolist() == edges_of("road", 300).tolist()
    assert 1 <= table[:, 2].min() < 2 < 9 < table[:, 2].max() < 10


@pytest.mark.parametrize(
    "arguments",
    [
        "road --vertices 0",
        "regular --vertices 5 --degree 3",
        "regular --vertices 4 --degree 4",
        "regular --vertices 4 --degree 0",
        "powerlaw --vertices 9 --degree 1",
    ],
)
def test_an_impossible_graph_is_the_callers_mistake(arguments):
    result = CliRunner().invoke(cli, ["generate", *arguments.split()])
    assert (result.exit_code, result.stdout) == (2, "")
