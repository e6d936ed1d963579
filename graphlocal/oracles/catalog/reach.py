from dataclasses import dataclass
from typing import ClassVar

from graphlocal.engine.view import GraphView
from graphlocal.oracles.catalog.base import ORACLES
from graphlocal.oracles.catalog.places import VertexSetSpec, unless_none
from graphlocal.oracles.places.reach import Connected, WithinHops
from graphlocal.parameters import parameter


@ORACLES.register
@dataclass(frozen=True, kw_only=True)
class Neighborhood(VertexSetSpec):
    """How many other vertices are within a few hops of this one, and which?

    A breadth-first search, which reads one layer's lists at a time and not those of the last.
    The `members` come nearest first. Past its budget it gives `at_least`, the number within
    the hops that it finished.

    >>> answer = await graph.oracle(Neighborhood(hops=2)).ask(0)
    >>> answer.value, answer.members
    (5, [1, 10, 2, 11, 20])
    """

    name: ClassVar[str] = "neighborhood"
    hops: int = parameter(2, "How many edges away a member may be.", minimum=0)

    def build(self, graph: GraphView) -> WithinHops:
        return WithinHops(graph, unless_none(self.limit), self.edges, self.hops)


@ORACLES.register
@dataclass(frozen=True, kw_only=True)
class Component(VertexSetSpec):
    """How large is this vertex's connected component, and who is in it?

    A breadth-first search to the end, which reads the whole component. It is for telling small
    components from large ones: it stops as soon as it has met more vertices than its budget
    has lists, and gives `at_least`. The `members` come nearest first, from the vertex itself.

    >>> (await graph.oracle(Component()).ask(0)).value
    100
    """

    name: ClassVar[str] = "component"
    why_no_export = (
        "it would search each component once for every member. Ask about the vertices that "
        "matter, or estimate components"
    )

    def build(self, graph: GraphView) -> Connected:
        return Connected(graph, unless_none(self.limit), self.edges)
