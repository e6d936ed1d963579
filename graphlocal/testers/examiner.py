"""Checking pieces of the graph against a class, and keeping what would make a witness."""

import threading
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from graphlocal.oracles.subgraphs.pieces import Piece
from graphlocal.testers.classes.base import GraphClass
from graphlocal.testers.classes.small import Edge, Effort, GaveUp, Small, from_edges
from graphlocal.testers.trial import Concluded, Finding, Trial

_LISTS_OF_BUDGET_PER_STEP = 10
_STEPS_FOR_WHOLE_GRAPH = 10
_TOLERATED_FAILURES = 2


class Examiner:
    """Works in a thread, one piece at a time. It raises `Concluded` when it has a witness."""

    def __init__(self, trial: Trial, graph_class: GraphClass) -> None:
        self.gave_up = 0
        self._trial = trial
        self._class = graph_class
        self._steps = max(1000, trial.options.budget // _LISTS_OF_BUDGET_PER_STEP)
        # For a class that is not decided component by component: edges that may add up to a
        # witness, between the numbers of their ends' handles.
        self._numbers: dict[Any, int] = {}
        self._suspects: set[Edge] = set()

    async def passes(self, pieces: Sequence[Piece], subclass: GraphClass) -> list[bool]:
        """Which of the pieces are known to be in one of the class's subclasses."""
        return await self._trial.in_thread(lambda stop: self._check(pieces, subclass, stop))

    async def search(self, pieces: Sequence[Piece]) -> None:
        """Look for a witness only."""
        subclasses = self._class.subclasses()
        for subclass in subclasses:
            await self.passes(pieces, subclass)
        if not subclasses:
            await self._trial.in_thread(lambda stop: self._check_together(pieces, stop))

    async def decide_whole(self, handles: Sequence[Any], graph: Small) -> Finding | None:
        steps = _STEPS_FOR_WHOLE_GRAPH * self._steps
        try:
            edges = await self._trial.in_thread(
                lambda stop: self._class.obstruction(graph, Effort(steps, stop))
            )
        except GaveUp:
            self.gave_up += 1
            return None
        if edges is None:
            return Finding("accept", f"the whole graph was read, and it {self._class.has}", True)
        return self._rejection(handles, edges)

    def _check(
        self, pieces: Sequence[Piece], subclass: GraphClass, stop: threading.Event
    ) -> list[bool]:
        passed = [False] * len(pieces)
        failures = 0
        suspects = len(self._suspects)
        for index, piece in enumerate(pieces):
            # Failures are slow, and beyond this rate they rule out accepting anyway.
            if stop.is_set() or failures > _TOLERATED_FAILURES + index * self._epsilon:
                break
            passed[index] = self._passes(piece, subclass, Effort(self._steps, stop))
            failures += not passed[index]
        if len(self._suspects) > suspects:
            self._check_together([], stop)
        return passed

    @property
    def _epsilon(self) -> float:
        return self._trial.options.epsilon

    def _passes(self, piece: Piece, subclass: GraphClass, effort: Effort) -> bool:
        try:
            edges = subclass.obstruction(from_edges(piece.edges(), [0]), effort)
        except GaveUp:
            self.gave_up += 1
            return False
        if edges is not None and subclass is self._class:
            raise Concluded(self._rejection(piece.handles, edges))
        self._suspect(piece, edges or [])
        return edges is None

    def _suspect(self, piece: Piece, edges: Iterable[Edge]) -> None:
        numbers = self._numbers
        for edge in edges:
            u, v = (numbers.setdefault(piece.handles[end], len(numbers)) for end in edge)
            self._suspects.add((u, v))

    def _check_together(self, pieces: Sequence[Piece], stop: threading.Event) -> None:
        for piece in pieces:
            self._suspect(piece, piece.edges())
        with suppress(GaveUp):
            together = from_edges(sorted(self._suspects))
            if edges := self._class.obstruction(together, Effort(self._steps, stop)):
                raise Concluded(self._rejection(list(self._numbers), edges))

    def _rejection(self, handles: Sequence[Any], edges: list[Edge]) -> Finding:
        if not edges:
            return Finding("reject", f"the graph {self._class.lacks}", certain=True)
        size = f"{len(from_edges(edges)):,} vertices and {len(edges):,} edge"
        return Finding(
            "reject",
            f"a subgraph of {size}{'s' * (len(edges) > 1)} {self._class.lacks}",
            certain=True,
            witness=[(handles[u], handles[v]) for u, v in edges],
        )
