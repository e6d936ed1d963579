"""From names to handles, through the engine, and from its raw values back to names."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from graphlocal.api.answers import Answers
from graphlocal.api.live import LiveCalls
from graphlocal.api.tables import Context
from graphlocal.api.unknown import Refusal, Refusals, hints
from graphlocal.backends.base import Handles, Items
from graphlocal.backends.live.forecast import Forecast
from graphlocal.backends.live.readers import version_of
from graphlocal.backends.node_names import is_name
from graphlocal.cost import Cost
from graphlocal.engine.plan import Plan
from graphlocal.engine.questions import COST_FIELDS, NOT_AN_EDGE
from graphlocal.engine.session import Session
from graphlocal.errors import UsageError
from graphlocal.names import Element, handle_array, object_array
from graphlocal.oracles.catalog.base import Measure, OracleSpec
from graphlocal.oracles.common.parts import PartSolver

_ARRAY_TYPES = {"bool": np.bool_, "int": np.int64}
_LISTS_PER_ANSWER = 3
_TRIPS_PER_BATCH = 20
_FEWEST_TO_COPY_FOR = 10_000
_MOST_HINTS = 20
_NO_EDGE = Refusal("edge")


class Found(NamedTuple):
    """What a look-up of items gave."""

    handles: Handles
    """Those of the items that the graph has; for edges, two in a row."""
    refusals: Refusals | None = None
    """None if it has them all."""


@dataclass(frozen=True)
class BoundOracle:
    """One oracle, with its budget, on one open graph."""

    session: Session
    spec: OracleSpec[Any]
    budget: int
    cold: bool
    kind: str | None = None
    """The one kind of vertex that an export answers for."""
    max_queries: int | None = None
    live: LiveCalls | None = None
    """For a graph in a database, which chooses the session of each call."""
    marks_unknown: bool = False
    """Whether `find` and `by_handle` go on past an item that the graph does not have."""

    @property
    def arity(self) -> int:
        return self.spec.names_per_item()

    @property
    def item_count(self) -> int | None:
        """How many answers the whole solution has, as far as the facts tell."""
        facts = self.session.facts
        if not facts.is_counted:
            return None
        if facts.kinds and self.kind is not None:
            return facts.kinds[self.kind]
        return {"edge": facts.edges, "set": facts.sets}.get(self.spec.item, facts.vertices)

    @cached_property
    def context(self) -> Context:
        facts, spec = self.session.facts, self.spec
        value = "ranking" if spec.name == "personalized-pagerank" else spec.value
        kinds = tuple(facts.kinds or ())
        return Context(spec.name, value, kinds, facts.warnings, self.marks_unknown)

    async def by_name(self, items: Items, members: bool) -> Answers[Any]:
        async def work(bound: BoundOracle) -> Answers[Any]:
            return await bound.by_handle(await bound.locate(items), members)

        return await self.call(work, len(items))

    def on(self, session: Session) -> "BoundOracle":
        return replace(self, session=session, live=None)

    async def call(
        self, work: Callable[["BoundOracle"], Awaitable[Answers[Any]]], size: int
    ) -> Answers[Any]:
        """The answers that `work` gives for `size` items, all from one state of the graph."""
        if self.live is None:
            return await work(self)

        async def on(session: Session) -> tuple[Answers[Any], Session]:
            return await work(self.on(session)), session

        expected = Forecast(_LISTS_PER_ANSWER * size, _TRIPS_PER_BATCH)
        (answers, session), meter = await self.live.call(
            on,
            cold=self.cold,
            reads_ahead=self.max_queries is None,
            forecast=expected if size >= _FEWEST_TO_COPY_FOR else None,
        )
        engine, answers.cost = answers.cost, meter.in_place_of(answers.cost)
        if size == 1:
            answers.costs = np.array([astuple(answers.cost)], np.int64)
        else:
            # Every answer waited for the look-up and the checks.
            waited = max(0, answers.cost.round_trips - engine.round_trips)
            answers.costs = answers.costs + astuple(Cost(round_trips=waited))
        answers.version = version_of(session.backend)
        return answers

    async def locate(self, items: Items) -> Handles:
        """The items' handles; for edges, two in a row."""
        return (await self.find(items)).handles

    async def find(self, items: Items) -> Found:
        self.session.check_open()
        names = _flatten_pairs(items, self.spec.item) if self.arity == 2 else items
        if isinstance(names, np.ndarray) and names.ndim != 1:
            raise UsageError(f"give a flat array of names, not one of shape {names.shape}")
        handles, found = await self._look_up(names)
        if found.all():
            return Found(handles)
        has = found.reshape(-1, self.arity)
        known = has.all(axis=1)
        rows = np.flatnonzero(~known)
        places = has[rows].argmin(axis=1).tolist() if self.arity == 2 else None
        refusals = await self._refusals(items, rows, places)
        return Found(handles[known.repeat(self.arity)], refusals)

    async def _look_up(self, names: Items) -> tuple[Handles, NDArray[np.bool_]]:
        session = self.session
        try:
            handles, found = await session.guard(session.backend.locate(names))
        except UsageError:
            # Some backends refuse what cannot be a name at all, such as a missing value.
            if not self.marks_unknown:
                raise
            found = np.fromiter(map(is_name, names), bool, len(names))
            some, has = await session.guard(session.backend.locate(object_array(names)[found]))
            handles = np.zeros(len(names), some.dtype)
            handles[found] = some
            found[found.copy()] = has
        if self.spec.item == "set":
            found = found & np.array([not isinstance(name, Element) for name in names], bool)
        return handles, found

    async def _refusals(
        self, items: Items, rows: NDArray[np.intp], places: list[Any] | None
    ) -> Refusals:
        """For the `rows` with an unknown name, at these `places` if items have several."""
        lacks: Any = "set" if self.spec.item == "set" else "vertex"
        places = places or [None] * len(rows)
        hinted = rows[: _MOST_HINTS if self.marks_unknown else 1].tolist()
        first = list(zip(hinted, places, strict=False))
        names = [items[row] if place is None else items[row][place] for row, place in first]
        shared = {place: Refusal(lacks, place) for place in set(places)}
        refusals = np.full(len(items), None, object)
        refusals[rows] = object_array(map(shared.__getitem__, places))
        for (row, place), hint in zip(first, await hints(self.session, names), strict=True):
            refusals[row] = Refusal(lacks, place, hint)
        if not self.marks_unknown:
            raise refusals[rows[0]].error(items[rows[0]])
        return refusals

    def is_of_kind(self, name: object) -> bool:
        return self.kind is None or (isinstance(name, str) and name.startswith(f"{self.kind}:"))

    async def by_handle(self, handles: Handles, members: bool) -> Answers[Any]:
        members = members and self.spec.value == "part"
        plan: Plan[Any] = (
            Measure(self.spec, PartSolver.answer_with_members) if members else self.spec
        )
        questions = await self.session.run(
            plan,
            handles,
            budget=self.budget,
            cold=self.cold,
            arity=self.arity,
            max_queries=self.max_queries,
        )
        items = await self._names(handles)
        values: list[Any] = questions.values
        without_value, refusals = questions.undecided, None
        if self.arity == 2:
            items = items.reshape(-1, 2)
            if non_edges := [row for row, value in enumerate(values) if value is NOT_AN_EDGE]:
                if not self.marks_unknown:
                    raise _NO_EDGE.error(items[non_edges[0]].tolist())
                refusals = np.full(len(items), None, object)
                refusals[non_edges] = _NO_EDGE
                without_value = [*without_value, *non_edges]
        decided = np.ones(questions.size, bool)
        decided[without_value] = False
        for index in without_value:
            values[index] = (None, None) if members else None
        parts = await self._named_parts([value[1] for value in values]) if members else None
        return Answers(
            items,
            await self._value_array([value[0] for value in values] if members else values, decided),
            decided,
            np.frombuffer(cast(bytes, questions.costs), np.int64).reshape(-1, COST_FIELDS),
            questions.ledger.cost(),
            parts,
            self.session.backend.graph_version,
            refusals=refusals,
            context=self.context,
        )

    async def _value_array(self, values: list[Any], decided: NDArray[np.bool_]) -> NDArray[Any]:
        kind = self.spec.value
        if kind in _ARRAY_TYPES:
            filled = values if decided.all() else [value or 0 for value in values]
            return np.array(filled, _ARRAY_TYPES[kind])
        array = object_array(values)
        if kind != "object":
            given = [index for index, value in enumerate(values) if value is not None]
            array[given] = await self._names(handle_array(array[given].tolist()))
        return array

    async def _named_parts(self, parts: list[list[Any] | None]) -> list[list[Any] | None]:
        everyone = handle_array([member for part in parts for member in part or ()])
        names = iter((await self._names(everyone)).tolist())
        return [None if part is None else [next(names) for _ in part] for part in parts]

    async def _names(self, handles: Handles) -> NDArray[Any]:
        return await self.session.guard(self.session.backend.names(handles))


def _flatten_pairs(edges: Items, kind: str) -> Items:
    if isinstance(edges, np.ndarray) and edges.ndim == 2 and edges.shape[1] == 2:
        return edges.reshape(-1)
    for edge in edges:
        if isinstance(edge, str) or not isinstance(edge, Sequence | np.ndarray) or len(edge) != 2:
            what = "an edge" if kind == "edge" else "the item"
            raise UsageError(f"{what} is a pair of names, not {edge!r}")
    return [name for edge in edges for name in edge]
