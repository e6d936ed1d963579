"""An oracle's answers, one at a time and in bulk."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress, repeat
from typing import Any, Generic, TypeVar, cast, overload

import numpy as np
from numpy.typing import NDArray

from graphlocal.api import columns
from graphlocal.api.pairs import matched_pairs
from graphlocal.api.tables import Context, main_columns, members_column
from graphlocal.api.unknown import Refusal, Refusals
from graphlocal.cost import Cost
from graphlocal.errors import UndecidedError, UsageError
from graphlocal.names import Int64Array, object_array

ValueT = TypeVar("ValueT", covariant=True)
_ADVICE = "ran out of budget: check `decided` first, or raise the budget"
_NO_CONTEXT = Context()


class Answer(Generic[ValueT]):
    """What the oracle says about one item, and what that cost."""

    __slots__ = ("_refusal", "_value", "cost", "decided", "details", "item", "members", "version")

    def __init__(
        self,
        item: Any,
        value: ValueT,
        decided: bool,
        cost: Cost,
        members: list[Any] | None = None,
        version: int | None = None,
        details: dict[str, Any] | None = None,
        refusal: Refusal | None = None,
    ) -> None:
        self.item = item
        self.decided = decided
        self.cost = cost
        self.members = members
        """The part, neighbourhood, component or community, if it was asked for."""
        self.details = details
        """What else a question about one place found. The properties below read it."""
        self.version = version
        """Of a graph that can change."""
        self._value = value
        self._refusal = refusal

    @property
    def known(self) -> bool:
        """False for an item that the graph does not have, asked with ``unknown="mark"``."""
        return self._refusal is None

    @property
    def value(self) -> ValueT:
        """Raises `UndecidedError` if the budget ran out, so that is never taken for "no".

        For an item that is not `known`, it raises what asking for that item alone would.
        """
        if self._refusal is not None:
            raise self._refusal.error(self.item)
        if not self.decided:
            raise UndecidedError(f"the answer for {self.item!r} {_ADVICE}")
        return self._value

    @property
    def path(self) -> list[Any] | None:
        """Of `distance`: from the first vertex to the second."""
        return cast(list[Any] | None, self._detail("path"))

    @property
    def coefficient(self) -> float | None:
        """Of `triangles`: the share of the pairs of neighbours that are adjacent."""
        return cast(float | None, self._detail("coefficient"))

    @property
    def conductance(self) -> float | None:
        """Of `community`."""
        return cast(float | None, self._detail("conductance"))

    @property
    def edges(self) -> list[list[Any]] | None:
        """With ``edges=True``: those among the item and its members, each [u, v] or [u, v, w]."""
        return cast(list[list[Any]] | None, self._detail("edges"))

    @property
    def truncated(self) -> bool:
        """Whether `members`, `path` or `edges` was cut to fit the question's `limit`."""
        return bool(self._detail("truncated"))

    @property
    def at_least(self) -> float | None:
        """Of an undecided size or distance: what the value is certain to reach."""
        return cast(float | None, self._detail("at_least"))

    @property
    def so_far(self) -> list[list[Any]] | None:
        """Of an undecided ranking: the best so far, with intervals that hold all the same."""
        return cast(list[list[Any]] | None, self._detail("so_far"))

    def whole_edges(self) -> list[list[Any]]:
        """`edges`, or an error if they are not all there."""
        if self._refusal is not None:
            raise self._refusal.error(self.item)
        if not self.decided:
            raise UndecidedError(f"the answer for {self.item!r} ran out of budget: raise that")
        if self.edges is None:
            raise UsageError("ask neighborhood, component or community with edges=True for a graph")
        if self.truncated:
            raise UsageError(
                f"the answer for {self.item!r} was cut to fit its limit: raise that, or in "
                "Python give limit=None"
            )
        return self.edges

    def to_networkx(self) -> Any:
        """The item and the members as a ``networkx.Graph``, with any weights as "weight"."""
        import networkx

        edges = self.whole_edges()
        graph = networkx.Graph()
        graph.add_nodes_from([self.item, *(self.members or ())])
        graph.add_edges_from((u, v, {"weight": w[0]} if w else {}) for u, v, *w in edges)
        return graph

    def to_json(self) -> dict[str, object]:
        record = {
            "item": list(self.item) if isinstance(self.item, tuple) else self.item,
            "value": self._value if self.decided else None,
            "decided": self.decided,
            "cost": self.cost.to_json(),
        }
        if self._refusal is not None:
            record["known"] = False
        if self.members is not None:
            record["members"] = self.members
        if self.details:
            record.update(self.details)
        if self.version is not None:
            record["version"] = self.version
        return record

    def __repr__(self) -> str:
        shown = repr(self._value) if self.decided else "undecided" if self.known else "unknown"
        return f"Answer({self.item!r}, {shown})"

    def _detail(self, name: str) -> Any:
        return self.details.get(name) if self.details else None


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
    def known(self) -> NDArray[np.bool_]:
        """False for the items that the graph does not have, asked with ``unknown="mark"``."""
        return np.ones(len(self), bool) if self._refusals is None else ~self._refusals.astype(bool)

    @property
    def values(self) -> NDArray[Any]:
        """Of bool, of int64, or of objects for names. Raises if any answer is undecided."""
        if not (known := self.known).all():
            return cast(NDArray[Any], self[int(known.argmin())].value)
        if not self.decided.all():
            raise UndecidedError(f"{np.count_nonzero(~self.decided)} of the answers {_ADVICE}")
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
