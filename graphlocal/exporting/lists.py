"""The formats that hold only the solution: its edges, or its vertices."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphlocal.api.answers import Answers
from graphlocal.api.bound_oracle import BoundOracle
from graphlocal.engine.view import GraphView
from graphlocal.errors import UndecidedError, UsageError
from graphlocal.exporting.tables import Writer, quoted
from graphlocal.oracles.catalog.base import OracleSpec

# A comment to NetworkX. It spares `import` from guessing the separator and the header.
EDGES_HEADER = b"# source\ttarget\n"


class EdgeListWriter(Writer):
    """Each kept or matched edge once: two names and any weight, with tabs between."""

    suffix = ".edges"

    @classmethod
    def check(cls, bound: BoundOracle) -> None:
        if not gives_edges(bound.spec):
            raise _refusal(bound.spec, "edges")

    async def write(self, answers: Answers[Any]) -> None:
        _require_decided(answers)
        edges = (
            _matched(answers, self.bound)
            if answers.items.ndim == 1
            else answers.items[answers.values]
        )
        rows = edges.tolist()
        if self.bound.session.facts.weighted and rows:
            rows = [[*row, w] for row, w in zip(rows, await self._weights(edges), strict=True)]
        self.file.write(edge_lines(rows))

    def _header(self) -> bytes:
        return EDGES_HEADER

    async def _weights(self, edges: NDArray[Any]) -> list[object]:
        session = self.bound.session
        ends, _ = await session.guard(session.backend.locate(edges.reshape(-1)))
        return (await session.run(_EdgeWeight(), ends, budget=1, cold=False, arity=2)).values


class VertexListWriter(Writer):
    """The name of each chosen vertex or set, one a line."""

    suffix = ".vertices"

    @classmethod
    def check(cls, bound: BoundOracle) -> None:
        if not gives_vertices(bound.spec):
            raise _refusal(bound.spec, "vertices")

    async def write(self, answers: Answers[Any]) -> None:
        _require_decided(answers)
        chosen = answers.items[answers.values].tolist()
        self.file.write("".join([f"{_field(name)}\n" for name in chosen]).encode())


def edge_lines(edges: list[list[Any]]) -> bytes:
    """A weight has NetworkX's own spelling, which no reader can take for a timestamp."""
    lines = [
        f"{_field(u)}\t{_field(v)}" + (f"\t{{'weight': {weight[0]!r}}}\n" if weight else "\n")
        for u, v, *weight in edges
    ]
    return "".join(lines).encode()


def gives_edges(spec: OracleSpec[Any]) -> bool:
    return (spec.item, spec.value) in (("edge", "bool"), ("vertex", "vertex"))


def gives_vertices(spec: OracleSpec[Any]) -> bool:
    return spec.item != "edge" and spec.value == "bool"


@dataclass(frozen=True)
class _EdgeWeight:
    def build(self, graph: GraphView) -> "_Weighing":
        return _Weighing(graph)


@dataclass
class _Weighing:
    graph: GraphView

    async def answer_edge(self, u: int, v: int) -> float:
        return self.graph.weight(u, v)


def _matched(answers: Answers[Any], bound: BoundOracle) -> NDArray[Any]:
    """Both ends report a matched edge, perhaps in different shards: the lower name writes it.

    An end of a kind that is left out reports nothing, so then the other end does.
    """
    pairs = zip(answers.items.tolist(), answers.values.tolist(), strict=True)
    lower = np.array(
        [v is not None and (_rank(u) < _rank(v) or not bound.is_of_kind(v)) for u, v in pairs], bool
    )
    return np.column_stack((answers.items[lower].astype(object), answers.values[lower]))


def _rank(name: object) -> tuple[int, Any]:
    return (0, name) if isinstance(name, int) else (1, repr(name))


def _field(name: object) -> str:
    """The name as it is, unless a reader would trim it, split it or take it for a comment."""
    text = str(name)
    if isinstance(name, int):
        return text
    plain = text.isprintable() and text == text.strip() and not text.startswith(('"', "#", "%"))
    return text if text and plain else quoted(text)


def _require_decided(answers: Answers[Any]) -> None:
    if not answers.decided.all():
        item = answers[int(np.argmin(answers.decided))].item
        raise UndecidedError(
            f"the answer for {item!r} ran out of budget, and leaving it off the list would say "
            "no: raise the budget, or export jsonl, csv or parquet, which mark it undecided"
        )


def _refusal(spec: OracleSpec[Any], kind: str) -> UsageError:
    other = "edges, " * gives_edges(spec) + "vertices, " * gives_vertices(spec)
    return UsageError(
        f"the solution of {spec.name} is no list of {kind}: export it as {other}jsonl, csv or "
        "parquet"
    )
