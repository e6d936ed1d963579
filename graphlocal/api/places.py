"""The questions about one place: from their items to handles, and from findings to answers."""

import asyncio
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, cast

import numpy as np

from graphlocal.api.answers import Answers
from graphlocal.api.bound_oracle import BoundOracle, Found
from graphlocal.backends.base import Handles, Items
from graphlocal.cost import Cost
from graphlocal.engine.plan import Plan
from graphlocal.engine.questions import COST_FIELDS, Questions
from graphlocal.errors import UsageError
from graphlocal.names import handle_array, object_array
from graphlocal.oracles.catalog.places import PlaceSpec
from graphlocal.oracles.places.base import Finding

_NAMED_PER_KEPT = 8


@dataclass(frozen=True)
class _Several:
    """In place of a handle: those of an item that is a list of names."""

    handles: list[Any]


@dataclass(frozen=True)
class BoundPlaces(BoundOracle):
    """A question about one place, with its budget, on one open graph."""

    spec: PlaceSpec[Any]

    async def find(self, items: Items) -> Found:
        # A tuple may be the name of a NetworkX vertex, and a list cannot.
        if not self.spec.takes_lists or not any(isinstance(item, list) for item in items):
            return await super().find(items)
        groups = [item if isinstance(item, list) else [item] for item in items]
        if not all(groups):
            raise UsageError(f"{self.spec.name} needs at least one vertex to start from")
        self.session.check_open()
        handles, found = await self._look_up([name for group in groups for name in group])
        looked_up = zip(handles.tolist(), found.tolist(), strict=True)
        known, lacking = [], {}
        for row, (item, group) in enumerate(zip(items, groups, strict=True)):
            own, has = zip(*islice(looked_up, len(group)), strict=True)
            if all(has):
                known.append(_Several(list(own)) if isinstance(item, list) else own[0])
            else:
                lacking[row] = has.index(False) if isinstance(item, list) else None
        if not lacking:
            return Found(object_array(known))
        refusals = await self._refusals(items, np.array(list(lacking)), list(lacking.values()))
        return Found(object_array(known), refusals)

    async def by_handle(self, handles: Handles, members: bool) -> Answers[Any]:
        plan = self.spec if members else self.spec.without_members()
        return await self.by_plan(plan, handles, members)

    async def by_plan(self, plan: Plan[Any], handles: Handles, members: bool) -> Answers[Any]:
        """`plan` must build this question's solver."""
        groups = self.groups(handles)
        findings, costs, cost = await self._find(plan, groups)
        if self.spec.ranked_kind is not None:
            await self._keep_kind(findings, *self.spec.ranked_kind)
        wanted = [handle for group in groups for handle in group]
        wanted += [handle for finding in findings for handle in _vertices_in(finding)]
        names = await self._name_of_each(wanted)
        details = [_details(finding, names, members) for finding in findings]
        values = [
            each.pop("ranking", finding.value) if finding.decided else None
            for finding, each in zip(findings, details, strict=True)
        ]
        is_int = self.spec.value == "int"
        return Answers(
            self._items(handles, names),
            np.array([v or 0 for v in values], np.int64) if is_int else object_array(values),
            np.array([finding.decided for finding in findings], bool),
            costs,
            cost,
            [each.pop("members", None) for each in details],
            self.session.backend.graph_version,
            details,
            context=self.context,
        )

    def groups(self, handles: Handles) -> list[list[Any]]:
        """The handles of each item."""
        if self.arity == 2:
            return list(handles.reshape(-1, 2).tolist())
        return [each.handles if isinstance(each, _Several) else [each] for each in handles.tolist()]

    async def _find(
        self, plan: Plan[Any], groups: list[list[Any]]
    ) -> tuple[list[Finding], Any, Cost]:
        """A batch has items of one size. Those of several sizes still share their round trips."""
        rows_by_size: defaultdict[int, list[int]] = defaultdict(list)
        for row, group in enumerate(groups):
            rows_by_size[len(group)].append(row)
        batches = await self._run_all(
            plan, [[groups[r] for r in rs] for rs in rows_by_size.values()]
        )
        findings: list[Any] = [None] * len(groups)
        costs = np.zeros((len(groups), COST_FIELDS), np.int64)
        for rows, batch in zip(rows_by_size.values(), batches, strict=True):
            costs[rows] = np.frombuffer(cast(bytes, batch.costs), np.int64).reshape(-1, COST_FIELDS)
            for row, value in zip(rows, batch.values, strict=True):
                findings[row] = value if isinstance(value, Finding) else Finding()
        return findings, costs, sum((batch.ledger.cost() for batch in batches), Cost())

    async def _run_all(self, plan: Plan[Any], batches: list[list[list[Any]]]) -> list[Questions]:
        async def run(groups: list[list[Any]]) -> Questions:
            flat = handle_array([handle for group in groups for handle in group])
            return await self.session.run(
                plan,
                flat,
                budget=self.budget,
                cold=self.cold,
                arity=len(groups[0]),
                caller=run,
                max_queries=self.max_queries,
            )

        if len(batches) == 1:
            return [await run(batches[0])]
        running = [asyncio.ensure_future(run(groups)) for groups in batches]
        try:
            return await asyncio.gather(*running)
        finally:
            for task in running:
                task.cancel()

    async def _keep_kind(self, findings: list[Finding], kind: str, top: int) -> None:
        """Cut each ranking to its best of one kind, naming little more of it than that takes."""
        unread = [(finding, finding.ranking) for finding in findings if finding.ranking]
        for finding, _ in unread:
            finding.ranking = []
        step = _NAMED_PER_KEPT * top
        while unread:
            names = await self._name_of_each([row[0] for _, rows in unread for row in rows[:step]])
            for finding, rows in unread:
                kept = [row for row in rows[:step] if str(names[row[0]]).startswith(f"{kind}:")]
                finding.ranking = [*(finding.ranking or ()), *kept][:top]
            unread = [
                (finding, rows[step:])
                for finding, rows in unread
                if len(rows) > step and len(finding.ranking or ()) < top
            ]
            step *= _NAMED_PER_KEPT

    async def _name_of_each(self, handles: list[Any]) -> dict[Any, Any]:
        distinct = list(dict.fromkeys(handles))
        names = await self._names(handle_array(distinct))
        return dict(zip(distinct, names.tolist(), strict=True))

    def _items(self, handles: Handles, names: dict[Any, Any]) -> Any:
        items = handle_array(
            [
                [names[handle] for handle in each.handles]
                if isinstance(each, _Several)
                else names[each]
                for each in handles.tolist()
            ]
        )
        return items.reshape(-1, 2) if self.arity == 2 else items


def _vertices_in(finding: Finding) -> Iterator[object]:
    """The ends of its edges are the item and its members."""
    yield from finding.members or ()
    yield from finding.path or ()
    yield from (row[0] for row in finding.ranking or ())


def _details(finding: Finding, names: dict[Any, Any], members: bool) -> dict[str, Any]:
    def named(rows: Sequence[list[object]], columns: int) -> list[list[Any]]:
        return [[*map(names.__getitem__, row[:columns]), *row[columns:]] for row in rows]

    if not finding.decided:
        so_far = None if finding.ranking is None else named(finding.ranking, 1)
        certain = {"at_least": finding.at_least, "so_far": so_far}
        return {name: value for name, value in certain.items() if value is not None}
    details: dict[str, Any] = dict(finding.figures)
    if finding.ranking is not None:
        details["ranking"] = named(finding.ranking, 1)
    if finding.path is not None:
        details["path"] = [names[handle] for handle in finding.path]
    if finding.edges is not None:
        details["edges"] = named(finding.edges, 2)
    if finding.members is not None and (members or finding.edges is not None):
        details["members"] = [names[handle] for handle in finding.members]
    if "members" in details or "path" in details:
        details["truncated"] = finding.truncated
    return details
