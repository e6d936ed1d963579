"""The answers that differ between two versions of a graph."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from graphlocal.api.bound_oracle import BoundOracle
from graphlocal.backends.versions.patch import Patch
from graphlocal.engine.cache import DERIVE
from graphlocal.engine.view import GraphView
from graphlocal.names import handle_array
from graphlocal.oracles.catalog.watching import Searching, flip_search
from graphlocal.oracles.flips import NO_VERTEX, FlipSearch

_TOUCHED_PER_SEARCH = 16


@dataclass(frozen=True, slots=True)
class Flip:
    """An answer that a change has altered."""

    item: Any
    before: Any = None
    after: Any = None
    change: int | None = None
    """Which of the watched changes it was, from 1. None for one that another writer committed."""
    version: int | None = None
    """The stored version that first has it."""
    is_added: bool = False
    """The vertex is new, so `before` means nothing."""
    is_removed: bool = False
    """The vertex is gone, so `after` means nothing."""
    decided: bool = True
    """False if the budget ran out here. This answer, and others beyond it, may have flipped."""

    def to_json(self) -> dict[str, object]:
        record = {"change": self.change, "version": self.version}
        values = {"before": self.before} if self.decided and not self.is_added else {}
        if self.decided and not self.is_removed:
            values["after"] = self.after
        known = {name: value for name, value in record.items() if value is not None}
        return {**known, "item": self.item, **(values if self.decided else {"decided": False})}


@dataclass(frozen=True, slots=True)
class Step:
    """Two patches on one base, of which the later was drafted from the earlier."""

    before: Patch
    after: Patch
    change: int | None = None


class _Comparison:
    """One search, which keeps what it has found if its budget runs out."""

    def __init__(self, searching: Searching, step: Step, touched: list[tuple[object, int]]) -> None:
        self.step = step
        self.touched = touched
        self.words: dict[int, int] = {}
        self.flips: list[tuple[object, object, object]] = []
        self.unfinished: FlipSearch | None = None
        self._searching = searching

    async def __call__(self, view: GraphView) -> None:
        view.patch = self.step.before
        after = view.sibling(self.step.after)
        search = self.unfinished = self._searching(view, after)
        self.flips = search.flips
        for handle, key in self.touched:
            search.enqueue(after, after.intern(handle, key, self.words.get(key, DERIVE)))
        await search.run()
        self.unfinished = None


async def flips_in(bound: BoundOracle, steps: Sequence[Step], version: int | None) -> list[Flip]:
    """Each step's flips in turn. The oracle's graph must be the last step's, or a later one."""
    session, searching = bound.session, flip_search(bound.spec)
    comparisons = []
    for step in steps:
        touched = step.after.touched_since(step.before.end)
        for start in range(0, len(touched), _TOUCHED_PER_SEARCH):
            some = touched[start : start + _TOUCHED_PER_SEARCH]
            comparisons.append(_Comparison(searching, step, some))
    if session.coins is not None:
        keys = [key for comparison in comparisons for _, key in comparison.touched]
        stored = await session.coins.words(np.array(keys, np.int64))
        words = dict(zip(keys, stored.tolist(), strict=True))
        for comparison in comparisons:
            comparison.words = words
    await session.run_each(list(comparisons), bound.budget)

    # Two searches may meet the same vertex, and one may decide what another could not.
    found: dict[tuple[int | None, object], tuple[object, object] | None] = {}
    for comparison in comparisons:
        change = comparison.step.change
        found.update({(change, handle): (old, new) for handle, old, new in comparison.flips})
        for handle in comparison.unfinished.undecided() if comparison.unfinished else ():
            found.setdefault((change, handle), None)
    return await _named(bound, found, version)


async def _named(
    bound: BoundOracle,
    found: dict[tuple[int | None, object], tuple[object, object] | None],
    version: int | None,
) -> list[Flip]:
    handles = {handle for _, handle in found}
    gives_vertices = bound.spec.value in ("vertex", "part")
    if gives_vertices:
        handles.update(value for pair in found.values() for value in pair or ())
        handles -= {None, NO_VERTEX}
    session = bound.session
    listed = await session.guard(session.backend.names(handle_array(list(handles))))
    names = dict(zip(handles, listed.tolist(), strict=True))

    def shown(value: object) -> object:
        if value is NO_VERTEX:
            return None
        if bound.spec.name == "vertex-cover":
            return value is not None
        return names.get(value) if gives_vertices else value

    flips = []
    for (change, handle), pair in found.items():
        if pair is None:
            flips.append(Flip(names[handle], change=change, version=version, decided=False))
            continue
        before, after = map(shown, pair)
        comes, goes = (value is NO_VERTEX for value in pair)
        if comes or goes or before != after:
            flips.append(Flip(names[handle], before, after, change, version, comes, goes))
    return flips
