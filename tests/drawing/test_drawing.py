from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from PIL import Image

import graphlocal
from graphlocal.drawing.layout import layout
from graphlocal.drawing.picture import picture
from graphlocal.drawing.random_item import random_item
from graphlocal.importing.resolve import open_backend
from graphlocal.oracles.catalog import ORACLES, PLACES
from graphlocal.testing import CountingBackend
from tests.exporting.reading import all_answers
from tests.graphs import awkward_graph, random_sets
from tests.service.talking import SCRIPT, run


@pytest.mark.parametrize("name", [name for name in ORACLES if name not in PLACES])
async def test_a_trace_shows_the_lists_that_a_cold_answer_reads(name):
    is_set = ORACLES[name].item == "set"
    source = graphlocal.SetSystem(*random_sets(1)) if is_set else awkward_graph(2)
    backend = CountingBackend(await open_backend(source))
    async with graphlocal.open(backend) as graph:
        oracle = graph.oracle(name)
        answers = await all_answers(oracle)
        assert await random_item(oracle) in [answer.item for answer in answers]
        for item in [answer.item for answer in answers[::25]]:
            backend.reset()
            cold = await graph.oracle(name, cold=True).ask(item)
            read = {v for batch in backend.batches for v in (await backend.names(batch)).tolist()}
            traced = await oracle.trace(item)
            assert {v for v, was in zip(traced.names, traced.read, strict=True) if was} == read
            assert traced.answer.to_json() == cold.to_json()
            for shown, answer in traced.answers.items():
                ends = (
                    traced.names[shown]
                    if isinstance(shown, int)
                    else [traced.names[v] for v in shown]
                )
                assert answer.value == (await oracle.ask(ends)).value
            assert is_set or all(
                source.has_edge(*map(traced.names.__getitem__, e)) for e in traced.edges
            )
            assert np.isfinite(picture(traced).points).all()


async def test_a_large_or_undecided_trace_says_so():
    async with graphlocal.open(nx.star_graph(3000)) as graph:
        hub = picture(await graph.oracle("matching").trace(0, max_vertices=30))
    assert 2 < len(hub.names) <= 30 and f"nearest {len(hub.names)} of the 3,001" in hub.caption
    async with graphlocal.open("grid:99x99") as graph:
        short = picture(await graph.oracle("partition", budget=9).trace(5000))
    assert "undecided" in short.title and short.vertex_styles[0].label == "undecided"


def test_a_grid_is_laid_out_as_a_grid():
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 9))
    points = layout(len(grid), list(grid.edges))
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    adjacent = nx.to_numpy_array(grid, dtype=bool)
    assert apart[adjacent].max() < apart[~adjacent & (apart > 0)].min()


def test_plot_draws_a_trace_with_names_as_text(tmp_path):
    name = f"$\\frac{{$ {SCRIPT}"
    (tmp_path / "g.csv").write_text(f"source,target\n{name},中\n中,c\n", encoding="utf-8")
    result = run("plot", "matching", f"memory:{tmp_path}/g.csv", name, "-o", tmp_path / "t.svg")
    assert (result.exit_code, result.stderr) == (0, "")
    tags = {element.tag.split("}")[1] for element in ElementTree.parse(tmp_path / "t.svg").iter()}
    assert "path" in tags and "script" not in tags


@pytest.mark.parametrize(
    "arguments", ["spanning-graph grid:9x9 0 1", "matching grid:99x99 --epsilon 0.05"]
)
def test_plot_writes_a_png(arguments, tmp_path):
    assert run("plot", *arguments.split(), "-o", tmp_path / "p.png").exit_code == 0
    pixels = np.array(Image.open(tmp_path / "p.png").convert("RGB"))
    assert (pixels == (0x1F, 0x63, 0xD6)).all(axis=2).sum() > 500


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("matching grid:9x9 1 -o a.gif", ".png, .svg or .pdf"),
        ("matching grid:9x9 81 -o a.png", "no vertex"),
        ("matching grid:9x9 1 2 -o a.png", "one vertex"),
        ("matching grid:9x9 1 --epsilon 0.1 -o a.png", "for an estimate"),
        ("max-matching grid:9x9 1 -o a.png", "leave the item out"),
    ],
)
def test_plot_refuses_mistakes(arguments, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = run("plot", *arguments.split())
    assert result.exit_code == 2 and words in result.stderr and not list(tmp_path.iterdir())
