"""One graph gives one solution, from memory, from disk, from Neo4j and from its snapshot."""

import networkx as nx
import numpy as np
import pytest

import graphlocal


async def copies(source, database, folder):
    url = database.url(label=database.new_label())
    await graphlocal.import_graph(source, folder / "graph.glg")
    await graphlocal.import_graph(folder / "graph.glg", url)
    await graphlocal.import_graph(url, folder / "snapshot.glg")
    return [f"memory:{folder / 'graph.glg'}", folder / "graph.glg", url, folder / "snapshot.glg"]


async def solution(source, oracle):
    async with graphlocal.open(source, seed=3) as graph:
        return {a.item: a.value async for batch in graph.oracle(oracle).export() for a in batch}


async def test_text_names(neo4j_database, tmp_path):
    graph = nx.Graph(nx.les_miserables_graph().edges)
    graph.add_edges_from([("Valjean", 24601), ("Valjean", "024601"), ("Éponine", "Marius")])
    graph.add_node("nobody")
    for source in await copies(graph, neo4j_database, tmp_path):
        for oracle in ("independent-set", "matching"):
            assert await solution(source, oracle) == await solution(graph, oracle)


async def test_round_trips_follow_the_depth_not_the_number_of_answers(load_into_neo4j):
    url = await load_into_neo4j("grid:50x50")
    comparison = await graphlocal.compare(["grid:50x50", url], answers=2500, singles=0)
    assert comparison.equal
    assert comparison.runs[1].cost.round_trips <= 30


@pytest.mark.slow
async def test_new_york(neo4j_database, real_graphs, tmp_path):
    first, *others = await copies(real_graphs / "NY.gr.bz2", neo4j_database, tmp_path)
    for oracle in ("independent-set", "matching"):
        expected = await solution(first, oracle)
        assert len(expected) == 264_346
        for source in others:
            assert await solution(source, oracle) == expected
    async with graphlocal.open(others[1]) as graph:
        vertices = np.random.default_rng(0).choice(list(expected), 10_000, replace=False)
        answers = await graph.oracle("independent-set").ask_many(vertices)
    assert answers.cost.round_trips <= 150
