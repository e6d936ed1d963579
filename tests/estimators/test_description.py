"""`describe` against the true figures."""

import networkx as nx
import numpy as np
import pytest

import graphlocal
from graphlocal.estimators.betting import interval_of_mean
from graphlocal.importing.resolve import open_backend
from graphlocal.testing import CountingBackend
from tests.graphs import awkward_graph
from tests.service.talking import get, printed, run


def check(found, whole, clustering=None):
    def holds(interval, values):
        return interval.low <= np.mean(values) <= interval.high

    degrees = np.array([degree for _, degree in whole.degree])
    for each in found.degrees:
        most = np.inf if each.most is None else each.most
        assert holds(each.share, (each.least <= degrees) & (degrees <= most))
    assert sum(each.share.estimate for each in found.degrees) == pytest.approx(1)
    assert holds(found.isolated, degrees == 0)
    hubs = {v for v, degree in whole.degree if degree >= 128}
    assert holds(found.near_hubs, [v in hubs or not hubs.isdisjoint(whole[v]) for v in whole])
    assert holds(found.clustering, clustering or list(nx.clustering(whole).values()))
    sizes = [len(part) for part in nx.connected_components(whole) for _ in part]
    assert holds(found.small_components, np.array(sizes) <= 32)
    assert found.has_hubs in (bool(hubs), None) and found.largest_degree_at_least <= degrees.max()


async def test_the_figures_hold_on_every_backend(on_backend):
    # Components on both sides of the largest that is small.
    pieces = [awkward_graph(1), nx.wheel_graph(140), nx.path_graph(32), nx.cycle_graph(33)]
    whole = nx.disjoint_union_all([*pieces, nx.star_graph(31), nx.empty_graph(20)])
    async with graphlocal.open(await on_backend(whole)) as graph:
        found = await graph.describe(samples=1500)
    check(found, whole)
    assert found.has_hubs and found.clustering.high - found.clustering.low < 0.13
    assert {each.verdict for each in found.questions} >= {"cheap"}


async def test_a_real_graph(enron_file, whole_enron):
    async with graphlocal.open(enron_file) as graph:
        found = await graph.describe(samples=1000)
    check(found, whole_enron, 0.4970)  # From nx.average_clustering, which is slow.
    verdicts = {each.question: each.verdict for each in found.questions}
    assert (verdicts["triangles"], verdicts["component"]) == ("cheap", "costly")


async def test_the_cost_is_all_counted_and_does_not_grow_with_the_graph():
    backend = CountingBackend(await open_backend("grid:1000000x1000000"))
    async with graphlocal.open(backend) as graph:
        found = await graph.describe(samples=64)
    assert found.cost.lists == backend.lists < 60_000 and found.has_hubs is False
    verdicts = {each.question: each.median_lists for each in found.questions}
    assert (verdicts["neighborhood"], verdicts["distance"]) == (5, None)


async def test_a_hub_that_was_removed_is_not_reported():
    async with graphlocal.open(nx.star_graph(200)) as graph, graph.with_changes(["- 0"]) as rest:
        found = await rest.describe(samples=64)
    assert not found.has_hubs and found.isolated.estimate == 1


@pytest.mark.parametrize("mean", [0.003, 0.5])
def test_an_interval_misses_no_more_often_than_it_says(mean):
    draws = np.random.default_rng(0).random((100, 1000)) < mean
    intervals = [interval_of_mean(row.astype(float), 0.1) for row in draws]
    assert sum(not low <= mean <= high for low, high in intervals) <= 10


async def test_the_route_equals_the_command(serve):
    client = await serve("grid:9x9", max_samples=100)
    [expected] = await printed("describe", "grid:9x9", "--samples", 64)
    served = await get(client, "/v1/description?samples=64")
    assert served | {"cost": None} == expected | {"cost": None}
    assert (await get(client, "/v1/description"))["samples"] == 100
    assert (
        "no samples above 100" in (await get(client, "/v1/description?samples=101", 400))["error"]
    )


def test_it_is_printed_and_drawn(tmp_path):
    text = run("describe", "grid:9x9", "--samples", 64, "-o", tmp_path / "g.svg").stdout
    assert text.startswith("81 vertices and 144 edges") and "none: no vertex has 128" in text
    assert "Vertices by degree" in (tmp_path / "g.svg").read_text()


@pytest.mark.parametrize(
    ("source", "message"),
    [(nx.Graph(), "no vertices"), (graphlocal.SetSystem({"a": [1]}), "set system")],
)
async def test_what_cannot_be_described_is_refused(source, message):
    async with graphlocal.open(source) as graph:
        with pytest.raises(graphlocal.UsageError, match=message):
            await graph.describe()
