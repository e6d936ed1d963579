"""Finding a text file's format from its content."""

import json
import re
from itertools import dropwhile, islice
from pathlib import PurePath

from graphlocal.errors import DataError
from graphlocal.formats import metis
from graphlocal.formats.adjacency import NETWORKX_BANNER, lgl_is_weighted
from graphlocal.formats.coordinates import KONECT_BANNER, MATRIX_BANNER
from graphlocal.formats.documents.triples import TRIPLE
from graphlocal.formats.input.streams import Stream
from graphlocal.formats.input.text import Text
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings
from graphlocal.formats.table.matrices import find_shape
from graphlocal.formats.table.printed import is_printed
from graphlocal.formats.table.reader import OWN_EXPORT
from graphlocal.formats.table.sample import head_lines

_SIGNATURES = {
    "edges": re.compile(OWN_EXPORT),
    "matrix-market": MATRIX_BANNER,
    "konect": KONECT_BANNER,
    "dimacs": re.compile(
        rb"(?:[ \t]*+(?:[c%#].*+)?\n)*+[ \t]*+[pP][ \t]+[A-Za-z]+[ \t]+\d+[ \t]+\d+[ \t]*(?:\n|$)"
    ),
    "gexf": re.compile(rb"\s*+(?:<[?!][^>]*+>\s*+)*+<gexf[\s>]"),
    "graphml": re.compile(rb"\s*+<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?graphml[\s>/])", re.IGNORECASE),
    "gml": re.compile(
        rb'(?:\s++|#.*+|(?:Creator|Version|creator|version)\s+(?:"[^"]*+"|\S++))*+graph\s*+\[(?!\S*\])'
    ),
    "jsonl": re.compile(
        rb'\s*+(?:\{\s*+"[^"\n]*+"\s*+:|\[[ \t]*+(?:"|-?\d++[ \t]*+,).*\][ \t]*(?:\n|$))'
    ),
    "adjlist": NETWORKX_BANNER,
    "pajek": re.compile(rb"(?:\s++|%.*+)*+\*(?:vertices|network)\s", re.IGNORECASE),
    "dot": re.compile(
        rb"(?:\s++|//.*+|#.*+|/\*(?s:.*?)\*/)*+(?:strict\s+)?(?:di)?graph\b\s*+"
        rb'(?:"[^"\n]*+"|[^\s{"]*+)\s*+\{(?![}\'].)',
        re.IGNORECASE,
    ),
}
_UNREAD = {
    "a web page": re.compile(rb"\s*+<(?:(?:!DOCTYPE )?html|table)[\s>]", re.IGNORECASE),
    "a Git LFS pointer": re.compile(rb"version https://git-lfs"),
    "Turtle (N-Triples is read)": re.compile(rb"(?:\s++|#.*+)*+(?:@prefix|@base|PREFIX)\s.*<"),
    "a LEDA graph": re.compile(rb"(?:\s++|#.*+)*+LEDA\.GRAPH"),
    "graph6 or sparse6": re.compile(rb">>(?:di)?(?:graph|sparse)6<<"),
    "a UCINET DL file": re.compile(rb"\s*+dl[\s,]+n\s*=", re.IGNORECASE),
    "a GDF file": re.compile(rb"\s*+nodedef>"),
    "a listing with a line for each field, from psql -x or sqlite3 -line": re.compile(
        rb"-\[ RECORD 1 \]|( *+\w++ = ).*+\n(?: *+\w++ = .*+\n)++\n\1"
    ),
    "a LaTeX table": re.compile(rb"\s*+\\begin\{(?:tabular|table|longtable)\}"),
    "a Harwell-Boeing matrix": re.compile(rb".*+\n[ 0-9]++\n[RCPI][SUHZR][AE] ++[0-9]"),
    "an SQL dump": re.compile(rb"PRAGMA foreign_keys=|--\n-- PostgreSQL database dump"),
}
_UNREAD_BINARY = {
    "a Python pickle, which is never loaded": re.compile(rb"\x80[\x02-\x05][\x95c(\]}]"),
    "an SQLite database": re.compile(rb"SQLite format 3\0"),
    "an Arrow or Feather file": re.compile(rb"ARROW1\0|FEA1\0"),
    "an ORC, Avro or Stata file": re.compile(
        rb"ORC(?s:.{0,100})\0|Obj\x01|<stata_dta>|[qrs][\x01\x02]\x01\0"
    ),
    "an HDF5 or MATLAB file": re.compile(rb"\x89HDF\r|MATLAB \d\.\d MAT-file"),
    "a spreadsheet in the old .xls format": re.compile(rb"\xd0\xcf\x11\xe0"),
}
_NUMBERS = re.compile(rb"(?:[ \t]*+[0-9]{1,18}+(?![0-9]))*+\s*+")
_JSON_START = re.compile(rb'\s*+(?:\[\s*+[\[{]|\{\s*+"[^"\n]*+"\s*+:)')
_SUFFIXES = {".adjlist": "adjlist", ".sif": "sif", ".lgl": "lgl", ".nt": "ntriples"}
_METIS_SUFFIXES = (".graph", ".metis", ".chaco")
_SAMPLE_LINES = 2000


def detect_binary(stream: Stream) -> str | None:
    for kind, signature in _UNREAD_BINARY.items():
        if signature.match(stream.head):
            raise DataError(f"it is {kind}; save the edges as CSV or Parquet")
    # PAR1 is also a gene, and so may be a vertex.
    if stream.head.startswith(b"PAR1\x15"):
        return "parquet"
    return "npy" if stream.head.startswith(b"\x93NUMPY") else stream.package


def detect_format(text: Text, name: str, options: ReadOptions, warnings: Warnings) -> str:
    """The name only decides between formats that the content fits equally."""
    for kind, signature in _UNREAD.items():
        if signature.match(text.head):
            raise DataError(
                f"it is {kind}, which graphlocal does not read; "
                "if it is an edge list after all, pass --format edges"
            )
    if _is_json_document(text):
        return "json"
    for found, signature in _SIGNATURES.items():
        if signature.match(text.head):
            return found
    if is_printed(text.head):
        return "psql"
    suffix = PurePath(name).suffix.lower()
    if options.columns and suffix != ".adjlist":
        return "edges"
    if suffix in _SUFFIXES:
        return _SUFFIXES[suffix]
    if suffix not in _METIS_SUFFIXES and (shape := find_shape(text, options, warnings)):
        return shape
    if options.header is not None or options.delimiter or options.comment or options.quote:
        return "edges"
    lines = (line for _, line in head_lines(text, 100)[0] if line.strip() and line[0] != "#")
    if TRIPLE.fullmatch(next(lines, "")):
        return "ntriples"
    if (is_weighted := lgl_is_weighted(text)) is not None:
        if is_weighted:
            warnings.doubt("shape", "it was read as LGL; pass --format lgl, or else --format edges")
        return "lgl"
    return _bare_numbers_format(text, suffix)


def _is_json_document(text: Text) -> bool:
    """JSON Lines has a whole record on its first line, and a record has some plain value."""
    if not _JSON_START.match(text.head):
        return False
    line, _, rest = text.head.lstrip().partition(b"\n")
    try:
        first = json.loads(line)
    except (ValueError, RecursionError):
        return True
    if isinstance(first, list):
        return True
    is_nested = all(isinstance(value, list | dict) for value in first.values())
    has_lists = any(isinstance(first.get(key), list) for key in ("nodes", "edges", "links"))
    return not rest.strip() and (is_nested or has_lists or "elements" in first)


def _bare_numbers_format(text: Text, suffix: str) -> str:
    """Edge lists, METIS and OR-Library files can all be nothing but whole numbers."""
    lines, is_whole = _first_lines(text)
    if not lines or not all(map(_NUMBERS.fullmatch, lines)):
        return "edges"
    top, *rows = ([int(word) for word in line.split()] for line in lines)
    if suffix == ".mtx" and len(top) == 3:
        return "matrix-market"
    try:
        header = metis.parse_header(1, lines[0].decode().split())
    except DataError:
        return "edges"
    widths = {len(row) for row in rows if row}
    fits_metis = _fits_metis(header, rows, is_whole)
    if suffix in _METIS_SUFFIXES and (fits_metis or widths - {len(top)}):
        return "metis"
    if len(widths) == 1 and all(rows[:-1]) and not is_whole:
        # The start of a table is METIS only if the header describes a regular graph.
        degree = (min(widths) - header.leading) / header.step
        fits_metis = fits_metis and header.vertices * degree == 2 * header.edges
    if widths <= {len(top)}:
        if fits_metis and widths:
            raise DataError(
                "it is valid as METIS and as an edge list; pass --format metis or edges"
            )
        return "edges"
    if fits_metis:
        return "metis"
    if len(top) == 2 and _fits_or_library(top, rows, is_whole):
        return "or-library"
    # A damaged METIS file should hear what is wrong with it as one.
    is_ragged = 1 in widths or len(widths | {len(top)}) > 2
    is_in_range = all(max(row[:: header.step], default=0) <= header.vertices for row in rows)
    return "metis" if len(widths) > 3 or (is_ragged and is_in_range) else "edges"


def _first_lines(text: Text) -> tuple[list[bytes], bool]:
    """Lines from the first that holds data, without comments; and whether that is all of them."""
    lines = text.head.split(b"\n", _SAMPLE_LINES)
    is_whole = text.is_short and len(lines) <= _SAMPLE_LINES
    if not lines[-1] or len(lines) > _SAMPLE_LINES:
        lines.pop()
    elif not is_whole:
        lines[-1] = lines[-1].rstrip(b"0123456789")
    data = (line for line in lines if not line.lstrip().startswith((b"%", b"#")))
    return list(dropwhile(lambda line: not line.strip(), data)), is_whole


def _fits_metis(header: metis.MetisHeader, rows: list[list[int]], is_whole: bool) -> bool:
    if any(rows[header.vertices :]) or (is_whole and len(rows) < header.vertices):
        return False
    lists = [row[header.leading :: header.step] for row in rows[: header.vertices]]
    pairs = {(u, v) for u, neighbours in enumerate(lists, 1) for v in neighbours}
    if is_whole and sum(map(len, lists)) != 2 * header.edges:
        return False
    last = len(lists) if is_whole else len(lists) - 1
    return all(1 <= v <= header.vertices and (v > last or (v, u) in pairs) for u, v in pairs)


def _fits_or_library(top: list[int], rows: list[list[int]], is_whole: bool) -> bool:
    elements, sets = top
    numbers = islice((number for row in rows for number in row), sets, None)
    found, is_complete = 0, True
    for count in numbers:
        members = list(islice(numbers, count))
        if not count or not all(1 <= member <= sets for member in members):
            return False
        found, is_complete = found + 1, len(set(members)) == count
    if is_whole and is_complete and 0 < found == elements:
        return True
    # The published files wrap their costs at a fixed, generous width.
    return found <= elements and len(rows) > 2 and len(rows[0]) == len(rows[1]) >= 8
