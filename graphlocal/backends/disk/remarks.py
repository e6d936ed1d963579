"""The optional fields of a store's header: kinds of vertex, and doubts about the source."""

import json
from dataclasses import replace
from typing import Any

from graphlocal.backends.base import GraphFacts, Reading
from graphlocal.errors import DataError

_ROOM = 2800
"""The bytes that they may take of the header's one page."""


def to_fields(facts: GraphFacts) -> dict[str, object]:
    """Texts are shortened, the samples first, until they fit."""
    for longest_name, longest_warning in (80, 1000), *((20, n) for n in (1000, 300, 160, 80, 20)):
        fields: dict[str, object] = {"kinds": facts.kinds} if facts.kinds else {}
        if facts.warnings:
            reading = facts.reading or Reading()
            fields["warnings"] = [_short(text, longest_warning) for text in facts.warnings]
            fields["reading"] = {
                "format": reading.format,
                "columns": [_short(column, longest_name) for column in reading.columns],
                "edges": [[_short(end, longest_name) for end in edge] for edge in reading.edges],
            }
        if len(json.dumps(fields)) <= _ROOM:
            return fields
    raise DataError(f"the names of the graph's kinds take more than {_ROOM:,} bytes")


def with_fields(facts: GraphFacts, record: dict[str, Any]) -> GraphFacts:
    """Raises what a malformed header raises."""
    if kinds := record.get("kinds"):
        if not all(type(count) is int and 0 <= count <= facts.vertices for count in kinds.values()):
            raise ValueError("the kinds do not fit the counts")
        facts = replace(facts, kinds=kinds)
    if warnings := record.get("warnings"):
        how = record["reading"]
        reading = Reading(how["format"], tuple(how["columns"]), tuple(map(tuple, how["edges"])))
        facts = replace(facts, warnings=tuple(map(str, warnings)), reading=reading)
    return facts


def _short(value: object, longest: int) -> object:
    """Keeps the end too, which is where a warning names its flag."""
    if not isinstance(value, str) or len(value) <= longest:
        return value
    return f"{value[: longest // 2 - 2]}...{value[-(longest // 2 - 1) :]}"
