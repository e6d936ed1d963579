"""The minor-closed properties: their names, parameters and documentation."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

from graphlocal.errors import UsageError
from graphlocal.estimators.patterns import SPELLINGS, Pattern, as_pattern
from graphlocal.oracles.catalog.partition import OverPartition, Partition
from graphlocal.parameters import parameter
from graphlocal.testers.base import PROPERTIES, Property
from graphlocal.testers.classes.base import GraphClass
from graphlocal.testers.classes.minors import excluding
from graphlocal.testers.classes.planar import OuterplanarGraphs, PlanarGraphs
from graphlocal.testers.classes.predicate import PredicateClass
from graphlocal.testers.classes.small import Effort
from graphlocal.testers.classes.treewidth import BoundedTreewidth
from graphlocal.testers.minor_closed import MinorClosedTester
from graphlocal.testers.trial import Finding, Trial

_PART_SIZES = [4**exponent for exponent in range(2, 10)]
_LISTS_PER_MEMBER = 16
_LARGEST_MINOR = 12


@dataclass(frozen=True, kw_only=True)
class _MinorClosedProperty(OverPartition, Property):
    largest_degree: int | None = parameter(
        None,
        "A bound on the graph's degrees, for a backend that does not know its exact number of "
        "edges.",
        minimum=1,
    )

    def _graph_class(self) -> GraphClass:
        raise NotImplementedError

    async def decide(self, trial: Trial) -> Finding:
        graph_class = await asyncio.to_thread(self._graph_class)
        tester = MinorClosedTester(trial, graph_class, self.largest_degree)
        return await tester.run(self._ladder(trial.options.budget))

    def _ladder(self, budget: int) -> list[Partition]:
        """One partition if the caller chose it, else ever larger parts within the budget."""
        sizes = [size for size in _PART_SIZES if size * _LISTS_PER_MEMBER <= budget]
        return list(dict.fromkeys(map(self.partitioning, sizes or _PART_SIZES[:1])))


@PROPERTIES.register
@dataclass(frozen=True)
class Forest(_MinorClosedProperty):
    """Is the graph free of cycles?

    A witness is a cycle.

    >>> (await graph.test(Forest())).verdict
    'reject'
    """

    name: ClassVar[str] = "forest"

    def _graph_class(self) -> GraphClass:
        return BoundedTreewidth(1)


@PROPERTIES.register
@dataclass(frozen=True)
class Outerplanar(_MinorClosedProperty):
    """Can the graph be drawn without crossings, with every vertex on the outer face?

    A witness is a subdivision of K4 or K2,3.

    >>> (await graph.test(Outerplanar())).verdict
    'reject'
    """

    name: ClassVar[str] = "outerplanar"

    def _graph_class(self) -> GraphClass:
        return OuterplanarGraphs()


@PROPERTIES.register
@dataclass(frozen=True)
class SeriesParallel(_MinorClosedProperty):
    """Is every block of the graph series-parallel, so that it has no K4 minor?

    A witness is a subdivision of K4.

    >>> (await graph.test(SeriesParallel())).verdict
    'reject'
    """

    name: ClassVar[str] = "series-parallel"

    def _graph_class(self) -> GraphClass:
        return BoundedTreewidth(2)


@PROPERTIES.register
@dataclass(frozen=True)
class Planar(_MinorClosedProperty):
    """Can the graph be drawn in the plane without crossings?

    It is accepted if all but epsilon of its edges lie in small planar parts. It is rejected if
    a subdivision of K5 or K3,3 turns up, which is then the witness, or if contracting the parts
    leaves more than 3 edges per vertex.

    >>> (await graph.test(Planar())).verdict
    'accept'

    Hassidim, Kelner, Nguyen and Onak, "Local Graph Partitions for Approximation and Testing".
    """

    name: ClassVar[str] = "planar"

    def _graph_class(self) -> GraphClass:
        return PlanarGraphs()


@PROPERTIES.register
@dataclass(frozen=True)
class Treewidth(_MinorClosedProperty):
    """Is the graph's treewidth at most a given width?

    A witness is a small subgraph of greater treewidth. Above width 2, a piece that is too hard
    to check counts for neither verdict.

    >>> (await graph.test(Treewidth(width=3))).verdict
    'reject'
    """

    name: ClassVar[str] = "treewidth"
    width: int | None = parameter(None, "The largest treewidth allowed. Required.", minimum=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.width is None:
            raise UsageError("treewidth needs a width, as in --width 3")

    def _graph_class(self) -> GraphClass:
        assert self.width is not None
        return BoundedTreewidth(self.width)


def _as_minor(value: object) -> Pattern:
    if value is None:
        raise UsageError(f"minor-free needs a minor: --minor takes {SPELLINGS}")
    minor = as_pattern(value)
    if minor.size > _LARGEST_MINOR:
        raise UsageError(f"the minor may have up to {_LARGEST_MINOR} vertices, not {minor.size}")
    return minor


@PROPERTIES.register
@dataclass(frozen=True)
class MinorFree(_MinorClosedProperty):
    """Is the graph free of a given small minor?

    The minor has up to 12 vertices, and may be disconnected. A witness is a subgraph that
    contracts to it. A piece that is too hard to check counts for neither verdict.

    >>> (await graph.test(MinorFree("K3,3"))).verdict
    'accept'
    """

    name: ClassVar[str] = "minor-free"
    minor: object = parameter(
        None, f"The excluded minor: {SPELLINGS}. Required.", convert=_as_minor, names_file=True
    )

    def _graph_class(self) -> GraphClass:
        return excluding(as_pattern(self.minor))


@dataclass(frozen=True)
class MinorClosed(_MinorClosedProperty):
    """Does the graph satisfy a predicate that survives deletions and contractions?

    The predicate gets small NetworkX graphs, one at a time, in a thread. `by_component` says
    whether a graph satisfies it whenever all its components do, as with planarity but not with
    embedding in the torus. If not, a graph is accepted only if it can be read whole.

    >>> def only_paths_and_cycles(small):
    ...     return all(degree <= 2 for _, degree in small.degree)
    >>> (await graph.test(MinorClosed(only_paths_and_cycles, by_component=True))).verdict
    'reject'
    """

    name: ClassVar[str] = "minor-closed"
    predicate: Callable[[Any], bool]
    by_component: bool
    density: float | None = parameter(
        None,
        "The most edges per vertex of any graph that satisfies the predicate. With it, a graph "
        "can be rejected without a witness.",
        minimum=0,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not callable(self.predicate):
            raise UsageError(f"predicate must be a function of a graph, not {self.predicate!r}")

    def _graph_class(self) -> GraphClass:
        graph_class = PredicateClass(self.predicate, self.by_component, self.density)
        if not graph_class.contains({0: set()}, Effort(0)):
            raise UsageError("the predicate fails for a single vertex, so it fails for every graph")
        return graph_class
