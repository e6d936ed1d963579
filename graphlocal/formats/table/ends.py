"""Which two columns of a table with a header hold an edge's ends."""

import re
from collections.abc import Callable, Sequence

from graphlocal.errors import DataError, UsageError
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings
from graphlocal.formats.table import columns
from graphlocal.formats.table.columns import are_alike, listed, plain
from graphlocal.formats.table.times import are_dates, are_times, are_years

Cells = Callable[[int], list[str]]
"""The first values of the column at an index, as text."""

_ALSO_TIMES = (("from", "to"), ("start", "end"))
_TIME_WORDS = re.compile(r"ts|year|day|when|(?!candi|up|man).*(?:date|time|timestamp)|createdat")
_MEASURES = re.compile(r".*(?:count|rating|score|value|amount)s?|n")
_VERTEX_IDS = ("id", "nodeid", "vertexid")
_VERTEX_DATA = re.compile(
    r"(?:node|full|first)?(?:labels?|name)|title|lat(?:itude)?|lon(?:gitude)?"
)
_NEO4J_VERTEX = re.compile(r"[^:]*:ID(?:\(.*\))?", re.IGNORECASE)
_SEARCHED_COLUMNS = 32


def choose_ends(
    names: Sequence[str], cells: Cells, options: ReadOptions, warnings: Warnings
) -> tuple[int, int]:
    if options.columns is not None:
        source, target = (columns.find_column(end, names, len(names)) for end in options.columns)
        if source == target:
            raise UsageError("--columns names one column twice")
        return source, target
    if named := columns.named_ends(names):
        ends, is_sure = _unless_times(names, named, cells)
    elif len(names) < 2:
        raise DataError(f"an edge needs two columns, and there is only {listed(names) or 'none'}")
    elif describes_vertices(names):
        raise DataError(
            f"its columns {listed(names)} make it a table of vertices, not of edges; pass it to "
            "--vertices beside the edges, or name the two ends with --columns"
        )
    elif len(names) > 3 and _are_entries([cell for index in (0, 1) for cell in cells(index)]):
        raise DataError(
            "this looks like an adjacency matrix, which is read from .npy, or from text with "
            "--format matrix; if it is a table of edges, name the two ends with --columns"
        )
    else:
        ends, is_sure = _by_position(names, cells, options)
    if not is_sure:
        warnings.doubt(
            "ends",
            f"the columns {listed([names[end] for end in ends])} were read as an edge's ends; "
            "confirm them or choose others with --columns",
        )
    return ends


def describes_vertices(names: Sequence[str]) -> bool:
    """Whether the columns are an id and what is known about it, such as Gephi's Id,Label."""
    if any(map(_NEO4J_VERTEX.fullmatch, names)):
        return True
    words = [word for word in map(plain, names[:_SEARCHED_COLUMNS]) if word]
    has_pair = _first_pair(names, range(min(len(names), _SEARCHED_COLUMNS))) is not None
    is_described = len(words) > 1 and words[0] in _VERTEX_IDS and _VERTEX_DATA.fullmatch(words[1])
    return bool(is_described) and not has_pair


def _are_entries(cells: list[str]) -> bool:
    """Whether two columns hold too many zeros to be ends: it takes a loop to pass half."""
    zeros = sum(cell in ("0", "0.0", "False") for cell in cells)
    return len(cells) > 7 and 2 * zeros > len(cells) + 1


def _unless_times(
    names: Sequence[str], named: tuple[int, int], cells: Cells
) -> tuple[tuple[int, int], bool]:
    """From and to, or start and end, may also say when an edge held."""
    others = [index for index in _candidates(names) if index not in named]
    if tuple(plain(names[end]) for end in named) not in _ALSO_TIMES or len(others) < 2:
        return named, True
    starts, stops = map(cells, named)
    found = columns.named_ends([names[index] for index in others])
    pair = (others[found[0]], others[found[1]]) if found else _first_pair(names, others)
    is_dated = are_dates(starts) and (not stops or are_dates(stops))
    if not (is_dated or are_years(starts + stops) or are_times(starts + stops)):
        return named, pair is None or pair[0] > named[0]
    if pair is not None:
        return pair, is_dated or pair[0] < named[0]
    return (others[0], others[1]) if is_dated or others[1] < named[0] else named, False


def _by_position(
    names: Sequence[str], cells: Cells, options: ReadOptions
) -> tuple[tuple[int, int], bool]:
    words = [plain(name) for name in names]
    if "u" in words and "v" in words:
        return (words.index("u"), words.index("v")), True
    others = _candidates(names)
    while len(others) > 2 and not _MEASURES.fullmatch(words[others[2]]):
        first, second = others[:2]
        if are_alike(names[first], names[second]):
            break
        if _TIME_WORDS.fullmatch(words[first]) or are_dates(cells(first)):
            del others[0]
        elif words[second] in columns.PREDICATES:
            del others[1]
        else:
            break
    if len(others) < 2:
        return (0, 1), True
    pair = _first_pair(names, others)
    if pair is not None and pair[0] == others[0]:
        return pair, pair[1] == others[1]
    # A first column that never repeats, before two of one thing, numbers the rows.
    if pair == tuple(others[1:3]) and len(set(ids := cells(others[0]))) == len(ids):
        return (others[1], others[2]), False
    first, second, *rest = others
    rivals = [
        words[index]
        for index in rest
        if not (_MEASURES.fullmatch(words[index]) or _TIME_WORDS.fullmatch(words[index]))
        and options.weight not in (names[index], index + 1)
    ]
    if words[first].endswith("id") and words[second].endswith("id"):
        rivals = [word for word in rivals if word.endswith("id")]
    return (first, second), not rivals and second == first + 1 and not any(words[:first])


def _candidates(names: Sequence[str]) -> list[int]:
    """The columns that are neither a weight nor the rows' numbers."""
    words = [plain(name) for name in names[:_SEARCHED_COLUMNS]]
    others = [index for index, word in enumerate(words) if not columns.WEIGHTS.fullmatch(word)]
    while len(others) > 2 and words[others[0]] in columns.ROW_NUMBERS:
        del others[0]
    return others


def _first_pair(names: Sequence[str], among: Sequence[int]) -> tuple[int, int] | None:
    """Two columns of one thing. Names such as id or x alone say nothing of what they hold."""
    named = [index for index in among if len(plain(names[index])) > 2]
    for place, first in enumerate(named):
        for second in named[place + 1 :]:
            if are_alike(names[first], names[second]):
                return first, second
    return None
