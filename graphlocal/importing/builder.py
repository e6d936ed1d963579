"""Building a stored graph from batches of edges, in bounded memory.

Three passes: spool the edges as keys, number the vertices, then sort both directions of every
edge as one 64-bit word and write the lists out in order.
"""

import os
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np

from graphlocal.backends.base import GraphFacts, Merge, Reading
from graphlocal.backends.disk.checker import check_set_system
from graphlocal.backends.disk.layout import PAGE, Header, Section, Store
from graphlocal.errors import DataError
from graphlocal.formats import EdgeBatch
from graphlocal.formats.problems import Warnings
from graphlocal.importing.numbering import Numbering
from graphlocal.importing.report import DEFAULT_MEMORY, ImportReport, WriteError
from graphlocal.importing.scratch import Array, Column, Scratch, write_all
from graphlocal.importing.sorting import Records, Sorter, distinct, group_starts, order_ties
from graphlocal.importing.spool import Spool
from graphlocal.importing.writer import SectionWriter, remove_abandoned, replacing
from graphlocal.progress import Progress


class StoreBuilder(ExitStack):
    """Takes edges, then writes the graph or leaves `destination` as it was. Use it in ``with``."""

    def __init__(
        self, destination: Path, merge: Merge = "min", memory: int = DEFAULT_MEMORY
    ) -> None:
        super().__init__()
        self.merge = merge
        self.notes = Warnings()
        """For the source's reader to fill. Its doubts are stored with the graph."""
        self.history: tuple[int, str] | None = None
        """The version and mark of the graph that is being compacted."""
        self.before_replacing: Callable[[], None] = lambda: None
        self._destination = destination
        self._scratch = self.enter_context(Scratch(destination.parent, memory))
        with self._writing():
            remove_abandoned(destination.parent)
            self._spool = Spool(self._scratch)

    def add(self, batch: EdgeBatch) -> None:
        with self._writing():
            self._spool.add(batch)
            self._require_room()

    def keep_remarks(self, facts: GraphFacts) -> None:
        """Carry over the kinds and doubts of a graph whose edges are being copied."""
        self._spool.kinds.update(facts.kinds or ())
        for warning in facts.warnings:
            self.notes.doubt(warning, warning)
        if facts.reading is not None:
            self.notes.format, self.notes.columns = facts.reading.format, facts.reading.columns
            self.notes.edges = list(facts.reading.edges)

    def build(self, batches: Iterable[EdgeBatch], report: Progress) -> ImportReport:
        """Add these last batches and write the graph. `report` may raise to stop the build."""
        for batch in batches:
            self.add(batch)
        self._spool.forget_names()
        self._scratch.report = report
        with self._writing(), replacing(self._destination) as file:
            result = _write_store(
                file, self._scratch, self._spool, self.merge, self.notes, self.history
            )
            self._scratch.close()
            if result.sets is not None:
                check_set_system(Store.mapped(file, str(self._destination), random_access=False))
            report("Saving", 0, 1)
            os.fsync(file.fileno())
            report("Saving", 1, 1)
            self.before_replacing()
        return result

    def _require_room(self) -> None:
        """Refuse as soon as the edges read so far cannot be sorted, not hours later."""
        edges, weighted = len(self._spool.sources), len(self._spool.weights) > 0
        needed = edges * (32 if weighted else 16) - self._scratch.memory
        if needed > 0 and (free := shutil.disk_usage(self._destination.parent).free) < needed:
            raise WriteError(
                f"cannot write {self._destination}: sorting the first {edges:,} edges takes "
                f"{needed / 2**20:,.0f} MB of its disk, and {free / 2**20:,.0f} MB are free"
            )

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            reason = error.strerror or error
            raise WriteError(f"cannot write {self._destination}: {reason}") from error


def _write_store(
    file: BinaryIO,
    scratch: Scratch,
    spool: Spool,
    merge: Merge,
    notes: Warnings,
    history: tuple[int, str] | None,
) -> ImportReport:
    numbering = Numbering(scratch, spool)
    given, weighted = len(spool.sources), len(spool.weights) > 0
    entries, loops = _sort_entries(scratch, spool, numbering, merge)

    lists = _ListWriter(file, scratch, numbering.count)
    for words, weights in entries:
        scratch.report("Writing lists", int(words[0]) >> 32, numbering.count)
        lists.append(words, weights)
    sections = lists.finish()

    def add_section(name: str, blocks: Iterable[Array]) -> None:
        writer = SectionWriter(file, name, _end(sections))
        writer.extend(blocks)
        sections[name] = writer.section

    if numbering.table is not None:
        targets = _read_targets(file, scratch, sections["targets"], numbering.table.batch)
        add_section("keys", map(numbering.table.take, targets))
    if weighted:
        add_section("weights", lists.weights.blocks(scratch.block))
    for name, column in numbering.sections.items():
        add_section(name, column.blocks(scratch.block))

    facts = GraphFacts(numbering.count, lists.entries // 2, weighted=weighted)
    facts = replace(facts, max_degree=lists.max_degree)
    if weighted and lists.entries:
        facts = replace(facts, min_weight=lists.min_weight, max_weight=lists.max_weight)
    if spool.is_set_system:
        keys = numbering.sections["vertex_keys"].blocks(scratch.block)
        facts = replace(facts, sets=sum(int(np.count_nonzero(~block & 1)) for block in keys))
    kinds = {kind: numbering.kinds[kind] for kind in sorted(spool.kinds | numbering.kinds.keys())}
    facts = replace(facts, kinds=kinds or None)
    if notes.doubts:
        reading = Reading(notes.format, notes.columns, tuple(notes.edges))
        facts = replace(facts, warnings=tuple(notes.doubts), reading=reading)
    file.truncate(_end(sections))
    file.seek(0)
    write_all(
        file, np.frombuffer(Header(facts, numbering.first, sections, history).to_bytes(), np.uint8)
    )
    return ImportReport(
        vertices=numbering.count,
        edges=lists.entries // 2,
        weighted=weighted,
        loops_dropped=loops,
        parallel_edges_merged=given - loops - lists.entries // 2,
        isolated_vertices=numbering.count - lists.non_empty,
        sets=facts.sets,
        warnings=tuple(notes.messages),
        kinds=facts.kinds,
    )


def _end(sections: dict[str, Section]) -> int:
    return max(section.start + section.size for section in sections.values())


def _sort_entries(
    scratch: Scratch, spool: Spool, numbering: Numbering, merge: Merge
) -> tuple[Iterator[Records], int]:
    """The distinct words ``source << 32 | target`` in order with their weights, and the loops."""
    given, weighted = len(spool.sources), len(spool.weights) > 0
    if weighted:
        combine = partial(_merge_weights, "same" if spool.is_set_system else merge)
        sorter = Sorter(scratch, 2 * given, np.uint64, np.float64, combine, merge == "sum")
    else:
        sorter = Sorter(scratch, 2 * given, np.uint64, None, distinct)
    size = scratch.block if numbering.table is None else numbering.table.batch
    loops = done = 0
    for ends in zip(spool.sources.blocks(size), spool.targets.blocks(size), strict=True):
        scratch.report("Sorting edges", done, given)
        sources, targets = (numbering.positions(end).view(np.uint64) for end in ends)
        weights = spool.weights.read(done, done + size) if weighted else None
        done += size
        is_loop = sources == targets
        if is_loop.any():
            loops += int(np.count_nonzero(is_loop))
            sources, targets = sources[~is_loop], targets[~is_loop]
            weights = None if weights is None else weights[~is_loop]
        sorter.add(sources << 32 | targets, weights)
        sorter.add(targets << 32 | sources, weights)
    spool.discard()
    return sorter.sorted(), loops


def _merge_weights(rule: str, words: Array, weights: Array | None) -> Records:
    assert weights is not None
    starts = np.flatnonzero(group_starts(words))
    if len(starts) == len(words):
        return words, weights
    if rule == "sum":
        # Rounding depends on the order of a sum, which must not be the order of the file.
        order_ties(words, weights)
        with np.errstate(over="ignore", invalid="ignore"):
            merged = np.add.reduceat(weights, starts)
        if not np.isfinite(merged).all():
            raise DataError("the weights of parallel edges add up to more than a float can hold")
    else:
        merged = (np.maximum if rule == "max" else np.minimum).reduceat(weights, starts)
    if rule == "same":
        # `check_set_system` names the set whose costs disagree.
        merged[merged != np.maximum.reduceat(weights, starts)] = np.nan
    return words[starts], merged


def _read_targets(file: BinaryIO, scratch: Scratch, section: Section, size: int) -> Iterator[Array]:
    for done in range(0, section.size, 4 * size):
        scratch.report("Writing keys", done, section.size)
        file.seek(section.start + done)
        yield np.frombuffer(file.read(min(4 * size, section.size - done)), "<u4")


class _ListWriter:
    """Turns sorted words into the offsets and targets sections."""

    def __init__(self, file: BinaryIO, scratch: Scratch, vertices: int) -> None:
        self._offsets = SectionWriter(file, "offsets", PAGE)
        self._targets = SectionWriter(file, "targets", PAGE + 8 * (vertices + 1))
        self._block = scratch.block
        self._vertices = vertices
        self._next_vertex = 0
        self._last_offset = 0
        self.weights = Column(scratch, np.float64)
        self.entries = self.non_empty = self.max_degree = 0
        self.min_weight, self.max_weight = float("inf"), float("-inf")

    def append(self, words: Array, weights: Array | None) -> None:
        sources = (words >> 32).view(np.int64)
        self._write_offsets(sources, int(sources[-1]) + 1)
        self._targets.append(words.astype(np.uint32))
        self.entries += len(words)
        if weights is not None:
            self.weights.append(weights)
            self.min_weight = min(float(np.nan_to_num(weights.min())), self.min_weight)
            self.max_weight = max(float(np.nan_to_num(weights.max())), self.max_weight)

    def finish(self) -> dict[str, Section]:
        self._write_offsets(np.empty(0, np.int64), self._vertices + 1)
        return {"offsets": self._offsets.section, "targets": self._targets.section}

    def _write_offsets(self, sources: Array, stop: int) -> None:
        """Write where the lists of all vertices below `stop` start."""
        for first in range(self._next_vertex, stop, self._block):
            count = min(self._block, stop - first)
            low, high = sources.searchsorted([first, first + count]).tolist()
            lengths = np.bincount(sources[low:high] - first, minlength=count)
            offsets = np.cumsum(lengths) - lengths + (self.entries + low)
            degrees = np.diff(offsets, prepend=self._last_offset)
            self.non_empty += int(np.count_nonzero(degrees))
            self.max_degree = max(self.max_degree, int(degrees.max()))
            self._last_offset = int(offsets[-1])
            self._offsets.append(offsets)
        self._next_vertex = stop
