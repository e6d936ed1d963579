"""The backend for a base with changes."""

import hashlib
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphlocal.backends.base import Adjacency, Backend, GraphFacts, Handles, Items
from graphlocal.backends.csr import SCAN_BATCH, scan_range
from graphlocal.backends.delegating import DelegatingBackend
from graphlocal.backends.node_names import node_names, spelling
from graphlocal.backends.versions.patch import Patch
from graphlocal.backends.versions.vertices import GONE, Added, Touched
from graphlocal.names import (
    Element,
    Int64Array,
    handle_array,
    name_key,
    name_keys,
    object_array,
    set_system_keys,
)

_COMMIT_WORDS = 1024


class Version(DelegatingBackend):
    """The base `inner` as a patch changes it.

    The engine reads `inner` and applies the patch by itself, so a mapped base stays as fast.
    """

    def __init__(self, inner: Backend, patch: Patch, facts: GraphFacts) -> None:
        super().__init__(inner)
        self.patch = patch
        self._facts = facts

    async def facts(self) -> GraphFacts:
        return self._facts

    async def neighbors(self, vertices: Handles) -> Adjacency:
        records = await self._records(vertices)
        touched = [self.patch.read(record) if record else None for record in records]
        return await edited_lists(self.inner, vertices, touched, self._facts.weighted)

    async def degrees(self, vertices: Handles) -> Int64Array:
        records = np.array(await self._records(vertices), np.int64)
        degrees = np.empty(len(vertices), np.int64)
        degrees[records == 0] = await self.inner.degrees(_narrowed(vertices[records == 0]))
        degrees[records != 0] = list(map(self.patch.degree, records[records != 0].tolist()))
        return degrees

    async def sample(self, count: int, rng: "np.random.Generator") -> Handles:
        """Uniform among all that the base had or that were added; those that are gone miss."""
        in_base = (await self.inner.facts()).vertices
        ever = in_base + self.patch.slots
        if self._facts.vertices == in_base == ever:
            return await self.inner.sample(count, rng)
        kept: list[object] = []
        while len(kept) < count:
            size = min((count - len(kept)) * ever // self._facts.vertices + 1, SCAN_BATCH)
            slots = rng.integers(ever, size=size) - in_base
            drawn = np.empty(size, object)
            drawn[slots >= 0] = object_array(map(Added, slots[slots >= 0].tolist()))
            if from_base := int(np.count_nonzero(slots < 0)):
                drawn[slots < 0] = await self.inner.sample(from_base, rng)
            kept += (await self._present(drawn)).tolist()
        return handle_array(kept[:count])

    def scan(self) -> AsyncIterator[Handles]:
        return self._with_changes(self.inner.scan(), 0, 1)

    def scan_shard(self, shard: int, shards: int) -> AsyncIterator[Handles]:
        return self._with_changes(self.inner.scan_shard(shard, shards), shard, shards)

    async def locate(self, names: Items) -> tuple[Handles, NDArray[np.bool_]]:
        handles, found = await self.inner.locate(names)
        found = found.copy()
        if self.patch.slots and not found.all():
            handles = handles.astype(object)
            for index in np.flatnonzero(~found).tolist():
                if added := self.added_as(names[index]):
                    handles[index], found[index] = added, True
        found[found] = await self._are_present(handles[found])
        return _narrowed(handles), found

    async def names(self, vertices: Handles) -> NDArray[Any]:
        return await self._of_each(vertices, self.inner.names, self._name_in, object)

    async def keys(self, vertices: Handles) -> Int64Array:
        return await self._of_each(vertices, self.inner.keys, self.patch.slot_key, np.int64)

    def added_as(self, name: object) -> Added | None:
        """The handle that changes gave this name, even if its vertex has gone since."""
        record = self.patch.record_of(key_of(name, self._facts))
        handle = self.patch.handle(record) if record else None
        is_it = isinstance(handle, Added) and self._name_in(handle.slot) == spelling(name)
        return handle if is_it and isinstance(handle, Added) else None

    def digest(self) -> str:
        """Tells this patch from any other. Stored words end in a commit, whose mark covers them."""
        words = self.patch.words.stored[-_COMMIT_WORDS:].tobytes() + self.patch.unstored().tobytes()
        return hashlib.sha256(words + repr(self.patch.objects).encode()).hexdigest()

    def _name_in(self, slot: int) -> Any:
        name: Any = self.patch.slot_name(slot)
        is_element = self._facts.sets is not None and self.patch.slot_key(slot) & 1
        return Element(name) if is_element else name

    async def _of_each(
        self,
        vertices: Handles,
        in_base: Callable[[Handles], Awaitable[NDArray[Any]]],
        in_slot: Callable[[int], object],
        dtype: type,
    ) -> NDArray[Any]:
        if vertices.dtype.kind != "O" or not (added := _are_added(vertices)).any():
            return await in_base(_narrowed(vertices))
        values: NDArray[Any] = np.empty(len(vertices), dtype)
        values[~added] = await in_base(_narrowed(vertices[~added]))
        values[added] = object_array(in_slot(handle.slot) for handle in vertices[added])
        return _narrowed(values)

    async def _records(self, vertices: Handles) -> list[int]:
        keys = await self.keys(vertices)
        return list(map(self.patch.record_for, keys.tolist(), vertices.tolist()))

    async def _are_present(self, vertices: Handles) -> NDArray[np.bool_]:
        degree = self.patch.degree
        facts, base = self._facts, await self.inner.facts()
        if facts.is_counted and facts.vertices == base.vertices + self.patch.slots:
            return np.ones(len(vertices), bool)
        return np.array([not r or degree(r) != GONE for r in await self._records(vertices)], bool)

    async def _present(self, vertices: Handles) -> Handles:
        present: Handles = vertices[await self._are_present(vertices)]
        return present

    async def _with_changes(
        self, scanned: AsyncIterator[Handles], shard: int, shards: int
    ) -> AsyncIterator[Handles]:
        async for batch in scanned:
            if len(present := await self._present(batch)):
                yield present
        async for slots in scan_range(0, self.patch.slots, shard, shards):
            if len(present := await self._present(object_array(map(Added, slots.tolist())))):
                yield present


async def edited_lists(
    base: Backend, vertices: Handles, touched: Sequence[Touched | None], weighted: bool
) -> Adjacency:
    """The lists in the base, each with the edits of its vertex if that was touched."""
    if not any(touched):
        return await base.neighbors(_narrowed(vertices))
    shown = np.flatnonzero([vertex is None or not vertex.hides_base for vertex in touched])
    lists = await base.neighbors(_narrowed(vertices[shown]))
    edits = [
        (row, key, handle, weight)
        for row, vertex in enumerate(touched)
        if vertex is not None
        for key, (handle, weight) in vertex.edits.items()
    ]
    count = len(lists.targets)
    rows = np.append(np.repeat(shown, np.diff(lists.offsets)), _column(edits, 0, np.int64))
    keys = name_keys(lists.targets) if lists.keys is None else lists.keys
    keys = np.append(keys, _column(edits, 1, np.int64))
    targets = np.append(lists.targets, handle_array([edit[2] for edit in edits]))
    # A removal's weight becomes NaN, which no other is.
    weights = np.ones(count) if lists.weights is None else lists.weights
    weights = np.append(weights, _column(edits, 3, np.float64))
    order = np.lexsort((keys, rows))  # It is stable, so an edit follows the entry that it replaces.
    kept = ~np.isnan(weights[order])
    kept[:-1] &= (np.diff(rows[order]) != 0) | (np.diff(keys[order]) != 0) | (order[1:] < count)
    order = order[kept]
    offsets = np.searchsorted(rows[order], np.arange(len(vertices) + 1)).astype(np.int64)
    return Adjacency(offsets, targets[order], weights[order] if weighted else None, keys[order])


def key_of(name: Any, facts: GraphFacts) -> int:
    is_element = isinstance(name, Element)
    key = name_key(node_names([name.name if is_element else name])[0])
    return key if facts.sets is None else int(set_system_keys(np.array([key]), is_element)[0])


def _column(rows: list[Any], index: int, dtype: type) -> NDArray[Any]:
    return np.array([row[index] for row in rows], dtype)


def _are_added(vertices: Handles) -> NDArray[np.bool_]:
    return np.array([type(handle) is Added for handle in vertices], bool)


def _narrowed(array: NDArray[Any]) -> NDArray[Any]:
    """Integers as int64 again, once the objects that were among them are gone."""
    return handle_array(array.tolist()) if array.dtype.kind == "O" else array
