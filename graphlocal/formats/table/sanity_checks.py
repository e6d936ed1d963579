"""Signs, in a table that reads without error, that it may not be the graph that was meant."""

import re
from itertools import chain

from graphlocal.errors import DataError
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.input.text import Chunk
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, shown
from graphlocal.formats.row_rules import DECIMAL_NAME
from graphlocal.formats.table.layout import Layout
from graphlocal.formats.table.sample import is_integer

_SNAP_COUNT = re.compile(rb"^# Nodes: \d+ Edges: (\d{1,18})", re.MULTILINE)


class Doubts:
    def __init__(
        self, layout: Layout, options: ReadOptions, head: bytes, warnings: Warnings
    ) -> None:
        self._warnings = warnings
        self._watches_names = layout.has_numeric_names and options.numeric_names is None
        self._may_start_with_counts = options.header is None and not (
            layout.header or layout.skipped
        )
        self._first: tuple[int, int] | None = None
        self._rows = 0
        self._has_odd_name = False
        announced = _SNAP_COUNT.search(head, 0, 2048)
        self._announced = int(announced[1]) if announced else 0

    def see(self, chunk: Chunk, batch: EdgeBatch) -> None:
        self._rows += len(batch.sources)
        if self._watches_names:
            self._look_for_odd_name(chunk, batch)
        if self._may_start_with_counts and len(batch.sources):
            self._may_start_with_counts = self._stays_within_first_number(batch)

    def finish(self) -> None:
        if self._rows < self._announced:
            self._warnings.add(
                "short",
                f"its comment announces {self._announced:,} edges but it has {self._rows:,}, "
                "so it may be cut off",
            )
        if self._may_start_with_counts and self._first and 0 < self._first[1] == self._rows - 1:
            vertices, edges = self._first
            sign = f"the first row, '{vertices} {edges}', matches the numbers of vertices and edges"
            # A tree that is listed from its highest vertex down matches by chance.
            if edges > vertices:
                raise DataError(f"{sign}; pass --header to skip it, or --no-header to keep it")
            self._warnings.doubt(
                "counts", f"{sign} but was read as an edge; --header skips it, --no-header keeps it"
            )

    def _look_for_odd_name(self, chunk: Chunk, batch: EdgeBatch) -> None:
        """Spreadsheets and data frames turn 1000 into 1000.0 or 1,000, and a gap into NA."""
        ends = (names.tolist() for names in (batch.sources, batch.targets) if names.dtype == object)
        for name in chain.from_iterable(ends):
            if not isinstance(name, str) or is_integer(name):
                continue
            is_number = bool(DECIMAL_NAME.fullmatch(name))
            if self._has_odd_name and not is_number:
                continue
            self._has_odd_name = True
            before = chunk.data.count(b"\n", 0, max(chunk.data.find(name.encode()), 0))
            sign = f"line {chunk.line + before}: most names are numbers, but {shown(name)} is no"
            if is_number:
                self._watches_names = False
                self._warnings.doubt(
                    "number",
                    f"{sign} plain integer and was kept as typed; pass --numeric-names to read "
                    "3.0 as 3, or else --no-numeric-names",
                )
                return
            self._warnings.add(
                "name", f"{sign} plain integer; it was kept as typed, as a vertex of its own"
            )

    def _stays_within_first_number(self, batch: EdgeBatch) -> bool:
        sources, targets = batch.sources, batch.targets
        if sources.dtype.kind != "i" or targets.dtype.kind != "i":
            return False
        if self._first is None:
            self._first, targets = (int(sources[0]), int(targets[0])), targets[1:]
        return bool(max(sources.max(), targets.max(initial=0)) <= self._first[0])
