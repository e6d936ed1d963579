"""Dominating sets and matching bounds from the parts of a partition."""

import math

import networkx as nx
import pytest

import graphlocal
from graphlocal import DominatingSet, Partition
from graphlocal.estimators.quantities.matching import _part_ends
from graphlocal.oracles.catalog.base import Measure
from graphlocal.oracles.set_cover.by_parts import PartDominators, PartitionDominatingSet
from tests.graphs import awkward_graph
from tests.reference.coins import Coins
from tests.reference.covers import fewest_to_hit, min_dominating
from tests.reference.parts import Seams
from tests.solving import chosen, solution
from tests.terms import values_of


async def total(graph, plan, seed):
    return pytest.approx(math.fsum((await values_of(graph, plan, seed)).values()))


def interior(graph, part):
    return {v for v in part if part.issuperset(graph[v])}


@pytest.mark.parametrize("partition", ["voronoi max-size=12", "voronoi max-size=25 max-degree=5"])
@pytest.mark.parametrize("seed", range(4))
async def test_each_part_takes_the_fewest_dominators_given_its_neighbours(seed, partition):
    graph = awkward_graph(seed)
    coins = Coins(seed)
    spec = DominatingSet(method="partition", partition=partition)
    plan, chosen_partition = spec.solved_parts(PartDominators), spec.partitioning()
    seams = Seams(graph, await solution(graph, chosen_partition, seed), coins, chosen_partition)
    drafts = chosen(await values_of(graph, Measure(plan, PartDominators.is_drafted), seed))
    mended = chosen(await values_of(graph, Measure(plan, PartDominators.is_chosen), seed))
    promises = [edge for edge in seams.cut_edges(hubs_first=True) if edge[0] in drafts]
    required, served = {early for early, _ in promises}, {late for _, late in promises}
    assert required <= mended
    for part in seams.parts:
        inside = graph.subgraph(part)
        assert len(drafts & part) == min_dominating(inside)
        rows = [{v, *inside[v]} for v in part - served] + [{v} for v in part & required]
        assert len(mended & part) == fewest_to_hit(rows)
    bound = sum(min_dominating(graph, interior(graph, part)) for part in seams.parts)
    assert await total(graph, Measure(plan, PartDominators.lower_share), seed) == bound
    assert bound <= min_dominating(graph)
    assert await total(graph, Measure(plan, PartDominators.upper_share), seed) == len(mended)

    kept = set(mended)
    for v in sorted(mended, key=lambda v: (graph.degree[v], -coins.vertex("elect", v))):
        if nx.is_dominating_set(graph, kept - {v}):
            kept.remove(v)
    assert chosen(await solution(graph, spec, seed)) == kept
    assert nx.is_dominating_set(graph, kept)
    assert await total(graph, Measure(spec, PartitionDominatingSet.size_share), seed) == len(kept)


@pytest.mark.parametrize(
    ("graph", "size"),
    [(nx.complete_graph(40), 1), (nx.star_graph(200), 1), (nx.empty_graph(5), 5)],
    ids=["clique", "star", "no edges"],
)
async def test_a_graph_without_good_parts_is_still_dominated(graph, size):
    found = chosen(await solution(graph, "dominating-set", method="partition"))
    assert nx.is_dominating_set(graph, found)
    assert len(found) == size


async def test_every_backend_gives_the_same_dominating_set(on_backend):
    graph = awkward_graph(2)
    spec = DominatingSet(method="partition", max_size=10)
    assert await solution(await on_backend(graph), spec, 2) == await solution(graph, spec, 2)


def matching_number(graph):
    return len(nx.max_weight_matching(graph, maxcardinality=True))


@pytest.mark.parametrize("size", [8, 100])
@pytest.mark.parametrize("seed", range(12))
async def test_the_parts_matchings_bracket_the_maximum(seed, size):
    graph = awkward_graph(seed) if seed % 2 else nx.random_regular_graph(3, 70, seed=seed)
    partition = Partition(max_size=size)
    parts = nx.utils.groups(await solution(graph, partition, seed)).values()
    low = high = 0
    for part in parts:
        inside = nx.Graph(graph.subgraph(part))
        low += matching_number(inside)
        nx.set_edge_attributes(inside, 2, "weight")
        inside.add_edges_from(((v, (v, "beyond")) for v in part - interior(graph, part)), weight=1)
        high += sum(inside.edges[edge]["weight"] for edge in nx.max_weight_matching(inside)) / 2
    lower, upper = _part_ends(partition)
    assert await total(graph, lower.plan, seed) == low
    assert await total(graph, upper.plan, seed) == high
    assert low <= matching_number(graph) <= high


@pytest.mark.parametrize(
    ("quantity", "optimum"),
    [("min-dominating-set", min_dominating), ("max-matching", matching_number)],
)
async def test_parts_close_the_bracket_on_small_components(quantity, optimum):
    pieces = [nx.barbell_graph(5, 0), nx.cycle_graph(17), nx.grid_2d_graph(5, 5)]
    graph = nx.disjoint_union_all(pieces * 2)
    async with graphlocal.open(graph) as opened:
        result = await opened.estimate(quantity)
    assert result.low == result.high == optimum(graph)
    assert "in the parts of partition" in result.method
