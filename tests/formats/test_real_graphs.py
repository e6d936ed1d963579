"""Public files as found, read from a pipe so that only their content tells the format."""

import pytest

import graphlocal
from tests.formats.reading import read, read_path

GRAPHS = [
    ("NY.gr.bz2", "dimacs", 264_346, 365_050, False),
    ("luxembourg.mtx", "matrix-market", 114_599, 119_666, False),
    ("cal.cedge", "edges", 21_048, 21_693, True),
    ("rome99.gr", "dimacs", 3_353, 4_831, True),
    ("delaunay_n15.graph", "metis", 32_768, 98_274, False),
    ("4elt.graph", "metis", 15_606, 45_878, False),
    ("power.graph", "metis", 4_941, 6_594, False),
    ("power.gml", "gml", 4_941, 6_594, False),
    ("out.opsahl-powergrid", "konect", 4_941, 6_594, False),
    ("lesmis.graph", "metis", 77, 254, True),
    ("email-Enron.txt.gz", "tsv", 36_692, 183_831, False),
    ("as-22july06.graph", "metis", 22_963, 48_436, False),
    ("ca-GrQc.mtx", "matrix-market", 5_242, 14_484, False),
    ("git_edges.csv", "csv", 37_700, 289_003, False),
    ("marvel-bimodal-edges.csv", "csv", 19_090, 96_104, False),
    ("marvel-network.graphml", "graphml", 327, 9_891, True),
    ("homer.col", "dimacs", 561, 1_628, False),
    ("frb30-15-1.mis", "dimacs", 450, 17_827, False),
    ("vc-exact_017.gr", "dimacs", 23_541, 34_233, False),
]
SET_SYSTEMS = [
    ("exact_001.hgr", 450, 1_185),
    ("scp41.txt", 1_000, 200),
    ("scpe1.txt", 500, 50),
    ("scpcyc10.txt", 5_120, 11_520),
]


@pytest.mark.parametrize(("name", "format", "vertices", "edges", "weighted"), GRAPHS)
def test_graphs(real_graphs, name, format, vertices, edges, weighted):
    found = read((real_graphs / name).read_bytes())
    assert (found.format, len(found.vertices), len(found.simple_edges)) == (format, vertices, edges)
    assert (len(found.edges[0]) == 3, found.warnings) == (weighted, [])


@pytest.mark.parametrize(("name", "sets", "elements"), SET_SYSTEMS)
def test_set_systems(real_graphs, name, sets, elements):
    found = read((real_graphs / name).read_bytes())
    assert (len(found.vertices), len(found.elements)) == (sets, elements)


async def test_two_shops_products_are_matched(real_graphs):
    truth = set(read_path(real_graphs / "abt-buy-truth.csv", two_sided=True).edges)
    pairs = f"memory:{real_graphs / 'abt-buy-pairs.csv'}"
    async with graphlocal.open(pairs, two_sided=True, weight="similarity") as graph:
        assert not graph.facts.warnings
        batches = graph.oracle("weighted-matching").of_kind("abt").export()
        found = {(a.item, a.value) async for answers in batches for a in answers if a.value}
    assert 2 * len(found & truth) / (len(found) + len(truth)) >= 0.9
