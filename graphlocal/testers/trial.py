"""One run of a test."""

import asyncio
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from graphlocal.backends.base import Handles
from graphlocal.engine.plan import Plan
from graphlocal.engine.questions import UNDECIDED
from graphlocal.estimators.sampler import Sampler, Shares
from graphlocal.names import handle_array
from graphlocal.oracles.catalog.base import Term
from graphlocal.testers.options import Deciding
from graphlocal.testers.verdict import Outcome, Verdict

T = TypeVar("T")


def percent(share: float) -> str:
    return f"{100 * share:.6g}%"


@dataclass(frozen=True)
class Finding:
    """What a tester concludes. The witness's edges are pairs of handles."""

    verdict: Outcome
    evidence: str
    certain: bool = False
    witness: Sequence[tuple[object, object]] | None = None
    unmatchable: Sequence[object] | None = None


class Concluded(Exception):
    """Ends a test from wherever a proof turns up."""

    def __init__(self, finding: Finding) -> None:
        self.finding = finding


@dataclass
class Trial:
    """Counts the samples of a test, and writes up its verdict."""

    sampler: Sampler
    options: Deciding
    samples: int = 0
    undecided: int = 0

    def is_spent(self) -> bool:
        return self.samples >= self.options.max_samples

    async def draw(self, count: int) -> Handles:
        """Fresh uniform vertices: fewer than `count` once `max_samples` is reached."""
        vertices = await self.sampler.draw(min(count, self.options.max_samples - self.samples))
        self.samples += len(vertices)
        return vertices

    async def answers(
        self, plan: Plan[Any], vertices: Handles, effort: int | None = None
    ) -> list[Any]:
        """The plan's answers, with ``None`` where the budget or the batch's `effort` ran out."""
        values, _ = await self.sampler.answers(plan, vertices, effort=effort)
        self.undecided += sum(value is UNDECIDED for value in values)
        return [None if value is UNDECIDED else value for value in values]

    async def shares(self, term: Term, vertices: Handles, effort: int) -> Shares:
        shares = await self.sampler.shares(term, vertices, effort=effort)
        self.undecided += int(shares.undecided.sum())
        return shares

    async def in_thread(self, work: Callable[[threading.Event], T]) -> T:
        """Compute off the event loop. The event is set once nobody waits for the result."""
        stop = threading.Event()
        try:
            return await asyncio.to_thread(work, stop)
        finally:
            stop.set()

    async def verdict(self, name: str, finding: Finding) -> Verdict:
        witness = unmatchable = None
        if finding.witness is not None:
            ends = await self._names([end for edge in finding.witness for end in edge])
            witness = list(zip(ends[::2], ends[1::2], strict=True))
        if finding.unmatchable is not None:
            unmatchable = await self._names(list(finding.unmatchable))
        return Verdict(
            property=name,
            verdict=finding.verdict,
            evidence=finding.evidence,
            witness=witness,
            unmatchable=unmatchable,
            certain=finding.certain,
            epsilon=self.options.epsilon,
            confidence=self.options.confidence,
            vertices=self.sampler.facts.vertices,
            samples=self.samples,
            undecided=self.undecided,
            cost=self.sampler.cost,
            edges=self.sampler.facts.edges if self.sampler.facts.edges_exact else None,
        )

    async def _names(self, handles: list[object]) -> list[Any]:
        session = self.sampler.session
        names = await session.guard(session.backend.names(handle_array(handles)))
        return list(names.tolist())
