"""The two things that a sample of parts can show about a minor-closed property."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from graphlocal.backends.base import Handles
from graphlocal.errors import DataError
from graphlocal.estimators.betting import FloatArray
from graphlocal.oracles.catalog.base import Over
from graphlocal.oracles.catalog.partition import Partition
from graphlocal.oracles.subgraphs.pieces import ContractedDegrees, Part, Parts
from graphlocal.testers.classes.base import GraphClass
from graphlocal.testers.examiner import Examiner
from graphlocal.testers.sequential_test import Claim
from graphlocal.testers.trial import Finding, Trial, percent

_LARGEST_PILOT = 4096


@dataclass(frozen=True)
class Yardstick:
    """What rules out that most edges hide among vertices too few to be sampled.

    It is a bound on the number of edges, or failing that, on the degree.
    """

    edges_per_vertex: float | None = None
    max_degree: int | None = None

    def edges_at(self, part: Part) -> float:
        """A share for each member. Over all vertices, they add up to at least the edges."""
        if self.edges_per_vertex is not None:
            return self.edges_per_vertex
        return part.degree_sum / (2 * part.size)

    @property
    def most(self) -> float:
        return self.edges_per_vertex or (self.max_degree or 1) / 2


class MostEdgesStay(Claim):
    """That all but epsilon of the edges lie in parts that are in the class.

    Those parts together are in the class too, so deleting the other edges is enough.
    """

    def __init__(
        self,
        trial: Trial,
        examiner: Examiner,
        subclass: GraphClass,
        partition: Partition,
        yardstick: Yardstick,
    ) -> None:
        self.price = partition.size_limit
        # Where most vertices are isolated, it takes more samples to see any edges.
        self.pilot_size = min(_LARGEST_PILOT, math.ceil(self.pilot_size / min(1, yardstick.most)))
        self.rough_share = 0.0
        """The share of the edges that would stay if every part in the pilot passed."""
        self._trial = trial
        self._examiner = examiner
        self._class = subclass
        self._plan = Over(Parts, partition, (subclass.glues,))
        self._yardstick = yardstick
        self._passed: dict[Any, bool] = {}
        self._staying = self._edges = 0.0

    async def rough_gains(self, vertices: Handles) -> FloatArray:
        """Takes every part to be in the class, so that a bad partition is never examined."""
        parts = await self._parts(vertices)
        staying, edges = self._shares(parts, [True] * len(parts))
        self.rough_share = float(staying.sum() / (edges.sum() or 1))
        return self._gains(staying, edges)

    async def gains(self, vertices: Handles) -> FloatArray:
        parts = await self._parts(vertices)
        names = [None if part is None else part.piece.handles[0] for part in parts]
        new = {
            name: part.piece
            for name, part in zip(names, parts, strict=True)
            if part is not None and name not in self._passed
        }
        passed = await self._examiner.passes(list(new.values()), self._class)
        self._passed.update(zip(new, passed, strict=True))
        staying, edges = self._shares(parts, [self._passed.get(name, False) for name in names])
        self._staying += float(staying.sum())
        self._edges += float(edges.sum())
        return self._gains(staying, edges)

    def finding(self) -> Finding:
        return Finding(
            "accept",
            f"deleting at most {percent(self._trial.options.epsilon)} of the edges leaves a "
            f"graph that {self._class.has}: cut into parts of up to {self.price:,} vertices, "
            f"the sample loses {max(0.0, 1 - self._staying / self._edges):.1%}",
        )

    async def _parts(self, vertices: Handles) -> list[Part | None]:
        parts: list[Part | None] = await self._trial.answers(self._plan, vertices)
        seen = max((part.max_degree for part in parts if part is not None), default=0)
        limit = self._yardstick.max_degree
        if limit is not None and seen > limit:
            raise DataError(f"a vertex has {seen} neighbours, but largest_degree is {limit}")
        return parts

    def _shares(self, parts: list[Part | None], passed: list[bool]) -> FloatArray:
        """Two rows: each sample's share of the edges that stay, and of all edges."""
        rows = [
            (0.0, self._yardstick.most)
            if part is None
            else (self._edges_that_stay(part, good) / part.size, self._yardstick.edges_at(part))
            for part, good in zip(parts, passed, strict=True)
        ]
        return np.array(rows, np.float64).T

    def _edges_that_stay(self, part: Part, passed: bool) -> int:
        if passed:
            return part.piece.edge_count
        return len(part.piece.handles) - 1 if self._class.glues else 0  # a spanning tree

    def _gains(self, staying: FloatArray, edges: FloatArray) -> FloatArray:
        needed = max(1e-9, 1 - self._trial.options.epsilon)
        return (staying / needed - edges) / self._yardstick.most


class DenseMinor(Claim):
    """That contracting the parts leaves more edges per vertex than the class allows."""

    pilot_size = 16

    def __init__(self, trial: Trial, graph_class: GraphClass, partition: Partition) -> None:
        assert graph_class.density is not None
        self.price = 8 * partition.size_limit
        self._trial = trial
        self._class = graph_class
        self._size = partition.size_limit
        self._density = max(0.5, graph_class.density)
        # Each edge followed costs a part, and a hub has too many to follow them all.
        limit = math.ceil(2 * self._size + 16 * self._density)
        self._plan = Over(ContractedDegrees, partition, (limit,))
        self._edges = self._parts = 0.0

    async def gains(self, vertices: Handles) -> FloatArray:
        answers = await self._trial.answers(self._plan, vertices)
        sizes, degrees = np.array([answer or (1, 0) for answer in answers], np.float64).T
        self._edges += float((degrees / 2 / sizes).sum())
        self._parts += float((1 / sizes).sum())
        gains: FloatArray = (degrees / (2 * self._density) - 1) / sizes
        return gains

    def finding(self) -> Finding:
        return Finding(
            "reject",
            f"contracting parts of up to {self._size:,} vertices gives a minor with "
            f"{self._edges / self._parts:.1f} edges per vertex in the sample, and a graph that "
            f"{self._class.has} has no minor with more than {self._class.density:g}",
        )
