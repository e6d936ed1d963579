"""An oracle's answers in bulk."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress, repeat
from typing import TYPE_CHECKING, Any, TypeVar, cast, overload

import numpy as np
from numpy.typing import NDArray

from graphlocal.api import columns
from graphlocal.api.answer import OUT_OF_BUDGET, Answer
from graphlocal.api.display import SHOWN_AT_EACH_END, cell, table_html
from graphlocal.api.json_result import JsonResult
from graphlocal.api.pairs import matched_pairs
from graphlocal.api.tables import Context, main_columns, members_column
from graphlocal.api.unknown import Refusals
from graphlocal.cost import Cost
from graphlocal.errors import UndecidedError, UsageError
from graphlocal.names import Int64Array, object_array
from graphlocal.wording import counted, describe_cost

ValueT = TypeVar("ValueT", covariant=True)
_NO_CONTEXT = Context()
_IN_REPR = 3


class Answers(JsonResult, Sequence[Answer[ValueT]]):
    """Many answers as arrays, in the order asked. It is also a sequence of `Answer`."""

    __slots__ = (
        "__weakref__",
        "_context",
        "_members",
        "_refusals",
        "_values",
        "cost",
        "costs",
        "decided",
        "details",
        "items",
        "version",
    )

    def __init__(
        self,
        items: NDArray[Any],
        values: NDArray[Any],
        decided: NDArray[np.bool_],
        costs: Int64Array,
        cost: Cost,
        members: list[list[Any] | None] | None = None,
        version: int | None = None,
        details: list[dict[str, Any]] | None = None,
        refusals: Refusals | None = None,
        context: Context = _NO_CONTEXT,
    ) -> None:
        self._context = context
        self.version = version
        self.details = details
        """For a question about one place, each answer's `details`."""
        self.items = items
        """The names; edges have two columns."""
        self.decided = decided
        self.costs = costs
        """A row per answer, with the fields of `Cost` as columns."""
        self.cost = cost
        """The total, in which a shared round trip counts once."""
        self._values = values
        self._members = members
        self._refusals = refusals

    @property
    def warnings(self) -> tuple[str, ...]:
        """Doubts about how the graph's source was read."""
        return self._context.warnings

    @property
    def known(self) -> NDArray[np.bool_]:
        """False for the items that the graph does not have, asked with ``unknown="mark"``."""
        return np.ones(len(self), bool) if self._refusals is None else ~self._refusals.astype(bool)

    @property
    def values(self) -> NDArray[Any]:
        """Of bool, of int64, or of objects for names. Raises if any answer is undecided."""
        if not (known := self.known).all():
            return cast(NDArray[Any], self[int(known.argmin())].value)
        if not self.decided.all():
            raise UndecidedError(
                f"{np.count_nonzero(~self.decided)} of the answers {OUT_OF_BUDGET}"
            )
        return self._values

    def values_or(self, undecided: object) -> NDArray[Any]:
        """The values, with `undecided` in place of those that are undecided or not known."""
        return np.where(self.decided, self._values, np.asarray(undecided))

    def pairs(self) -> "Answers[bool]":
        """Of a matching: each matched pair once, as edges whose value is True.

        Unmatched vertices and unknown names are dropped. Of an oracle of edges, it keeps the
        chosen ones. It raises `UndecidedError` rather than leave out a pair that may exist.
        """
        context = self._context
        are_edges = self.items.ndim == 2 and context.value == "bool"
        if context.value != "vertex" and not are_edges:
            raise UsageError(
                f"pairs() is for a matching or a choice of edges, not {context.oracle}"
            )
        if undecided := np.count_nonzero(self.known & ~self.decided):
            raise UndecidedError(
                f"{undecided} of the answers ran out of budget: raise that, or do without them "
                "by only_decided().pairs()"
            )
        rows: Any
        if are_edges:
            rows = np.flatnonzero(self._values)
            pairs = self.items[rows]
        else:
            rows, pairs = matched_pairs(self.items, self._values, bool(context.kinds))
        context = replace(context, value="bool", marks_unknown=False)
        yes, costs = np.ones(len(pairs), bool), self.costs[rows]
        return Answers(
            pairs, yes, yes.copy(), costs, self.cost, version=self.version, context=context
        )

    def only_decided(self) -> "Answers[ValueT]":
        """Without the answers that ran out of budget, and without unknown items."""
        kept = self.decided
        return Answers(
            self.items[kept],
            self._values[kept],
            kept[kept],
            self.costs[kept],
            self.cost,
            None if self._members is None else list(compress(self._members, kept)),
            self.version,
            None if self.details is None else list(compress(self.details, kept)),
            context=self._context,
        )

    def to_pandas(self, *, by_kind: bool = False) -> Any:
        """A ``pandas.DataFrame`` with a row for each answer: item, value and decided.

        Edges and pairs have source and target in place of item. ``unknown="mark"`` adds the
        column known, and ``members=True`` members. A value is null if it is undecided, or if
        there is none, as for an unmatched vertex. Names are 64-bit integers if they all are, and
        else text. They never become floats.

        `by_kind` replaces the names, and a matching's partners, by a column for each kind, with
        the ids as the source had them: ``user:5`` is 5 in the column user.
        """
        return columns.to_pandas(self._columns(by_kind))

    def to_polars(self, *, by_kind: bool = False) -> Any:
        """A ``polars.DataFrame`` with the columns of `to_pandas`. Other objects become JSON."""
        return columns.to_polars(self._columns(by_kind))

    def to_arrow(self, *, by_kind: bool = False) -> Any:
        """A ``pyarrow.Table`` with the columns of `to_pandas`. Other objects become JSON."""
        return columns.to_arrow(self._columns(by_kind))

    def to_json(self) -> dict[str, object]:
        """The JSON of each answer under "answers", and the total "cost"."""
        answers = [answer._record() for answer in self]
        record: dict[str, object] = {"answers": answers, "cost": self.cost.to_json()}
        if self.version is not None:
            record["version"] = self.version
        return {**record, "warnings": list(self.warnings)} if self.warnings else record

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            # FastAPI tries dict() before vars(). With no answers that must fail too, not give {}.
            if name == "keys" and not len(self):
                return None
            return object.__getattribute__(self, name)

    def __repr__(self) -> str:
        first = ", ".join(f"{cell(a.item)}: {a._shown(cell)}" for a in self[:_IN_REPR])
        return f"<{self._tally()}{': ' * bool(first)}{first}{', …' * (len(self) > _IN_REPR)}>"

    def _repr_html_(self) -> str:
        has_members = any(part is not None for part in self._members or ())

        def row(answer: Answer[Any]) -> list[str]:
            names = answer.item if self.items.ndim == 2 else [answer.item]
            members = [cell(answer.members or ())] * has_members
            return [*map(cell, names), answer._shown(cell), *members]

        end = SHOWN_AT_EACH_END
        rows: list[list[str] | None] = list(map(row, self[: 2 * end]))
        if len(self) > 2 * end:
            rows[end:] = [None, *map(row, self[-end:])]
        names = ["source", "target"] if self.items.ndim == 2 else ["item"]
        notes = [f"{self._tally()}. Cost: {describe_cost(self.cost)}."]
        notes += [f"Warning: {text}" for text in self.warnings]
        return table_html([*names, "value", *["members"] * has_members], rows, notes)

    def _tally(self) -> str:
        unknown = np.count_nonzero(~self.known)
        others = {"undecided": np.count_nonzero(~self.decided) - unknown, "unknown": unknown}
        some = "".join(f", {count:,} {word}" for word, count in others.items() if count)
        return f"{counted(len(self), 'answers')} of {self._context.oracle}{some}"

    def _columns(self, by_kind: bool) -> dict[str, columns.Column]:
        table = main_columns(self._context, self.items, self._values, self.decided, by_kind)
        table["decided"] = columns.Column("bool", self.decided)
        if self._context.marks_unknown:
            table["known"] = columns.Column("bool", self.known)
        if self._members and any(part is not None for part in self._members):
            table["members"] = members_column(self._members)
        return table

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
            repeat(None) if self.details is None else self.details[rows],
            repeat(None) if self._refusals is None else self._refusals[rows].tolist(),
            repeat(self._context.warnings),
        )


def concatenate(pieces: list[Answers[ValueT]]) -> Answers[ValueT]:
    if len(pieces) == 1:
        return pieces[0]
    members = [part for piece in pieces for part in piece._members or ()]
    refusals = None
    if any(piece._refusals is not None for piece in pieces):
        refusals = np.concatenate(
            [np.full(len(p), None) if p._refusals is None else p._refusals for p in pieces]
        )
    return Answers(
        np.concatenate([piece.items for piece in pieces]),
        np.concatenate([piece._values for piece in pieces]),
        np.concatenate([piece.decided for piece in pieces]),
        np.concatenate([piece.costs for piece in pieces]),
        sum((piece.cost for piece in pieces), Cost()),
        members or None,
        pieces[0].version,
        [each for piece in pieces for each in piece.details or ()] or None,
        refusals,
        pieces[0]._context,
    )


def with_unknown(
    answers: Answers[ValueT], unknown: NDArray[Any], refusals: Refusals
) -> Answers[ValueT]:
    """`answers` with the `unknown` items between them, in the rows that have a refusal."""
    known = ~refusals.astype(bool)

    def spread(array: NDArray[Any], rest: Any, kind: Any = None) -> NDArray[Any]:
        whole = np.empty((len(known), *array.shape[1:]), kind or array.dtype)
        whole[known], whole[~known] = array, rest
        return whole

    members, details = answers._members, answers.details
    if answers._refusals is not None:
        refusals[known] = answers._refusals
    items_type = np.result_type(answers.items, unknown) if len(answers) else unknown.dtype
    return Answers(
        spread(answers.items, unknown, items_type),
        spread(answers._values, None if answers._values.dtype.kind == "O" else 0),
        spread(answers.decided, False),
        spread(answers.costs, 0),
        answers.cost,
        None if members is None else spread(object_array(members), None).tolist(),
        answers.version,
        None if details is None else spread(object_array(details), {}).tolist(),
        refusals,
        answers._context,
    )
