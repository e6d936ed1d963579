"""The tester for a perfect matching."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, ClassVar

from graphlocal.backends.base import Handles
from graphlocal.estimators.betting import FloatArray
from graphlocal.estimators.sampler import Shares
from graphlocal.oracles.catalog.base import Over, Term
from graphlocal.oracles.catalog.independent_set import IndependentSet
from graphlocal.oracles.catalog.matching import MOST_PHASES, Matching
from graphlocal.oracles.matching.blossoms import AlternatingTree
from graphlocal.oracles.matching.tutte import Obstacle, ObstacleSearch
from graphlocal.oracles.subgraphs.pieces import Balls
from graphlocal.parameters import parameter
from graphlocal.testers.base import PROPERTIES, Property
from graphlocal.testers.classes.small import Effort, GaveUp, Small
from graphlocal.testers.reading import is_small, read_whole
from graphlocal.testers.sequential_test import Case, Claim
from graphlocal.testers.trial import Finding, Trial, percent

_PHASES = (1, 2, 3, 4, 6, 8, 12, 16)
_BALLS = 16
_SMALLEST_SEARCH = 256
_PATIENCE = 2000
_MOST_UNDECIDED = 0.05
_EFFORT_PER_LIST_OF_BUDGET = 3
_SAMPLES_TO_FILL_CACHE = 100
_WHOLE_STEPS_PER_LIST_OF_BUDGET = 200


@PROPERTIES.register
@dataclass(frozen=True, kw_only=True)
class PerfectMatching(Property):
    """Can all the vertices be paired along edges?

    The graph is accepted if a matching leaves at most epsilon of the vertices free. It is
    rejected if it has an odd number of vertices, if an odd component or a Tutte set turns up,
    or if sampling bounds every matching below half the vertices.

    >>> (await graph.test(PerfectMatching())).verdict
    'accept'

    Nguyen and Onak, "Constant-Time Approximation Algorithms via Local Improvements".
    """

    name: ClassVar[str] = "perfect-matching"
    phases: int | None = parameter(
        None,
        "The phases of the matching.  [default: as many as it takes and the budget allows]",
        minimum=1,
        maximum=MOST_PHASES,
    )

    async def decide(self, trial: Trial) -> Finding:
        n = trial.sampler.facts.vertices
        if n % 2:
            return Finding("reject", f"the number of vertices, {n:,}, is odd", certain=True)
        if is_small(trial) and (finding := await _whole_graph(trial)):
            return finding
        return await _Tester(trial).run(_PHASES if self.phases is None else (self.phases,))


class _Tester:
    def __init__(self, trial: Trial) -> None:
        self._trial = trial
        self._facts = trial.sampler.facts
        epsilon = trial.options.epsilon
        self._accepting = Case(trial, _PATIENCE * max(1.0, 0.1 / epsilon))
        self._rejecting = Case(trial, _PATIENCE)
        # Enough to meet some free vertices, if too many are free.
        self._draws = min(math.ceil(10 / epsilon), 4096)
        # Larger odd components than this leave too few vertices free to matter.
        self._reach = min(max(_SMALLEST_SEARCH, math.ceil(2 / epsilon)), trial.options.budget)

    async def run(self, ladder: tuple[int, ...]) -> Finding:
        trial = self._trial
        if finding := await self._odd_component():
            return finding
        for phases in ladder:
            samples, undecided = trial.samples, trial.undecided
            if finding := await self._try(Matching(order="degree", phases=phases), ladder[0]):
                return finding
            too_dear = trial.undecided - undecided > _MOST_UNDECIDED * (trial.samples - samples)
            if too_dear or trial.is_spent():
                break
        advice = "--max-samples" if trial.is_spent() else "--budget"
        return (
            await _whole_graph(trial)
            or await self._accepting.second_chance()
            or await self._rejecting.second_chance()
            or Finding(
                "undecided",
                f"no matching of up to {phases} phases was shown to leave few enough vertices "
                f"free, and no obstacle was found; a larger {advice} or --epsilon may decide it",
            )
        )

    async def _try(self, matching: Matching, first_phases: int) -> Finding | None:
        """A proof is preferred to an acceptance, where both would be right."""
        trial = self._trial
        if finding := await self._obstacle(matching):
            return finding
        if matching.phases == first_phases:
            independent = IndependentSet(order="degree").size(self._facts)
            if finding := await self._rejecting.attempt(_IndependentMajority(trial, independent)):
                return finding
        size = matching.size(self._facts)
        return await self._accepting.attempt(
            _FewFree(trial, size, self._draws)
        ) or await self._rejecting.attempt(_ManyFree(trial, size, matching.phases))

    async def _odd_component(self) -> Finding | None:
        vertices = await self._trial.draw(_BALLS)
        for ball in await self._trial.answers(Over(Balls, None, (self._reach,)), vertices):
            if ball is not None and len(ball.handles) < self._reach and len(ball.handles) % 2:
                edges = [(ball.handles[u], ball.handles[v]) for u, v in ball.edges()]
                return _rejection(Obstacle(ball.handles, edges))
        return None

    async def _obstacle(self, matching: Matching) -> Finding | None:
        vertices = await self._trial.draw(self._draws)
        plan = Over(ObstacleSearch, matching, (self._reach,))
        found = await self._trial.answers(plan, vertices, _effort(self._trial, vertices))
        smallest = min(filter(None, found), key=lambda each: len(each.edges), default=None)
        return None if smallest is None else _rejection(smallest)


class _TermClaim(Claim):
    pilot_size = 64

    def __init__(self, trial: Trial, term: Term) -> None:
        self._trial = trial
        self._term = term
        self._total = 0.0
        self._count = 0

    async def _shares(self, vertices: Handles) -> Shares:
        shares = await self._trial.shares(self._term, vertices, _effort(self._trial, vertices))
        self._total += float(shares.low[~shares.undecided].sum())
        self._count += int((~shares.undecided).sum())
        return shares

    @property
    def _mean(self) -> float:
        return self._total / max(1, self._count)


class _FewFree(_TermClaim):
    def __init__(self, trial: Trial, matched_edges: Term, pilot_size: int) -> None:
        super().__init__(trial, matched_edges)
        self.pilot_size = pilot_size

    async def gains(self, vertices: Handles) -> FloatArray:
        matched = 2 * (await self._shares(vertices)).low
        return matched / max(1e-9, 1 - self._trial.options.epsilon) - 1

    def finding(self) -> Finding:
        return Finding(
            "accept",
            f"{self._term.method} leaves at most {percent(self._trial.options.epsilon)} of the "
            f"vertices free: {1 - 2 * self._mean:.1%} in the sample",
        )


class _ManyFree(_TermClaim):
    """After k phases a matching has k/(k + 1) of the edges of a maximum one."""

    def __init__(self, trial: Trial, matched_edges: Term, phases: int) -> None:
        super().__init__(trial, matched_edges)
        self._phases = phases

    async def gains(self, vertices: Handles) -> FloatArray:
        free = 1 - 2 * (await self._shares(vertices)).high
        return free * (self._phases + 1) - 1

    def finding(self) -> Finding:
        return Finding(
            "reject",
            f"{self._term.method} leaves {1 - 2 * self._mean:.1%} of the sample free, and would "
            f"leave at most 1/{self._phases + 1} of the vertices if there were a perfect matching",
        )


class _IndependentMajority(_TermClaim):
    async def gains(self, vertices: Handles) -> FloatArray:
        return 2 * (await self._shares(vertices)).low - 1

    def finding(self) -> Finding:
        return Finding(
            "reject",
            f"an independent set has more than half of the vertices, {self._mean:.1%} in the "
            "sample, so the others are too few to match it",
        )


def _effort(trial: Trial, vertices: Handles) -> int:
    """For one batch. Each phase may cost a hundred times the last, and not only in lists."""
    samples = max(len(vertices), _SAMPLES_TO_FILL_CACHE)
    return _EFFORT_PER_LIST_OF_BUDGET * trial.options.budget * samples


def _rejection(obstacle: Obstacle) -> Finding:
    size = len(obstacle.vertices)
    others = len({end for edge in obstacle.edges for end in edge} - set(obstacle.vertices))
    if others:
        deleted = f"{others:,} vertices" if others > 1 else "one vertex"
        evidence = f"deleting {deleted} leaves at least {others + 1:,} odd components"
    else:
        evidence = f"a component has {size:,} vertices" if size > 1 else "a vertex is isolated"
    return Finding("reject", evidence, True, obstacle.edges, obstacle.vertices)


async def _whole_graph(trial: Trial) -> Finding | None:
    if whole := await read_whole(trial):
        steps = _WHOLE_STEPS_PER_LIST_OF_BUDGET * trial.options.budget
        with suppress(GaveUp):
            return await trial.in_thread(lambda stop: _match_all(*whole, Effort(steps, stop)))
    return None


def _match_all(handles: list[Any], graph: Small, effort: Effort) -> Finding:
    partners: dict[int, int] = {}
    for root in sorted(graph, key=lambda v: len(graph[v])):
        if root in partners:
            continue
        tree = AlternatingTree(root, partners)
        for v in tree.outer:
            effort.spend(len(graph[v]))
            end = next((u for u in graph[v] if tree.follow(v, u)), None)
            if end is not None:
                tree.augment(end)
                break
        else:
            edges = [(v, u) for v in tree.outer for u in graph[v] if v < u or u in tree.inner]
            named = [(handles[v], handles[u]) for v, u in edges]
            return _rejection(Obstacle([handles[v] for v in tree.outer], named))
    return Finding("accept", "the whole graph was read, and it has a perfect matching", True)
