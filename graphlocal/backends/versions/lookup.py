"""Reading from the base, in batches, what some changes depend on."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, TypeVar

from graphlocal.backends.base import Backend, GraphFacts
from graphlocal.backends.versions.version import key_of
from graphlocal.cost import Cost
from graphlocal.names import handle_array, name_keys

T = TypeVar("T")


class BaseFacts:
    """Vertices and lists of the base, by key."""

    def __init__(self, base: Backend, facts: GraphFacts) -> None:
        self.cost = Cost()
        self.keys: dict[Any, int] = {}
        """By name, also for those that the base lacks."""
        self.handles: dict[Any, object] = {}
        """By name, for those that it has."""
        self.degrees: dict[object, int] = {}
        """By handle."""
        self.lists: dict[object, dict[int, tuple[object, float]]] = {}
        """By handle: each neighbour's handle and weight, by its key."""
        self._base = base
        self._facts = facts

    async def read_names(self, names: Iterable[Any]) -> None:
        for batch in self._batches(names):
            handles, found = await self._base.locate(handle_array(batch))
            known = [name for name, is_there in zip(batch, found.tolist(), strict=True) if is_there]
            handles = handle_array(handles[found].tolist())
            self.handles.update(zip(known, handles.tolist(), strict=True))
            self.keys.update(zip(known, (await self._base.keys(handles)).tolist(), strict=True))
            self.keys.update({n: key_of(n, self._facts) for n in batch if n not in self.handles})
        await self.read_degrees(self.handles.values())

    async def read_degrees(self, vertices: Iterable[object]) -> None:
        for batch in self._batches(v for v in vertices if v not in self.degrees):
            degrees = await self._base.degrees(handle_array(batch))
            self.degrees.update(zip(batch, degrees.tolist(), strict=True))
            self.cost += Cost(queries=len(batch), round_trips=self._base.remote)

    async def read_lists(self, vertices: Iterable[object]) -> None:
        for batch in self._batches(vertices):
            lists = await self._base.neighbors(handle_array(batch))
            keys = (name_keys(lists.targets) if lists.keys is None else lists.keys).tolist()
            weights = [1.0] * len(keys) if lists.weights is None else lists.weights.tolist()
            entries = list(
                zip(keys, zip(lists.targets.tolist(), weights, strict=True), strict=True)
            )
            for v, (start, stop) in zip(batch, pairwise(lists.offsets.tolist()), strict=True):
                self.lists[v] = dict(entries[start:stop])
            self.cost += Cost(len(keys), len(batch), round_trips=self._base.remote)

    def _batches(self, items: Iterable[T]) -> Iterator[list[T]]:
        distinct, size = list(dict.fromkeys(items)), self._base.batch_size
        return (distinct[start : start + size] for start in range(0, len(distinct), size))
