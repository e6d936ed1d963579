"""The edit distance to a graph without some induced subgraphs."""

from dataclasses import KW_ONLY, dataclass
from typing import ClassVar, Literal

from graphlocal.backends.base import GraphFacts
from graphlocal.engine.view import GraphView
from graphlocal.errors import UsageError
from graphlocal.estimators.bracket import Bracket
from graphlocal.estimators.patterns import SPELLINGS, Pattern, as_pattern
from graphlocal.estimators.planning.pilot import affordable
from graphlocal.estimators.quantities.base import QUANTITIES, Quantity
from graphlocal.estimators.sampler import Sampler
from graphlocal.oracles.catalog.base import Answering, Term
from graphlocal.oracles.catalog.partition import OverPartition, Partition
from graphlocal.oracles.subgraphs.copies import masks_of
from graphlocal.oracles.subgraphs.induced_free import PartEdits
from graphlocal.parameters import parameter
from graphlocal.wording import SizeWords

_LARGEST_PATTERN = 8
_PART_SIZES = (16, 64, 256)
_ALWAYS_COUNTED = 256


def _as_family(value: object) -> Pattern:
    if value is None:
        raise UsageError(f"induced-free-distance needs a graph to forbid: {SPELLINGS}")
    family = as_pattern(value)
    largest = max(each.size for each in family.components())
    if largest > _LARGEST_PATTERN:
        raise UsageError(
            f"a forbidden graph may have up to {_LARGEST_PATTERN} vertices, not {largest}"
        )
    return family


@QUANTITIES.register
@dataclass(frozen=True)
class InducedFreeDistance(OverPartition, Quantity):
    """The fewest edges to add or delete so that no induced copy of a small graph is left.

    Each component of `forbid` is forbidden by itself, so "triangle+claw" forbids both. The low
    end is what the parts of a partition need by themselves. The high end mends each part, and
    deletes the edges between parts that could be in a copy.

    >>> distance = await graph.estimate(InducedFreeDistance("triangle"))
    >>> distance.low, distance.high
    (0.0, 0.0)

    Hassidim, Kelner, Nguyen and Onak, "Local Graph Partitions for Approximation and Testing", as
    cited by Levi and Ron, "A Quasi-Polynomial Time Partition Oracle for Graphs with an Excluded
    Minor".
    """

    name: ClassVar[str] = "induced-free-distance"
    size_words = SizeWords(
        "The smallest repair",
        "edits",
        "That many edges must be added or deleted to leave no copy of the forbidden pattern.",
    )
    forbid: object = parameter(
        None,
        f"The connected graphs to forbid, with + between them: {SPELLINGS}. Required.",
        convert=_as_family,
        names_file=True,
    )
    _: KW_ONLY
    largest_degree: int | None = parameter(
        None,
        "A bound on the graph's degrees, for a backend that does not know its exact number of "
        "edges.",
        minimum=1,
    )

    async def bracket(self, sampler: Sampler) -> Bracket:
        partitions = dict.fromkeys(map(self.partitioning, _PART_SIZES))
        brackets = [self._over(partition, sampler) for partition in partitions]
        better = {bracket.uppers[0]: bracket for bracket in brackets[1:]}
        chosen = await affordable(sampler, better)
        return brackets[0] if chosen is None else better[chosen]

    def most(self, facts: GraphFacts) -> float:
        return facts.vertices**2 // 2 if facts.edges is None else facts.edges

    def _over(self, partition: Partition, sampler: Sampler) -> Bracket:
        facts = sampler.facts
        edits = _Edits(partition, as_pattern(self.forbid))
        low_method = f"the edits needed within each part of {partition.describe()}"
        high_method = f"mending and separating the parts of {partition.describe()}"

        def needed(cap: float) -> Term:
            return Term(low_method, _Share(edits, "needed", cap), high=cap)

        def made(degree: int) -> Term:
            return Term(high_method, _Share(edits, "made"), high=degree)

        if sampler.sampling.all or facts.vertices <= _ALWAYS_COUNTED:
            return Bracket(needed(facts.vertices), made(facts.vertices))
        degree = facts.max_degree if self.largest_degree is None else self.largest_degree
        exact = facts.edges is not None and facts.edges_exact
        by_degree = None if exact or degree is None else made(degree)
        if facts.edges is None:
            if degree is None:
                raise UsageError(
                    f"{self.name} needs --largest-degree or --all: the number of edges is unknown"
                )
            return Bracket(needed(degree / 2), made(degree))
        # Hubs leave the edits at a vertex without a useful limit. But to undercount the edges
        # that are spared is safe, and the edits are at most all edges less those.
        mean = facts.edges / facts.vertices
        cap = 4 * mean + 2 if degree is None else min(4 * mean + 2, degree)
        unspared = Term(high_method, _Share(edits, "unspared", cap, mean), mean - cap, mean)
        return Bracket(needed(cap), (unspared, by_degree))


@dataclass(frozen=True)
class _Edits:
    partition: Partition
    family: Pattern

    def build(self, graph: GraphView) -> PartEdits:
        patterns = [masks_of(each.size, each.edges) for each in self.family.components()]
        return PartEdits(graph.solver(self.partition), patterns)


@dataclass(frozen=True)
class _Share:
    edits: _Edits
    of: Literal["needed", "made", "unspared"]
    cap: float = 0.0
    edges_per_vertex: float = 0.0

    def build(self, graph: GraphView) -> Answering:
        parts = graph.solver(self.edits)

        async def share(v: int) -> float:
            bill = await parts.bill(v)
            if self.of == "needed":
                return min(self.cap, bill.needed)
            if self.of == "made":
                return bill.edits
            return self.edges_per_vertex - min(self.cap, bill.edges - bill.edits)

        return Answering(share)
