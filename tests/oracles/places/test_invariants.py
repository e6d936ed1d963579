"""One answer on every backend and version, never a wrong one, at a local cost."""

import asyncio

import networkx as nx
import numpy as np
import pytest

import graphlocal
from graphlocal import (
    Community,
    Component,
    Distance,
    Neighborhood,
    PersonalizedPageRank,
    Triangles,
)
from graphlocal.importing.resolve import open_backend
from graphlocal.testing import SuspendingBackend
from tests.graphs import awkward_graph, with_weights
from tests.reference.pagerank import GlobalRanks, holds

SPECS = [
    Neighborhood(edges=True),
    Component(limit=5),
    Distance(),
    Distance(unweighted=True),
    Triangles(),
    PersonalizedPageRank(tolerance=1e-3),
    Community(tolerance=1e-3, edges=True),
]
HUGE = "grid:1000000x1000000"
MIDDLE = 500_000_500_000


async def everything(graph, vertices):
    """Every question, all at once, without what may differ between backends."""
    pairs = list(zip(vertices, reversed(vertices), strict=True))
    batches = [(spec, pairs if spec.item == "pair" else vertices) for spec in SPECS]
    batches.append((PersonalizedPageRank(), [vertices[:3], vertices[3:5]]))
    asked = (graph.oracle(spec).ask_many(items, members=True) for spec, items in batches)
    ignored = {"cost": None, "version": None}
    return [a.to_json() | ignored for batch in await asyncio.gather(*asked) for a in batch]


@pytest.mark.parametrize("seed", [1, 2])
async def test_backends_and_versions_agree_to_the_last_bit(on_backend, seed):
    whole = with_weights(awkward_graph(seed), seed)
    vertices = list(whole)[::4]
    (u, v), gone = next(iter(whole.edges)), list(whole)[5]
    async with graphlocal.open(await on_backend(whole)) as graph:
        async with graphlocal.open(whole, cache_mb=0) as plain:
            assert await everything(graph, vertices) == await everything(plain, vertices)
        changes = [f"- {u} {v}", f"+ new {u} 2", f"+ new {vertices[3]} 0.5", f"- {gone}"]
        after = whole.copy()
        after.remove_edge(u, v)
        after.add_weighted_edges_from([("new", u, 2.0), ("new", vertices[3], 0.5)])
        after.remove_node(gone)
        async with graph.with_changes(changes) as changed, graphlocal.open(after) as fresh:
            asked = ["new", *vertices]
            assert await everything(changed, asked) == await everything(fresh, asked)


@pytest.mark.parametrize("unweighted", [False, True])
async def test_the_way_back_is_the_same_path(unweighted):
    async with graphlocal.open(with_weights(nx.grid_2d_graph(6, 6), 3)) as graph:
        ends = [((0, 0), (5, 4)), ((5, 4), (0, 0))]
        there, back = await graph.oracle(Distance(unweighted=unweighted)).ask_many(ends)
    assert there.path == back.path[::-1] and there.value == back.value


@pytest.mark.parametrize("budget", [1, 4, 20])
async def test_what_an_undecided_answer_gives_is_certain(on_backend, budget):
    whole = with_weights(nx.powerlaw_cluster_graph(300, 2, 0.5, seed=1), 0)
    undecided = set()
    async with graphlocal.open(await on_backend(whole)) as graph:
        for spec in SPECS:
            items = [(299, 150), (200, 250)] if spec.item == "pair" else [0, 299]
            starved = await graph.oracle(spec, budget=budget, cold=True).ask_many(items)
            for early, full in zip(starved, await graph.oracle(spec).ask_many(items), strict=True):
                assert early.cost.lists <= budget
                if early.decided:
                    assert early.value == full.value
                    continue
                undecided.add(spec.name)
                if spec.name == "personalized-pagerank":
                    assert holds(early.so_far, GlobalRanks(whole).of([early.item]))
                elif spec.name != "community":
                    assert early.at_least <= full.value
                assert early.members is early.path is early.edges is None
    assert undecided >= {"neighborhood", "component", "personalized-pagerank", "community"}


async def test_a_limit_on_queries_keeps_hubs_unread(on_backend):
    whole = nx.complete_bipartite_graph(3, 400)
    async with graphlocal.open(await on_backend(whole)) as graph:
        for spec in (Neighborhood(), Component()):
            answer = await graph.oracle(spec, max_queries=100, cold=True).ask(7)
            assert answer.at_least >= 3 and answer.cost.queries <= 100


async def test_a_component_beyond_the_budget_is_given_up_at_once():
    async with graphlocal.open(nx.balanced_tree(40, 2)) as graph:
        answer = await graph.oracle("component", budget=1000).ask(0)
    assert (answer.at_least, answer.cost.lists) == (1641, 41)


async def test_a_huge_graph_gives_bounds_in_place_of_reading_everything():
    async with graphlocal.open(HUGE) as graph:
        limits = {"budget": 1000, "cold": True}
        size = await graph.oracle("component", **limits).ask(MIDDLE)
        far = await graph.oracle("distance", **limits).ask((MIDDLE, 0))
        ranks = await graph.oracle("personalized-pagerank", tolerance=1e-12, **limits).ask(MIDDLE)
    assert not (size.decided or far.decided or ranks.decided)
    assert size.at_least > 1000 and far.at_least > 40 and ranks.so_far[0][0] == MIDDLE
    with pytest.raises(graphlocal.UndecidedError):
        _ = far.value


async def test_round_trips_follow_hops_and_not_lists(on_backend):
    whole = with_weights(nx.convert_node_labels_to_integers(nx.grid_2d_graph(30, 30)), 0)
    async with graphlocal.open(await on_backend(whole)) as graph:
        # Seven lists a call is too few to tell.
        graph._session.backend.batch_size = 1024
        for spec, item, most in [
            (Neighborhood(hops=12), 465, 12),
            (Component(), 465, 31),
            (Distance(unweighted=True), (0, 899), 2 * 58 + 1),
            (Distance(), (0, 899), 3 * 58),
            (PersonalizedPageRank(tolerance=1e-6), 465, 60),
        ]:
            cost = (await graph.oracle(spec, cold=True).ask(item)).cost
            assert cost.round_trips <= most < cost.lists / 4


async def test_hubs_are_not_read_where_that_can_be_avoided():
    whole = nx.complete_bipartite_graph(2, 5000)
    whole.add_edges_from([(0, 1), ("a", 0), ("b", "c"), ("c", 0)])
    async with graphlocal.open(whole) as graph:
        distance = await graph.oracle("distance", cold=True).ask(("a", "b"))
        ranks = await graph.oracle("personalized-pagerank", cold=True, tolerance=1e-3).ask(7)
        from_hub = await graph.oracle("personalized-pagerank", tolerance=1e-3).ask(0)
    assert distance.value == 3 and max(distance.cost.queries, ranks.cost.queries) < 20
    assert len(from_hub.value) == 10


async def test_triangles_search_the_lists_of_hubs():
    whole = nx.complete_bipartite_graph(3, 3000)
    whole.add_edges_from([(0, 1), (1, 2)])
    async with graphlocal.open(whole) as graph:
        answer = await graph.oracle("triangles").ask(7)
    assert answer.value == 2 and answer.cost.lists == 1 and answer.cost.queries < 50


@pytest.mark.parametrize("names", [int, "v{}".format])
@pytest.mark.parametrize("limit", [0, 7, 150, None])
async def test_long_mapped_lists_are_counted_as_if_they_were_read(names, limit):
    whole = nx.relabel_nodes(nx.barabasi_albert_graph(400, 6, seed=1), lambda v: names(v + 5))
    vertices, spec = [names(v) for v in (5, 60, 404)], Neighborhood(limit=limit)
    batched = SuspendingBackend(await open_backend(whole))
    async with graphlocal.open(whole) as mapped, graphlocal.open(batched) as plain:
        for v in vertices:
            fast, slow = [await graph.oracle(spec, cold=True).ask(v) for graph in (mapped, plain)]
            assert fast.to_json() | {"cost": None} == slow.to_json() | {"cost": None}
            assert (fast.cost.lists, fast.cost.queries) == (slow.cost.lists, slow.cost.queries)
        assert not (await mapped.oracle(spec, max_queries=200).ask(vertices[0])).decided
        changes = [f"- {names(6)}", f"+ new {names(300)}"]
        async with mapped.with_changes(changes) as one, plain.with_changes(changes) as other:
            asked = ["new", *map(names, range(380, 405))]
            fast, slow = [await g.oracle(spec).ask_many(asked, members=True) for g in (one, other)]
            assert [(a.value, a.members) for a in fast] == [(a.value, a.members) for a in slow]


async def test_a_hubs_neighbors_are_counted_without_being_cached():
    edges = np.column_stack([np.zeros(300_000, int), np.arange(1, 300_001)])
    async with graphlocal.open(edges) as graph:
        answer = await graph.oracle("neighborhood", limit=3).ask(9)
    assert (answer.value, answer.members, answer.truncated) == (300_000, [0, 1, 2], True)
    assert answer.cost.queries == 300_001 and answer.cost.coins == 2


async def test_a_recommender_ranks_one_kind_and_leaves_out_what_is_known(tmp_path):
    whole = nx.bipartite.gnmk_random_graph(300, 12, 900, seed=1)
    (tmp_path / "likes.csv").write_text("".join(f"{min(e)},{max(e)}\n" for e in whole.edges))
    options = graphlocal.ReadOptions(kinds=("user", "item"))
    async with graphlocal.open(tmp_path / "likes.csv", read_options=options) as graph:
        users = ["user:1", ["user:2", "user:4"]]
        picked = await graph.oracle(
            PersonalizedPageRank(top=3, only_kind="item", skip_neighbors=True)
        ).ask_many(users)
        rare = await graph.oracle(PersonalizedPageRank(top=1, only_kind="user")).ask("item:300")
        everyone = graph.oracle(PersonalizedPageRank(top=1000))
        for answer, sources in zip(picked, ([1], [2, 4]), strict=True):
            known = {f"item:{item}" for user in sources for item in whole[user]}
            rows = (await everyone.ask(answer.item)).value
            new = [row for row in rows if row[0].startswith("item:") and row[0] not in known]
            assert answer.value == new[:3] and len(answer.value) == 3
        rows = (await everyone.ask("item:300")).value
        assert rare.value == [row for row in rows if row[0].startswith("user:")][:1]
        with pytest.raises(graphlocal.UsageError, match="no kind 'film', only 'item', 'user'"):
            graph.oracle("personalized-pagerank", only_kind="film")
        with pytest.raises(graphlocal.UnknownVertexError, match="did you mean 'user:1'"):
            await everyone.ask(["user:2", 1])


async def test_a_negative_weight_is_an_error(on_backend):
    whole = nx.Graph([(0, 1, {"weight": 1.0}), (1, 2, {"weight": -3.0}), (2, 3, {"weight": 1.0})])
    async with graphlocal.open(await on_backend(whole)) as graph:
        with pytest.raises(graphlocal.DataError, match=r"-3.*--unweighted"):
            await graph.oracle("distance").ask((0, 3))
        assert (await graph.oracle("distance", unweighted=True).ask((0, 3))).value == 3


async def test_a_length_beyond_floats_is_an_error():
    whole = nx.path_graph(4)
    nx.set_edge_attributes(whole, 1e308, "weight")
    async with graphlocal.open(whole) as graph:
        with pytest.raises(graphlocal.DataError, match="vertex 3 is too far"):
            await graph.oracle("distance").ask((0, 3))
