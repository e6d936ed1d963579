"""JSON Lines: an object or an array for each edge."""

import json
from collections.abc import Iterator
from typing import Any

from graphlocal.errors import DataError
from graphlocal.formats import limits
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.collect import Collector
from graphlocal.formats.input.text import Text
from graphlocal.formats.objects import choose_columns
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, at_line, shown
from graphlocal.formats.table.columns import find_column


class _Number(str):
    """A number as it was typed: as a name, 1e3 is not 1000."""


_DECODER = json.JSONDecoder(parse_int=_Number, parse_float=_Number)


def read_json_lines(text: Text, options: ReadOptions, warnings: Warnings) -> Iterator[EdgeBatch]:
    edges = Collector(options.weight)
    keys: list[str] | None = None
    for chunk in text.chunks(limits.ROW_BYTES):
        for number, line in chunk.lines():
            if not line.strip():
                continue
            record = _record(number, line)
            if isinstance(record, list):
                edges.add_edge(number, *_from_array(number, record, options))
                continue
            keys = keys or _choose_keys(number, record, options, warnings)
            edges.add_edge(number, record.get(keys[0]), record.get(keys[1]), record.get(keys[2]))
        yield edges.take()


def _record(number: int, line: str) -> list[Any] | dict[str, Any]:
    try:
        record = _DECODER.decode(line)
    except json.JSONDecodeError as error:
        raise at_line(
            number, f"it is not one whole JSON value ({error.msg}, at character {error.pos + 1})"
        ) from None
    except RecursionError:
        raise at_line(number, "the JSON is nested too deeply") from None
    if not isinstance(record, list | dict):
        raise at_line(number, f"expected a JSON object or array, not {shown(line)}")
    return record


def _choose_keys(
    number: int, record: dict[str, Any], options: ReadOptions, warnings: Warnings
) -> list[str]:
    """The first object decides, except that a later one may bring the first "weight"."""
    if isinstance(record.get("nodes"), list):
        raise at_line(number, "this is a whole graph as one JSON value; write an edge a line")
    names = list(record)
    is_numeric = [isinstance(value, _Number | float) for value in record.values()]
    try:
        chosen = choose_columns(names, is_numeric, options, warnings)
    except DataError as error:
        raise at_line(number, str(error)) from None
    return [*(names[index] for index in chosen), "weight"]


def _from_array(number: int, record: list[Any], options: ReadOptions) -> tuple[Any, Any, Any]:
    if len(record) < 2 or (len(record) > 3 and not options.columns and options.weight is None):
        raise at_line(
            number, f"expected 2 or 3 values, not {len(record)}; choose among more with --columns"
        )
    source, target = (
        record[find_column(end, None, len(record))] for end in options.columns or (1, 2)
    )
    weight = record[2] if len(record) == 3 and set(options.columns or (1, 2)) == {1, 2} else None
    if type(options.weight) is int:
        weight = record[options.weight - 1] if options.weight <= len(record) else None
    if isinstance(weight, dict):
        weight = weight.get(options.weight if isinstance(options.weight, str) else "weight")
    return source, target, weight
