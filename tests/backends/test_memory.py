import os
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

from graphlocal.backends.memory import MemoryBackend
from graphlocal.backends.set_system import SetSystem
from graphlocal.errors import DataError, UsageError
from graphlocal.importing.resolve import open_backend
from graphlocal.testing import BackendConformance
from tests.backends.reading import read_lists


class TestMemory(BackendConformance):
    supports_set_systems = True

    @pytest.fixture
    def make_backend(self):
        return open_backend


@pytest.mark.parametrize(("merge", "weight"), [("min", 1), ("max", 4), ("sum", 7)])
async def test_parallel_and_reverse_edges_merge_and_loops_leave_their_vertex(merge, weight):
    edges = [(1, 2, 2), (2, 1, 1), (1, 2, 4), (3, 3, 9)]
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from(edges)
    for backend in (
        MemoryBackend.from_networkx(graph, merge=merge),
        MemoryBackend.from_edges(np.array(edges, float), merge=merge),
        MemoryBackend.from_edges(np.array(edges, str)[:, :2], [2, 1, 4, 9], merge=merge),
    ):
        assert await read_lists(backend) == {1: {2: weight}, 2: {1: weight}, 3: {}}


async def test_an_edge_without_a_weight_weighs_one_unless_weights_are_ignored():
    graph = nx.Graph([(0, 1, {"weight": 3}), (1, 2, {})])
    assert (await read_lists(await open_backend(graph)))[1] == {0: 3, 2: 1}
    assert not (await MemoryBackend.from_networkx(graph, weight=None).facts()).weighted


async def test_nodes_come_back_as_the_callers_own_objects():
    nodes = [(0, 1), "(0,1)", frozenset("ab"), 2.5, object(), object(), "17", 5]
    backend = await open_backend(nx.path_graph(nodes))
    handles, found = await backend.locate([*nodes, (9, 9), [0, 1], 17])
    assert found.tolist() == [True] * len(nodes) + [False, False, True]
    assert all(a is b for a, b in zip(await backend.names(handles[:-3]), nodes, strict=True))


def test_keys_of_objects_are_the_same_in_every_process():
    script = """
import networkx as nx
from graphlocal.backends.memory import MemoryBackend
nodes = [frozenset("abcdef"), (1, frozenset("xyz")), object(), object(), print]
print(MemoryBackend.from_networkx(nx.path_graph(nodes)).resident().keys)
"""
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "12"
    }
    assert len(outputs) == 1


async def test_a_matrix_has_an_edge_for_each_non_zero_entry():
    entries = ([2.0, 2.0, 0.0, 5.0], ([0, 1, 1, 2], [1, 0, 2, 2]))
    matrix = scipy.sparse.coo_array(entries, shape=(4, 4))
    backend = MemoryBackend.from_scipy(matrix, merge="sum")
    assert await read_lists(backend) == {0: {1: 2}, 1: {0: 2}, 2: {}, 3: {}}
    one_way = await open_backend(scipy.sparse.csr_matrix([[0, 0], [1, 0]]))
    assert await read_lists(one_way) == {0: {1: None}, 1: {0: None}}


@pytest.mark.parametrize(
    ("source", "error", "message"),
    [
        (nx.Graph([(17, "17")]), DataError, "same name"),
        (nx.Graph([(1, 2, {"weight": float("nan")})]), DataError, "between 1 and 2"),
        (nx.Graph([(1, 2, {"weight": "heavy"})]), DataError, "heavy"),
        (np.array([[1.5, 2]]), DataError, "1.5"),
        (np.array([[2.0**53, 2]]), DataError, "exact integer"),
        (np.zeros((2, 5), int), UsageError, "shape"),
        (scipy.sparse.csr_array((2, 3)), UsageError, "square"),
        ({"a": [1]}, UsageError, "SetSystem"),
        (3.5, UsageError, "float"),
    ],
)
async def test_a_bad_source_is_refused_with_the_cause(source, error, message):
    with pytest.raises(error, match=message):
        await open_backend(source)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"elements": [1, 2, "lost"]}, "'lost' is in no set"),
        ({"elements": [1]}, "holds 2"),
        ({"costs": {}}, "'a' has no cost"),
        ({"costs": {"a": -1}}, "not -1"),
        ({"sets": {"a": "xyz"}}, "collection"),
    ],
)
def test_a_bad_set_system_is_refused_with_the_cause(arguments, message):
    with pytest.raises(DataError, match=message):
        SetSystem(**{"sets": {"a": [1, 2]}, **arguments})
