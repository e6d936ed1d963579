"""Which named columns hold an edge's ends and its weight."""

import re
from collections.abc import Callable, Sequence

from graphlocal.errors import UsageError
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, shown

_END_WORDS = (
    ("source", "target"),
    ("source", "destination"),
    ("source", "dest"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("src", "target"),
    ("from", "to"),
    ("start", "end"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("tail", "head"),
    ("parent", "child"),
    ("set", "element"),
    ("id1", "id2"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("vertex1", "vertex2"),
    ("subject", "object"),
    ("entity1", "entity2"),
)
PREDICATES = ("predicate", "relation", "relationship", "rel", "relationtype", "interaction")
_SPANS = ("from", "to", "start", "end")
_TRIPLES = (["s", "p", "o"], ["h", "r", "t"], ["subj", "pred", "obj"])
_SEARCHED_COLUMNS = 256
_FILLER = re.compile(r"(?:node|vertex)?(?:id|name|index)?")
_NEO4J_END = re.compile(r"[^:]*:(START|END)_ID(?:\((.*?)\))?(?:\{.*\})?", re.IGNORECASE)
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+|\d+")
_POSITIONS = {
    *(word for pair in _END_WORDS for word in pair),
    *("a", "b", "i", "j", "u", "v", "x", "y", "l", "r", "id", "one", "two", "first", "second"),
    *("left", "right", "other"),
}
ROW_NUMBERS = ("", "id", "index", "edge", "edgeid", "row", "no", "unnamed0", "indexlevel0")
WEIGHTS = re.compile(r"w|wt|dist|len|.*(weight|cost|length|distance)s?(km|m|mi)?")


def plain(name: str) -> str:
    """A column's name without case, punctuation or Neo4j's type."""
    name = re.sub(r"(?<=.):(int|long|short|float|double|string)$", "", name.casefold())
    return re.sub(r"[\W_]", "", name)


def neo4j_group(name: str) -> str | None:
    found = _NEO4J_END.fullmatch(name)
    return None if found is None else found[2] or ""


def named_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The columns whose names say that they are an edge's ends."""
    neo4j = {
        found[1].upper(): index
        for index, name in enumerate(names)
        if (found := _NEO4J_END.fullmatch(name))
    }
    if len(neo4j) == 2:
        return neo4j["START"], neo4j["END"]
    words = [plain(name) for name in names[:_SEARCHED_COLUMNS]]
    if words in _TRIPLES:
        return 0, 2
    for first, second in _END_WORDS:
        if first in words and second in words:
            return words.index(first), words.index(second)
    for first, second in _END_WORDS:
        for index, word in enumerate(words):
            before, found_first, after = word.partition(first)
            other = before + second + after
            if found_first and _FILLER.fullmatch(before + after) and other in words:
                return index, words.index(other)
    return None


def are_alike(first: str, second: str) -> bool:
    """Whether two columns are named as two of one thing, such as user1 and user2."""
    rests = []
    for name in first, second:
        words = [word.casefold() for word in _WORD.findall(name)]
        rests.append([word for word in words if word not in _POSITIONS and not word.isdecimal()])
    return rests[0] == rests[1]


def find_column(column: str | int, names: Sequence[str] | None, width: int) -> int:
    """The index of a column that the user chose."""
    if isinstance(column, int):
        if column > width:
            raise UsageError(f"there is no column {column}: the table has {width}")
        return column - 1
    if names is None:
        raise UsageError(
            f"there is no header to find the column {column!r} in; give its number, from 1"
        )
    for spelling in (str, str.casefold, plain):
        matches = [index for index, name in enumerate(names) if spelling(name) == spelling(column)]
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise UsageError(f"several columns are named {column!r}; give its number, from 1")
    raise UsageError(f"there is no column {column!r} among {listed(names)}")


def listed(names: Sequence[str]) -> str:
    return ", ".join(map(shown, names[:12])) + (", ..." if len(names) > 12 else "")


def choose_relation(
    names: Sequence[str] | None, width: int, ends: tuple[int, int], options: ReadOptions
) -> int | None:
    """The column that --relation looks at. Of three, it is the one that is no end."""
    if options.relation is None:
        return None
    others = [index for index in range(width) if index not in ends]
    for word in (*PREDICATES, "type", "edgetype", "label") if names else ():
        for index in others:
            if names and plain(names[index]) == word:
                return index
    if len(others) == 1 or (names is None and ends == (0, 2)):
        return others[0]
    raise UsageError("--relation needs three columns, or one named relation, predicate or type")


def choose_weight(
    names: Sequence[str],
    ends: tuple[int, int],
    is_numeric: Callable[[int], bool],
    options: ReadOptions,
    warnings: Warnings,
    has_gaps: Callable[[int], bool] = lambda index: False,
) -> int | None:
    """Only a column whose name says so is a weight."""
    if options.weight is False:
        return None
    if options.weight is not None and options.weight is not True:
        return find_column(options.weight, names, len(names))
    others = [index for index in range(len(names)) if index not in ends]
    for index in others:
        if plain(names[index]) == "weight":
            return index
    others = [i for i in others if plain(names[i]) not in (*PREDICATES, *_SPANS)]
    numeric = [i for i in others if plain(names[i]) not in ROW_NUMBERS and is_numeric(i)]
    likely = [index for index in numeric if WEIGHTS.fullmatch(plain(names[index]))]
    if len(likely) == 1 and (options.weight or options.skip_incomplete or not has_gaps(likely[0])):
        return likely[0]
    if options.weight is True:
        if len(numeric) == 1:
            return numeric[0]
        raise UsageError(f"name the weight's column with --weight, among {listed(names)}")
    if numeric:
        warnings.doubt(
            "weight",
            f"the graph was read without weights; to take them from "
            f"{listed([names[index] for index in numeric])}, pass --weight and the column's name, "
            "or else --no-weight",
        )
    return None
