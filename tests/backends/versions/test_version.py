"""A version is an ordinary backend."""

import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy.stats import chisquare

import graphlocal
from graphlocal.backends.grid import GridBackend
from graphlocal.importing.resolve import open_backend
from graphlocal.testing import BackendConformance, CountingBackend
from tests.changing import values
from tests.solving import solution


def detour_to(graph):
    """Another graph, and the changes that lead from it to this one."""
    rng, base = random.Random(0), graph.copy()
    weight = [2.0] * nx.is_weighted(graph) if graph.edges else []
    base.remove_nodes_from(rng.sample(list(graph), min(len(graph) // 3, 20)))
    base.remove_edges_from(list(base.edges)[:60:3])
    extra = [(v, "extra") for v in list(base)[:5]] + [("extra", "more")]
    base.add_edges_from(extra, **({"weight": 2.0} if weight else {}))
    changes = [("-", "extra"), ("-", "more"), *(("+", v) for v in graph if v not in base)]
    missing = [edge for edge in graph.edges if not base.has_edge(*edge)]
    return base, changes + [("+", *edge, *graph.edges[edge].values()) for edge in missing]


class TestStoredVersion(BackendConformance):
    @pytest.fixture
    def make_backend(self, tmp_path):
        async def make(graph):
            base, changes = detour_to(graph)
            await graphlocal.import_graph(base, tmp_path / "g.glg")
            await graphlocal.update(tmp_path / "g.glg", changes[:7])
            await graphlocal.update(tmp_path / "g.glg", changes[7:])
            return await open_backend(tmp_path / "g.glg")

        return make


async def test_sampling_stays_uniform_after_half_the_vertices_are_removed():
    gone = set(random.Random(1).sample(range(400), 200))
    changes = [*(("-", v) for v in gone), *(("+", v) for v in range(400, 500))]
    changes += [("-", v) for v in range(450, 500)]
    async with graphlocal.open("grid:20x20", with_changes=changes) as graph:
        backend = graph._session.backend
        drawn = (
            await backend.names(await backend.sample(200_000, np.random.default_rng(0)))
        ).tolist()
    for part in (drawn, drawn[:20_000]):
        counts = Counter(part)
        assert counts.keys() == set(range(450)) - gone
        assert chisquare(list(counts.values())).pvalue > 0.001


async def test_what_ifs_share_the_lists_that_they_leave_alone():
    counting = CountingBackend(GridBackend(100, 100))
    async with graphlocal.open(counting) as graph:
        await graph.oracle("matching").ask_many(range(1000))
        for asked, most in [(range(1000), 10), (range(5000, 6000), 2000), (range(5000, 6000), 10)]:
            counting.reset()
            async with graph.with_changes(["- 5 6"]) as changed:
                await changed.oracle("matching").ask_many(asked)
                assert 0 < counting.lists == changed.cost.lists <= most


async def test_a_what_if_keeps_the_mapped_path_and_outlives_its_parent(path):
    await graphlocal.import_graph(nx.path_graph(50), path)
    stored = path.read_bytes()
    async with graphlocal.open(path) as graph:
        changed = await graph.with_changes([("+", 0, "new"), ("-", 7)])
    async with changed, changed.with_changes([("+", 7, 49)]) as further:
        assert (await further.oracle("matching").ask_many([0, 7, "new"])).cost.round_trips == 0
        with pytest.raises(graphlocal.UnknownVertexError):
            await changed.oracle("matching").ask(7)
    assert path.read_bytes() == stored


async def test_nodes_that_are_objects():
    graph = nx.grid_2d_graph(4, 4)
    async with graphlocal.open(
        graph, with_changes=[("+", (0, 0), (9, 9)), ("-", (1, 1))]
    ) as changed:
        graph.add_edge((0, 0), (9, 9))
        graph.remove_node((1, 1))
        answers = await changed.oracle("matching").ask_many(list(graph))
    assert dict(zip(graph, answers.values, strict=True)) == await solution(graph, "matching")


async def test_a_change_costs_the_same_on_a_grid_of_any_size():
    costs = []
    for side in (1000, 10**6):
        changes = [("-", v * (side + 3), v * (side + 3) + 1) for v in range(1, 900)]
        async with graphlocal.open(f"grid:{side}x{side}") as graph:
            assert [flip async for flip in graph.oracle("matching").watch(changes)]
            costs.append(graph.cost.lists / len(changes))
    assert max(costs) < 15 and costs[0] == pytest.approx(costs[1], rel=0.15)


async def test_a_store_may_start_empty_and_end_empty(path):
    await graphlocal.import_graph(nx.Graph(), path)
    await graphlocal.update(path, ["+ a b 3", "+ b c 4"])
    assert await solution(path, "weighted-matching") == {"a": None, "b": "c", "c": "b"}
    await graphlocal.update(path, ["- a", "- b", "- c"])
    for _ in range(2):
        async with graphlocal.open(path) as graph:
            assert await values(graph, "matching") == {}
            assert (await graph.estimate("matching")).high == 0
        await graphlocal.compact(path)


async def test_kinds_are_counted_and_required(path):
    await graphlocal.import_graph([(1, 1), (1, 2)], path, kinds=("user", "item"))
    await graphlocal.update(path, ["+ user:2 item:2", "- item:1"])
    for wrong in ("+ 2 2", "- 1", "+ usr:1 item:2"):
        with pytest.raises(graphlocal.BadChangeError, match="names start with item: or user:"):
            await graphlocal.update(path, [wrong])
    for _ in range(2):
        async with graphlocal.open(path) as graph:
            assert graph.facts.kinds == {"user": 2, "item": 1}
        await graphlocal.compact(path)
