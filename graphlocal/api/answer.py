"""An oracle's answer for one item."""

import warnings
from collections.abc import Callable
from typing import Any, Generic, TypeVar, cast

from graphlocal.api.display import answer_html, cell, ranking_html
from graphlocal.api.json_result import JsonResult
from graphlocal.api.unknown import Refusal
from graphlocal.cost import Cost
from graphlocal.errors import UndecidedError, UsageError
from graphlocal.wording import describe_cost

ValueT = TypeVar("ValueT", covariant=True)
OUT_OF_BUDGET = "ran out of budget: check `decided` first, or raise the budget"


class Answer(JsonResult, Generic[ValueT]):
    """What the oracle says about one item, and what that cost.

    Test its `value`, not the answer: as a condition an answer is always true, and warns.
    """

    __slots__ = (
        "_refusal",
        "_value",
        "cost",
        "decided",
        "details",
        "item",
        "members",
        "version",
        "warnings",
    )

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
        warnings: tuple[str, ...] = (),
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
        self.warnings = warnings
        """Doubts about how the graph's source was read."""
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
            raise UndecidedError(f"the answer for {self.item!r} {OUT_OF_BUDGET}")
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
        """What ``ask --json`` prints. The value is null unless it is decided."""
        record = self._record()
        return {**record, "warnings": list(self.warnings)} if self.warnings else record

    def _record(self) -> dict[str, object]:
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

    def __bool__(self) -> bool:
        message = "an Answer is always true as a condition, whatever it says: test its .value"
        warnings.warn(message, stacklevel=2)
        return True

    def __repr__(self) -> str:
        return f"Answer({self.item!r}, {self._shown(repr)})"

    def _repr_html_(self) -> str:
        # Of the questions about one place, only a ranking has a list for its value.
        if self.details is not None and isinstance(self._value, list):
            notes = [f"Related to {cell(self.item)}. Cost: {describe_cost(self.cost)}."]
            notes += [f"Warning: {text}" for text in self.warnings]
            return ranking_html(cast(list[Any], self._value), notes)
        headline = f"{cell(self.item)}: {self._shown(cell)}"
        return answer_html(headline, self.to_json(), describe_cost(self.cost))

    def _shown(self, spell: Callable[[object], str]) -> str:
        return spell(self._value) if self.decided else "undecided" if self.known else "unknown"

    def _detail(self, name: str) -> Any:
        return self.details.get(name) if self.details else None
