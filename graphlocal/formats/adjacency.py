"""A vertex and then its neighbours: adjacency lists, and LGL."""

import re
from collections.abc import Iterator

from graphlocal.formats import limits
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.collect import Collector
from graphlocal.formats.input.text import Text
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, at_line, shown
from graphlocal.formats.table.rows import Row, RowSplitter, Syntax
from graphlocal.formats.table.sample import SAMPLE_ROWS, head_lines, sample_rows

NETWORKX_BANNER = re.compile(rb"#.*+\n# GMT .*+\n#")
_LISTED = re.compile(r"[^\s,;\[\]]+")
_IN_ONE_CELL = "cell"
"""Stands for a delimiter where the neighbours are a list of their own: ``1: [2, 3]``."""


def read_adjacency_list(
    text: Text, options: ReadOptions, warnings: Warnings
) -> Iterator[EdgeBatch]:
    found, syntax = Collector(False), Syntax.of(options)
    delimiter = options.delimiter or _find_delimiter(text, syntax)
    splitter = RowSplitter(" " if delimiter == _IN_ONE_CELL else delimiter, syntax)
    for chunk in text.chunks():
        for row in splitter.rows(chunk.lines()):
            vertex, *neighbours = _unlisted(row) if delimiter == _IN_ONE_CELL else row.cells
            if neighbours and neighbours[0].startswith(("{}", "{'")):
                raise at_line(
                    row.line, "multiline adjacency lists are not read; write an edge list"
                )
            if not neighbours:
                found.add_vertex(row.line, vertex)
            for neighbour in neighbours:
                found.add_edge(row.line, vertex, neighbour)
            if splitter.comment is not None and options.comment is None:
                _doubt_comment(*splitter.comment, text, warnings)
                splitter.comment = None
        yield found.take()
    splitter.finish()


def _doubt_comment(line: int, comment: str, text: Text, warnings: Warnings) -> None:
    if line > 1 or not NETWORKX_BANNER.match(text.head):
        warnings.doubt_comment(line, comment)


def _unlisted(row: Row) -> list[str]:
    return [row.cells[0].removesuffix(":"), *_LISTED.findall(" ".join(row.cells[1:]))]


def _find_delimiter(text: Text, syntax: Syntax) -> str:
    """The one by which the most neighbours also start a line. Blanks win a tie."""
    lines, is_whole = head_lines(text, SAMPLE_ROWS)
    spaced = sample_rows(lines, " ", syntax)
    choices = {" ": [row.cells for row in spaced]}
    if not NETWORKX_BANNER.match(text.head):
        choices |= {m: [row.cells for row in sample_rows(lines, m, syntax)] for m in "\t,;|"}
        choices[_IN_ONE_CELL] = list(map(_unlisted, spaced))
    best = max(choices, key=lambda mark: _fit(choices[mark]))
    for row in spaced:
        if row.cells[0].startswith("(") and row.cells[0].endswith(",") and best != "\t":
            raise _blanks_in_names(row.line, " ".join(row.cells[:2]))
    if is_whole and NETWORKX_BANNER.match(text.head) and b"{" not in text.head:
        # NetworkX gives every vertex a line.
        starts = {row.cells[0] for row in spaced}
        for row in spaced:
            if not starts.issuperset(row.cells) and not row.cells[-1].startswith(("#", "%")):
                raise _blanks_in_names(row.line, " ".join(row.cells))
    return best


def _fit(rows: list[list[str]]) -> tuple[bool, bool, float]:
    starts = {row[0] for row in rows}
    neighbours = [cell for row in rows for cell in row[1:]]
    known = sum(cell in starts for cell in neighbours)
    is_clean = not any(re.fullmatch(r"[\d,;]*\d[,;]\d+[,;][\d,;]+|.*[,;:]", c) for c in neighbours)
    is_clean = is_clean and not any(start.endswith((",", ";", ":")) for start in starts)
    return bool(neighbours), is_clean, known


def _blanks_in_names(line: int, start: str) -> Exception:
    return at_line(
        line,
        f"the names in {shown(start)} hold blanks, so they cannot be told apart; write the lists "
        "with tabs between the names, or pass --delimiter space if each word is a vertex",
    )


def lgl_is_weighted(text: Text) -> bool | None:
    """None if the text is not LGL. With weights, it is also an edge list with comments."""
    lines = [line.split() for _, line in head_lines(text, SAMPLE_ROWS)[0] if line.strip()]
    starts = [words for words in lines if words[0].startswith("#")]
    rest = [words for words in lines if not words[0].startswith("#")]
    if (
        not rest
        or lines[0][0] != "#"
        or any(words[0] != "#" or len(words) != 2 for words in starts)
    ):
        return None
    if all(len(words) == 1 and not re.search("[,;|]", words[0]) for words in rest):
        return False
    is_weighted = all(len(w) == 2 and re.fullmatch(r"[-+.\de]+", w[1]) for w in rest)
    recur = {words[1] for words in starts} & {words[0] for words in rest}
    return True if is_weighted and len(starts) > 1 and recur else None


def read_lgl(text: Text, options: ReadOptions, warnings: Warnings) -> Iterator[EdgeBatch]:
    """``# vertex``, and below it a line for each neighbour, perhaps with a weight."""
    found, vertex = Collector(options.weight), None
    for chunk in text.chunks(limits.ROW_BYTES):
        for number, line in chunk.lines():
            words = line.split()
            if len(words) == 2 and words[0] == "#":
                found.add_vertex(number, vertex := words[1])
            elif len(words) > 2 or (words and vertex is None):
                raise at_line(number, f"expected '# VERTEX' or a neighbour, not {shown(line)}")
            elif words:
                found.add_edge(number, vertex, *words)
        yield found.take()
