"""Single answers as CSV."""

from typing import Any, BinaryIO

from graphlocal.api.answer import Answer
from graphlocal.api.bound_oracle import BoundOracle
from graphlocal.exporting.tables import CsvWriter, json_text
from graphlocal.oracles.catalog.base import OracleSpec
from graphlocal.oracles.catalog.places import PlaceSpec

_MEMBERS = ("members", "truncated", "at_least")
_DETAILS = {
    "community": ("conductance", "members", "truncated"),
    "component": _MEMBERS,
    "distance": ("path", "truncated", "at_least"),
    "neighborhood": _MEMBERS,
    "personalized-pagerank": ("so_far",),
    "triangles": ("coefficient",),
}


class AnswerCsv(CsvWriter):
    """The columns of an export, then what only `ask` gives. A list is one cell of JSON."""

    def __init__(self, file: BinaryIO, bound: BoundOracle, guards: bool, marks: bool) -> None:
        self._guards = guards
        self._is_pair = bound.spec.names_per_item() == 2
        self._extras = [*_details_of(bound.spec), *["known"] * marks]
        super().__init__(file, bound)

    def write_one(self, answer: Answer[Any]) -> None:
        value = answer.value if answer.decided else None
        if self.bound.spec.value == "object" and not isinstance(value, float | None):
            value = json_text(value)
        cells = [
            *(answer.item if self._is_pair else [answer.item]),
            *(value, answer.decided, answer.cost.queries, answer.cost.lists),
            *(getattr(answer, name) for name in self._extras),
        ]
        self.file.write(",".join(map(self._cell, cells)).encode() + b"\n")

    def _columns(self) -> list[str]:
        names = ["source", "target"] if self._is_pair else ["item"]
        return [*names, "value", "decided", "queries", "lists", *self._extras]

    def _cell(self, value: object) -> str:
        if isinstance(value, float):
            return str(value)
        return super()._cell(json_text(value) if isinstance(value, list) else value)

    def _guarded(self, text: str) -> str:
        return super()._guarded(text) if self._guards else text


def _details_of(spec: OracleSpec[Any]) -> tuple[str, ...]:
    if isinstance(spec, PlaceSpec):
        return _DETAILS.get(spec.name, ()) + ("edges",) * getattr(spec, "edges", False)
    return ("members",) if spec.value == "part" else ()
