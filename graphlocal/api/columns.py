"""Typed columns with missing values, and the same as pandas, Polars and Arrow have them."""

import json
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from graphlocal.errors import MissingExtraError
from graphlocal.extras import needs_extra
from graphlocal.names import INT64_MAX, INT64_MIN, object_array

_PANDAS_TYPES = {"bool": "boolean", "int": "Int64", "float": "Float64"}


@dataclass(frozen=True)
class Column:
    """`values` holds anything where `present` is False. A column without it has no gaps."""

    type: Literal["bool", "int", "float", "text", "nested", "object"]
    """Nested values are lists and records of one type. Objects may be anything."""
    values: NDArray[Any]
    present: NDArray[np.bool_] | None = None

    def to_list(self) -> list[Any]:
        """Of a column of objects, which has None in its gaps."""
        return list(self.values.tolist())


def name_columns(arrays: list[NDArray[Any]]) -> list[Column]:
    """Columns of one type, so that they can be joined: integers if all are, and else text."""
    types = {kind for array in arrays for kind in _types_in(array)}
    if types <= {int} and all(map(_fits_int64, arrays)):
        return [_numbers("int", array) for array in arrays]
    if types <= {int, float, str}:
        return [Column("text", _as_text(array)) for array in arrays]
    return [Column("object", array) for array in arrays]


def value_column(values: NDArray[Any]) -> Column:
    """For objects of any type, with None for the missing."""
    types = _types_in(values)
    if types == {bool}:
        return _numbers("bool", values)
    if types <= {int} and _fits_int64(values):
        return _numbers("int", values)
    if float in types and types <= {int, float}:
        return _numbers("float", values)
    return Column("text" if types == {str} else "object", values)


def _types_in(array: NDArray[Any]) -> set[type]:
    return {int} if array.dtype.kind == "i" else set(map(type, array.tolist())) - {type(None)}


def _fits_int64(array: NDArray[Any]) -> bool:
    if array.dtype.kind == "i":
        return True
    return all(number is None or INT64_MIN <= number <= INT64_MAX for number in array.tolist())


def _numbers(kind: Literal["bool", "int", "float"], array: NDArray[Any]) -> Column:
    if array.dtype.kind != "O":
        return Column(kind, array)
    present = np.fromiter((value is not None for value in array.tolist()), bool, len(array))
    exact = {"bool": np.bool_, "int": np.int64, "float": np.float64}[kind]
    return Column(kind, np.where(present, array, 0).astype(exact), present)


def _as_text(array: NDArray[Any]) -> NDArray[Any]:
    return object_array(None if name is None else str(name) for name in array.tolist())


def to_pandas(columns: dict[str, Column]) -> Any:
    try:
        import pandas
    except ModuleNotFoundError as error:
        raise MissingExtraError("to_pandas needs pandas. Run: pip install pandas") from error

    def series(column: Column) -> Any:
        if column.type == "text":
            return pandas.array(column.values, "string")
        if column.type not in _PANDAS_TYPES:
            return pandas.Series(column.values, dtype=object)
        if column.present is None:
            return column.values
        array = pandas.array(column.values, _PANDAS_TYPES[column.type])
        array[~column.present] = pandas.NA
        return array

    return pandas.DataFrame({name: series(column) for name, column in columns.items()})


def to_polars(columns: dict[str, Column]) -> Any:
    try:
        import polars
    except ModuleNotFoundError as error:
        raise MissingExtraError("to_polars needs Polars. Run: pip install polars") from error

    def series(name: str, column: Column) -> Any:
        if column.type == "nested":
            return polars.Series(name, column.to_list())
        if column.type in ("text", "object"):
            return polars.Series(name, _texts(column), polars.String)
        whole = polars.Series(name, np.array(column.values))
        if column.present is None:
            return whole
        return whole.scatter(np.flatnonzero(~column.present), None)

    return polars.DataFrame([series(name, column) for name, column in columns.items()])


def to_arrow(columns: dict[str, Column]) -> Any:
    with needs_extra("parquet", "to_arrow"):
        import pyarrow

    def array(column: Column) -> Any:
        if column.type == "nested":
            return pyarrow.array(column.to_list())
        if column.type in ("text", "object"):
            return pyarrow.array(_texts(column), pyarrow.string())
        missing = None if column.present is None else ~column.present
        return pyarrow.array(np.array(column.values), mask=missing)

    return pyarrow.table({name: array(column) for name, column in columns.items()})


def _texts(column: Column) -> list[str | None]:
    """Polars and Arrow have no column of mixed types, so objects become JSON."""
    if column.type == "text":
        return column.to_list()
    return [None if v is None else json.dumps(v, default=str) for v in column.to_list()]
