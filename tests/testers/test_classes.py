"""The checks on small graphs, against brute force."""

import random

import networkx as nx
import pytest

from graphlocal.estimators.patterns import as_pattern
from graphlocal.testers.classes.minors import excluding
from graphlocal.testers.classes.planar import OuterplanarGraphs, PlanarGraphs
from graphlocal.testers.classes.small import Effort, GaveUp, from_edges
from graphlocal.testers.classes.treewidth import BoundedTreewidth
from tests.reference import minors


def obstruction(graph_class, graph, steps=10**7):
    edges = graph_class.obstruction(from_edges(graph.edges, graph), Effort(steps))
    assert edges is None or all(graph.has_edge(*edge) for edge in edges)
    return None if edges is None else nx.Graph(edges)


def random_graphs(count, vertices, fewest_edges, most_edges):
    rng = random.Random(0)
    for seed in range(count):
        yield nx.gnm_random_graph(vertices, rng.randint(fewest_edges, most_edges), seed=seed)


def grid(width, height):
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(width, height))


@pytest.mark.parametrize(
    ("graph_class", "reference", "edges"),
    [
        (BoundedTreewidth(1), nx.is_forest, (5, 14)),
        (BoundedTreewidth(2), minors.is_series_parallel, (14, 24)),
        (OuterplanarGraphs(), minors.is_outerplanar, (12, 20)),
        (PlanarGraphs(), nx.is_planar, (18, 30)),
    ],
)
def test_verdicts_are_exact_and_witnesses_minimal(graph_class, reference, edges):
    verdicts = set()
    for graph in random_graphs(30, 15, *edges):
        witness = obstruction(graph_class, graph)
        verdicts.add(witness is None)
        assert (witness is None) == reference(graph)
        if witness is not None:
            assert not reference(witness)
            assert all(reference(nx.restricted_view(witness, [], [e])) for e in witness.edges)
    assert verdicts == {True, False}


def test_treewidth_is_exact():
    for graph in random_graphs(12, 8, 12, 22):
        width = minors.treewidth(graph)
        assert obstruction(BoundedTreewidth(width), graph) is None
        assert minors.treewidth(obstruction(BoundedTreewidth(width - 1), graph)) >= width


@pytest.mark.parametrize(
    ("graph", "width"),
    [(nx.petersen_graph(), 4), (grid(4, 4), 4), (grid(5, 5), 5), (nx.heawood_graph(), 5)],
)
def test_known_treewidths_that_take_a_search(graph, width):
    assert BoundedTreewidth(width).contains(from_edges(graph.edges), Effort(10**7))
    assert not BoundedTreewidth(width - 1).contains(from_edges(graph.edges), Effort(10**7))


@pytest.mark.parametrize(
    ("name", "edges"),
    [
        ("K4", (7, 12)),
        ("K5", (12, 17)),
        ("K3,3", (11, 16)),
        ("K2,3", (6, 11)),
        ("C5", (5, 10)),
        ("P6", (4, 8)),
        ("K1,4", (4, 8)),
        ("paw", (3, 8)),
        ("K3+K3", (8, 13)),
        ("claw+K2", (4, 8)),
    ],
)
def test_minor_search_is_exact(name, edges):
    pattern = as_pattern(name)
    minor, graph_class = nx.Graph(pattern.edges), excluding(pattern)
    verdicts = set()
    for graph in random_graphs(16, 7, *edges):
        witness = obstruction(graph_class, graph)
        verdicts.add(witness is None)
        assert (witness is not None) == minors.has_minor(graph, minor)
        assert witness is None or minors.has_minor(witness, minor)
    assert verdicts == {True, False}


def test_minors_of_larger_graphs():
    wagner = nx.circulant_graph(8, [1, 4])
    assert obstruction(excluding(as_pattern("K5")), wagner) is None
    assert obstruction(excluding(as_pattern("K5")), nx.petersen_graph()) is not None
    assert obstruction(excluding(as_pattern("K6")), nx.petersen_graph()) is None
    assert obstruction(excluding(as_pattern("K5")), grid(20, 20), steps=0) is None
    expander = nx.random_regular_graph(3, 300, seed=1)
    assert not nx.is_planar(obstruction(excluding(as_pattern("petersen")), expander, 10_000))


def test_a_search_at_its_limit_says_neither():
    with pytest.raises(GaveUp):
        obstruction(BoundedTreewidth(7), grid(9, 9), steps=500)
    # Two Wagner graphs that share an edge have no K5 minor, and no quick proof of that.
    wagner = nx.circulant_graph(8, [1, 4])
    glued = nx.compose(wagner, nx.relabel_nodes(wagner, lambda v: v + 6))
    with pytest.raises(GaveUp):
        obstruction(excluding(as_pattern("K5")), glued, steps=100)
