"""How to read a graph file, where its content does not settle that."""

import re
from dataclasses import dataclass, fields, replace
from os import PathLike
from typing import TypedDict

from graphlocal.errors import UsageError
from graphlocal.formats import limits
from graphlocal.parameters import did_you_mean

FORMATS = (
    "edges",
    "adjlist",
    "dimacs",
    "metis",
    "matrix-market",
    "konect",
    "or-library",
    "graphml",
    "gexf",
    "gml",
    "jsonl",
    "parquet",
    "psql",
    "matrix",
    "edge-index",
    "sif",
    "ntriples",
    "lgl",
    "pajek",
    "dot",
    "json",
    "xlsx",
    "npy",
    "npz",
)
FORMAT_ALIASES = {
    "csv": "edges",
    "tsv": "edges",
    "edgelist": "edges",
    "neo4j-csv": "edges",
    "pace": "dimacs",
    "mtx": "matrix-market",
    "node-link": "json",
    "n-triples": "ntriples",
    "nt": "ntriples",
}
_DELIMITER_WORDS = {"tab": "\t", "\\t": "\t", "space": " ", "whitespace": " "}


@dataclass(frozen=True)
class ReadOptions:
    """Every field may be left out. Columns go by header name, or by number from 1."""

    format: str | None = None
    columns: tuple[str | int, str | int] | None = None
    """The columns of an edge's two ends."""
    weight: str | int | bool | None = None
    """The weight's column or attribute; ``False`` ignores weights, ``True`` insists on them."""
    encoding: str | None = None
    header: bool | None = None
    """Whether a table's first row names its columns."""
    delimiter: str | None = None
    """One or more characters; a space stands for any run of spaces and tabs."""
    vertices: str | PathLike[str] | None = None
    """A file that lists vertices, so that isolated ones count."""
    bipartite: bool = False
    """Read a set system: the first column holds sets, the second elements."""
    decimal: str | None = None
    """The weights' decimal mark, a point or a comma. The other one then groups thousands."""
    member: str | None = None
    """The file to read in an archive that holds several."""
    kinds: tuple[str, str] | None = None
    """The kinds of an edge's two ends, which go before their names: ``user:5``, ``item:5``."""
    two_sided: bool = False
    """The ends are of two kinds, named by the header, or else ``left`` and ``right``."""
    one_sided: bool = False
    """A name is the same vertex at either end, whatever the header suggests."""
    relation: str | None = None
    """Keep only the triples that have this relation."""
    comment: str | None = None
    """The character that starts a comment line, or ``"none"``. By default both # and %."""
    quote: str | None = None
    """The character that quotes a cell, or ``"none"``. By default the double quote."""
    null: str | None = None
    """The text that stands for a missing value, as an empty cell always does."""
    skip_incomplete: bool = False
    """Drop a row that lacks an end or its weight, which is otherwise an error."""
    numeric_names: bool | None = None
    """Whether ``3.0`` and ``03`` are the vertex 3. If left out, they are not, with a warning."""
    name_attribute: str | None = None
    """The attribute of a node that is its name, in place of its id."""

    def __post_init__(self) -> None:
        if self.format is not None and self.format not in (*FORMATS, *FORMAT_ALIASES):
            raise UsageError(f"unknown format {self.format!r}; choose from {', '.join(FORMATS)}")
        if self.columns is not None:
            object.__setattr__(self, "columns", _checked_columns(self.columns))
        if self.weight is not None and not isinstance(self.weight, bool):
            _check_column(self.weight)
        if self.encoding is not None:
            _check_encoding(self.encoding)
        if self.delimiter is not None:
            object.__setattr__(self, "delimiter", _checked_delimiter(self.delimiter))
        if self.decimal not in (None, ".", ","):
            raise UsageError(f"the decimal mark is '.' or ',', not {self.decimal!r}")
        _check_mark("comment", self.comment, self.delimiter)
        _check_mark("quote", self.quote, self.delimiter)
        for name in "relation", "null", "name_attribute":
            if not isinstance(value := getattr(self, name), str | None):
                raise UsageError(f"{name} is text, not {value!r}")
        if self.kinds is not None:
            object.__setattr__(self, "kinds", _checked_kinds(self.kinds))
        if self.asks_for_kinds and (self.one_sided or self.bipartite):
            other = "--one-sided" if self.one_sided else "--bipartite, which reads a set system"
            raise UsageError(f"{'--kinds' if self.kinds else '--two-sided'} contradicts {other}")

    @property
    def asks_for_kinds(self) -> bool:
        return self.kinds is not None or self.two_sided


class ReadKeywords(TypedDict, total=False):
    """The fields of `ReadOptions`, for editors and type checkers."""

    format: str | None
    columns: tuple[str | int, str | int] | None
    weight: str | int | bool | None
    encoding: str | None
    header: bool | None
    delimiter: str | None
    vertices: str | PathLike[str] | None
    bipartite: bool
    decimal: str | None
    member: str | None
    kinds: tuple[str, str] | None
    two_sided: bool
    one_sided: bool
    relation: str | None
    comment: str | None
    quote: str | None
    null: str | None
    skip_incomplete: bool
    numeric_names: bool | None
    name_attribute: str | None


def with_keywords(
    options: ReadOptions | None, keywords: ReadKeywords, caller: str, also: tuple[str, ...] = ()
) -> ReadOptions:
    known = [field.name for field in fields(ReadOptions)]
    for name in keywords.keys() - known:
        raise UsageError(f"{caller} has no option {name!r}{did_you_mean(name, [*known, *also])}")
    return replace(options or ReadOptions(), **keywords)


def refuse_read_options(
    options: ReadOptions | None, source: str, but: tuple[str, ...] = ()
) -> None:
    """An option that would be ignored is a mistake. Of `weight`, `but` lets a boolean through."""
    for name, value in vars(options).items() if options else ():
        allowed = name in but and isinstance(value, bool)
        if value != getattr(type(options), name) and not allowed:
            raise UsageError(f"{name!r} says how to read a graph file, and does not fit {source}")


def _checked_kinds(kinds: object) -> tuple[str, ...]:
    if not isinstance(kinds, tuple | list) or len(kinds) != 2:
        raise UsageError(f"kinds names one for each end of an edge, as user,item, not {kinds!r}")
    for kind in kinds:
        is_word = isinstance(kind, str) and re.fullmatch(r"\w[\w .-]*", kind)
        if not is_word or len(kind) > limits.KIND_CHARACTERS:
            raise UsageError(
                f"a kind is a word of up to {limits.KIND_CHARACTERS} characters, not {kind!r}"
            )
    return tuple(kinds)


def _checked_columns(columns: object) -> tuple[str | int, ...]:
    if not isinstance(columns, tuple | list) or len(columns) != 2 or columns[0] == columns[1]:
        raise UsageError(f"columns names two different columns, an edge's ends, not {columns!r}")
    for column in columns:
        _check_column(column)
    return tuple(columns)


def _check_column(column: object) -> None:
    if not (isinstance(column, str) and column) and not (type(column) is int and column >= 1):
        raise UsageError(f"a column goes by its name or its number from 1, not {column!r}")


def _check_encoding(encoding: str) -> None:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise UsageError(f"unknown encoding {encoding!r}; try utf-8, utf-16 or cp1252") from None


def _checked_delimiter(delimiter: str) -> str:
    delimiter = _DELIMITER_WORDS.get(delimiter, delimiter)
    if not 0 < len(delimiter) <= 8 or set(delimiter) & set('"\r\n\0'):
        raise UsageError(
            f"the delimiter is 'tab', 'space' or up to 8 other characters, not {delimiter!r}"
        )
    return delimiter


def _check_mark(name: str, mark: object, delimiter: str | None) -> None:
    is_mark = isinstance(mark, str) and len(mark) == 1 and "!" <= mark <= "~"
    if mark not in (None, "none") and (not is_mark or str(mark) in (delimiter or "")):
        raise UsageError(
            f"the {name} mark is 'none' or one ASCII character but the delimiter, not {mark!r}"
        )
