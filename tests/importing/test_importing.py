import json
import sqlite3

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import graphlocal
from graphlocal import DataError, UsageError, import_graph
from graphlocal.cli import cli
from graphlocal.formats import ReadOptions
from graphlocal.formats.options import ReadKeywords
from graphlocal.importing import snapshot
from graphlocal.importing.resolve import open_backend
from graphlocal.names import Element
from tests.backends.reading import read_lists
from tests.stores import build, model_lists, ring

EDGES = [(1, 1), (1, 2), (2, 1), (1, 2), (2, 3), (9, 9)]


async def lists_at(source):
    return await read_lists(await open_backend(source))


async def slowly(edges):
    for edge in edges:
        yield edge


def as_file(edges, folder):
    (folder / "edges.txt").write_text("".join(" ".join(map(str, edge)) + "\n" for edge in edges))
    return folder / "edges.txt"


def as_cursor(edges, folder):
    rows = ", ".join(map(str, edges))
    return sqlite3.connect(":memory:").execute(f"VALUES {rows}")


SOURCES = {
    "file": as_file,
    "list": lambda edges, _: edges,
    "generator": lambda edges, _: iter(edges),
    "async": lambda edges, _: slowly(edges),
    "cursor": as_cursor,
    "frame": lambda edges, _: pd.DataFrame(
        edges, columns=["source", "target", "weight"][: len(edges[0])]
    ),
    "array": lambda edges, _: np.array(edges),
    "networkx": lambda edges, _: nx.MultiDiGraph(
        [(u, v, {"weight": w[0]} if w else {}) for u, v, *w in edges]
    ),
}


def run(*arguments, **options):
    return CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False, **options)


@pytest.mark.parametrize("kind", SOURCES)
async def test_every_source_gives_the_same_graph_and_counts(kind, path):
    report = await import_graph(SOURCES[kind](EDGES, path.parent), path)
    assert await lists_at(path) == {1: {2: None}, 2: {1: None, 3: None}, 3: {2: None}, 9: {}}
    counts = report.loops_dropped, report.parallel_edges_merged, report.isolated_vertices
    assert (report.vertices, report.edges, *counts) == (4, 2, 2, 2, 1)


@pytest.mark.parametrize("kind", SOURCES)
async def test_weights_are_merged_or_ignored(kind, path):
    edges = [(1, 2, 1.5), (2, 1, 4.0), (2, 3, 0.25)]
    for merge in ("min", "max", "sum"):
        await import_graph(SOURCES[kind](edges, path.parent), path, merge=merge)
        assert await lists_at(path) == model_lists(edges, merge)
    await import_graph(SOURCES[kind](edges, path.parent), path, weight=False)
    assert await lists_at(path) == model_lists([edge[:2] for edge in edges])


@pytest.mark.parametrize("kind", ["file", "async", "frame", "array"])
async def test_bipartite_reads_a_set_system(kind, path):
    report = await import_graph(SOURCES[kind]([(1, 1), (2, 1)], path.parent), path, bipartite=True)
    assert await lists_at(path) == model_lists([(1, Element(1)), (2, Element(1))])
    assert report.sets == 2


async def test_a_long_stream_reports_its_progress(path):
    seen = []
    report = await import_graph(
        slowly(ring(20_000)), path, progress=lambda *step: seen.append(step)
    )
    assert report.edges == 20_000 and ("Reading edges", 20_000, None) in seen
    assert {"Sorting edges", "Writing lists", "Saving"} <= {stage for stage, _, _ in seen}


async def test_a_bad_edge_late_in_a_stream_is_placed(path):
    with pytest.raises(DataError, match=r"10,?001"):
        await import_graph([*ring(10_000), (1, None)], path)


async def test_snapshots(path):
    await import_graph("grid:4x3", path)
    grid = await lists_at("grid:4x3")
    backend = await open_backend(path)
    assert await read_lists(backend) == grid
    for source in (backend, path, f"memory:{path}"):
        await import_graph(source, path)
        assert await lists_at(path) == grid
    assert await read_lists(backend) == grid, "a caller's backend stays open"


async def test_a_snapshot_reads_hubs_a_few_at_a_time(path, monkeypatch):
    monkeypatch.setattr(snapshot, "_ENTRIES_AT_ONCE", 100)
    backend = await open_backend(nx.complete_bipartite_graph(10, 60))
    batches = [batch async for batch in snapshot.snapshot_batches(backend, True, None)]
    sizes = [len(batch.sources) for batch in batches]
    assert sum(sizes) == 600 and max(sizes) <= 100 + 60


async def test_a_graph_too_large_to_store_is_refused_at_once(path):
    with pytest.raises(DataError, match="at most 4,294,967,295 vertices"):
        await import_graph("grid:1000000x1000000", path)


async def test_a_matrix_and_a_named_attribute(path):
    graph = nx.Graph([(0, 1, {"km": 2.0}), (1, 1, {"km": 3.0})])
    for source, weight in ((graph, "km"), (nx.to_scipy_sparse_array(graph, weight="km"), None)):
        report = await import_graph(source, path, weight=weight)
        assert await lists_at(path) == {0: {1: 2.0}, 1: {0: 2.0}}
        assert (report.loops_dropped, report.parallel_edges_merged) == (1, 0)


async def test_into_neo4j_and_back(neo4j_database, path):
    label = neo4j_database.new_label()
    url = neo4j_database.url(label=label, type=label)
    edges = [("ann", 2, 1.5), (2, "ann", 0.5), (3, 3, 1.0)]
    report = await import_graph(edges, url)
    assert (report.edges, report.loops_dropped) == (1, 1)
    await import_graph([(3, "ann", 7.0)], url, append=True)
    await import_graph(report.destination, path)
    assert await lists_at(path) == model_lists([*edges, (3, "ann", 7.0)])


@pytest.mark.parametrize(
    ("source", "destination", "options", "message"),
    [
        (EDGES, "edges.txt", {}, r"NAME\.glg or a Neo4j URL"),
        (EDGES, "https://ann:secret@localhost/g.glg", {}, r"NAME\.glg or a Neo4j URL"),
        (EDGES, "nowhere/g.glg", {}, "there is no folder"),
        (EDGES, "g\0.glg", {}, "not a file's name"),
        (EDGES, "g.glg", {"merge": "mean"}, "min, max or sum"),
        (EDGES, "g.glg", {"memory_limit": "lots"}, "looks like 512MB"),
        (EDGES, "g.glg", {"memory_limit": 512}, "at least 1MB"),
        (EDGES, "g.glg", {"wieght": 3}, "no option 'wieght'"),
        (EDGES, "g.glg", {"append": True}, "only a Neo4j destination"),
        (EDGES, "g.glg", {"delimiter": ","}, "'delimiter' says how to read a graph file"),
        ("grid:2x2", "g.glg", {"bipartite": True}, "'bipartite' says how"),
        (nx.path_graph(2), "g.glg", {"weight": "km"}, "no edge has the attribute 'km'"),
        ("missing.txt", "g.glg", {}, "missing.txt"),
        ("ftp://ann:secret@localhost/g", "g.glg", {}, "download"),
        ({1: [2]}, "g.glg", {}, "a mapping could be two things"),
        (17, "g.glg", {}, "cannot open"),
    ],
)
async def test_mistakes(tmp_path, monkeypatch, source, destination, options, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(UsageError, match=message) as caught:
        await import_graph(source, destination, **options)
    assert "secret" not in str(caught.value) and not list(tmp_path.iterdir())


def test_editors_see_every_read_option():
    assert ReadKeywords.__optional_keys__ == vars(ReadOptions()).keys()


async def test_nodes_that_are_not_names_are_refused(path):
    with pytest.raises(DataError, match=r"not \(\d, \d\); relabel"):
        await import_graph(nx.grid_2d_graph(2, 2), path)


async def test_a_stored_graph_takes_no_read_options(path):
    build(path, EDGES)
    with pytest.raises(UsageError, match="does not fit the stored graph"):
        await graphlocal.open(path, read_options=ReadOptions(bipartite=True))


async def test_a_link_is_written_through(path):
    (link := path.with_name("link.glg")).symlink_to(path)
    await import_graph(EDGES, link)
    assert link.is_symlink() and await lists_at(path) == model_lists(EDGES)


def test_the_import_and_check_commands(path):
    result = run("import", "-", path, "--json", input="1 1\n1 2\n2 1\n1 2\n")
    counts = {"vertices": 2, "edges": 1, "weighted": False}
    counts |= {"loops_dropped": 1, "parallel_edges_merged": 2, "isolated_vertices": 0}
    assert json.loads(result.stdout).items() >= counts.items()
    summary = " ".join(run("import", as_file(EDGES, path.parent), path).stdout.split())
    assert "vertices 4 edges 2 loops dropped 2 parallel edges merged 2" in summary
    assert run("check", path).stdout == f"{path} is sound: 4 vertices, 2 edges.\n"

    path.write_bytes(path.read_bytes()[:-1] + b"\1")
    result = run("check", path)
    assert result.exit_code == 1 and "do not match their checksum" in result.stderr
    assert run("check", path.with_name("missing.glg")).exit_code == 2
    assert run("check", path.with_name("edges.txt")).exit_code == 2
