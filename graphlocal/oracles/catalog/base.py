"""What the rest of graphlocal knows about an oracle."""

import shlex
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Generic, Literal, TypeVar

from graphlocal.backends.base import GraphFacts
from graphlocal.engine.plan import Plan
from graphlocal.engine.view import GraphView
from graphlocal.errors import UsageError
from graphlocal.oracles.catalog.custom_view import with_its_view
from graphlocal.parameters import Parameters, Registry
from graphlocal.wording import SizeWords

ValueT_co = TypeVar("ValueT_co", covariant=True)
SolverT = TypeVar("SolverT")
Share = Callable[[SolverT, int], Awaitable[object]]

Order = Literal["random", "degree"]
ORDER_HELP = "The greedy order: random, or lowest degree first, which gives larger solutions."


@dataclass(frozen=True)
class Term:
    """A sum over all vertices, which sampling can estimate.

    The plan answers for a vertex with a number from `low` to `high`, or with a pair of such
    numbers between which the vertex's true share lies.
    """

    method: str
    plan: Plan[Any]
    low: float = 0.0
    high: float = 1.0
    unit: float = 1.0
    """Epsilon is a share of this times n: the largest weight, if the sum is one of weights."""
    whole: bool = True
    """Whether the quantity is an integer, so that a bound on it may be rounded inward."""
    shared_by: int = 1
    """About how many vertices have their share from one piece of work, such as a part."""
    steps: int = 2000
    """A guess at the work of one share, which serves until the term has been tried."""


@dataclass(frozen=True, init=False)
class Measure:
    """A plan that answers with another method of a plan's solver than `answer`."""

    plan: Plan[Any]
    method: str
    """By name, so that it can be overridden, and sent to another process."""

    def __init__(self, plan: Plan[SolverT], method: Share[SolverT]) -> None:
        # A compiled method's name starts with that of its class.
        vars(self).update(plan=plan, method=method.__name__.rpartition(".")[2])

    def build(self, graph: GraphView) -> "Answering":
        return Answering(getattr(graph.solver(self.plan), self.method))


@dataclass(frozen=True)
class Over(Generic[SolverT]):
    """The plan for ``solver(the solver of below, *arguments)``. ``None`` is the view itself."""

    solver: Callable[..., SolverT]
    below: Plan[Any] | None
    arguments: tuple[object, ...] = ()

    def build(self, graph: GraphView) -> SolverT:
        below = graph if self.below is None else graph.solver(self.below)
        return self.solver(below, *self.arguments)


@dataclass
class Answering:
    """The solver that answers with a given async function."""

    answer: Callable[[int], Awaitable[Any]]


@dataclass(frozen=True)
class _Complement:
    term: Term

    def build(self, graph: GraphView) -> Answering:
        answer = graph.solver(self.term.plan).answer

        async def rest(v: int) -> float:
            return 1.0 - float(await answer(v))

        return Answering(rest)


def complement(term: Term) -> Term:
    """The number of vertices, less the sum."""
    if isinstance(term.plan, _Complement):
        return term.plan.term
    method = f"the vertices less {term.method}"
    return replace(
        term, method=method, plan=_Complement(term), low=1 - term.high, high=1 - term.low
    )


def _degrees(graph: GraphView) -> Answering:
    return Answering(graph.degree)


DEGREES = Over(_degrees, None)


@dataclass(frozen=True)
class OracleSpec(Parameters, Generic[ValueT_co]):
    """An oracle and its parameters. Subclass it as a frozen dataclass, and write `build`."""

    item: ClassVar[Literal["vertex", "edge", "pair", "set"]] = "vertex"
    """A pair is any two vertices."""
    takes_lists: ClassVar[bool] = False
    """Whether an item may also be a list of vertices."""
    size_words: ClassVar[SizeWords | None] = None
    """How an estimate of its size is put in words."""
    why_no_export: ClassVar[str | None] = None
    value: ClassVar[Literal["bool", "int", "vertex", "part", "object"]] = "bool"
    """What the solver's answer is. For "vertex" it is ``graph.handle(v)`` or ``None``.
    For "part" it is the handle of the part's leader, and the solver is a `PartSolver`."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "build" in vars(cls):
            cls.build = with_its_view(cls.build)  # type: ignore[assignment]

    @classmethod
    def names_per_item(cls) -> int:
        return 2 if cls.item in ("edge", "pair") else 1

    def build(self, graph: Any) -> Any:
        """The solver: an object with ``async def answer(v)``, or ``answer_edge(u, v)``."""
        raise NotImplementedError

    @property
    def advice(self) -> str | None:
        """For a method that is kept as a reference only: what to use in its place."""
        return None

    def check(self, facts: GraphFacts) -> None:
        """Refuse a graph that the oracle cannot take."""
        require_kind(self.name, facts, set_system=self.item == "set")

    def check_export(self) -> None:
        if self.why_no_export is not None:
            raise UsageError(f"{self.name} cannot be exported: {self.why_no_export}")

    def size(self, facts: GraphFacts) -> Term:
        """What ``estimate`` gives for this oracle. By default, the vertices that it accepts."""
        if self.item == "edge" or self.value != "bool":
            raise UsageError(f"{self.name} has no size to estimate")
        return Term(self.describe(), self)

    def describe(self) -> str:
        """The name and the parameters that differ from their defaults, as flags."""
        changed = [
            f"{field.flag} {shlex.quote(str(getattr(self, name)))}"
            for name, field in self.parameters().items()
            if getattr(self, name) != field.default
        ]
        return " ".join([self.name, *changed])


def reference_advice(method: str, instead: str) -> str:
    return (
        f"{method} is a reference method, which may read the whole graph for one answer: "
        f"use {instead}, or stop it early with a small budget"
    )


def require_kind(name: str, facts: GraphFacts, *, set_system: bool) -> None:
    if set_system and facts.sets is None:
        raise UsageError(f"{name} needs a set system: import the file with --bipartite")
    if not set_system and facts.sets is not None:
        raise UsageError(f"{name} needs a graph, and this is a set system")


def require_vertex_kind(kind: str, facts: GraphFacts) -> None:
    if not facts.kinds:
        raise UsageError("the graph has no kinds of vertex; read it with --kinds or --two-sided")
    if kind not in facts.kinds:
        known = ", ".join(map(repr, facts.kinds))
        raise UsageError(f"the graph has no kind {kind!r}, only {known}")


ORACLES: Registry[OracleSpec[Any]] = Registry("oracle", OracleSpec)
