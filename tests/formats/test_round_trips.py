"""Random graphs with awkward names, written by other libraries and read back."""

import csv
import io
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import graphlocal
from graphlocal.formats.table.fields import Fields
from graphlocal.names import canonical_name
from tests.formats.reading import line_by_line, read

AWKWARD = [
    *["007", "7", "-0", "-7", "+7", "1e3", "1.5", "1,5", "NA", "null", "nan", "C#", "5%", "=A1"],
    *[str(2**63), str(-(2**63)), "٣", "é", "😀", "a'b", 'a"b', "a;b", "a|b", "&amp;", "<a>", "{}"],
    *["#a", "%a", '"', " a", "a ", "a b", "a,b", "a\tb", "a\nb", "\n", "a\u2028b", "a\xa0", "a\\"],
    *["source", "target", "p", "c", "[", "x {'weight': 1}"],
]
TEXT = st.text(st.characters(exclude_categories=["Cs", "Cc", "Cn", "Cf"]), min_size=1, max_size=5)
NAMES = st.sampled_from(AWKWARD) | TEXT | st.integers().map(str)
BARE_NAMES = NAMES.filter(
    lambda name: (
        name.split() == [name] and name[0] not in '#%"' and name not in ("source", "target")
    )
)
WEIGHTS = st.floats(allow_nan=False, allow_infinity=False) | st.integers(-9, 999)


@st.composite
def graphs(draw, names=NAMES):
    vertices = st.sampled_from(draw(st.lists(names, min_size=2, max_size=8, unique=True)))
    graph = nx.Graph(draw(st.lists(st.tuples(vertices, vertices), min_size=1, max_size=12)))
    if draw(st.booleans()):
        for edge in graph.edges.values():
            edge["weight"] = draw(WEIGHTS)
    return graph


def rows(graph):
    return [(u, v, *data.values()) for u, v, data in graph.edges(data=True)]


def header(graph):
    return ["source", "target", "weight"][: len(rows(graph)[0])]


def assert_same(found, graph):
    def by_ends(edges):
        return {frozenset(map(canonical_name, edge[:2])): edge[2:] for edge in edges}

    assert by_ends(found.edges) == by_ends(rows(graph))
    assert found.vertices == set(map(canonical_name, graph))


def written(write, graph, **options):
    buffer = io.BytesIO()
    write(graph, buffer, **options)
    return buffer.getvalue()


@pytest.mark.parametrize("delimiter", ",;\t")
@given(graph=graphs(), encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]))
def test_delimited(delimiter, graph, encoding):
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=delimiter, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([header(graph), *rows(graph)])
    assert_same(read(buffer.getvalue().encode(encoding), header=True), graph)


@pytest.mark.parametrize("delimiter", " \t")
@given(graph=graphs(BARE_NAMES))
def test_networkx_edge_lists(delimiter, graph):
    content = written(nx.write_edgelist, graph, delimiter=delimiter)
    assert_same(read(content, format="edges"), graph)


@given(graph=graphs(BARE_NAMES))
def test_networkx_adjacency_lists(graph):
    graph = nx.Graph(list(graph.edges))
    graph.add_node("alone")
    assert_same(read(written(nx.write_adjlist, graph)), graph)


@pytest.mark.parametrize("write", [nx.write_graphml_xml, nx.write_gexf, nx.write_gml])
@given(graph=graphs())
def test_networkx_documents(write, graph):
    graph.add_node("alone")
    assert_same(read(written(write, graph)), graph)


@given(graph=graphs(), escaped=st.booleans())
def test_json_lines(graph, escaped):
    records = (dict(zip(header(graph), row, strict=True)) for row in rows(graph))
    assert_same(read("\n".join(json.dumps(r, ensure_ascii=escaped) for r in records)), graph)


@given(graph=graphs())
def test_parquet(graph):
    frame = pd.DataFrame(rows(graph), columns=header(graph))
    assert_same(read(written(pd.DataFrame.to_parquet, frame)), graph)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("seed", range(4))
async def test_exported_edge_lists(tmp_path, seed, weighted):
    names = np.random.default_rng(seed).permutation(AWKWARD).tolist()
    graph = nx.Graph(zip(names[::2], names[1::2], strict=False))
    if weighted:
        nx.set_edge_attributes(graph, 1_700_000_000.5, "weight")
    async with graphlocal.open(graph) as opened:
        await graphlocal.export(opened.oracle("matching"), tmp_path / "all.edges")
    found = read((tmp_path / "all.edges").read_bytes())
    assert_same(found, graph)
    assert not found.warnings


@pytest.mark.parametrize("seed", range(12))
def test_numbered_formats(seed):
    graph = nx.relabel_nodes(
        nx.gnm_random_graph(9 + 30 * seed, 8 + 40 * seed, seed), lambda v: v + 1
    )
    for index, edge in enumerate(graph.edges.values()):
        edge["weight"] = 1 + index * 7 % 11
    n, m = len(graph), graph.size()
    lines = [f"{u} {v} {weight}\n" for u, v, weight in rows(graph)]
    lists = [" ".join(f"{v} {e['weight']}" for v, e in graph[u].items()) + "\n" for u in graph]
    matrix = io.BytesIO()
    scipy.io.mmwrite(matrix, scipy.sparse.coo_array(nx.to_scipy_sparse_array(graph)))
    for content in (
        f"p sp {n} {m}\n" + "".join(f"a {line}" for line in lines),
        f"% sym posweighted\n% {m} {n} {n}\n" + "".join(lines),
        f"{n} {m} 1\n" + "".join(lists),
        matrix.getvalue(),
    ):
        assert_same(read(content), graph)


EDGES_OF_RANGE = [
    sign * (10**power + step) for power in range(19) for step in (-1, 0) for sign in (1, -1)
]


@given(st.lists(st.integers(-(2**63) + 1, 2**63 - 1) | st.sampled_from(EDGES_OF_RANGE), min_size=1))
def test_the_fast_path_converts_integers_exactly(values):
    assert Fields(" ".join(map(str, values)).encode() + b"\n", " ").integers().tolist() == values


@pytest.mark.parametrize(
    "word", ["01", "-0", "-", "+1", "1-", "1:", "/1", "é", "1\v", str(2**63), "9" * 20]
)
def test_the_fast_path_declines_other_spellings(word):
    assert Fields(f"1 {word}\n".encode(), " ").integers() is None


@pytest.mark.parametrize(
    "form", ["{:.1f}", "{:.6f}", "{:.9f}", "{:.12f}", "{!r}", "{:e}", "{:.0f}"]
)
def test_the_fast_path_rounds_weights_as_python_does(form):
    texts = [form.format(value) for value in (np.random.default_rng(1).random(2000) * 1e6).tolist()]
    fields = Fields("".join(f"1,{text}\n" for text in texts).encode(), ",")
    assert fields.weights(fields.column(1)).tolist() == list(map(float, texts))


@pytest.mark.parametrize(
    "line",
    [
        "{0} {1}",
        "{0} {1} -{1}.5e-3\n",
        " {0}\t {1} ",
        "{0}, {1}, 0.5",
        "a{0};b {1};0,5",
        '"a{0}","{1}"',
        "{0} {1} {{'weight': 2}}",
    ],
)
def test_regular_lines_take_the_fast_path_and_agree_with_the_slow_one(line, monkeypatch):
    content = "".join(line.format(row * 7 % 50, row) + "\n" for row in range(50))
    with line_by_line():
        careful = read(content)
    monkeypatch.setattr("graphlocal.formats.collect.Collector.add_edge", None)
    assert read(content) == careful
