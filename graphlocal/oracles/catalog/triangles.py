from dataclasses import dataclass
from typing import ClassVar

from graphlocal.engine.view import GraphView
from graphlocal.oracles.catalog.base import ORACLES
from graphlocal.oracles.catalog.places import PlaceSpec
from graphlocal.oracles.places.triangles import TriangleCount


@ORACLES.register
@dataclass(frozen=True, kw_only=True)
class Triangles(PlaceSpec[int]):
    """How many triangles is this vertex in?

    That is the number of edges between its neighbours. The `coefficient` is their share of all
    pairs of neighbours, or 0 if there is no pair. It reads no more lists than the vertex has
    neighbours, and searches a hub's list where it can, without reading it through.

    >>> answer = await graph.oracle(Triangles()).ask(0)
    >>> answer.value, answer.coefficient
    (0, 0.0)
    """

    name: ClassVar[str] = "triangles"
    value = "int"

    def build(self, graph: GraphView) -> TriangleCount:
        return TriangleCount(graph)
