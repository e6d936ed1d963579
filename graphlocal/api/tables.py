"""Which columns a batch of answers has as a table."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphlocal.api.columns import Column, name_columns, value_column
from graphlocal.errors import UsageError
from graphlocal.names import canonical_name, object_array

_OWN_COLUMNS = ("value", "decided", "known", "members")


@dataclass(frozen=True)
class Context:
    """What a batch of answers must know of its oracle and its graph to become a table."""

    oracle: str = "the oracle"
    value: str = "object"
    """As `OracleSpec.value`, or "ranking"."""
    kinds: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    marks_unknown: bool = False


def main_columns(
    context: Context,
    items: NDArray[Any],
    values: NDArray[Any],
    decided: NDArray[np.bool_],
    by_kind: bool,
) -> dict[str, Column]:
    """The items and the values."""
    names = {"item": items} if items.ndim == 1 else {"source": items[:, 0], "target": items[:, 1]}
    if values.dtype.kind != "O":
        value = Column("bool" if values.dtype.kind == "b" else "int", values, decided)
    elif context.value == "ranking":
        value = _rankings(values)
    elif context.value == "part" and by_kind:
        [value] = name_columns([values])
    elif context.value in ("vertex", "part"):
        names["value"] = values
    else:
        value = value_column(values)
    if by_kind:
        columns = _kind_columns(context.kinds, list(names.values()))
    else:
        columns = dict(zip(names, name_columns(list(names.values())), strict=True))
    return columns if "value" in names else {**columns, "value": value}


def members_column(members: list[list[Any] | None]) -> Column:
    everyone = iter(_of_one_type([name for part in members for name in part or ()]))
    parts = (None if part is None else [next(everyone) for _ in part] for part in members)
    return Column("nested", object_array(parts))


def _rankings(rankings: NDArray[Any]) -> Column:
    """As records, since in a list of numbers a name would become a float."""
    names = iter(_of_one_type([row[0] for rows in rankings for row in rows or ()]))

    def records(rows: list[Any]) -> list[dict[str, Any]]:
        return [{"name": next(names), "low": float(a), "high": float(b)} for _, a, b in rows]

    return Column("nested", object_array(None if r is None else records(r) for r in rankings))


def _of_one_type(names: list[Any]) -> list[Any]:
    return names if all(type(name) is int for name in names) else list(map(str, names))


def _kind_columns(kinds: tuple[str, ...], arrays: list[NDArray[Any]]) -> dict[str, Column]:
    """A column for each kind, with the ids of a row's vertices. The first asked comes first."""
    if not kinds:
        raise UsageError("by_kind is for a graph with kinds, such as kinds=('user', 'item') gives")
    ids = {kind: np.full(len(arrays[0]), None, object) for kind in kinds}
    for array in arrays:
        for row, name in enumerate(array.tolist()):
            kind, colon, own = str(name).partition(":")
            if not colon or kind not in ids:
                continue
            if ids[kind][row] is not None:
                raise UsageError(f"by_kind has no column for {name!r}: its row has another {kind}")
            ids[kind][row] = canonical_name(own)
    first = str(arrays[0][0]).partition(":")[0] if len(arrays[0]) else None
    return {
        f"{kind}_id" if kind in _OWN_COLUMNS else kind: name_columns([ids[kind]])[0]
        for kind in sorted(kinds, key=lambda kind: kind != first)
    }
