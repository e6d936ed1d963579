"""Edges as JSON objects or arrays, perhaps with records of vertices among them."""

import json
from collections.abc import Iterator
from typing import Any

from graphlocal.errors import DataError, UsageError
from graphlocal.formats import limits
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.collect import Collector
from graphlocal.formats.documents.nodes import NodeNames, weight_key
from graphlocal.formats.input.text import Text
from graphlocal.formats.objects import choose_columns
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, at_line, shown
from graphlocal.formats.row_rules import RowRules
from graphlocal.formats.table.columns import find_column, named_ends
from graphlocal.formats.table.ends import describes_vertices


class Number(str):
    """A number as it was typed: as a name, 1e3 is not 1000."""


DECODER = json.JSONDecoder(parse_int=Number, parse_float=Number)


def read_json_lines(text: Text, options: ReadOptions, warnings: Warnings) -> Iterator[EdgeBatch]:
    records = Records(options, warnings, "line")
    for chunk in text.chunks(limits.ROW_BYTES):
        for number, line in chunk.lines():
            if line.strip():
                records.add(number, _decoded(number, line))
        yield records.edges.take()
    records.finish()


def _decoded(number: int, line: str) -> object:
    try:
        return DECODER.decode(line)
    except json.JSONDecodeError as error:
        raise at_line(
            number, f"it is not one whole JSON value ({error.msg}, at character {error.pos + 1})"
        ) from None
    except RecursionError:
        raise at_line(number, "the JSON is nested too deeply") from None


class Records:
    """The first edge decides the keys, except that a later one may bring the first "weight"."""

    def __init__(self, options: ReadOptions, warnings: Warnings, unit: str) -> None:
        self._options = options
        self._warnings = warnings
        self._unit = unit
        self._rules = RowRules(options, warnings)
        self._names = NodeNames(options.name_attribute)
        self._keys: list[str] = []
        self._relation: str | None = None
        self._has_untyped_vertex = False
        self.edges = Collector(options.weight, unit, self._rules)

    def add(self, place: int, record: object) -> None:
        try:
            if isinstance(record, list):
                edge = self._from_array(record)
            elif not isinstance(record, dict):
                raise DataError(f"expected a JSON object or array, not {shown(record)}")
            elif self._is_vertex(record := _with_properties(record)):
                name = self._names.declare(record["id"], record.get(self._names.attribute))
                edge = (name,)
            else:
                edge = self._from_object(record)
        except DataError as error:
            raise DataError(f"{self._unit} {place}: {error}") from None
        if len(edge) == 1:
            self.edges.add_vertex(place, *edge)
        elif edge:
            self.edges.add_edge(place, *edge)

    def finish(self) -> None:
        if self._has_untyped_vertex and not self._keys:
            raise DataError(
                "its records describe vertices, and none an edge; "
                "if they are edges, name the two ends with --columns"
            )

    def _is_vertex(self, record: dict[Any, Any]) -> bool:
        if "id" not in record or any(key in record for key in self._keys[:2]):
            return False
        if record.get("type") in ("node", "vertex") or self._keys:
            return True
        names = list(record)
        if self._options.columns or named_ends(names):
            return False
        is_vertex = len(names) == 1 or describes_vertices(names)
        self._has_untyped_vertex |= is_vertex
        return is_vertex

    def _from_object(self, record: dict[Any, Any]) -> tuple[object, ...]:
        if not self._keys:
            self._choose_keys(record)
        if self._relation is not None and not self._rules.is_wanted(record.get(self._relation)):
            return ()
        source, target, weight = map(record.get, self._keys)
        # Neo4j writes an end as the node's own record.
        ends = (end.get("id", end) if isinstance(end, dict) else end for end in (source, target))
        return *(end if end is None else self._names.of(end) for end in ends), weight

    def _choose_keys(self, record: dict[str, Any]) -> None:
        if isinstance(record.get("nodes"), list):
            raise DataError("this is a whole graph as one JSON value; pass --format json")
        # Neo4j's "type" only says that this is a relationship.
        items = [item for item in record.items() if item != ("type", "relationship")]
        names, values = [name for name, _ in items], [value for _, value in items]
        is_numeric = [isinstance(value, Number | float) for value in values]
        chosen = choose_columns(
            names, is_numeric, lambda index: [str(values[index])], self._options, self._warnings
        )
        self._keys = [names[chosen.source], names[chosen.target]]
        self._keys.append("weight" if chosen.weight is None else names[chosen.weight])
        self._relation = None if chosen.relation is None else names[chosen.relation]

    def _from_array(self, record: list[Any]) -> tuple[object, ...]:
        options = self._options
        if options.relation is not None or options.name_attribute is not None:
            raise UsageError("--relation and --name-attribute need objects, and these are arrays")
        if len(record) < 2 or (len(record) > 3 and not options.columns and options.weight is None):
            raise DataError(
                f"expected 2 or 3 values, not {len(record)}; choose among more with --columns"
            )
        ends = options.columns or (1, 2)
        source, target = (record[find_column(end, None, len(record))] for end in ends)
        weight = record[2] if len(record) == 3 and set(ends) == {1, 2} else None
        if type(options.weight) is int:
            weight = record[options.weight - 1] if options.weight <= len(record) else None
        if isinstance(weight, dict):
            weight = weight.get(weight_key(options))
        return source, target, weight


def _with_properties(record: dict[Any, Any]) -> dict[Any, Any]:
    """A graph database keeps the user's fields apart from its own."""
    properties = record.get("properties")
    if not isinstance(properties, dict):
        return record
    return record | {key: value for key, value in properties.items() if key not in record}
