"""The protocol by which the engine is told what to compute.

It is left uncompiled, so that plain classes can inherit from it.
"""

from typing import Any, Protocol, TypeVar

SolverT_co = TypeVar("SolverT_co", covariant=True)


class Plan(Protocol[SolverT_co]):
    """A hashable recipe for a solver. The engine builds one for each cache that it starts."""

    def build(self, graph: Any) -> SolverT_co:
        """From a `GraphView`, an object with ``async def answer(v)`` or ``answer_edge(u, v)``."""
        ...
