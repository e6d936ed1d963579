"""What the oracles and quantities that solve the parts of a partition exactly share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from graphlocal.oracles.catalog.base import Over
from graphlocal.oracles.catalog.partition import OverPartition, Partition
from graphlocal.oracles.partitions.optima import Parts
from graphlocal.parameters import parameter

SolverT = TypeVar("SolverT")

_NODE_LIMIT = 100
PART_SIZE = 128
PARTITION_PARAMETERS = ("partition", "max_size", "node_limit")


def solved_parts(
    solver: Callable[[Parts, int], SolverT], partition: Partition, node_limit: int = _NODE_LIMIT
) -> Over[SolverT]:
    """The plan for one problem's solver over a partition. All problems share the parts."""
    return Over(solver, Over(Parts, partition), (node_limit,))


@dataclass(frozen=True, kw_only=True)
class OverSolvedParts(OverPartition):
    """The parameters of a partition, and of the solver for its parts."""

    node_limit: int = parameter(
        _NODE_LIMIT,
        "The most branch-and-bound nodes that HiGHS spends on a piece of a part.",
        minimum=1,
        maximum=2**31 - 1,
    )

    def solved_parts(self, solver: Callable[[Parts, int], SolverT]) -> Over[SolverT]:
        return solved_parts(solver, self.partitioning(PART_SIZE), self.node_limit)
