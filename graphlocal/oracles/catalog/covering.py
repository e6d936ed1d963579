"""The plans and parameters for re-solving covers, and for bounding them by windows."""

from dataclasses import dataclass, replace
from typing import Any

from graphlocal.engine.plan import Plan
from graphlocal.engine.view import GraphView
from graphlocal.oracles.catalog.base import Measure, Over, Term
from graphlocal.oracles.catalog.exact import PART_SIZE, OverSolvedParts
from graphlocal.oracles.covering.problems import Covering, SetCovering
from graphlocal.oracles.covering.resolving import Resolved
from graphlocal.oracles.set_cover.systems import Sets
from graphlocal.parameters import parameter

SOLVING_PARTS = ("partition", "resolve")
"""The methods that solve parts exactly."""
_ROUNDS = 2


def covering(system: type[Sets] | None, max_degree: int) -> Over[Covering]:
    """Of the elements of a system or, with none, of the edges."""
    if system is None:
        return Over(Covering, None, (max_degree,))
    return Over(SetCovering, Over(system, None), (max_degree,))


@dataclass(frozen=True)
class Resolving:
    """The plan for some rounds on a first cover. Plans with fewer rounds share their work."""

    covering: Over[Covering]
    first: Plan[Any]
    rounds: int
    max_size: int
    node_limit: int

    def build(self, graph: GraphView) -> Resolved:
        below = self.first if self.rounds == 1 else replace(self, rounds=self.rounds - 1)
        solvers = graph.solver(self.covering), graph.solver(below)
        return Resolved(*solvers, self.rounds, self.max_size, self.node_limit)

    def size(self, method: str) -> Term:
        return Term(method, Measure(self, Resolved.cost_share), shared_by=self.max_size)


@dataclass(frozen=True, kw_only=True)
class OverResolvedParts(OverSolvedParts):
    """The parameters of an oracle that has the method "resolve"."""

    resolves: int = parameter(
        _ROUNDS, "For resolve: the rounds of solving parts again.", minimum=1, maximum=32
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self.only_for("resolve", "resolves")
        self.only_for(SOLVING_PARTS, "partition", "max_size", "node_limit")

    def resolving(self, system: type[Sets] | None, first: Plan[Any]) -> Resolving:
        parts = self.partitioning(PART_SIZE)
        problem = covering(system, parts.max_degree)
        return Resolving(problem, first, self.resolves, parts.size_limit, self.node_limit)
