"""Copying any backend's graph into Neo4j, a batch at a time."""

import asyncio
from collections.abc import AsyncIterator
from dataclasses import replace
from typing import Any

import numpy as np

from graphlocal.backends.base import Backend, GraphFacts, Handles
from graphlocal.backends.key_names import KeyNames, is_utf8
from graphlocal.backends.neo4j.connection import Connection, new_driver
from graphlocal.backends.neo4j.cypher import LOAD_MARKER, quote
from graphlocal.backends.neo4j.nodes import Nodes
from graphlocal.backends.neo4j.options import ELEMENT_ID, Neo4jOptions, Neo4jUrl
from graphlocal.backends.neo4j.schema import Indexes
from graphlocal.errors import DataError, UsageError
from graphlocal.names import Element, Name, canonical_name
from graphlocal.progress import Progress

_ROWS = 5000


async def load_graph(
    source: Backend, url: str, *, append: bool = False, progress: Progress | None = None
) -> str:
    """Copy `source` into the database at `url`. Returns the URL that opens it, less credentials.

    A label that has nodes is refused, unless `append` asks to add what it lacks. Until the last
    batch is in, a marker node makes graphlocal refuse to open the graph.
    """
    facts = await source.facts()
    parsed = Neo4jUrl.parse(url)
    options = _completed(parsed.options, facts)
    async with new_driver(parsed) as driver:
        patient = replace(
            options, timeout=max(options.timeout, 300), retries=max(options.retries, 5)
        )
        connection = Connection(driver, patient, parsed.server)
        await connection.check_version()
        loader = _Loader(source, facts, connection, options, append, progress)
        await loader.load()
    return str(replace(parsed, options=options))


def _completed(options: Neo4jOptions, facts: GraphFacts) -> Neo4jOptions:
    """`options`, with a name for everything that this graph needs to store."""
    keys = [options.key_of(label) for label in options.all_labels]
    if len(options.labels) > 1 or any(len(key) > 1 or ELEMENT_ID in key for key in keys):
        raise UsageError("an import writes one label, with one property as its key")
    if options.where or options.edge_where:
        raise UsageError("an import writes the whole graph, so its URL takes no filters")
    if len(options.types) > 1:
        raise UsageError("an import writes one relationship type; the URL names several")
    if not facts.weighted and (options.weight or options.cost):
        raise UsageError("the URL names a weight or cost property, but the graph has no weights")
    options = replace(options, types=options.types or ("EDGE",))
    if facts.sets is not None:
        cost = (options.cost or "cost") if facts.weighted else None
        return replace(options, elements=options.elements or "Element", cost=cost)
    if options.elements is not None:
        raise UsageError("the URL names elements, but the graph is not a set system")
    return replace(options, weight=(options.weight or "weight") if facts.weighted else None)


class _Loader:
    def __init__(
        self,
        source: Backend,
        facts: GraphFacts,
        connection: Connection,
        options: Neo4jOptions,
        append: bool,
        progress: Progress | None,
    ) -> None:
        self._source, self._facts = source, facts
        self._connection, self._options = connection, options
        self._append = append
        self._verb = "MERGE" if append else "CREATE"
        self._progress = progress or (lambda stage, done, total: None)
        self._labels = [Nodes(connection, x, options.key_of(x)) for x in options.all_labels]
        # Quoting now refuses a bad name before anything is written.
        self._type = quote(options.types[0])
        weight = options.weight or options.cost
        self._weight = None if weight is None else quote(weight)

    async def load(self) -> None:
        write, label = self._connection.write, self._labels[0].label
        indexes = await Indexes.read(self._connection)
        await self._refuse_to_mix()
        has_text = await self._find_text_names()
        for nodes, text in zip(self._labels, has_text, strict=True):
            await self._prepare(nodes, text, indexes)
        await write(f"MERGE (:{LOAD_MARKER} {{label: $label}})", label=label)
        await self._write_nodes()
        await self._write_relationships()
        await self._index_weights()
        await write(f"MATCH (m:{LOAD_MARKER} {{label: $label}}) DELETE m", label=label)

    async def _refuse_to_mix(self) -> None:
        for nodes in self._labels:
            count = await self._connection.value(f"RETURN COUNT {{ (:{nodes.queries.label}) }}")
            if count and not self._append:
                raise UsageError(
                    f"the database already has {count:,} :{nodes.label} nodes. Choose another "
                    "label in the URL, or pass --append to add to them"
                )

    async def _find_text_names(self) -> list[bool]:
        """For each label, whether some name is text, in which case all are stored as text."""
        has_text = [False] * len(self._labels)
        async for batch in self._batches("Checking names"):
            for side, name in await self._names(batch):
                if isinstance(name, str):
                    has_text[side] = True
                    if not is_utf8(name):
                        raise DataError(f"Neo4j cannot store the name {name!r}: it is not Unicode")
        return has_text

    async def _prepare(self, nodes: Nodes, has_text: bool, indexes: Indexes) -> None:
        if (nodes.label, *nodes.key) not in indexes.on_nodes:
            await self._connection.write(nodes.queries.constraint)
            indexes.on_nodes[(nodes.label, *nodes.key)] = "ONLINE"
        if self._append:
            nodes.require_index(indexes)
            await nodes.take_census(await self._connection.value(f"RETURN {nodes.census}"))
        if nodes.count == 0:
            nodes.names = KeyNames((str if has_text else int,))
        elif has_text and nodes.names.are_keys:
            raise DataError(
                f"the keys of :{nodes.label} are integers, but this graph has text names"
            )

    async def _write_nodes(self) -> None:
        async for batch in self._batches("Writing nodes"):
            names = await self._names(batch)
            for side, nodes in enumerate(self._labels):
                label, key = nodes.queries.label, nodes.queries.properties[0]
                if keys := [nodes.names.key(name) for own, name in names if own == side]:
                    query = f"UNWIND $keys AS k {self._verb} (:{label} {{{key}: k}})"
                    await self._connection.write(query, keys=keys)

    async def _write_relationships(self) -> None:
        query = self._relationship_query()
        start, end = self._labels[0], self._labels[-1]
        async for batch in self._batches("Writing relationships"):
            lists = await self._source.neighbors(batch)
            owners = np.repeat(np.arange(len(batch)), np.diff(lists.offsets))
            own_keys = (await self._source.keys(batch))[owners]
            if self._facts.sets is not None:
                once = np.flatnonzero(own_keys & 1 == 0)
            else:
                keys = await self._source.keys(lists.targets) if lists.keys is None else lists.keys
                once = np.flatnonzero(own_keys < keys)
            for first in range(0, len(once), _ROWS):
                rows = once[first : first + _ROWS]
                await self._connection.write(
                    query,
                    a=[start.names.key(name) for _, name in await self._names(batch[owners[rows]])],
                    b=[end.names.key(name) for _, name in await self._names(lists.targets[rows])],
                    w=None if lists.weights is None else lists.weights[rows].tolist(),
                )

    def _relationship_query(self) -> str:
        start, end = self._labels[0].queries, self._labels[-1].queries
        ends = f"{start.match('a', '$a[i]')} {end.match('b', '$b[i]')}"
        # Appending never alters what is there: another weight becomes a parallel relationship.
        weight = f" {{{self._weight}: $w[i]}}" if self._options.weight else ""
        link = f"{self._verb} (a)-[:{self._type}{weight}]-{'' if self._append else '>'}(b)"
        cost = f" SET a.{self._weight} = coalesce(a.{self._weight}, $w[i])"
        return f"UNWIND range(0, size($a) - 1) AS i {ends} {link}" + cost * bool(self._options.cost)

    async def _index_weights(self) -> None:
        """Estimates of a weight need the largest one, which only an index gives without a scan."""
        options, label = self._options, self._labels[0].label
        if options.weight is not None:
            pattern, token, name = f"()-[x:{self._type}]-()", options.types[0], options.weight
        elif options.cost is not None:
            pattern, token, name = f"(x:{quote(label)})", label, options.cost
        else:
            return
        self._progress("Indexing weights", 0, None)
        await self._connection.write(
            f"CREATE INDEX IF NOT EXISTS FOR {pattern} ON (x.{quote(name)})"
        )
        while True:
            indexes = await Indexes.read(self._connection)
            states = indexes.on_relationships if options.weight else indexes.on_nodes
            if states.get((token, name)) != "POPULATING":
                return
            await asyncio.sleep(0.1)

    async def _batches(self, stage: str) -> AsyncIterator[Handles]:
        done = 0
        async for batch in self._source.scan():
            for start in range(0, len(batch), _ROWS):
                self._progress(stage, done + start, self._facts.vertices)
                yield batch[start : start + _ROWS]
            done += len(batch)

    async def _names(self, vertices: Handles) -> list[tuple[int, Name]]:
        """For each vertex, the index of its label and its name."""
        names: list[Any] = (await self._source.names(vertices)).tolist()
        return [
            (1, canonical_name(n.name)) if isinstance(n, Element) else (0, canonical_name(n))
            for n in names
        ]
