"""Finding a text file's format from its content."""

import re
from itertools import dropwhile, islice
from pathlib import PurePath

from graphlocal.errors import DataError
from graphlocal.formats import metis
from graphlocal.formats.coordinates import KONECT_BANNER, MATRIX_BANNER
from graphlocal.formats.input.text import Text
from graphlocal.formats.options import ReadOptions

_SIGNATURES = {
    "edges": re.compile(rb"# source\ttarget\n"),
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
    "adjlist": re.compile(rb"#.*+\n# GMT .*+\n#"),
}
_UNREAD = {
    "a Pajek file": re.compile(rb"(?:\s++|%.*+)*+\*(?:vertices|network)\s", re.IGNORECASE),
    "a Graphviz file": re.compile(rb"\s*+(?:strict\s+)?(?:di)?graph\b[^\n{]{0,100}\s*+\{\s"),
    "one JSON document": re.compile(rb"\s*+\[\s*+[\[{]"),
    "a web page": re.compile(rb"\s*+<(?:!DOCTYPE )?html[\s>]", re.IGNORECASE),
    "a Git LFS pointer": re.compile(rb"version https://git-lfs"),
}
_NUMBERS = re.compile(rb"(?:[ \t]*+[0-9]{1,18}+(?![0-9]))*+\s*+")
_METIS_SUFFIXES = (".graph", ".metis", ".chaco")
_SAMPLE_LINES = 2000


def detect_format(text: Text, name: str, options: ReadOptions) -> str:
    """The name only decides between formats that the content fits equally."""
    for kind, signature in _UNREAD.items():
        if signature.match(text.head):
            raise DataError(
                f"it is {kind}, which graphlocal does not read; "
                "if it is an edge list after all, pass --format edges"
            )
    for found, signature in _SIGNATURES.items():
        if signature.match(text.head):
            return found
    suffix = PurePath(name).suffix.lower()
    if suffix == ".adjlist":
        return "adjlist"
    if options.columns or options.header is not None or options.delimiter:
        return "edges"
    return _bare_numbers_format(text, suffix)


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
