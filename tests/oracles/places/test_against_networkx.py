"""Each question equals a global computation, on awkward graphs and on real ones."""

import random
from itertools import pairwise
from statistics import median

import networkx as nx
import pytest

import graphlocal
from tests.graphs import awkward_graph, with_weights
from tests.reference.pagerank import GlobalRanks, holds, precision


async def ask(source, name, items, **parameters):
    async with graphlocal.open(source) as graph:
        return await graph.oracle(name, **parameters).ask_many(items, members=True)


def some(whole, count):
    return random.Random(0).sample(list(whole), min(count, len(whole)))


async def check_neighborhoods(source, whole, vertices, hops):
    for answer in await ask(source, "neighborhood", vertices, hops=hops, limit=None):
        within = nx.single_source_shortest_path_length(whole, answer.item, hops)
        del within[answer.item]
        assert (answer.value, set(answer.members)) == (len(within), set(within))
        assert [within[v] for v in answer.members] == sorted(within.values())


async def check_components(source, whole, vertices):
    for answer in await ask(source, "component", vertices, limit=None):
        expected = nx.node_connected_component(whole, answer.item)
        assert (answer.value, set(answer.members)) == (len(expected), expected)


async def check_distances(source, whole, vertices, weight=None):
    pairs = [*pairwise(vertices), (vertices[0], vertices[0])]
    answers = await ask(source, "distance", pairs, unweighted=weight is None)
    for (u, v), answer in zip(pairs, answers, strict=True):
        if not nx.has_path(whole, u, v):
            assert (answer.value, answer.path) == (None, None)
            continue
        length = nx.shortest_path_length(whole, u, v, weight)
        path = answer.path
        walked = nx.path_weight(whole, path, weight) if weight else len(path) - 1
        assert nx.is_simple_path(whole, path) and (path[0], path[-1]) == (u, v)
        assert [answer.value, walked] == pytest.approx([length, length], rel=1e-12)


async def check_triangles(source, whole, vertices):
    for answer in await ask(source, "triangles", vertices):
        assert answer.value == nx.triangles(whole, answer.item)
        assert answer.coefficient == pytest.approx(nx.clustering(whole, answer.item))


async def check_communities(source, whole, vertices):
    for answer in await ask(source, "community", vertices, limit=None):
        members = set(answer.members)
        assert answer.members[0] == answer.item and answer.value == len(members)
        is_cut = nx.cut_size(whole, members) > 0
        assert answer.conductance == (nx.conductance(whole, members) if is_cut else 0)


@pytest.mark.parametrize("seed", range(8))
async def test_awkward_graphs(seed):
    whole = with_weights(awkward_graph(seed), seed)
    for u, v in some(whole.edges, 3 * seed):
        whole[u][v]["weight"] = 0.0
    vertices = some(whole, 1000)
    await check_neighborhoods(whole, whole, vertices, hops=seed % 4)
    await check_components(whole, whole, vertices)
    await check_distances(whole, whole, vertices)
    await check_distances(whole, whole, vertices, "weight")
    await check_triangles(whole, whole, vertices)
    await check_communities(whole, whole, vertices)


@pytest.mark.parametrize(("damping", "tolerance"), [(0.85, 1e-4), (0.5, 0.02), (0.95, 1), (0, 0.1)])
async def test_every_rank_is_in_its_interval(damping, tolerance):
    whole = awkward_graph(2)
    isolated = next(nx.isolates(whole))
    a, b, c, *_ = vertices = some(whole, 12)
    items = [*vertices, isolated, [a, b], [c, isolated, a, c], [b]]
    options = {"damping": damping, "tolerance": tolerance, "top": 1000}
    answers = await ask(whole, "personalized-pagerank", items, **options)
    assert [answer.item for answer in answers] == items
    for answer in answers:
        start = dict.fromkeys(answer.item if isinstance(answer.item, list) else [answer.item], 1)
        ranks = nx.pagerank(whole, damping, start, max_iter=2000, tol=1e-16)
        assert holds(answer.value, ranks)
        assert all(
            high - low <= tolerance * whole.degree[v] + 1e-8 for v, low, high in answer.value
        )
        lows = [low for _, low, _ in answer.value]
        assert lows == sorted(lows, reverse=True)


async def test_planted_groups_are_found():
    whole = nx.planted_partition_graph(30, 20, 0.6, 0.002, seed=1)
    for answer in await ask(whole, "community", range(0, 600, 50), tolerance=1e-3):
        planted = whole.graph["partition"][answer.item // 20]
        assert planted <= set(answer.members) and answer.value <= 22


@pytest.fixture(params=["enron", "git"])
def social(request, real_graphs):
    if request.param == "enron":
        return request.getfixturevalue("enron_file"), request.getfixturevalue("whole_enron")
    path = real_graphs / "git_edges.csv"
    return path, nx.parse_edgelist(path.read_text().splitlines()[1:], delimiter=",", nodetype=int)


async def test_real_graphs_with_hubs(social):
    source, whole = social
    vertices = [*some(whole, 20), sorted(whole, key=whole.degree)[-20]]
    await check_neighborhoods(source, whole, vertices, hops=2)
    await check_components(source, whole, vertices[:2])
    await check_distances(source, whole, vertices)
    await check_triangles(source, whole, vertices)
    await check_communities(source, whole, vertices[-4:])

    answers = await ask(source, "personalized-pagerank", vertices, cold=True)
    solver = GlobalRanks(whole)
    solved = [(answer.value, solver.of([answer.item])) for answer in answers]
    assert all(holds(*each) for each in solved)
    assert median(precision(*each) for each in solved) >= 0.8
    assert median(answer.cost.lists for answer in answers) < 0.02 * len(whole)


async def test_real_road_lengths(real_graphs):
    source = real_graphs / "cal.cedge"
    rows = [line.split() for line in source.read_text().splitlines()[1:]]
    whole = nx.Graph((int(u), int(v), {"weight": float(w)}) for _, u, v, w in rows)
    await check_distances(source, whole, some(whole, 6), "weight")
    await check_distances(source, whole, some(whole, 6))
