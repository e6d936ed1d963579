"""METIS: a header, then a line of neighbours for each vertex."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from graphlocal.errors import DataError, UsageError
from graphlocal.formats import numbered
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.input.text import Text
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, at_line, shown
from graphlocal.names import Int64Array

COMMENTS = ("%", "#")
_EXPECTED = "the line 'VERTICES EDGES [FORMAT [CONSTRAINTS]]'"


class MetisHeader(NamedTuple):
    vertices: int
    edges: int
    leading: int
    """How many sizes and weights of the vertex come before its neighbours."""
    step: int
    """2 if a weight follows each neighbour, else 1."""


def parse_header(line: int, words: list[str]) -> MetisHeader:
    sizes = numbered.declared_sizes(line, words, min(max(len(words), 2), 4), _EXPECTED)
    code = words[2] if len(words) > 2 else "0"
    if not re.fullmatch("[01]{1,3}", code):
        raise at_line(line, f"{shown(code)} is not a METIS format code")
    has_size, has_weights, has_edge_weights = map(int, code.zfill(3))
    constraints = max(sizes[3], 1) if len(sizes) > 3 else 1
    return MetisHeader(
        sizes[0], sizes[1], has_size + has_weights * constraints, 1 + has_edge_weights
    )


def read_metis(text: Text, options: ReadOptions, warnings: Warnings) -> Iterator[EdgeBatch]:
    header_line, words, chunks = numbered.first_line(text.chunks(), COMMENTS, _EXPECTED)
    header = parse_header(header_line, words)
    if options.weight and header.step == 1:
        raise UsageError("weights were asked for, but the header declares none on edges")
    if header.leading:
        warnings.add("vertex", "the sizes and weights of vertices were ignored")
    done = entries = loops = imbalance = 0
    last_line = header_line
    for chunk in chunks:
        values, counts, lines = numbered.number_lists(chunk, COMMENTS)
        room = header.vertices - done
        if counts[room:].any():
            raise at_line(
                int(lines[room:][counts[room:] > 0][0]),
                f"the header declares only {header.vertices:,} vertices (an empty line is one); "
                "if this is not a METIS file, pass --format",
            )
        counts, lines = counts[:room], lines[:room]
        rows, targets, weights = _neighbours(header, values, counts, lines)
        sources = rows + done + 1
        entries += len(sources)
        loops += int(np.count_nonzero(sources == targets))
        imbalance += _imbalance(sources, targets, weights)
        once = sources <= targets
        yield EdgeBatch(
            sources[once],
            targets[once],
            None if weights is None or options.weight is False else weights[once].astype(float),
            done + 1 + np.flatnonzero(counts == header.leading),
        )
        done += len(counts)
        last_line = int(lines.max(initial=last_line))
    if done == header.vertices - 1 and entries == 2 * header.edges and not header.leading:
        # Without a final newline, an isolated last vertex leaves no trace.
        warnings.add("last", "the last vertex has no line, and was taken to be isolated")
        yield EdgeBatch(vertices=np.array([header.vertices]))
    elif done < header.vertices:
        raise numbered.cut_short(last_line, done, header.vertices, "METIS vertex lines")
    if 2 * header.edges not in (entries - loops, entries, entries + loops):
        raise at_line(
            header_line,
            f"{header.edges:,} edges make {2 * header.edges:,} neighbours in all, but the file "
            f"lists {entries:,}; if it is not a METIS file, pass --format",
        )
    if imbalance % 2**64:
        raise DataError("some edge is listed by only one of its ends, or with two weights")


def _neighbours(
    header: MetisHeader, values: Int64Array, counts: Int64Array, lines: Int64Array
) -> tuple[Int64Array, Int64Array, Int64Array | None]:
    """For each neighbour listed: the index of its line, its number and its weight."""
    degrees, spare = np.divmod(counts - header.leading, header.step)
    if (degrees < 0).any():
        raise at_line(int(lines[degrees < 0][0]), "the vertex's own weights are missing")
    if spare.any():
        raise at_line(int(lines[spare > 0][0]), "a neighbour's weight is missing")
    if header.leading:
        position = np.arange(len(values)) - np.repeat(np.cumsum(counts) - counts, counts)
        values = values[position >= header.leading]
    rows, targets = np.repeat(np.arange(len(counts)), degrees), values[:: header.step]
    if len(wrong := np.flatnonzero((targets < 1) | (targets > header.vertices))):
        line, target = int(lines[rows[wrong[0]]]), int(targets[wrong[0]])
        raise numbered.out_of_range(line, target, header.vertices)
    return rows, targets, values[1::2] if header.step == 2 else None


def _imbalance(sources: Int64Array, targets: Int64Array, weights: Int64Array | None) -> int:
    """A sum of hashes in which an edge's two listings cancel, so symmetry needs no memory."""
    mixed = np.zeros(len(sources), np.int64) if weights is None else weights.copy()
    for part in np.minimum(sources, targets), np.maximum(sources, targets), 1:
        mixed = (mixed * 0x2545F4914F6CDD1D + part) * 0x5851F42D4C957F2D
        mixed ^= mixed >> 29
    return int((mixed * np.sign(targets - sources)).sum())
