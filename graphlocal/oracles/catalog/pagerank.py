from dataclasses import dataclass
from typing import Any, ClassVar

from graphlocal.backends.base import GraphFacts
from graphlocal.engine.fiber import UNLIMITED
from graphlocal.engine.view import GraphView
from graphlocal.oracles.catalog.base import ORACLES, require_vertex_kind
from graphlocal.oracles.catalog.places import (
    PlaceSpec,
    VertexSetSpec,
    damping_parameter,
    tolerance_parameter,
    unless_none,
)
from graphlocal.oracles.places.community import Sweep
from graphlocal.oracles.places.ranking import Ranking
from graphlocal.parameters import parameter


@ORACLES.register
@dataclass(frozen=True, kw_only=True)
class PersonalizedPageRank(PlaceSpec[list[list[Any]]]):
    """Which vertices are most related to this one, or to these?

    A vertex's rank is the chance that a random walk from the item stops there. Weights are
    ignored. The value has a row [name, low, high] for each of the best, and the true rank is
    certain to lie from low to high. Rank is pushed outward until little is left at any vertex,
    which on any graph reads at most 1/((1 − damping) · tolerance) entries beyond the item's own.
    Past its budget it gives `so_far`, a ranking with wider intervals.

    >>> answer = await graph.oracle(PersonalizedPageRank(top=3)).ask(0)
    >>> [(name, round(low, 2), round(high, 2)) for name, low, high in answer.value]
    [(0, 0.22, 0.22), (1, 0.13, 0.13), (10, 0.13, 0.13)]

    Andersen, Chung and Lang, "Local Graph Partitioning using PageRank Vectors".
    """

    name: ClassVar[str] = "personalized-pagerank"
    value = "object"
    takes_lists = True
    top: int = parameter(10, "How many vertices to give.", minimum=1)
    damping: float = damping_parameter()
    tolerance: float = tolerance_parameter(5e-5)
    only_kind: str | None = parameter(None, "Rank only the vertices of this kind, such as item.")
    skip_neighbors: bool = parameter(
        False, "Leave out the item and its neighbours, as a recommender does."
    )

    @property
    def ranked_kind(self) -> tuple[str, int] | None:
        return None if self.only_kind is None else (self.only_kind, self.top)

    def check(self, facts: GraphFacts) -> None:
        super().check(facts)
        if self.only_kind is not None:
            require_vertex_kind(self.only_kind, facts)

    def build(self, graph: GraphView) -> Ranking:
        # A kind is part of a name, which a solver does not see. Its caller picks from them all.
        top = self.top if self.only_kind is None else UNLIMITED
        return Ranking(graph, top, self.damping, self.tolerance, self.skip_neighbors)


@ORACLES.register
@dataclass(frozen=True, kw_only=True)
class Community(VertexSetSpec):
    """Which closely knit group is this vertex in?

    The vertices are put in order of their personalised PageRank over their degree, and the
    community is the prefix of least `conductance`: the share of its edges' ends that lead out of
    it. Near 0 is a clear group, and above a half is hardly one. Weights are ignored. A community
    belongs to the vertex asked, so those of two vertices may overlap without being equal. It
    costs what the PageRank does, and a lower tolerance lets it be larger.

    >>> answer = await graph.oracle(Community(tolerance=0.01)).ask(0)
    >>> answer.members, round(answer.conductance, 2)
    ([0, 1, 10, 11, 2, 20, 12, 21], 0.23)

    Andersen, Chung and Lang, "Local Graph Partitioning using PageRank Vectors".
    """

    name: ClassVar[str] = "community"
    damping: float = damping_parameter()
    tolerance: float = tolerance_parameter(1e-4)

    def build(self, graph: GraphView) -> Sweep:
        return Sweep(graph, unless_none(self.limit), self.edges, self.damping, self.tolerance)
