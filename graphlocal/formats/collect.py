"""Gathering edges that are read one at a time into batches."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphlocal.errors import DataError
from graphlocal.formats import limits
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import at_line, shown
from graphlocal.formats.row_rules import SKIP_INCOMPLETE, RowRules
from graphlocal.formats.weights import IGNORE_WEIGHTS, finite_weight
from graphlocal.names import Name, canonical_name, object_array

BATCH_EDGES = 2**16


class MissingNameError(DataError):
    """An end is empty. Where there are rows, the user may choose to drop them."""


def checked_name(value: object) -> Name:
    """The canonical name. Callers add the place to errors."""
    if isinstance(value, str):
        if len(value) > limits.NAME_CHARACTERS:
            raise DataError(
                f"a name is longer than the limit of {limits.NAME_CHARACTERS:,} characters"
            )
        if not value.isascii() and value.encode(errors="ignore").decode() != value:
            raise DataError(f"the name {shown(value)} is not valid Unicode")
        if value:
            return canonical_name(value)
    elif isinstance(value, int | np.integer) and not isinstance(value, bool):
        return canonical_name(value)
    elif value is not None and not (isinstance(value, float) and value != value):
        raise DataError(f"a vertex name is text or an integer, not {shown(value)}")
    raise MissingNameError("a vertex name is missing")


def name_at(line: int, value: object) -> Name:
    try:
        return checked_name(value)
    except DataError as error:
        raise at_line(line, str(error)) from None


def packed(names: list[Name]) -> NDArray[Any]:
    return object_array(names) if str in set(map(type, names)) else np.array(names, np.int64)


def without_unit_weights(batches: Iterable[EdgeBatch], options: ReadOptions) -> Iterator[EdgeBatch]:
    """Where a format gives every edge a value, the graph is unweighted if all of them are 1."""
    is_weighted = None if options.weight is None else bool(options.weight)
    if options.bipartite and is_weighted is None:
        is_weighted = False  # An entry's value is no cost of its set.
    held: list[EdgeBatch] = []
    count = 0
    for batch in batches:
        if is_weighted is None and batch.weights is not None and (batch.weights != 1).any():
            if count > limits.UNIT_WEIGHTS:
                raise DataError(
                    "the first weight other than 1 comes late; pass --weight weight or --no-weight"
                )
            is_weighted = True
        held.append(batch)
        count += len(batch.sources) + (0 if batch.vertices is None else len(batch.vertices))
        if is_weighted is not None or count > limits.UNIT_WEIGHTS:
            yield from (each if is_weighted else replace(each, weights=None) for each in held)
            held = []
    yield from (replace(each, weights=None) for each in held)


class Collector:
    """Checks names and weights. Either every edge has a weight or none has.

    `weight` is the read option, and `unit` is what places are counted in.
    """

    def __init__(
        self, weight: str | int | bool | None, unit: str = "line", rules: RowRules | None = None
    ) -> None:
        self._rules = rules
        self._unit = unit
        self._ignores_weights = weight is False
        self.is_weighted = bool(weight)
        self._first_unweighted: int | None = None
        self._sources: list[Name] = []
        self._targets: list[Name] = []
        self._weights: list[float] = []
        self._vertices: list[Name] = []

    def __len__(self) -> int:
        return len(self._sources) + len(self._vertices)

    def add_edge(self, place: int, source: object, target: object, weight: object = None) -> None:
        try:
            if self._rules is not None and self._rules.are_needed:
                if (row := self._rules.apply(source, target, weight, self.is_weighted)) is None:
                    return
                source, target, weight = row
            self._sources.append(checked_name(source))
            self._targets.append(checked_name(target))
            if self.is_weighted or (weight is not None and not self._ignores_weights):
                self._weights.append(finite_weight(weight))
                self.is_weighted = True
            elif self._first_unweighted is None:
                self._first_unweighted = place
        except DataError as error:
            can_skip = self._rules is not None and isinstance(error, MissingNameError)
            hint = f"; {SKIP_INCOMPLETE}" if can_skip else ""
            raise DataError(f"{self._unit} {place}: {error}{hint}") from None
        if self.is_weighted and self._first_unweighted is not None:
            raise DataError(
                f"{self._unit} {self._first_unweighted}: the weight is missing, while "
                f"{self._unit} {place} has one; {IGNORE_WEIGHTS}"
            )

    def note_edges(self, place: int, weighted: bool) -> bool:
        """Takes note of edges that were read in bulk, if they agree with the others."""
        if self._first_unweighted is not None if weighted else self.is_weighted:
            return False
        self.is_weighted = weighted
        if not weighted and self._first_unweighted is None:
            self._first_unweighted = place
        return True

    def add_vertex(self, place: int, name: object) -> None:
        try:
            self._vertices.append(checked_name(name))
        except DataError as error:
            raise DataError(f"{self._unit} {place}: {error}") from None

    def take(self) -> EdgeBatch:
        batch = EdgeBatch(
            packed(self._sources),
            packed(self._targets),
            np.array(self._weights, np.float64) if self._weights else None,
            packed(self._vertices) if self._vertices else None,
        )
        self._sources, self._targets, self._weights, self._vertices = [], [], [], []
        return batch
