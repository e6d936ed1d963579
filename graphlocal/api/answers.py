"""An oracle's answers, one at a time and in bulk."""

from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import Any, Generic, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from graphlocal.cost import Cost
from graphlocal.errors import UndecidedError
from graphlocal.names import Int64Array

ValueT = TypeVar("ValueT", covariant=True)
_ADVICE = "ran out of budget: check `decided` first, or raise the budget"


class Answer(Generic[ValueT]):
    """What the oracle says about one item, and what that cost."""

    __slots__ = ("_value", "cost", "decided", "item", "members", "version")

    def __init__(
        self,
        item: Any,
        value: ValueT,
        decided: bool,
        cost: Cost,
        members: list[Any] | None = None,
        version: int | None = None,
    ) -> None:
        self.item = item
        self.decided = decided
        self.cost = cost
        self.members = members
        """The whole part, if the oracle gives parts and they were asked for."""
        self.version = version
        """Of a graph that can change."""
        self._value = value

    @property
    def value(self) -> ValueT:
        """Raises `UndecidedError` if the budget ran out, so that is never taken for "no"."""
        if not self.decided:
            raise UndecidedError(f"the answer for {self.item!r} {_ADVICE}")
        return self._value

    def to_json(self) -> dict[str, object]:
        record = {
            "item": list(self.item) if isinstance(self.item, tuple) else self.item,
            "value": self._value if self.decided else None,
            "decided": self.decided,
            "cost": self.cost.to_json(),
        }
        if self.members is not None:
            record["members"] = self.members
        if self.version is not None:
            record["version"] = self.version
        return record

    def __repr__(self) -> str:
        return f"Answer({self.item!r}, {repr(self._value) if self.decided else 'undecided'})"


class Answers(Sequence[Answer[ValueT]]):
    """Many answers as arrays, in the order asked. It is also a sequence of `Answer`."""

    def __init__(
        self,
        items: NDArray[Any],
        values: NDArray[Any],
        decided: NDArray[np.bool_],
        costs: Int64Array,
        cost: Cost,
        members: list[list[Any] | None] | None = None,
        version: int | None = None,
    ) -> None:
        self.version = version
        self.items = items
        """The names; edges have two columns."""
        self.decided = decided
        self.costs = costs
        """A row per answer, with the fields of `Cost` as columns."""
        self.cost = cost
        """The total, in which a shared round trip counts once."""
        self._values = values
        self._members = members

    @property
    def values(self) -> NDArray[Any]:
        """Of bool, of int64, or of objects for names. Raises if any answer is undecided."""
        if not self.decided.all():
            raise UndecidedError(f"{np.count_nonzero(~self.decided)} of the answers {_ADVICE}")
        return self._values

    def values_or(self, undecided: object) -> NDArray[Any]:
        """The values, with `undecided` in place of those that ran out of budget."""
        return np.where(self.decided, self._values, np.asarray(undecided))

    def __len__(self) -> int:
        return len(self.decided)

    @overload
    def __getitem__(self, index: int) -> Answer[ValueT]: ...
    @overload
    def __getitem__(self, index: slice) -> list[Answer[ValueT]]: ...
    def __getitem__(self, index: int | slice) -> Answer[ValueT] | list[Answer[ValueT]]:
        if isinstance(index, slice):
            return list(self._rows(index))
        row = range(len(self))[index]
        return next(self._rows(slice(row, row + 1)))

    def __iter__(self) -> Iterator[Answer[ValueT]]:
        return self._rows(slice(None))

    def _rows(self, rows: slice) -> Iterator[Answer[ValueT]]:
        items = self.items[rows].tolist()
        return map(
            Answer,
            map(tuple, items) if self.items.ndim == 2 else items,
            self._values[rows].tolist(),
            self.decided[rows].tolist(),
            [Cost(*fields) for fields in self.costs[rows].tolist()],
            [None] * len(items) if self._members is None else self._members[rows],
            repeat(self.version),
        )


def concatenate(pieces: list[Answers[ValueT]]) -> Answers[ValueT]:
    if len(pieces) == 1:
        return pieces[0]
    members = [part for piece in pieces for part in piece._members or ()]
    return Answers(
        np.concatenate([piece.items for piece in pieces]),
        np.concatenate([piece._values for piece in pieces]),
        np.concatenate([piece.decided for piece in pieces]),
        np.concatenate([piece.costs for piece in pieces]),
        sum((piece.cost for piece in pieces), Cost()),
        members or None,
        pieces[0].version,
    )
