"""What other programs write with their default options."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

from graphlocal.errors import DataError
from tests.formats.reading import read_path

WRITTEN = Path(__file__).parents[1] / "fixtures" / "written"
GRAPH = nx.gnm_random_graph(12, 20, seed=3)
nx.set_edge_attributes(GRAPH, {edge: sum(edge) + 0.5 for edge in GRAPH.edges}, "weight")
FRAME, MATRIX = nx.to_pandas_edgelist(GRAPH), nx.to_scipy_sparse_array(GRAPH)


def dumped(convert):
    return lambda path: path.write_text(json.dumps(convert(GRAPH), indent=1))


def with_prefixes(path):
    parts = {key: getattr(MATRIX, key) for key in ("data", "indices", "indptr", "shape")}
    arrays = {f"{prefix}_{key}": parts[key] for key in parts for prefix in ("attr", "adj")}
    np.savez(path, **arrays, idx_to_node=np.array([{}], object))


def database(path):
    with closing(sqlite3.connect(path)) as connection:
        FRAME.to_sql("edges", connection)


WRITERS = {
    "frame.json": FRAME.to_json,
    "frame.xlsx": FRAME.to_excel,
    "frame.txt": FRAME.to_string,
    "matrix.csv": nx.to_pandas_adjacency(GRAPH).to_csv,
    "matrix.xlsx": nx.to_pandas_adjacency(GRAPH).to_excel,
    "no-index.csv": lambda path: nx.to_pandas_adjacency(GRAPH).to_csv(path, index=False),
    "pajek": lambda path: nx.write_pajek(GRAPH, path),
    "node-link": dumped(nx.node_link_data),
    "adjacency": dumped(nx.adjacency_data),
    "cytoscape": dumped(nx.cytoscape_data),
    "csr.npz": lambda path: scipy.sparse.save_npz(path, MATRIX),
    "csc.npz": lambda path: scipy.sparse.save_npz(path, MATRIX.tocsc()),
    "coo.npz": lambda path: scipy.sparse.save_npz(path, MATRIX.tocoo()),
    "prefixed.npz": with_prefixes,
    "edges.npy": lambda path: np.save(path, FRAME.to_numpy()),
    "matrix.npy": lambda path: np.save(path, MATRIX.toarray()),
    "matrix.txt": lambda path: np.savetxt(path, MATRIX.toarray()),
}
REFUSED = {
    "pickle": FRAME.to_pickle,
    "Feather": FRAME.to_feather,
    "web page": FRAME.to_html,
    "SQLite database": database,
    "adjacency matrix": nx.to_pandas_adjacency(GRAPH).to_parquet,
    "graph6": lambda path: nx.write_graph6(GRAPH, path),
    "tocsr": lambda path: scipy.sparse.save_npz(path, MATRIX.todia()),
    "never loaded": lambda path: np.savez(path, np.array([[1, "a"]], object)),
}


@pytest.mark.parametrize("name", WRITERS)
def test_the_same_edges_and_weights(name, tmp_path):
    WRITERS[name](tmp_path / name)
    found = read_path(tmp_path / name)
    assert found.simple_edges == set(map(frozenset, GRAPH.edges)) and not found.warnings
    assert all(weight == u + v + 0.5 for u, v, weight in found.edges)


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_the_cause(cause, tmp_path):
    REFUSED[cause](tmp_path / "g.npz")
    with pytest.raises(DataError, match=cause):
        read_path(tmp_path / "g.npz")


@pytest.mark.parametrize("path", sorted(WRITTEN.glob("*-*")), ids=lambda path: path.name)
def test_files_that_were_written_elsewhere(path):
    if path.stem.endswith(("-x", "-line")):
        with pytest.raises(DataError, match="a line for each field"):
            read_path(path)
        return
    found = read_path(path)
    assert nx.is_isomorphic(nx.Graph(map(tuple, found.simple_edges)), GRAPH)
    assert (len(found.vertices), len(found.edges[0])) == (12, 2 + path.name.startswith("weighted"))


@pytest.mark.parametrize("format", ["gml", "graphml", "dot"])
def test_igraphs_names_are_an_attribute(format):
    named = read_path(WRITTEN / f"text-igraph-{format}.out", name_attribute="name")
    assert named.simple_edges == read_path(WRITTEN / "text-polars.csv").simple_edges
    with pytest.raises(DataError, match="colour"):
        read_path(WRITTEN / f"text-igraph-{format}.out", name_attribute="colour")
