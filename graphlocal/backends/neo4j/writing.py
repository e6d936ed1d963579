"""Storing a solution in the database: as a property of the nodes, or as relationships."""

import secrets
from typing import Any

from graphlocal.backends.neo4j.cypher import any_of, quote
from graphlocal.backends.neo4j.nodes import Nodes
from graphlocal.backends.neo4j.selection import Selection
from graphlocal.errors import UsageError

MARKER = "GraphlocalExport"
"""The label of a node that records that a label's property is ours to replace."""
RUN = "graphlocalRun"
"""The property that marks a relationship as ours, and says which export wrote it."""

_ROWS = 5000


class Neo4jWriter:
    """Every statement can be repeated, so a second run completes one that failed."""

    def __init__(self, selection: Selection, name: str, as_edges: bool, overwrite: bool) -> None:
        self._selection, self._connection = selection, selection.connection
        self._name, self._quoted = name, quote(name)
        self._as_edges, self._overwrite = as_edges, overwrite
        self._kinds = selection.kinds[: len(selection.options.labels)]
        self._run = secrets.token_hex(8)
        self._refuse_to_alter_the_graph()

    @property
    def description(self) -> str:
        name = self._name
        return f":{name} relationships" if self._as_edges else f"values of the property {name}"

    async def begin(self) -> None:
        for nodes in self._kinds:
            if not self._overwrite and await self._connection.value(
                self._is_taken(nodes), label=nodes.label, name=self._name
            ):
                what = "relationships of the type" if self._as_edges else "a property"
                raise UsageError(
                    f":{nodes.label} nodes already have {what} {self._name!r} that graphlocal did "
                    "not write. Choose another name, or replace what is there with --overwrite"
                )

    async def write_values(self, vertices: list[Any], values: list[Any]) -> None:
        for nodes in self._kinds:
            pairs = zip(map(nodes.names.key, vertices), values, strict=True)
            await self._in_batches(
                f"MERGE (:{MARKER} {{label: $label, property: $name}}) WITH 1 AS once "
                f"UNWIND $rows AS row WITH row, row[0] AS k {nodes.queries.match('n', 'k')} "
                f"SET n.{self._quoted} = row[1]",
                [[key, value] for key, value in pairs if key is not None],
                label=nodes.label,
                name=self._name,
            )

    async def write_edges(self, pairs: list[tuple[Any, Any]]) -> None:
        for start in self._kinds:
            for end in self._kinds:
                keys = ([start.names.key(u), end.names.key(v)] for u, v in pairs)
                await self._in_batches(
                    f"UNWIND $rows AS row WITH row[0] AS u, row[1] AS v "
                    f"{start.queries.match('a', 'u')} {end.queries.match('b', 'v')} "
                    f"MERGE (a)-[r:{self._quoted}]-(b) "
                    f"WITH a, b, collect(r)[0] AS r SET r.{RUN} = $run",
                    [row for row in keys if None not in row],
                    run=self._run,
                )

    async def finish(self) -> None:
        if not self._as_edges:
            return
        old = f"r.{RUN} <> $run" + f" OR r.{RUN} IS NULL" * self._overwrite
        query = f"MATCH {self._ours()} AND ({old}) WITH r LIMIT {_ROWS} DELETE r RETURN count(*)"
        while (await self._connection.write(query, run=self._run))[0][0]:
            pass

    async def abandon(self, error: BaseException) -> None:
        """Each batch was a transaction of its own."""

    def _ours(self) -> str:
        """The relationships of the type between two of the graph's vertices."""
        kinds = [nodes.queries for nodes in self._kinds]
        return f"(a)-[r:{self._quoted}]->(b) WHERE {any_of(kinds, 'a')} AND {any_of(kinds, 'b')}"

    def _is_taken(self, nodes: Nodes) -> str:
        if self._as_edges:
            link = f"(:{nodes.queries.label})-[r:{self._quoted}]-()"
            return f"RETURN EXISTS {{ MATCH {link} WHERE r.{RUN} IS NULL }}"
        return (
            f"RETURN NOT EXISTS {{ (:{MARKER} {{label: $label, property: $name}}) }} AND EXISTS "
            f"{{ MATCH (n:{nodes.queries.label}) WHERE n.{self._quoted} IS NOT NULL }}"
        )

    def _refuse_to_alter_the_graph(self) -> None:
        options = self._selection.options
        if self._as_edges and not options.types:
            raise UsageError(
                "without type= every relationship is an edge, so those written would be too: "
                "name the graph's types in the URL"
            )
        used = [name for nodes in self._kinds for name in nodes.key]
        used += [options.cost or "", *(rule.field for rule in options.node_filters)]
        if self._name in (options.types if self._as_edges else used):
            raise UsageError(f"{self._name!r} is part of the graph itself: write to another name")

    async def _in_batches(self, query: str, rows: list[Any], **parameters: object) -> None:
        for start in range(0, len(rows), _ROWS):
            await self._connection.write(query, rows=rows[start : start + _ROWS], **parameters)
