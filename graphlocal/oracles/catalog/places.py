"""What the questions about one place have in common."""

from dataclasses import dataclass, replace
from typing import Self

from graphlocal.backends.base import GraphFacts
from graphlocal.engine.fiber import UNLIMITED
from graphlocal.errors import UsageError
from graphlocal.oracles.catalog.base import OracleSpec, Term, ValueT_co
from graphlocal.oracles.places.base import EDGES_PER_NAME
from graphlocal.parameters import parameter

MOST_NAMES = 1000
LIMIT_HELP = "The most names in a reply. One that is cut says so, and its value still counts all."


def damping_parameter() -> float:
    help = "The chance that the walk takes another step. Higher looks further, and reads more."
    return parameter(0.85, help, minimum=0, maximum=0.999)


def tolerance_parameter(default: float) -> float:
    help = "A rank may be off by this times its vertex's degree. Lower reads more."
    return parameter(default, help, minimum=1e-12, maximum=1)


def unless_none(limit: int | None) -> int:
    return UNLIMITED // EDGES_PER_NAME if limit is None else limit


@dataclass(frozen=True, kw_only=True)
class PlaceSpec(OracleSpec[ValueT_co]):
    """A question whose answer belongs to the item alone. Its solver is a `PlaceSolver`."""

    def size(self, facts: GraphFacts) -> Term:
        raise UsageError(
            f"{self.name} is about one place, and has no size to estimate: ask it, or see "
            "`describe` for averages over the graph"
        )

    def without_members(self) -> Self:
        """The same question, for a caller who wants no list of members."""
        return self

    @property
    def ranked_kind(self) -> tuple[str, int] | None:
        """The one kind of vertex to keep in a ranking, and how many of it."""
        return None


@dataclass(frozen=True, kw_only=True)
class VertexSetSpec(PlaceSpec[int]):
    """A question whose value is the size of a set of vertices."""

    value = "int"
    limit: int | None = parameter(MOST_NAMES, LIMIT_HELP, minimum=0)
    edges: bool = parameter(
        False,
        f"Also give the edges among the vertex and the members, up to {EDGES_PER_NAME} times "
        "the limit. It reads the members' lists.",
    )

    def without_members(self) -> Self:
        return self if self.edges else replace(self, limit=0)
