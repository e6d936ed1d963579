"""Set systems: PACE hitting sets and OR-Library's set covering files."""

from collections.abc import Iterator

import numpy as np

from graphlocal.formats import numbered
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.input.text import Chunk, Text
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, at_line
from graphlocal.names import Int64Array

_NONE = np.empty(0, np.int64)


def read_hitting_set(
    chunks: Iterator[Chunk], line: int, candidates: int, declared: int
) -> Iterator[EdgeBatch]:
    """Each candidate is a set; line i is the element i, in the sets that it lists."""
    header_line, done, mentions = line, 0, 0
    for chunk in chunks:
        values, counts, lines = numbered.number_lists(chunk, ("c",))
        counts, lines = counts[counts > 0], lines[counts > 0]
        if done + len(counts) > declared:
            raise at_line(
                int(lines[declared - done]), f"the header declares only {declared:,} lines"
            )
        _check_sets(values, np.repeat(lines, counts), candidates)
        elements = np.repeat(done + 1 + np.arange(len(counts)), counts)
        yield EdgeBatch(values, elements, elements=_NONE)
        done, mentions, line = (
            done + len(counts),
            mentions + len(values),
            int(lines.max(initial=line)),
        )
    if done < declared:
        raise numbered.cut_short(line, done, declared, "lines")
    numbered.check_isolated(header_line, candidates, mentions)
    yield EdgeBatch(elements=_NONE)
    for names in numbered.one_to(candidates):
        yield EdgeBatch(vertices=names, elements=_NONE)


def read_or_library(text: Text, options: ReadOptions, warnings: Warnings) -> Iterator[EdgeBatch]:
    """The sets' costs; then for each element, how many sets hold it, and which."""
    expected = "the line 'ELEMENTS SETS'"
    line, words, chunks = numbered.first_line(text.chunks(), ("#",), expected)
    elements, sets = numbered.declared_sizes(line, words, 2, expected)
    cost_parts, costs = [_NONE], np.empty(0)
    priced = element = owed = 0
    for chunk in chunks:
        values, counts, numbers = numbered.number_lists(chunk, ("#",))
        lines = np.repeat(numbers, counts)
        line = int(lines.max(initial=line))
        position = min(sets - priced, len(values))
        if position:
            cost_parts.append(values[:position])
            priced += position
            if priced == sets:
                costs, cost_parts = np.concatenate(cost_parts).astype(np.float64), []
        owners = np.zeros(len(values), np.int64)
        while position < len(values):
            if not owed:
                element, owed, position = element + 1, int(values[position]), position + 1
                _check_element(int(lines[position - 1]), element, elements, owed)
            taken = min(owed, len(values) - position)
            owners[position : position + taken] = element
            position, owed = position + taken, owed - taken
        members = values[owners > 0]
        _check_sets(members, lines[owners > 0], sets)
        weights = None if options.weight is False else costs[members - 1]
        yield EdgeBatch(members, owners[owners > 0], weights, elements=_NONE)
    if priced < sets:
        raise numbered.cut_short(line, priced, sets, "costs")
    if element < elements or owed:
        raise numbered.cut_short(line, element - bool(owed), elements, "elements")
    yield EdgeBatch(elements=_NONE)
    for names in numbered.one_to(sets):
        yield EdgeBatch(vertices=names, elements=_NONE)


def _check_element(line: int, element: int, declared: int, sets: int) -> None:
    if element > declared:
        raise at_line(
            line,
            f"the header declares only {declared:,} elements; "
            "if this is not an OR-Library file, pass --format",
        )
    if sets == 0:
        raise at_line(line, f"the element {element} is in no set, so no cover exists")


def _check_sets(sets: Int64Array, lines: Int64Array, last: int) -> None:
    if len(wrong := np.flatnonzero((sets < 1) | (sets > last))):
        raise numbered.out_of_range(int(lines[wrong[0]]), int(sets[wrong[0]]), last, "set")
