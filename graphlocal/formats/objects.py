"""Edges that are already in Python: data frames, Arrow tables and iterables of tuples."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphlocal.errors import DataError, UsageError
from graphlocal.extras import needs_extra
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.collect import BATCH_EDGES, Collector, checked_name, packed
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, shown
from graphlocal.formats.table.columns import choose_ends, choose_weight
from graphlocal.formats.weights import finite_weight
from graphlocal.names import INT64_MAX


class EdgeTuples:
    """Turns (u, v), (u, v, weight) or (u, v, attributes) into batches, fed in any portions."""

    def __init__(self, options: ReadOptions | None = None) -> None:
        self._options = options or ReadOptions()
        self._key = self._options.weight if isinstance(self._options.weight, str) else "weight"
        self._edges = Collector(self._options.weight, "edge")
        self._count = 0

    def batches(self, edges: Iterable[object]) -> Iterator[EdgeBatch]:
        for edge in edges:
            self._count += 1
            is_row = isinstance(edge, Sequence) or (isinstance(edge, np.ndarray) and edge.ndim == 1)
            items: Any = edge
            if not is_row or isinstance(edge, str | bytes) or len(items) not in (2, 3):
                raise DataError(
                    f"edge {self._count}: expected (u, v) or (u, v, weight), not {shown(edge)}"
                )
            weight = items[2] if len(items) == 3 else None
            if isinstance(weight, Mapping):
                weight = weight.get(self._key)
            self._edges.add_edge(self._count, items[0], items[1], weight)
            if len(self._edges) >= BATCH_EDGES:
                yield self._edges.take()
        yield self._edges.take()


def is_frame(source: object) -> bool:
    return hasattr(source, "__arrow_c_stream__") or hasattr(source, "iloc")


def frame_batches(
    frame: Any, options: ReadOptions | None = None, warnings: Warnings | None = None
) -> Iterator[EdgeBatch]:
    """Reads a pandas frame, or anything that offers Arrow's stream interface (Polars, DuckDB)."""
    options, notes = options or ReadOptions(), warnings or Warnings()
    if hasattr(frame, "iloc") and hasattr(frame, "columns"):
        names = [str(name) for name in frame.columns]
        chosen = choose_columns(
            names, [kind.kind in "iuf" for kind in frame.dtypes], options, notes
        )
        parts = (
            [_pandas_values(frame.iloc[start : start + BATCH_EDGES, index]) for index in chosen]
            for start in range(0, max(len(frame), 1), BATCH_EDGES)
        )
        return column_batches(parts, options)
    with needs_extra("parquet", "Reading an Arrow table"):
        import pyarrow

    try:
        reader = pyarrow.RecordBatchReader.from_stream(frame)
    except (TypeError, pyarrow.ArrowInvalid):
        raise UsageError(f"expected a table of edges, not a {type(frame).__name__}") from None
    chosen = choose_arrow_columns(reader.schema, options, notes)
    parts = (
        [arrow_values(table.column(index).slice(start, BATCH_EDGES)) for index in chosen]
        for table in reader
        for start in range(0, len(table), BATCH_EDGES)
    )
    return column_batches(parts, options)


def array_batches(rows: NDArray[Any], options: ReadOptions) -> Iterator[EdgeBatch]:
    """Reads an array with a row for each edge: two names, and perhaps a weight."""
    width = rows.shape[1]
    if width not in (2, 3) or (options.weight and width == 2):
        raise DataError(
            f"an array of edges has the shape (edges, 2), or (edges, 3) with weights, not {rows.shape}"
        )
    parts = (
        list(rows[start : start + BATCH_EDGES, : 2 if options.weight is False else 3].T)
        for start in range(0, len(rows), BATCH_EDGES)
    )
    return column_batches(parts, options)


def choose_columns(
    names: list[str], is_numeric: list[bool], options: ReadOptions, warnings: Warnings
) -> list[int]:
    """The indices of the two ends, and of the weight if there is one."""
    ends = choose_ends(names, options, warnings)
    weight = choose_weight(names, ends, is_numeric.__getitem__, options, warnings)
    chosen = [*ends] if weight is None else [*ends, weight]
    warnings.use_columns(chosen, names)
    return chosen


def choose_arrow_columns(schema: Any, options: ReadOptions, warnings: Warnings) -> list[int]:
    from pyarrow import types

    is_numeric = [
        types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind)
        for kind in schema.types
    ]
    return choose_columns(schema.names, is_numeric, options, warnings)


def arrow_values(column: Any) -> NDArray[Any]:
    from pyarrow import types

    if not column.null_count and (types.is_integer(column.type) or types.is_floating(column.type)):
        return np.asarray(column)
    return np.fromiter(column.to_pylist(), object, len(column))


def _pandas_values(column: Any) -> NDArray[Any]:
    if column.dtype.kind in "iuf" and not column.hasnans:
        return np.asarray(column.to_numpy())
    values = np.array(column.to_numpy(object))
    values[column.isna().to_numpy()] = None
    return values


def column_batches(
    parts: Iterable[list[NDArray[Any]]], options: ReadOptions
) -> Iterator[EdgeBatch]:
    """Each part is a run of rows: sources, targets and perhaps weights."""
    row = 1
    for sources, targets, *rest in parts:
        weights = _weights(rest[0], row) if rest else None
        yield EdgeBatch(_names(sources, row), _names(targets, row), weights)
        row += len(sources)


def _names(values: NDArray[Any], first_row: int) -> NDArray[Any]:
    kind = values.dtype.kind
    if kind == "i" or (kind == "u" and values.max(initial=0) <= INT64_MAX):
        return values.astype(np.int64)
    # pandas turns integers into floats at the least excuse. They are exact below the precision.
    exact = 2.0 ** (np.finfo(values.dtype).nmant + 1) if kind == "f" else 2.0**53
    items = [
        int(item) if isinstance(item, float) and item.is_integer() and abs(item) < exact else item
        for item in values.tolist()
    ]
    return packed(_converted(checked_name, items, first_row))


def _weights(values: NDArray[Any], first_row: int) -> NDArray[np.float64]:
    if values.dtype.kind in "iuf" and np.isfinite(values).all():
        return values.astype(np.float64)
    return np.array(_converted(finite_weight, values.tolist(), first_row), np.float64)


def _converted(convert: Any, items: list[object], first_row: int) -> list[Any]:
    done: list[Any] = []
    try:
        for item in items:
            done.append(convert(item))
    except DataError as error:
        raise DataError(f"row {first_row + len(done)}: {error}") from None
    return done
