"""The figures of docs/explanation/spanning.md. Run with -s to see them."""

import numpy as np
import pytest

import graphlocal
from graphlocal import MinSpanningGraph, SpanningGraph
from graphlocal.generators import generate_edges
from graphlocal.importing.resolve import open_backend
from tests.solving import lists_per_cold_answer

KNOWN_WEIGHTS = {"rome99.gr": 1_186_386, "cal.cedge": 307.6319}
KNOWN_COUNTS = {"email-Enron.txt.gz": 1065, "ca-GrQc.mtx": 355, "NY.gr.bz2": 1}


async def counted(source, what, seed=0):
    async with graphlocal.open(source, seed=seed) as graph:
        result = await graph.estimate(what, all=True, budget=10**6)
    assert result.low == result.high
    return result.high


async def cold_lists(source, spec, count):
    """The mean over random edges of random vertices, in proportion to their degrees."""
    rng = np.random.default_rng(0)
    backend = await open_backend(source)
    await backend.facts()
    vertices = await backend.sample(4 * count, rng)
    lists = await backend.neighbors(vertices)
    ends = np.repeat(vertices, np.diff(lists.offsets)), lists.targets
    edges = np.column_stack([await backend.names(end) for end in ends])
    lists = await lists_per_cold_answer(backend, spec, rng.choice(edges, count, replace=False))
    await backend.close()
    return lists


def regular_graph(vertices):
    return np.concatenate(list(generate_edges("regular", vertices, degree=4, seed=0)))


@pytest.mark.parametrize(("method", "most"), [("kruskal", 1.05), ("boruvka", 1.10)])
@pytest.mark.parametrize("name", ["rome99.gr", pytest.param("cal.cedge", marks=pytest.mark.slow)])
async def test_weight_kept_on_road_maps(real_graphs, name, method, most):
    spec = MinSpanningGraph(method=method)
    ratio = await counted(real_graphs / name, spec) / KNOWN_WEIGHTS[name]
    assert 1 - 1e-6 <= ratio <= most


@pytest.mark.slow
@pytest.mark.parametrize(("method", "most"), [("kruskal", 1.05), ("boruvka", 1.10)])
@pytest.mark.parametrize("name", KNOWN_WEIGHTS)
async def test_weight_kept_over_many_seeds(real_graphs, name, method, most):
    source, spec = real_graphs / name, MinSpanningGraph(method=method)
    ratios = [await counted(source, spec, seed) / KNOWN_WEIGHTS[name] for seed in range(10)]
    lists = await cold_lists(source, spec, 2000 if method == "kruskal" else 30)
    print(f"{name} {method}: {np.mean(ratios):.4f}, at worst {max(ratios):.4f}, {lists:.1f} lists")
    assert max(ratios) <= most


@pytest.mark.parametrize("name", KNOWN_WEIGHTS)
async def test_kruskal_contains_the_known_tree(real_graphs, name):
    async with graphlocal.open(real_graphs / name) as graph:
        whole = await graph.estimate(MinSpanningGraph(radius=10**6), all=True)
        kept = [a.values async for a in graph.oracle(MinSpanningGraph()).export()]
        tree = [a.values async for a in graph.oracle(MinSpanningGraph(radius=10**6)).export()]
    assert whole.high == pytest.approx(KNOWN_WEIGHTS[name], rel=1e-6)
    assert np.concatenate(tree).sum() == whole.vertices - 1
    assert np.concatenate(kept)[np.concatenate(tree)].all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "most", "answers"),
    [
        (SpanningGraph(radius=4), 1.10, 2000),
        (SpanningGraph(radius=8), 1.05, 2000),
        (SpanningGraph(), 1.05, 2000),
        (SpanningGraph(method="partition"), 1.10, 200),
    ],
)
async def test_edges_kept_on_new_york(real_graphs, spec, most, answers):
    share = await counted(real_graphs / "NY.gr.bz2", spec) / 264_346
    lists = await cold_lists(real_graphs / "NY.gr.bz2", spec, answers)
    print(f"NY {spec.describe()}: {share:.4f} n, {lists:.1f} lists")
    assert share <= most
    assert spec.method == "partition" or lists <= 60


@pytest.mark.slow
@pytest.mark.parametrize("method", ["centers", "kruskal"])
async def test_expanders(method):
    spec, lists = SpanningGraph(method=method), {}
    for n in (10**4, 10**6):
        source = regular_graph(n)
        async with graphlocal.open(source) as graph:
            kept = await graph.estimate(spec, epsilon=0.1, all=n == 10**4)
        lists[n] = await cold_lists(source, spec, 300 if method == "centers" else 2000)
        print(f"{method} {n}: {kept.low / n:.3f} to {kept.high / n:.3f} n, {lists[n]:.0f} lists")
        assert kept.high <= 1.5 * n
    assert method == "kruskal" or lists[10**6] <= min(20 * lists[10**4], 0.05 * 10**6)


@pytest.mark.parametrize("seeds", [5, pytest.param(200, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", [*KNOWN_WEIGHTS, *KNOWN_COUNTS])
async def test_intervals_contain_the_known_values(real_graphs, name, seeds):
    quantity = "mst-weight" if name in KNOWN_WEIGHTS else "components"
    truth = (KNOWN_WEIGHTS | KNOWN_COUNTS)[name]
    results = []
    for seed in range(seeds):
        async with graphlocal.open(real_graphs / name, seed=seed) as graph:
            results.append(await graph.estimate(quantity))
    # The published weight of cal.cedge is rounded.
    hits = sum(
        each.low <= truth * (1 + 1e-6) and truth * (1 - 1e-6) <= each.high for each in results
    )
    columns = [(each.high - each.low, each.samples, each.cost.lists) for each in results]
    print(f"{name}: {hits} of {seeds}; width, samples, lists {np.median(columns, axis=0)}")
    assert hits >= int(0.95 * seeds)
