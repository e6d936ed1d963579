"""Finding out whether a graph falls into parts, and how large the budget lets them be.

Shares that are equal within a part vary so little that a few vertices tell. A pilot of the usual
size would cost as much as the estimate.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

from graphlocal.backends.base import Handles
from graphlocal.engine.plan import Plan
from graphlocal.engine.view import GraphView
from graphlocal.estimators.bracket import Bracket
from graphlocal.estimators.planning.pilot import effort_of, usual_allowance
from graphlocal.estimators.sampler import Sampler
from graphlocal.oracles.catalog.base import Answering, Measure, Over, Term
from graphlocal.oracles.catalog.partition import OverPartition, Partition
from graphlocal.oracles.partitions.optima import Parts

_SIZES = (32, 96, 256, 512, 1024, 2048)
_PROBES = 24
# A count meets the rare hard parts that the probes miss.
_SHARE_IN_A_COUNT = 0.4
# In a road graph or a mesh, a part of k vertices has at most about 5 √k with a cut edge.
_BOUNDARY_PER_ROOT = 7.0
_LARGEST_BOUNDARY = 0.9

Ends = tuple[Term, Term]
"""A lower and an upper sum."""


class PartBounds(Protocol):
    async def lower_share(self, v: int) -> float: ...
    async def upper_share(self, v: int) -> float: ...


def part_ends(what: str, plan: Plan[PartBounds], partition: Partition, high: float = 1.0) -> Ends:
    parts = f"{what} in the parts of {partition.describe()}"
    each = partial(Term, high=high, shared_by=partition.size_limit)
    return (
        each(parts, Measure(plan, PartBounds.lower_share)),
        each(f"{parts}, with the cut edges", Measure(plan, PartBounds.upper_share)),
    )


def with_parts(bracket: Bracket, parts: Ends | None) -> Bracket:
    if parts is None:
        return bracket
    return replace(bracket, lower=[*bracket.lowers, parts[0]], upper=[*bracket.uppers, parts[1]])


async def affordable_parts(
    sampler: Sampler, asked: OverPartition, ends: Callable[[Partition], Ends], share: float = 1.0
) -> Ends | None:
    """The ends over the caller's partition, or over the largest parts that help and fit."""
    partition = asked.partitioning()
    if asked.size_given or partition.method != "voronoi":
        return ends(partition)
    allowance = usual_allowance(sampler) * (_SHARE_IN_A_COUNT if sampler.sampling.all else share)
    chosen = None
    for size in _SIZES if sampler.facts.vertices else ():
        larger = replace(partition, max_size=size)
        boundary = await _probe(sampler, larger, ends(larger), allowance)
        if boundary is None:
            break
        chosen = ends(larger)
        if boundary == 0:
            break
    if chosen is None and asked.partition_given:
        return ends(replace(partition, max_size=_SIZES[0]))
    return chosen


async def _probe(
    sampler: Sampler, partition: Partition, ends: Ends, allowance: float
) -> float | None:
    """The share of the vertices that have a cut edge, unless the parts are poor or too dear."""
    size = partition.size_limit
    vertices = await sampler.draw(_PROBES)
    probe = _Probe(sampler, vertices, allowance, size)
    boundary = await probe.mean(Term("the boundary", _Boundary(partition)))
    if boundary is None or boundary > min(_LARGEST_BOUNDARY, _BOUNDARY_PER_ROOT / math.sqrt(size)):
        return None
    for term in ends:
        if await probe.mean(term) is None:
            return None
    return boundary


@dataclass
class _Probe:
    """Spends on a few vertices their share of an allowance for the whole estimate."""

    sampler: Sampler
    vertices: Handles
    allowance: float
    part_size: int
    spent: float = 0.0

    async def mean(self, term: Term) -> float | None:
        # Counting every vertex takes about as long as one sample for every second part.
        samples = self.sampler.facts.vertices / (2 * self.part_size)
        if not self.sampler.sampling.all:
            samples = min(samples, _steady_samples(self.sampler))
        limit = self.allowance * _PROBES / max(samples, 3 * _PROBES)
        shares = await self.sampler.shares(term, self.vertices, effort=int(limit - self.spent))
        self.spent += effort_of(self.sampler, shares)
        return None if shares.undecided.any() or self.spent > limit else float(shares.low.mean())


def _steady_samples(sampler: Sampler) -> float:
    """How many samples a term in [0, 1] needs, with a mean near 1/2 and a variance near 1/400."""
    options = sampler.sampling
    tolerance = options.epsilon / 2 if options.relative else options.epsilon
    needed = (1 / (200 * tolerance**2) + 0.7 / tolerance) * math.log(2 / (1 - options.confidence))
    return min(needed, options.max_samples)


@dataclass(frozen=True)
class _Boundary:
    partition: Partition

    def build(self, graph: GraphView) -> Answering:
        parts = graph.solver(Over(Parts, self.partition))

        async def boundary_share(v: int) -> float:
            part = await parts.around(v)
            return 1 - int(part.interior) / int(part.size)

        return Answering(boundary_share)
