from dataclasses import dataclass
from typing import ClassVar

from graphlocal.engine.view import GraphView
from graphlocal.oracles.catalog.base import ORACLES, OracleSpec, Order
from graphlocal.oracles.greedy.coloring import GreedyColoring
from graphlocal.parameters import parameter


@ORACLES.register
@dataclass(frozen=True, kw_only=True)
class Coloring(OracleSpec[int]):
    """Which colour does this vertex have, if no two neighbours share one?

    Greedy takes the vertices in order, and gives each the lowest colour, from 0, that its
    earlier neighbours lack. A vertex's colour is at most its degree. An answer needs all the
    earlier neighbours, so its cost grows exponentially with the degree: up to e^d/d lists.

    >>> await graph.oracle(Coloring()).ask(0)
    Answer(0, 1)

    Welsh and Powell, "An Upper Bound for the Chromatic Number of a Graph and Its Application to
    Timetabling Problems"; Nguyen and Onak, "Constant-Time Approximation Algorithms via Local
    Improvements".
    """

    name: ClassVar[str] = "coloring"
    value = "int"
    order: Order = parameter(
        "random", "The greedy order: random, or highest degree first, which needs fewer colours."
    )

    def build(self, graph: GraphView) -> GreedyColoring:
        return GreedyColoring(graph, self.order == "degree")
