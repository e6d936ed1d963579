"""What the formats share that number their vertices from 1 and declare their size."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from graphlocal.errors import DataError
from graphlocal.formats import limits
from graphlocal.formats.input.text import Chunk
from graphlocal.formats.problems import at_line, shown
from graphlocal.formats.table.fields import Fields
from graphlocal.names import Int64Array

_RANGE_BATCH = 2**20


def first_line(
    chunks: Iterator[Chunk], comments: tuple[str, ...], expected: str
) -> tuple[int, list[str], Iterator[Chunk]]:
    """The number and words of the first line that is no comment, and all that follows it."""
    number = 1
    for chunk in chunks:
        for number, line in chunk.lines():
            if line.strip() and not line.lstrip().startswith(comments):
                return number, line.split(maxsplit=8), chain([chunk.after(number)], chunks)
    raise at_line(number, f"the file ends before {expected}")


def whole_number(line: int, word: str) -> int:
    if not (word.isascii() and word.isdecimal() and len(word) <= 18):
        raise at_line(line, f"expected a whole number of up to 18 digits, not {shown(word)}")
    return int(word)


def declared_sizes(line: int, words: list[str], count: int, expected: str) -> list[int]:
    if len(words) != count or not all(word.isascii() and word.isdecimal() for word in words):
        raise at_line(
            line,
            f"expected {expected}, not {shown(' '.join(words))}; "
            "if the file is in another format, pass --format",
        )
    for word in words:
        if len(word) > 18 or int(word) > limits.DECLARED_SIZE:
            raise at_line(
                line, f"the size {shown(word)} is above the limit of {limits.DECLARED_SIZE:,}"
            )
    return [int(word) for word in words]


def check_isolated(line: int | None, vertices: int, mentions: int) -> None:
    if vertices - mentions > limits.DECLARED_ISOLATED:
        problem = (
            f"of the {vertices:,} vertices declared, more than the limit of "
            f"{limits.DECLARED_ISOLATED:,} would be isolated"
        )
        raise DataError(problem) if line is None else at_line(line, problem)


def out_of_range(line: int, number: int, last: int, what: str = "vertex") -> Exception:
    if number == 0:
        return at_line(line, f"there is no {what} 0, since this format counts from 1")
    return at_line(line, f"there is no {what} {number}, since the header declares {last:,}")


def cut_short(line: int, found: int, declared: int, what: str) -> Exception:
    return at_line(
        line, f"the file ends after {found:,} of the {declared:,} {what} that its header declares"
    )


def one_to(last: int) -> Iterator[Int64Array]:
    for start in range(1, last + 1, _RANGE_BATCH):
        yield np.arange(start, min(start + _RANGE_BATCH, last + 1), dtype=np.int64)


def number_lists(
    chunk: Chunk, comments: tuple[str, ...]
) -> tuple[Int64Array, Int64Array, Int64Array]:
    """All numbers in a chunk; and for each line but comments, how many it has and its number."""
    fields = Fields(chunk.data, " ")
    if (values := fields.integers()) is not None and values.min(initial=0) >= 0:
        return values, fields.counts, chunk.line + np.arange(len(fields.counts))
    numbers: list[int] = []
    counts, lines = [], []
    for number, line in chunk.lines():
        if not line.lstrip().startswith(comments):
            words = line.split()
            numbers += (whole_number(number, word) for word in words)
            counts.append(len(words))
            lines.append(number)
    return np.array(numbers, np.int64), np.array(counts, np.int64), np.array(lines, np.int64)
