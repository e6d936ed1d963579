"""Edges that are already in Python: data frames, Arrow tables and iterables of tuples."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphlocal.errors import DataError, UsageError
from graphlocal.extras import needs_extra
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.collect import (
    BATCH_EDGES,
    Collector,
    MissingNameError,
    checked_name,
    packed,
)
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, shown
from graphlocal.formats.row_rules import SKIP_INCOMPLETE, RowRules
from graphlocal.formats.table.columns import choose_relation, choose_weight
from graphlocal.formats.table.ends import Cells, choose_ends
from graphlocal.formats.weights import finite_weight
from graphlocal.names import INT64_MAX, Int64Array, Name, object_array

SAMPLE_VALUES = 100
Part = list[Any]
"""A run of rows: an array, or None, for each column of `Chosen`."""


class Chosen(NamedTuple):
    """The indices of the columns to read."""

    source: int
    target: int
    weight: int | None
    relation: int | None


class EdgeTuples:
    """Turns (u, v), (u, v, weight) or (u, v, attributes) into batches, fed in any portions."""

    def __init__(
        self, options: ReadOptions | None = None, warnings: Warnings | None = None
    ) -> None:
        self._options = options or ReadOptions()
        self._key = self._options.weight if isinstance(self._options.weight, str) else "weight"
        rules = RowRules(self._options, warnings or Warnings())
        self._edges = Collector(self._options.weight, "edge", rules)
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
    return hasattr(source, "__arrow_c_stream__") or hasattr(source, "iloc") or _is_polars(source)


def _is_polars(source: object) -> bool:
    polars = sys.modules.get("polars")
    kinds = (polars.DataFrame, polars.LazyFrame, polars.Series) if polars else ()
    return isinstance(source, kinds)


def name_arrays(source: Any) -> list[NDArray[Any]] | None:
    """The columns of a table, or a lone column, with None for a missing name. None for the rest."""
    if hasattr(source, "iloc"):
        table = source.to_frame() if source.ndim == 1 else source
        columns = [_pandas_values(table.iloc[:, index]) for index in range(table.shape[1])]
    elif _is_polars(source):
        table = source.to_frame() if hasattr(source, "to_frame") else source.lazy().collect()
        columns = [_polars_values(column) for column in table.get_columns()]
    elif hasattr(source, "__arrow_c_stream__") or hasattr(source, "__arrow_c_array__"):
        with needs_extra("parquet", "Reading an Arrow table"):
            import pyarrow

        is_column = isinstance(source, pyarrow.Array | pyarrow.ChunkedArray)
        table = pyarrow.table({"item": source} if is_column else source)
        columns = [arrow_values(column.combine_chunks()) for column in table.columns]
    else:
        return None
    return [_without_whole_floats(column) for column in columns]


def _without_whole_floats(values: NDArray[Any]) -> NDArray[Any]:
    """One missing value makes floats of a column of integers."""
    if values.dtype.kind == "i" or (
        values.dtype.kind == "u" and values.max(initial=0) <= INT64_MAX
    ):
        return values.astype(np.int64)
    exact = _largest_exact(values)
    return object_array(
        int(each) if isinstance(each, float) and each.is_integer() and abs(each) < exact else each
        for each in values.tolist()
    )


def _largest_exact(values: NDArray[Any]) -> float:
    bits = np.finfo(values.dtype).nmant + 1 if values.dtype.kind == "f" else 53
    return 2.0 ** min(bits, 53)


def frame_batches(
    frame: Any, options: ReadOptions | None = None, warnings: Warnings | None = None
) -> Iterator[EdgeBatch]:
    """Reads a pandas or Polars frame, or anything with Arrow's stream interface, as DuckDB."""
    options, notes = options or ReadOptions(), warnings or Warnings()
    if hasattr(frame, "iloc") and hasattr(frame, "columns"):
        return column_batches(_pandas_parts(frame, options, notes), options, notes)
    if _is_polars(frame) and hasattr(frame, "lazy"):
        return column_batches(_polars_parts(frame, options, notes), options, notes)
    if hasattr(frame, "iloc") or _is_polars(frame):
        raise UsageError(f"expected a table of edges, not a {type(frame).__name__}")
    with needs_extra("parquet", "Reading an Arrow table"):
        import pyarrow

    try:
        reader = pyarrow.RecordBatchReader.from_stream(frame)
    except (TypeError, pyarrow.ArrowInvalid):
        raise UsageError(f"expected a table of edges, not a {type(frame).__name__}") from None
    return column_batches(_arrow_parts(reader, options, notes), options, notes)


def _pandas_parts(frame: Any, options: ReadOptions, warnings: Warnings) -> Iterator[Part]:
    def cells(index: int) -> list[str]:
        return sample_texts(_pandas_values(frame.iloc[:SAMPLE_VALUES, index]))

    is_numeric = [kind.kind in "iuf" for kind in frame.dtypes]
    chosen = choose_columns(list(map(str, frame.columns)), is_numeric, cells, options, warnings)
    for start in range(0, max(len(frame), 1), BATCH_EDGES):
        rows = slice(start, start + BATCH_EDGES)
        yield [None if i is None else _pandas_values(frame.iloc[rows, i]) for i in chosen]


def _polars_parts(frame: Any, options: ReadOptions, warnings: Warnings) -> Iterator[Part]:
    def cells(index: int) -> list[str]:
        return sample_texts(_polars_values(table.to_series(index).head(SAMPLE_VALUES)))

    table = frame.lazy().collect()
    is_numeric = [kind.is_numeric() for kind in table.dtypes]
    chosen = choose_columns(table.columns, is_numeric, cells, options, warnings)
    for start in range(0, max(len(table), 1), BATCH_EDGES):
        rows = table.slice(start, BATCH_EDGES)
        yield [None if i is None else _polars_values(rows.to_series(i)) for i in chosen]


def _arrow_parts(reader: Any, options: ReadOptions, warnings: Warnings) -> Iterator[Part]:
    def cells(index: int) -> list[str]:
        columns = [table.column(index).slice(0, SAMPLE_VALUES) for table in first]
        return [text for column in columns for text in sample_texts(arrow_values(column))]

    first = list(islice(reader, 1))
    chosen = choose_arrow_columns(reader.schema, cells, options, warnings)
    for table in chain(first, reader):
        for start in range(0, len(table), BATCH_EDGES):
            rows = table.slice(start, BATCH_EDGES)
            yield [None if i is None else arrow_values(rows.column(i)) for i in chosen]


def array_batches(
    rows: NDArray[Any], options: ReadOptions, warnings: Warnings
) -> Iterator[EdgeBatch]:
    """Reads an array with a row for each edge: two names, and perhaps a weight."""
    width = rows.shape[1]
    if width not in (2, 3):
        raise DataError(
            "an array of edges has the shape (edges, 2), (2, edges), or (edges, 3) with weights, "
            f"and a matrix is square or needs --two-sided; this is {rows.shape}"
        )
    has_weights = width == 3 and options.weight is not False
    blocks = (
        rows[start : start + BATCH_EDGES] for start in range(0, max(len(rows), 1), BATCH_EDGES)
    )
    parts = ([b[:, 0], b[:, 1], b[:, 2] if has_weights else None, None] for b in blocks)
    return column_batches(parts, options, warnings)


def choose_columns(
    names: list[str], is_numeric: list[bool], cells: Cells, options: ReadOptions, warnings: Warnings
) -> Chosen:
    ends = choose_ends(names, cells, options, warnings)
    weight = choose_weight(names, ends, is_numeric.__getitem__, options, warnings)
    warnings.use_columns([*ends] if weight is None else [*ends, weight], names)
    return Chosen(*ends, weight, choose_relation(names, len(names), ends, options))


def choose_arrow_columns(
    schema: Any, cells: Cells, options: ReadOptions, warnings: Warnings
) -> Chosen:
    from pyarrow import types

    is_numeric = [
        types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind)
        for kind in schema.types
    ]
    return choose_columns(schema.names, is_numeric, cells, options, warnings)


def sample_texts(values: NDArray[Any]) -> list[str]:
    return [str(value)[:100] for value in values.tolist() if value is not None]


def arrow_values(column: Any) -> NDArray[Any]:
    from pyarrow import types

    if types.is_dictionary(column.type) and column.null_count < len(column):
        # Each distinct text becomes one object, however many rows repeat it.
        used, places = np.unique(column.indices.fill_null(0).to_numpy(), return_inverse=True)
        values = object_array(column.dictionary.take(used).to_pylist())[places]
        values[column.is_null().to_numpy(zero_copy_only=False)] = None
        return values
    if not column.null_count and (types.is_integer(column.type) or types.is_floating(column.type)):
        return np.asarray(column)
    return np.fromiter(column.to_pylist(), object, len(column))


def _pandas_values(column: Any) -> NDArray[Any]:
    if column.dtype.kind in "iuf" and not column.hasnans:
        return np.asarray(column.to_numpy())
    values = np.array(column.to_numpy(object))
    values[column.isna().to_numpy()] = None
    return values


def _polars_values(column: Any) -> NDArray[Any]:
    # NumPy has no integers of 128 bits.
    is_plain = (column.dtype.is_integer() or column.dtype.is_float()) and "128" not in str(
        column.dtype
    )
    if is_plain and not column.null_count():
        return np.asarray(column.to_numpy())
    return object_array(column.to_list())


def column_batches(
    parts: Iterable[Part], options: ReadOptions, warnings: Warnings
) -> Iterator[EdgeBatch]:
    rules, done = RowRules(options, warnings), 0
    for sources, targets, weights, relations in parts:
        rows = np.arange(len(sources)) + done + 1
        done += len(rows)
        columns = [sources, targets] + ([] if weights is None else [weights])
        if relations is not None:
            kept = np.fromiter(map(rules.is_wanted, relations.tolist()), bool, len(rows))
            rows, *columns = (column[kept] for column in (rows, *columns))
        if rules.are_needed:
            rows, *columns = _by_rules(rules, rows, columns)
        sources, targets = _names(columns[0], rows), _names(columns[1], rows)
        yield EdgeBatch(sources, targets, None if weights is None else _weights(columns[2], rows))


def _by_rules(rules: RowRules, rows: Int64Array, columns: list[NDArray[Any]]) -> list[NDArray[Any]]:
    def apply(values: Any) -> Any:
        return rules.apply(values[0], values[1], values[-1], len(columns) == 3)

    ruled = _converted(apply, zip(*(column.tolist() for column in columns), strict=True), rows)
    kept = [values for values in ruled if values is not None]
    rows = rows[np.array([values is not None for values in ruled], bool)]
    return [rows, *(object_array(values[i] for values in kept) for i in range(len(columns)))]


def _names(values: NDArray[Any], rows: Int64Array) -> NDArray[Any]:
    kind = values.dtype.kind
    if kind == "i" or (kind == "u" and values.max(initial=0) <= INT64_MAX):
        return values.astype(np.int64)
    # pandas turns integers into floats at the least excuse. They are exact below the precision.
    exact = _largest_exact(values)
    if kind == "f" and ((np.abs(values) < exact) & (values == np.trunc(values))).all():
        return values.astype(np.int64)
    checked: dict[str, Name] = {}

    def name(item: object) -> Name:
        if isinstance(item, str):
            # A text that a dictionary repeats is looked at once.
            return (
                checked[item] if item in checked else checked.setdefault(item, checked_name(item))
            )
        is_whole = isinstance(item, float) and item.is_integer() and abs(item) < exact
        return checked_name(int(item) if isinstance(item, float) and is_whole else item)

    return packed(_converted(name, values.tolist(), rows))


def _weights(values: NDArray[Any], rows: Int64Array) -> NDArray[np.float64]:
    if values.dtype.kind in "iuf" and np.isfinite(values).all():
        return values.astype(np.float64)
    return np.array(_converted(finite_weight, values.tolist(), rows), np.float64)


def _converted(convert: Any, items: Iterable[object], rows: Int64Array) -> list[Any]:
    done: list[Any] = []
    try:
        for item in items:
            done.append(convert(item))
    except DataError as error:
        hint = f"; {SKIP_INCOMPLETE}" if isinstance(error, MissingNameError) else ""
        raise DataError(f"row {rows[len(done)]}: {error}{hint}") from None
    return done
