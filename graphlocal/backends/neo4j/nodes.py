"""The nodes of one label, known by their keys as the database stores them."""

from collections import Counter
from collections.abc import AsyncIterator, Collection, Sequence
from dataclasses import replace
from typing import Any

from graphlocal.backends.key_names import KeyNames
from graphlocal.backends.neo4j.connection import Connection
from graphlocal.backends.neo4j.cypher import NodeQueries, Test
from graphlocal.backends.neo4j.options import ELEMENT_ID
from graphlocal.backends.neo4j.schema import Indexes
from graphlocal.errors import DataError, UsageError
from graphlocal.names import INT64_MIN

_PAGE = 16_384
_IDS_PER_PAGE = 65_536


class Nodes:
    """Keys are checked as they are met, because checking them all would be a scan."""

    def __init__(
        self,
        connection: Connection,
        label: str,
        key: tuple[str, ...],
        tests: Sequence[Test] = (),
        *,
        kind: str | None = None,
        are_elements: bool = False,
    ) -> None:
        self.connection = connection
        self.label, self.key = label, key
        self.queries = NodeQueries(label, key, tests)
        self.census = f"[{self.queries.count}, {self.queries.key_bounds}]"
        self.names = KeyNames((str,) * len(key), kind, are_elements)
        self.count = 0
        self.bounds: list[Any] = []
        """The first and the last key in the index."""
        self._shown_key = repr(key[0] if len(key) == 1 else key)
        self._has_label_index = True

    def require_index(self, indexes: Indexes) -> None:
        self._has_label_index = indexes.on_labels
        state = indexes.on_nodes.get((self.label, *self.key))
        if state is None and self.queries.properties:
            usable = ", ".join(
                f"label={label}" + "".join(f"&key={name}" for name in key)
                for label, *key in sorted(indexes.on_nodes, key=lambda x: x[0] != self.label)[:10]
            )
            raise UsageError(
                f"the key {self._shown_key} of :{self.label} has no index, so every look-up would "
                f"scan the database. Create one with:\n  {self.queries.constraint}"
                + (f"\nor use one that exists: {usable}" if usable else "")
                + f"\nA label without a key can go by key={self.label}.{ELEMENT_ID}. "
                "`graphlocal info` on the URL without parameters lists what the database holds"
            )
        if state not in (None, "ONLINE"):
            raise DataError(
                f"the index on :{self.label}({', '.join(self.key)}) is {state}, not ONLINE"
            )

    async def take_census(self, result: list[Any]) -> None:
        """Learn the number of nodes and the type of their keys, from the value of `census`."""
        self.count, self.bounds = result
        # The index orders keys by type first, so its two ends show a mix of text and numbers.
        if self.bounds:
            parts = self.bounds[0] if len(self.key) > 1 else self.bounds[:1]
            types = tuple(str if isinstance(part, str) else int for part in parts)
            self.names = replace(self.names, types=types)
            self.checked(self.bounds)
        elif self.count and self.queries.properties:
            await self.refuse_keyless()

    def keys_are_a_range(self) -> bool:
        if self.names.types != (int,) or self.queries.tests or not self.bounds:
            return False
        return bool(self.bounds[1] - self.bounds[0] + 1 == self.count)

    def checked(self, keys: list[Any]) -> list[Any]:
        """The keys, composite ones as tuples. One that is missing or of another type is refused."""
        types = self.names.types
        if len(types) == 1:
            self._check_part(keys, types[0], self.bounds)
            return keys
        for index, kind in enumerate(types):
            self._check_part([k[index] for k in keys], kind, [k[index] for k in self.bounds])
        return list(map(tuple, keys))

    def distinct(self, keys: list[Any]) -> list[Any]:
        """`checked`, for keys that came from different nodes."""
        keys = self.checked(keys)
        if len(set(keys)) < len(keys):
            [(key, nodes)] = Counter(keys).most_common(1)
            raise DataError(
                f"duplicate key: {nodes} :{self.label} nodes have {', '.join(self.key)} = {key!r}, "
                "and a key must name one vertex"
            )
        return keys

    async def refuse_keyless(self) -> None:
        """Name a node without a key, if there is one. It may scan, so call it only on evidence."""
        for (node,) in await self.connection.read(self.queries.keyless):
            raise DataError(
                f"the :{self.label} node with elementId(n) = {node!r} is missing its key "
                + self._shown_key
            )

    async def id_bounds(self) -> list[int]:
        """The label's lowest and highest internal id, if it has nodes."""
        if not self._has_label_index:
            raise UsageError(
                "sampling needs the label look-up index, which this database lacks. Create it "
                "with:\n  CREATE LOOKUP INDEX FOR (n) ON EACH labels(n)"
            )
        bounds: list[int] = await self.connection.value(f"RETURN {self.queries.id_bounds}")
        return bounds

    async def with_ids(self, ids: Sequence[int]) -> list[Any]:
        """The keys of the ids that are among these nodes, in the order given and with repeats."""
        [(found, wrapped)] = await self.connection.read(self.queries.by_ids, ids=sorted(set(ids)))
        key_of = dict(zip(found, self.distinct([key for (key,) in wrapped]), strict=True))
        return [key_of[i] for i in ids if i in key_of]

    def scan(self) -> AsyncIterator[list[Any]]:
        """All keys, a page at a time."""
        return self._by_key() if len(self.queries.properties) == 1 else self._by_id()

    async def _by_key(self) -> AsyncIterator[list[Any]]:
        start = INT64_MIN if self.names.types == (int,) else ""
        seen = 0
        while True:
            page = await self.connection.value(self.queries.page(), start=start, limit=_PAGE + 1)
            keys = self.distinct(page)
            seen += len(keys[:_PAGE])
            if len(keys) <= _PAGE:
                break
            # The extra key starts the next page, so a duplicate on the boundary shows.
            start = keys.pop()
            yield keys
        if seen < self.count:
            await self.refuse_keyless()
        if keys:
            yield keys

    async def _by_id(self) -> AsyncIterator[list[Any]]:
        """An index on several properties cannot be entered in the middle."""
        low, high = await self.id_bounds() or (0, -1)
        for start in range(low, high + 1, _IDS_PER_PAGE):
            if keys := await self.with_ids(range(start, min(start + _IDS_PER_PAGE, high + 1))):
                yield keys

    def _check_part(self, parts: Collection[Any], kind: type, bounds: list[Any]) -> None:
        if set(map(type, parts)) <= {kind}:
            return
        odd = next(part for part in parts if type(part) is not kind)
        if odd is None:
            raise DataError(
                f"a :{self.label} node is missing its key {self._shown_key}. Find it with:\n  "
                + NodeQueries(self.label, self.key).keyless
            )
        usual = [part for part in bounds if type(part) is kind]
        found = f"mixes types, such as {usual[0]!r} and {odd!r}" if usual else f"holds {odd!r}"
        raise DataError(
            f"the key {self._shown_key} of :{self.label} {found}; it must be all integers or all "
            "text"
        )
