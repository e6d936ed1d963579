"""The tester for minor-closed properties.

After Hassidim, Kelner, Nguyen and Onak, as in Nguyen's thesis (Algorithm 3). That algorithm
rejects when the partition cuts many edges, which is sound only for its enormous parts. This one
tries ever larger parts, and gives a verdict only on evidence that holds for parts of any size.
"""

from collections.abc import Sequence

from graphlocal.oracles.catalog.base import Over
from graphlocal.oracles.catalog.partition import Partition
from graphlocal.oracles.subgraphs.pieces import Balls
from graphlocal.testers.claims import DenseMinor, MostEdgesStay, Yardstick
from graphlocal.testers.classes.base import GraphClass
from graphlocal.testers.examiner import Examiner
from graphlocal.testers.reading import count_edges, is_small, read_whole
from graphlocal.testers.sequential_test import Case
from graphlocal.testers.trial import Finding, Trial, percent

_BALLS = 16
_LARGEST_BALL_IF_DENSE = 256
_PATIENCE = 400
_CLEARLY_LESS = 0.75


class MinorClosedTester:
    """One run, over a ladder of partitions with ever larger parts."""

    def __init__(self, trial: Trial, graph_class: GraphClass, max_degree: int | None) -> None:
        self._trial = trial
        self._facts = trial.sampler.facts
        self._class = graph_class
        self._examiner = Examiner(trial, graph_class)
        self._accepting = Case(trial, _PATIENCE * max(1.0, 0.1 / trial.options.epsilon))
        self._rejecting = Case(trial, _PATIENCE)
        self._max_degree = self._facts.max_degree if max_degree is None else max_degree
        self._edges = self._facts.edges
        self._edges_exact = self._edges is not None and self._facts.edges_exact
        self._tried_whole = False
        self._largest_size = 0
        self._least_loss = 1.0

    async def run(self, ladder: Sequence[Partition]) -> Finding:
        for partition in ladder:
            undecided, gave_up = self._trial.undecided, self._examiner.gave_up
            if finding := await self._try(partition, partition is ladder[-1]):
                return finding
            if self._trial.is_spent() or self._trial.undecided - undecided > _BALLS:
                break
            cuts_little = self._least_loss < _CLEARLY_LESS * self._trial.options.epsilon
            if cuts_little and self._examiner.gave_up > gave_up:
                break  # the checks are what stands in the way, and larger parts are harder
        return (
            self._too_many_edges()
            or await self._whole_graph()
            or await self._accepting.second_chance()
            or await self._rejecting.second_chance()
            or Finding("undecided", "; ".join(self._obstacles()))
        )

    async def _try(self, partition: Partition, is_last: bool) -> Finding | None:
        size = self._largest_size = partition.size_limit
        if is_small(self._trial, size) and (finding := await self._whole_graph()):
            return finding
        await self._search_balls(size)
        if not self._edges_exact and self._facts.vertices <= self._trial.options.budget:
            counted = await count_edges(self._trial)
            self._edges = self._edges if counted is None else counted
            self._edges_exact = counted is not None
        if finding := self._too_many_edges():
            # The verdict is settled, but a witness is worth a few more rounds.
            return finding if size >= _LARGEST_BALL_IF_DENSE else None
        earlier_loss = self._least_loss
        if finding := await self._accept(partition):
            return finding
        # A dense minor is dear to look for, and unlikely while larger parts keep cutting less.
        improving = earlier_loss < 1 and self._least_loss < _CLEARLY_LESS * earlier_loss
        return None if improving and not is_last else await self._reject(partition)

    async def _whole_graph(self) -> Finding | None:
        if self._tried_whole:
            return None
        self._tried_whole = True
        whole = await read_whole(self._trial)
        return None if whole is None else await self._examiner.decide_whole(*whole)

    async def _search_balls(self, size: int) -> None:
        """Balls reach across hubs, which parts do not."""
        balls = await self._trial.answers(
            Over(Balls, None, (size,)), await self._trial.draw(_BALLS)
        )
        await self._examiner.search([ball for ball in balls if ball is not None])

    def _too_many_edges(self) -> Finding | None:
        density, n = self._class.density, self._facts.vertices
        if not self._edges_exact or density is None or (self._edges or 0) <= density * n:
            return None
        return Finding(
            "reject",
            f"there are {self._edges:,} edges on {n:,} vertices, and a graph that "
            f"{self._class.has} has at most {density:g} per vertex",
            certain=True,
        )

    async def _accept(self, partition: Partition) -> Finding | None:
        for subclass in self._class.subclasses():
            if self._edges == 0:
                return Finding("accept", "the graph has no edges", certain=True)
            for yardstick in self._yardsticks():
                claim = MostEdgesStay(self._trial, self._examiner, subclass, partition, yardstick)
                if finding := await self._accepting.attempt(claim):
                    return finding
                self._least_loss = min(self._least_loss, 1 - claim.rough_share)
        return None

    async def _reject(self, partition: Partition) -> Finding | None:
        if self._class.density is None:
            return None
        return await self._rejecting.attempt(DenseMinor(self._trial, self._class, partition))

    def _yardsticks(self) -> list[Yardstick]:
        yardsticks = []
        if self._edges is not None:
            yardsticks.append(Yardstick(edges_per_vertex=self._edges / self._facts.vertices))
        if not self._edges_exact and self._max_degree is not None:
            yardsticks.append(Yardstick(max_degree=self._max_degree))
        return yardsticks

    def _obstacles(self) -> list[str]:
        """Why there is no verdict, and what might bring one."""
        options = self._trial.options
        reasons = [f"no witness was found in pieces of up to {self._largest_size:,} vertices"]
        if not self._class.subclasses():
            reasons.append("no sample can accept a property that is not decided by component")
        elif not self._edges_exact and self._max_degree is None:
            reasons.append("the exact number of edges is unknown, so give --largest-degree")
        elif options.epsilon <= self._least_loss < 1:
            reasons.append(
                f"the best partition loses {self._least_loss:.1%} of the edges in the "
                f"sample, and epsilon allows {percent(options.epsilon)}"
            )
        if self._examiner.gave_up:
            reasons.append(f"{self._examiner.gave_up:,} pieces were too hard to check")
        if self._trial.is_spent():
            return [*reasons, "--max-samples was reached"]
        return [*reasons, "a larger --budget or --epsilon may decide it"]
