"""The questions about one place from Python, the command line and HTTP, and as pictures."""

import asyncio
import json
from dataclasses import dataclass
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

import graphlocal
from graphlocal.api.tracing import names_in
from graphlocal.drawing.picture import BLUE, picture
from graphlocal.drawing.random_item import random_item
from graphlocal.oracles.catalog import ORACLES, PLACES
from graphlocal.oracles.catalog.base import OracleSpec
from tests.graphs import awkward_graph, with_weights
from tests.service.talking import as_lines, get, post, printed, run

GRID = "grid:10x10"


async def test_a_neighborhood_is_taken_away_whole(tmp_path):
    whole = with_weights(awkward_graph(2), 0)
    hub, store = max(whole, key=whole.degree), tmp_path / "g.glg"
    await graphlocal.import_graph(whole, store)
    async with graphlocal.open(store) as graph:
        ball = graph.oracle("neighborhood", edges=True)
        for v in (hub, next(nx.isolates(whole))):
            assert nx.utils.graphs_equal(
                (await ball.ask(v)).to_networkx(), nx.ego_graph(whole, v, 2)
            )
        group = await graph.oracle("community", edges=True).ask(hub)
        assert nx.utils.graphs_equal(group.to_networkx(), whole.subgraph(group.members).copy())
    [record] = await printed("ask", "neighborhood", store, hub, "-o", tmp_path / "near.edges")
    assert nx.utils.graphs_equal(
        nx.read_edgelist(tmp_path / "near.edges"), nx.ego_graph(whole, hub, 2)
    )
    assert "edges" not in record
    refused = await asyncio.to_thread(run, "ask", "neighborhood", store, hub, "-o", store)
    assert "is the graph itself" in refused.stderr


async def test_a_reply_is_capped_and_says_so():
    async with graphlocal.open(nx.star_graph(1499)) as graph:
        cut = await graph.oracle("neighborhood", hops=1).ask(0)
        assert (cut.value, len(cut.members), cut.truncated) == (1499, 1000, True)
        with pytest.raises(graphlocal.UsageError, match="edges=True"):
            cut.to_networkx()
    async with graphlocal.open(nx.complete_graph(60)) as graph:
        dense = await graph.oracle("component", limit=60, edges=True).ask(0)
        assert (len(dense.members), len(dense.edges), dense.truncated) == (60, 1200, True)
        with pytest.raises(graphlocal.UsageError, match="limit=None"):
            dense.to_networkx()
        sizes = await graph.oracle("component").ask_many(np.arange(3))
        assert sizes.values.tolist() == [60] * 3 and sizes[0].members is None
        assert len(await graph.oracle("distance").ask_many([])) == 0


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("distance 0 12", "path: 0 1 2 12"),
        ("distance 0 99 --limit 2", "path: 0 1 ... (cut"),
        ("distance 0 99 --budget 3", "at least 3"),
        ("component 0", "100 "),
        ("triangles 0", "coefficient: 0"),
        ("personalized-pagerank 0 99 --together --top 2", "0 99                 top 2"),
        ("personalized-pagerank 0 --damping 0", "  0                  0.999999 to 1.000000"),
        ("neighborhood 0 --hops 1 --edges", "members: 1 10\n  0 1\n  0 10\n"),
    ],
)
def test_what_people_read(command, expected):
    name, *rest = command.split()
    assert expected in run("ask", name, GRID, *rest).stdout


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("ask distance G 0", "two names in a row"),
        ("ask distance G 0 100", "no vertex 100"),
        ("ask personalized-pagerank G 0 --tolerance 0", "tolerance must be at least"),
        ("ask personalized-pagerank G 0 --damping 1", "damping must be at most"),
        ("ask personalized-pagerank G 0 --only-kind item", "no kinds of vertex"),
        ("ask triangles G 0 1 --together", "is for personalized-pagerank"),
        ("ask matching G 0 -o out.edges", "--output is for neighborhood"),
        ("ask community G 0 1 -o out.edges", "name just one"),
        ("ask component G 0 --limit 3 -o out.edges", "cut to fit its limit"),
        ("export distance G", "pairs of vertices"),
        ("export component G -o out.csv", "estimate components"),
        ("estimate triangles G", "`describe`"),
        ("watch community G changes.txt", "cannot be watched"),
    ],
)
def test_mistakes_are_named(command, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "changes.txt").write_text("+ 0 5\n")
    result = run(*[GRID if word == "G" else word for word in command.split()])
    assert result.exit_code == 2 and message in result.stderr
    assert not list(tmp_path.glob("out.*"))


async def test_several_vertices_over_http(serve):
    client, route = await serve(GRID), "/v1/oracles/personalized-pagerank"
    [expected] = await printed("ask", "personalized-pagerank", GRID, 0, 55, "--together")
    assert (await get(client, f"{route}?item=0&item=55"))["value"] == expected["value"]
    both, single = await post(client, route, as_lines([[55, 0], 3]))
    assert (both["item"], both["value"], single["item"]) == ([55, 0], expected["value"], 3)
    assert "at least one vertex" in (await post(client, route, b"[[]]\n", 400))[0]["error"]
    assert "item=U&item=V" in (await get(client, "/v1/oracles/distance?item=0", 400))["error"]
    assert (
        "no limit above"
        in (await get(client, "/v1/oracles/component?item=0&limit=99999", 400))["error"]
    )


@pytest.mark.parametrize("name", list(PLACES))
async def test_backends_can_be_compared(name):
    whole = nx.relabel_nodes(nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 5)), str)
    result = await graphlocal.compare(["grid:5x5", whole], name, answers=10, singles=2)
    assert [(each.answers, each.differences) for each in result.runs] == [(10, 0)] * 2


@pytest.mark.parametrize("name", list(PLACES))
async def test_a_picture_shows_what_the_answer_names(name):
    whole = nx.karate_club_graph()
    whole.add_node("alone")
    async with graphlocal.open(whole) as graph:
        oracle = graph.oracle(name, cold=True)
        items = [(16, 26), (0, 0), (0, "alone")] if name == "distance" else [0, 11, "alone"]
        items += [[0, 33, 0, "alone"]] * oracle.spec.takes_lists
        for item in [*items, await random_item(oracle)]:
            traced, answer = await oracle.trace(item), await oracle.ask(item)
            assert (traced.answer.value, traced.answer.details) == (answer.value, answer.details)
            assert traced.answer.cost.lists == sum(traced.read)
            assert all(whole.has_edge(traced.names[u], traced.names[v]) for u, v in traced.edges)
            drawn = picture(traced)
            json.dumps(drawn.to_json(), allow_nan=False)
            blue = {
                v for v, s in zip(traced.names, drawn.vertex_styles, strict=True) if s.color == BLUE
            }
            if name == "triangles":
                assert blue == {v for c in nx.find_cliques(whole, [item]) if len(c) > 2 for v in c}
            else:
                assert blue == set(names_in(answer))
        starved = await graph.oracle(name, budget=1).trace(items[0])
        assert "undecided" in picture(starved).title


async def test_a_custom_oracle_keeps_a_name_that_has_since_been_built_in(monkeypatch):
    monkeypatch.setitem(ORACLES._classes, "triangles", ORACLES["triangles"])

    @ORACLES.register
    @dataclass(frozen=True)
    class Mine(OracleSpec):
        name = "triangles"
        value = "int"

        def build(self, graph):
            return SimpleNamespace(answer=graph.degree)

    ORACLES.register(graphlocal.Triangles)
    async with graphlocal.open(GRID) as graph:
        assert (await graph.oracle("triangles").ask(0)).value == 2
        assert (await graph.oracle(graphlocal.Triangles()).ask(0)).value == 0
