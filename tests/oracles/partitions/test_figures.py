"""The figures of docs/explanation/partitions.md. `pytest -m slow -s` prints them."""

from functools import cache

import numpy as np
import pytest
from scipy import sparse

import graphlocal
from graphlocal import Partition
from graphlocal.generators import generate_edges
from tests.solving import lists_per_cold_answer, some_integers

pytestmark = pytest.mark.slow


@cache
def matrix_of(family, vertices):
    if family == "ladder":
        v = np.arange(vertices)
        ends = np.hstack([[v[::2], v[1::2]], [v[:-2], v[2:]]])
    else:
        ends = np.vstack(list(generate_edges(family, vertices))).T
    return symmetric(ends)


def symmetric(ends):
    one_way = sparse.coo_array((np.ones(ends.shape[1]), tuple(ends)), shape=(ends.max() + 1,) * 2)
    return (one_way + one_way.T).tocsr()


async def cold_answers(matrix, method, count):
    """For random vertices: the lists read, the part's size, and the share of the edges cut."""
    async with graphlocal.open(matrix) as graph:
        oracle = graph.oracle(Partition(method=method), cold=True)
        answers = [await oracle.ask(int(v)) for v in some_integers(0, matrix.shape[0], count)]
    rows = []
    for answer in answers:
        members = list(answer.members)
        leaving = np.isin(matrix[members].indices, members, invert=True).sum()
        cut = leaving / len(members) * matrix.shape[0] / matrix.nnz
        rows.append((answer.cost.lists, len(members), cut))
    return np.mean(rows, axis=0), np.std(rows, axis=0) / np.sqrt(count)


@pytest.mark.parametrize(
    ("method", "family", "count"),
    [
        ("voronoi", "road", 200),
        ("contraction", "road", 30),
        ("isolated", "road", 100),
        ("evolving-set", "road", 100),
        ("forest", "tree", 200),
        ("treewidth", "ladder", 200),
    ],
)
async def test_cost_does_not_grow_and_half_the_edges_stay(method, family, count):
    small, small_error = await cold_answers(matrix_of(family, 10**5), method, count)
    large, large_error = await cold_answers(matrix_of(family, 10**6), method, count)
    print(f"\n{method}, {family}: lists {small[0]:.0f} ± {small_error[0]:.0f}, then", end=" ")
    print(f"{large[0]:.0f} ± {large_error[0]:.0f}; size {large[1]:.0f};", end=" ")
    print(f"cut {large[2]:.3f} ± {large_error[2]:.3f}")
    assert large[0] <= 1.5 * small[0]
    assert large[2] + 3 * large_error[2] <= 0.5


@pytest.mark.parametrize(
    ("method", "most_cut", "most_lists", "count"),
    [("voronoi", 0.08, 2500, 500), ("contraction", 0.12, 25_000, 30)],
)
async def test_the_cut_of_new_york(real_graphs, method, most_cut, most_lists, count):
    source = real_graphs / "NY.gr.bz2"
    async with graphlocal.open(source) as graph:
        cut = await graph.estimate(Partition(method=method), all=True)
    items = some_integers(1, cut.vertices, count)
    lists = await lists_per_cold_answer(source, "partition", items, method=method)
    print(f"\n{method}, NY: cut {cut.high / cut.vertices:.4f} n, lists {lists:.0f}")
    assert cut.high <= most_cut * cut.vertices
    assert lists <= most_lists


@pytest.mark.parametrize("method", ["isolated", "evolving-set", "forest", "treewidth"])
async def test_methods_for_small_parts_stay_cheap_on_new_york(real_graphs, method):
    ends = np.loadtxt(real_graphs / "NY.gr.bz2", dtype=np.int64, skiprows=1).T
    (lists, _, cut), _ = await cold_answers(symmetric(ends), method, 100)
    print(f"\n{method}, NY: lists {lists:.0f}, cut {cut:.3f}")
    assert lists <= 2500
