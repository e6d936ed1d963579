"""Reading changes: lines of text or JSON, or tuples."""

import json
import math
import os
import re
import zlib
from collections.abc import AsyncGenerator, AsyncIterable, Hashable, Iterable, Mapping, Sequence
from contextlib import ExitStack, aclosing
from numbers import Real
from stat import S_ISREG
from typing import Any, NamedTuple, TypeAlias

from graphlocal.backends.disk.layout import open_to_read
from graphlocal.backends.node_names import spelling
from graphlocal.chunking import chunks
from graphlocal.errors import BadChangeError, DataError, UsageError
from graphlocal.lines import arriving_lines, standard_input
from graphlocal.names import Element

Changes: TypeAlias = str | os.PathLike[str] | Iterable[Any] | AsyncIterable[Any]
"""A file, ``-`` for standard input, or lines, tuples such as ``("+", u, v)`` or JSON objects."""

_SIGNS = {"+": True, "add": True, "-": False, "remove": False}
_FORMS = "write + U V [WEIGHT], - U V, + U or - U"
_WORD = re.compile(r"""("(?:[^"\\]|\\.)*"|'[^']*'|[^\s"']\S*)(?:\s+|$)""")
_FIELDS = ("op", "source", "target", "weight")
_STAR = object()


class Change(NamedTuple):
    line: int
    adds: bool
    ends: tuple[Any, ...]
    """One name for a vertex, two for an edge."""
    weight: float | None

    def refused(self, problem: str) -> BadChangeError:
        return BadChangeError(self.line, problem)


async def arriving_changes(source: Changes) -> AsyncGenerator[list[Change], None]:
    """The changes that have arrived. A bad one raises its error after all those before it."""
    number = 0
    async with aclosing(_arriving_items(source)) as bursts:
        async for items in bursts:
            changes = []
            for item in items:
                number += 1
                try:
                    if change := _parse(item, number):
                        changes.append(change)
                except (ValueError, OverflowError, RecursionError) as error:
                    if changes:
                        yield changes
                    raise BadChangeError(number, f"{error}, in {_shortened(item)}") from None
            if changes:
                yield changes


async def all_changes(source: Changes) -> list[Change]:
    return [change async for changes in arriving_changes(source) for change in changes]


async def _arriving_items(source: Changes) -> AsyncGenerator[list[Any], None]:
    with ExitStack() as files:
        if isinstance(source, str | os.PathLike):
            label = "standard input" if source == "-" else os.fspath(source)
            bursts = arriving_lines(_opened(source, files), label)
        elif isinstance(source, Iterable | AsyncIterable) and not _is_one_change(source):
            bursts = chunks(source)
        else:
            raise UsageError("give the changes as a file, or as a list such as [('+', 1, 2)]")
        try:
            async with aclosing(bursts):
                async for burst in bursts:
                    yield burst
        except (EOFError, zlib.error) as error:
            if not isinstance(source, str | os.PathLike):
                raise
            raise DataError(f"{source} is damaged or cut short: {error}") from None


def _is_one_change(source: object) -> bool:
    is_tuple = isinstance(source, tuple) and source[:1] in (("+",), ("-",))
    return is_tuple or isinstance(source, bytes | Mapping)


def _opened(source: str | os.PathLike[str], files: ExitStack) -> Any:
    if source == "-":
        return standard_input()
    if isinstance(source, str) and source[:2] in ("+ ", "- ") and not os.path.lexists(source):
        raise UsageError(f"{source!r} is a change: give a file of them, or in Python a list")
    file = files.enter_context(open_to_read(source))
    if S_ISREG(os.fstat(file.fileno()).st_mode):
        is_packed = file.read(2) == b"\x1f\x8b"
        file.seek(0)
        if is_packed:
            import gzip

            return files.enter_context(gzip.GzipFile(fileobj=file))
    return file


def _parse(item: Any, number: int) -> Change | None:
    if isinstance(item, Change):
        return item
    if isinstance(item, str):
        line = item.strip()
        if not line or line[0] == "#":
            return None
        item = _json(line) if line[0] in "{[" else _words(line)
    if isinstance(item, Mapping):
        item = _fields(item)
    if not isinstance(item, Sequence) or not item or not isinstance(item[0], str):
        raise ValueError(_FORMS)
    adds, rest = _SIGNS.get(item[0]), item[1:]
    if adds is None or not 1 <= len(rest) <= 2 + adds:
        raise ValueError(_FORMS)
    if rest[0] is _STAR and len(rest) == 2:
        rest = [Element(_name(rest[1]))]
    weight = _weight(rest[2]) if len(rest) == 3 else None
    return Change(number, adds, tuple(map(_name, rest[:2])), weight)


def _words(line: str) -> list[Any]:
    if '"' not in line and "'" not in line and "*" not in line:
        return line.split()
    words: list[Any] = []
    start = 0
    while start < len(line):
        match = _WORD.match(line, start)
        if match is None:
            raise ValueError("a quote is not closed, or no blank follows it")
        word, start = match[1], match.end()
        if word[0] in "\"'":
            words.append(word[1:-1] if word[0] == "'" else json.loads(word, strict=False))
        else:
            words.append(_STAR if word == "*" else word)
    return words


def _json(line: str) -> Any:
    record = json.loads(line)
    ends = [record.get(end) for end in _FIELDS[1:3]] if isinstance(record, dict) else record[1:3]
    for end in ends:
        plain = end.get("element") if isinstance(end, dict) else end
        if end is not None and type(plain) not in (int, str):
            raise ValueError("a name is text or a whole number")
    return record


def _fields(record: Mapping[str, Any]) -> list[Any]:
    for name in record.keys() - set(_FIELDS):
        raise ValueError(f"{name!r} is not one of the fields {', '.join(_FIELDS)}")
    # A target of null is a lost name. Left out, it would turn an edge's removal into a vertex's.
    count = 4 if record.get("weight") is not None else 3 if "target" in record else 2
    return [record.get(name) for name in _FIELDS[:count]]


def _name(name: Any) -> Any:
    if isinstance(name, Mapping) and name.keys() == {"element"}:
        name = Element(name["element"])
    if name is _STAR:
        raise ValueError('write the name * as "*"')
    if (
        name is None
        or name == ""
        or isinstance(name, float | bool)
        or not isinstance(name, Hashable)
    ):
        raise ValueError(f"{name!r} is not a name")
    return spelling(name)


def _weight(given: Any) -> float:
    is_number = isinstance(given, Real) and not isinstance(given, bool)
    try:
        weight = float(given) if is_number or "_" not in given else math.nan
    except (TypeError, ValueError):
        weight = math.nan
    if not math.isfinite(weight):
        raise ValueError("a weight is a finite number, and a name with blanks needs quotes")
    return weight


def _shortened(item: object) -> str:
    text = repr(item)
    return text if len(text) <= 80 else f"{text[:77]}..."
