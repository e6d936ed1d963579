"""The reader of each text format, and the options that each format takes."""

from graphlocal.errors import UsageError
from graphlocal.formats.adjacency import read_adjacency_list, read_lgl
from graphlocal.formats.coordinates import read_dimacs, read_konect, read_matrix_market
from graphlocal.formats.documents.dot import read_dot
from graphlocal.formats.documents.gml import read_gml
from graphlocal.formats.documents.json_graphs import read_json
from graphlocal.formats.documents.json_records import read_json_lines
from graphlocal.formats.documents.pajek import read_pajek
from graphlocal.formats.documents.triples import read_ntriples, read_sif
from graphlocal.formats.documents.xml_graphs import read_xml
from graphlocal.formats.metis import read_metis
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.set_cover import read_or_library
from graphlocal.formats.table.matrices import read_edge_index, read_matrix

TEXT_READERS = {
    "adjlist": read_adjacency_list,
    "dimacs": read_dimacs,
    "dot": read_dot,
    "edge-index": read_edge_index,
    "gexf": read_xml,
    "gml": read_gml,
    "graphml": read_xml,
    "json": read_json,
    "jsonl": read_json_lines,
    "konect": read_konect,
    "lgl": read_lgl,
    "matrix": read_matrix,
    "matrix-market": read_matrix_market,
    "metis": read_metis,
    "ntriples": read_ntriples,
    "or-library": read_or_library,
    "pajek": read_pajek,
    "sif": read_sif,
}
_TABLES = ("edges", "psql")
_RECORDS = (*_TABLES, "json", "jsonl", "parquet")
_SPLIT = (*_TABLES, "adjlist", "matrix", "edge-index")
_ATTRIBUTED = ("graphml", "gexf", "gml", "dot")
_ONE_SIDED = (*_ATTRIBUTED, "metis", "pajek")
_UNWEIGHTED = ("adjlist", "edge-index", "ntriples", "sif")


def check_options_apply(format: str, options: ReadOptions) -> None:
    """An option that is silently ignored would give another graph than the one asked for."""
    is_table, has_rows = format in (*_TABLES, "parquet"), format in (*_RECORDS, "npy", "npz")
    misfits = {
        "--columns": options.columns is not None and format not in _RECORDS,
        "--header": options.header is not None and not is_table,
        "--delimiter": options.delimiter is not None and format not in (*_SPLIT, "sif", "parquet"),
        "--comment": options.comment is not None and format not in _SPLIT,
        "--quote": options.quote is not None and format not in _SPLIT,
        "--null": options.null is not None and not has_rows,
        "--skip-incomplete": options.skip_incomplete and not has_rows,
        "--numeric-names": options.numeric_names and not has_rows and format != "edge-index",
        "--relation": options.relation is not None and format not in (*_RECORDS, "ntriples", "sif"),
        "--name-attribute": options.name_attribute is not None
        and format not in (*_ATTRIBUTED, "json", "jsonl"),
        "--bipartite": options.bipartite and format in _ONE_SIDED,
        "--kinds" if options.kinds else "--two-sided": options.asks_for_kinds
        and format in (*_ONE_SIDED, "dimacs", "or-library"),
        "--weight": bool(options.weight) and format in _UNWEIGHTED,
        "a column's number": type(options.weight) is int and format in _ATTRIBUTED,
    }
    for flag, is_misfit in misfits.items():
        if is_misfit:
            hint = "" if is_table else "; if the file is a table of edges, pass --format edges"
            raise UsageError(f"{flag} does not apply to the format {format}{hint}")
