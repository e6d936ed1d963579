import random
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphlocal
from graphlocal import DataError, names
from graphlocal.backends.disk import DiskBackend
from graphlocal.formats import EdgeBatch
from graphlocal.importing import sorting, spool
from graphlocal.importing.builder import StoreBuilder
from graphlocal.names import INT64_MAX, INT64_MIN, Element, canonical_name, name_key
from tests.stores import build, model_lists, quiet, ring, stored_lists

TINY = 2048
"""A memory limit that sends a few dozen edges through every spill and merge."""

any_name = st.one_of(
    st.integers(-3, 20),
    st.integers(INT64_MIN, INT64_MAX),
    st.sampled_from([INT64_MIN, INT64_MAX, 2**62, -(2**62) - 1, str(2**64), "007", "", "\0"]),
    st.text(max_size=4).map(canonical_name),
)
name_pools = st.one_of(
    st.lists(any_name, min_size=1, max_size=30),
    st.lists(st.integers(-20, 40), min_size=1, max_size=30),
    st.integers(INT64_MIN, INT64_MAX - 9).map(lambda first: list(range(first, first + 10))),
)


@given(name_pools, st.integers(0, 400), st.sampled_from([None, "min", "max", "sum"]), st.integers())
def test_a_store_holds_the_simple_graph_whatever_the_order_and_memory(
    tmp_path_factory, pool, count, merge, seed
):
    folder, rng = tmp_path_factory.mktemp("random"), random.Random(seed)
    edges = [(rng.choice(pool), rng.choice(pool)) for _ in range(count)]
    if merge:
        edges = [(u, v, rng.randrange(-8, 99) / 4) for u, v in edges]
    expected = model_lists(edges, merge or "min", pool[::2])
    options = {"merge": merge or "min", "vertices": pool[::2]}

    report = build(folder / "a.glg", edges, **options)
    assert stored_lists(folder / "a.glg") == expected
    loops, kept = sum(u == v for u, v, *_ in edges), sum(map(len, expected.values())) // 2
    assert (report.vertices, report.edges, report.loops_dropped) == (len(expected), kept, loops)
    assert report.parallel_edges_merged == count - loops - kept
    assert report.isolated_vertices == sum(not row for row in expected.values())

    rng.shuffle(edges)
    build(folder / "b.glg", [(v, u, *w) for u, v, *w in edges], memory=TINY, size=7, **options)
    assert (folder / "a.glg").read_bytes() == (folder / "b.glg").read_bytes()


def test_a_sum_of_weights_does_not_depend_on_their_order(path):
    rng = random.Random(0)
    edges = [(rng.randrange(2), 2, 10 ** rng.uniform(-9, 9)) for _ in range(300)]
    files = set()
    for memory in (TINY, TINY, 1 << 20):
        rng.shuffle(edges)
        build(path, edges, merge="sum", memory=memory)
        files.add(path.read_bytes())
    assert len(files) == 1


@pytest.mark.parametrize("kind", ["quicksort", "stable"])
def test_either_sort_gives_the_graph(path, monkeypatch, kind):
    monkeypatch.setattr(sorting, "_quicker_sort", lambda keys, sort: kind)
    edges = [(u * 7 % 50, u * 11 % 31, u / 2) for u in range(3000)]
    build(path, edges, merge="max", memory=8 * TINY)
    assert stored_lists(path) == model_lists(edges, "max")


@pytest.mark.parametrize(
    "edges",
    [
        [(0, 1), (1, 4_000_000_000)],
        [(INT64_MIN, INT64_MAX), (-1, INT64_MAX)],
        [(-3, -2), (-2, -1)],
        [(INT64_MAX - 1, INT64_MAX)],
        [(str(2**64), 0), (str(2**63), str(-(2**63) - 1))],
        [(7, 8), ("007", 8)],
    ],
)
def test_gaps_between_names_take_no_room(path, edges):
    tracemalloc.start()
    build(path, edges, memory=1 << 40)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert stored_lists(path) == model_lists(edges)
    assert peak < 1 << 20 and path.stat().st_size < 32 << 10


@pytest.mark.parametrize(
    "name", [int, "v{}".format, (10**12).__mul__], ids=["dense", "text", "sparse"]
)
def test_memory_stays_under_the_limit(path, name, monkeypatch):
    # The files of text names have a fixed overhead, which is small beside any real limit.
    monkeypatch.setattr(spool, "_BUCKET_BITS", 5)
    count, limit = 45_000, 1 << 20
    edges = [(u, v, 1.0) for u, v in ring(count, name)]
    tracemalloc.start()
    report = build(path, edges, memory=limit, size=500)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (report.vertices, report.edges) == (count, count)
    assert peak < 1.25 * limit < path.stat().st_size


async def test_a_text_name_on_the_last_line_of_a_long_numeric_file(path):
    numbers = np.arange(200_000)
    last = EdgeBatch(names.name_array([17]), names.name_array(["the end"]))
    with StoreBuilder(path, memory=1 << 20) as builder:
        report = builder.build([EdgeBatch(numbers, numbers + 1), last], quiet)
    assert (report.vertices, report.edges) == (200_002, 200_001)
    backend = DiskBackend(path)
    handles, found = await backend.locate(["17", "the end"])
    neighbors = await backend.names((await backend.neighbors(handles)).targets)
    assert found.all() and set(neighbors[:3]) == {16, 18, "the end"} and neighbors[3] == 17


@pytest.mark.parametrize("memory", [TINY, 1 << 20])
def test_a_text_and_the_integer_that_is_its_key_stay_two_vertices(path, memory):
    edges = [("alice", name_key("alice")), ("alice", 1), (name_key("alice"), 2), *ring(40)]
    build(path, edges, memory=memory, size=1)
    assert stored_lists(path) == model_lists(edges)


@pytest.mark.parametrize("memory", [TINY, 1 << 20])
async def test_texts_with_one_key_stay_apart(path, monkeypatch, memory):
    def weak_key(name):
        return name if isinstance(name, int) else len(name)

    monkeypatch.setattr(names, "name_key", weak_key)
    monkeypatch.setattr(spool, "name_key", weak_key)
    edges = [*ring(150, "v{}".format), (2, "v5"), (3, 2), ("v77", 3)]
    build(path, edges, memory=memory, size=9)
    expected = model_lists(edges)
    backend = DiskBackend(path)
    handles, found = await backend.locate([*expected, "w7", 4])
    assert found.tolist() == [True] * len(expected) + [False, False]
    assert (await backend.names(handles[found])).tolist() == list(expected)
    await graphlocal.import_graph(path, path.with_name("copy.glg"))
    assert path.with_name("copy.glg").read_bytes() == path.read_bytes()


@pytest.mark.parametrize("memory", [TINY, 1 << 20])
def test_sets_and_elements_have_separate_names(path, memory):
    # These two differ only in the bit that a set system's key shifts out.
    high, low = 2**62 + 5, -(2**62) + 5
    costs = {1: 2.0, "a": 0.5, high: 3.0, low: 4.0}
    pairs = [(1, 1), (1, "a"), ("a", "a"), (high, low), (low, high), (low, 1), (1, 1)]
    edges = [(s, e, costs[s]) for s, e in pairs]
    report = build(path, edges, memory=memory, size=2, merge="sum", vertices=["empty"], elements=[])
    members = [(s, Element(e), cost) for s, e, cost in edges]
    assert stored_lists(path) == model_lists(members, vertices=["empty"])
    assert (report.sets, report.vertices, report.loops_dropped) == (5, 9, 0)


@pytest.mark.parametrize(
    ("edges", "options", "message"),
    [
        ([(1, 2)], {"elements": ["lost"]}, "element 'lost' is in no set"),
        ([("s", 1, 2.0), ("s", 2, 3.0)], {"elements": []}, "set 's' is given more than one cost"),
        ([("s", 1, 2.0), ("s", 1, 3.0)], {"elements": []}, "set 's' is given more than one cost"),
        ([(1, "b", float("nan"))], {}, "edge 1 - b is nan"),
        ([(1, 2, 1e308), (2, 1, 1e308)], {"merge": "sum"}, "more than a float can hold"),
        ([(1, 2, 1.0), (2, 3)], {"size": 1}, "some edges have a weight"),
        ([(1, 2), (2, 3, 1.0)], {"size": 1}, "some edges have a weight"),
    ],
)
def test_unfit_graphs_are_refused(path, edges, options, message):
    with pytest.raises(DataError, match=message):
        build(path, edges, **options)
    assert not list(path.parent.iterdir())
