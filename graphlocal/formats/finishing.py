"""What happens to the edges of every source: they get their kinds, and are looked over."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from graphlocal.errors import UsageError
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.kinds import Kinds, SharedNames, choose_kinds, kinds_in_header
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, shown
from graphlocal.formats.table.columns import listed

_SAMPLE_EDGES = 3
_NULLS = frozenset(
    ["\\N", "NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "(null)", "NaN", "nan", "None"]
)


class Finisher:
    """Takes one source's batches in turn. `kinds` is known once it has seen an edge."""

    def __init__(self, options: ReadOptions, warnings: Warnings) -> None:
        self._options = options
        self._warnings = warnings
        self._shared: SharedNames | None = None
        self._is_settled = False
        self._own: Kinds | None = None
        self._watches_nulls = options.null is None
        self.kinds: Kinds | None = options.kinds
        self.is_empty = True

    def finish(self, batch: EdgeBatch) -> EdgeBatch:
        if self._options.bipartite and batch.elements is None:
            batch = replace(batch, elements=np.empty(0, np.int64))
        if not len(batch.sources) and batch.vertices is None:
            return batch
        self.is_empty = False
        if not self._is_settled:
            self._settle(batch.kinds)
        self._look_for_shared_name(batch)
        self._look_for_null(batch)
        # A reader turns its own kinds around to list the vertices of the second.
        is_turned = batch.kinds is not None and batch.kinds != self._own
        batch = replace(batch, kinds=self.kinds[::-1] if self.kinds and is_turned else self.kinds)
        if (room := _SAMPLE_EDGES - len(self._warnings.edges)) > 0:
            first = EdgeBatch(batch.sources[:room], batch.targets[:room], kinds=batch.kinds)
            first = first.spelled()
            columns = [first.sources, first.targets]
            columns += [] if batch.weights is None else [batch.weights[:room]]
            self._warnings.edges += zip(*(column.tolist() for column in columns), strict=True)
        return batch

    def finish_all(self, batches: Iterable[EdgeBatch]) -> Iterator[EdgeBatch]:
        yield from map(self.finish, batches)
        self.conclude()

    def conclude(self) -> None:
        if self.is_empty and (others := self._warnings.other_relations):
            raise UsageError(
                f"no edge has the relation {self._options.relation!r}; "
                f"there are {listed(sorted(others))}"
            )
        if count := self._warnings.incomplete_rows:
            rows = "1 incomplete row was" if count == 1 else f"{count:,} incomplete rows were"
            self._warnings.add("incomplete", f"{rows} skipped")

    def _settle(self, own: Kinds | None) -> None:
        options, ends = self._options, self._warnings.ends
        self._is_settled, self._own = True, own
        self.kinds = choose_kinds(options, ends, own)
        if not (self.kinds or options.one_sided or options.bipartite) and kinds_in_header(ends):
            self._shared = SharedNames()

    def _look_for_shared_name(self, batch: EdgeBatch) -> None:
        if self._shared is not None and (name := self._shared.find(batch)) is not None:
            self._shared = None
            source, target = map(shown, self._warnings.ends)
            self._warnings.doubt(
                "sides",
                f"{shown(name)} is in both {source} and {target}, and was read as one vertex; "
                "pass --two-sided if the columns hold different things, or else --one-sided",
            )

    def _look_for_null(self, batch: EdgeBatch) -> None:
        # Only a table has gaps to fill.
        for names in (batch.sources, batch.targets) if self._warnings.columns else ():
            if not self._watches_nulls or names.dtype != object:
                continue
            if found := _NULLS.intersection(names.tolist()):
                self._watches_nulls, null = False, min(found)
                self._warnings.doubt(
                    "null",
                    f"'{null}' was read as a vertex; if it marks a gap, pass --null '{null}' "
                    "--skip-incomplete, or else --null ''",
                )
