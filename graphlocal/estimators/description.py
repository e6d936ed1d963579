"""A first look at a graph, from samples."""

import asyncio
import math
from dataclasses import asdict, dataclass
from itertools import zip_longest
from typing import Any, ClassVar, Literal, cast

import numpy as np

from graphlocal.backends.base import Handles
from graphlocal.backends.versions.version import Version
from graphlocal.cost import Cost
from graphlocal.engine.questions import COST_FIELDS, UNDECIDED
from graphlocal.engine.session import Session
from graphlocal.errors import UsageError
from graphlocal.estimators.betting import FloatArray, interval_of_mean
from graphlocal.estimators.sampler import Sampler
from graphlocal.oracles.catalog.base import OracleSpec, Over, require_kind
from graphlocal.oracles.catalog.coloring import Coloring
from graphlocal.oracles.catalog.distance import Distance
from graphlocal.oracles.catalog.independent_set import IndependentSet
from graphlocal.oracles.catalog.matching import Matching
from graphlocal.oracles.catalog.pagerank import Community, PersonalizedPageRank
from graphlocal.oracles.catalog.partition import Partition
from graphlocal.oracles.catalog.reach import Component, Neighborhood
from graphlocal.oracles.catalog.triangles import Triangles
from graphlocal.oracles.places.base import Finding
from graphlocal.oracles.places.glance import HUB_DEGREE, SMALL_COMPONENT, Glance
from graphlocal.parameters import Parameters, parameter
from graphlocal.wording import (
    Row,
    Summary,
    counted,
    describe_cost,
    describe_reading,
    with_confidence,
)

CHEAP_LISTS = 1000
CHEAP_QUERIES = 20_000
TRIED: tuple[OracleSpec[Any], ...] = (
    Neighborhood(),
    Triangles(),
    PersonalizedPageRank(),
    Community(),
    Distance(unweighted=True),  # A negative weight must not spoil a first look.
    Component(),
    IndependentSet(),
    Matching(),
    Coloring(),
    Partition(),
)
_LEAST_DEGREES = (0, 1, 2, 3, 4, 8, 16, 32, 64, HUB_DEGREE, 1024)
_INTERVALS = len(_LEAST_DEGREES) + 3 + len(TRIED)
_SAMPLES_PER_TRY = 100
_FIRST_TRIES = 10
_BAR = 30
_VERDICTS = {"cheap": "cheap to ask", "mixed": "sometimes costly", "costly": "costly to ask"}


@dataclass(frozen=True)
class Describing(Parameters):
    """The options of `describe`."""

    name: ClassVar[str] = "describe"
    samples: int = parameter(
        2000,
        "How many vertices to draw. Four times as many halve the intervals.",
        minimum=64,
        maximum=1_000_000,
    )
    confidence: float = parameter(
        0.95, "The chance, at least, that all the intervals hold.", minimum=0.01, maximum=1 - 1e-12
    )


@dataclass(frozen=True)
class Interval:
    """A mean over the vertices, from 0 to 1: the sample's, and where the true one lies."""

    estimate: float
    low: float
    high: float

    def outward(self) -> tuple[float, float]:
        """The ends in thousandths, rounded so that they still hold."""
        return math.floor(self.low * 1000) / 1000, math.ceil(self.high * 1000) / 1000

    def as_percent(self) -> str:
        low, high = self.outward()
        return f"{self.estimate:6.1%}  ({low:.1%} to {high:.1%})"


@dataclass(frozen=True)
class DegreeClass:
    least: int
    most: int | None
    share: Interval

    @property
    def label(self) -> str:
        if self.most is None:
            return f"{self.least}+"
        return str(self.least) if self.least == self.most else f"{self.least}–{self.most}"


@dataclass(frozen=True)
class QuestionCost:
    """How a question fares on random items, with its defaults and from empty caches."""

    question: str
    verdict: Literal["cheap", "mixed", "costly"]
    """Whether nine in ten of the tries were cheap, or half of them, or fewer."""
    cheap: Interval
    """The share of answers that take at most 1,000 lists and 20,000 queries."""
    median_lists: int | None
    """Of the tries; None if that is beyond those limits."""


@dataclass(frozen=True)
class Description:
    """All the intervals hold together with probability `confidence`, on any graph."""

    vertices: int
    edges: int | None
    """None unless the backend knows them exactly."""
    degrees: tuple[DegreeClass, ...]
    isolated: Interval
    has_hubs: bool | None
    """Whether a vertex has 128 neighbours or more; None if neither sample nor backend tells."""
    largest_degree_at_least: int
    near_hubs: Interval
    """The share of vertices that are hubs, or next to one."""
    clustering: Interval
    """The mean clustering coefficient, in which a vertex of degree 0 or 1 counts as 0."""
    small_components: Interval
    """The share of vertices in components of at most 32."""
    questions: tuple[QuestionCost, ...]
    samples: int
    confidence: float
    cost: Cost

    def to_json(self) -> dict[str, object]:
        return asdict(self)

    def summary(self, verbose: bool = False) -> Summary:
        """The result in plain words, as `str` gives it. `verbose` adds each question's tries."""
        edges = "" if self.edges is None else f" and {counted(self.edges, 'edges')}"
        headline = (
            f"{counted(self.vertices, 'vertices')}{edges}. The shares are of the vertices, and "
            f"all their ranges hold {with_confidence(self.confidence)}."
        )
        rows = [*self._shape(), *self._degrees()]
        for verdict, label in _VERDICTS.items():
            if names := [each.question for each in self.questions if each.verdict == verdict]:
                rows.append((label, ", ".join(names)))
        rows.append(("read", describe_reading(self.cost, self.vertices, self.edges)))
        return Summary(headline, rows + self._methods() if verbose else rows)

    def __str__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self.summary().to_html()

    def _shape(self) -> list[Row]:
        most = self.largest_degree_at_least
        hubs = {
            True: f"yes: a vertex has {most:,} neighbours",
            False: f"none: no vertex has {HUB_DEGREE} neighbours",
            None: f"none seen: the largest degree met is {most:,}",
        }
        low, high = self.clustering.outward()
        return [
            (f"hubs ({HUB_DEGREE}+ neighbours)", hubs[self.has_hubs]),
            ("at or next to a hub", self.near_hubs.as_percent()),
            ("isolated", self.isolated.as_percent()),
            (f"in components of at most {SMALL_COMPONENT}", self.small_components.as_percent()),
            (
                "mean clustering coefficient",
                f"{self.clustering.estimate:6.3f}  ({low:.3f} to {high:.3f})",
            ),
        ]

    def _degrees(self) -> list[Row]:
        seen = [index for index, each in enumerate(self.degrees) if each.share.estimate]
        tallest = max(each.share.estimate for each in self.degrees)
        return [
            (
                f"with {each.label} neighbour{'s' * (each.label != '1')}",
                f"{each.share.as_percent():<28}"
                + "#" * math.ceil(_BAR * each.share.estimate / tallest),
            )
            for each in self.degrees[seen[0] : seen[-1] + 1]
        ]

    def _methods(self) -> list[Row]:
        tries = [
            (
                each.question,
                f"{each.cheap.as_percent():<28}"
                + ("" if each.median_lists is None else f"median lists: {each.median_lists:,}"),
            )
            for each in self.questions
        ]
        return [
            ("samples", f"{self.samples:,}"),
            ("cost", describe_cost(self.cost)),
            ("cheap answers", f"those within {CHEAP_LISTS:,} lists and {CHEAP_QUERIES:,} queries"),
            *tries,
        ]


async def describe(session: Session, options: Describing) -> Description:
    facts = session.facts
    require_kind("describe", facts, set_system=False)
    if facts.vertices == 0:
        raise UsageError("the graph has no vertices to describe")
    alpha = (1 - options.confidence) / _INTERVALS
    sampler = Sampler(session, CHEAP_LISTS, cold=False)
    tries = max(2 * _FIRST_TRIES, options.samples // _SAMPLES_PER_TRY)
    drawn = await sampler.draw(options.samples)
    ends = await sampler.draw(2 * tries)
    rows, _ = await sampler.answers(Over(Glance, None, (sampler.rng.random,)), drawn)
    rows = [row for row in rows if row is not UNDECIDED]
    degrees, largest, is_closed, is_small = np.array(rows, np.int64).reshape(-1, 4).T

    def share(samples: Any) -> Interval:
        return _interval(samples, alpha, undecided=len(drawn) - len(rows))

    classes = tuple(
        DegreeClass(least, end and end - 1, share(_within(degrees, least, end)))
        for least, end in zip_longest(_LEAST_DEGREES, _LEAST_DEGREES[1:])
    )
    tried = await asyncio.gather(*(_try(sampler, spec, ends, alpha) for spec in TRIED))
    # A version's largest degree is only a bound from above.
    known = 0 if isinstance(session.backend, Version) else facts.max_degree or 0
    most = max(known, int(largest.max(initial=0)))
    lacks_hubs = (facts.vertices - 1 if facts.max_degree is None else facts.max_degree) < HUB_DEGREE
    return Description(
        vertices=facts.vertices,
        edges=facts.edges if facts.edges_exact else None,
        degrees=classes,
        isolated=classes[0].share,
        has_hubs=True if most >= HUB_DEGREE else False if lacks_hubs else None,
        largest_degree_at_least=most,
        near_hubs=share(largest >= HUB_DEGREE),
        clustering=share(is_closed),
        small_components=share(is_small),
        questions=tuple(tried),
        samples=options.samples,
        confidence=options.confidence,
        cost=sampler.cost,
    )


async def _try(
    sampler: Sampler, spec: OracleSpec[Any], ends: Handles, alpha: float
) -> QuestionCost:
    """A try that fails costs the most, so a question whose first few nearly all fail gets no more.

    The interval is that of the first few or of all, and each of the two gets half of alpha.
    """
    items = ends.reshape(-1, 2)[:, : spec.names_per_item()]
    lists = await _lists_if_cheap(sampler, spec, items[:_FIRST_TRIES])
    if np.isfinite(lists).sum() > 1:
        lists = np.append(lists, await _lists_if_cheap(sampler, spec, items[_FIRST_TRIES:]))
    share = _interval(np.isfinite(lists), alpha / 2)
    middle = np.sort(lists)[(len(lists) - 1) // 2]
    return QuestionCost(
        spec.name,
        "cheap" if share.estimate >= 0.9 else "mixed" if share.estimate >= 0.5 else "costly",
        share,
        int(middle) if np.isfinite(middle) else None,
    )


async def _lists_if_cheap(sampler: Sampler, spec: OracleSpec[Any], items: Handles) -> FloatArray:
    """Infinite for an answer that is not."""
    asked = await sampler.session.run(
        spec,
        items.reshape(-1),
        budget=CHEAP_LISTS,
        max_queries=CHEAP_QUERIES,
        cold=True,
        arity=spec.names_per_item(),
        caller=sampler,
    )
    sampler.cost += asked.ledger.cost()
    costs = np.frombuffer(cast(bytes, asked.costs), np.int64).reshape(-1, COST_FIELDS)
    decided = [v.decided if isinstance(v, Finding) else v is not UNDECIDED for v in asked.values]
    return np.where(np.array(decided) & (costs[:, 0] <= CHEAP_QUERIES), costs[:, 1], np.inf)


def _within(degrees: Any, least: int, end: int | None) -> Any:
    return (degrees >= least) & (degrees < (np.inf if end is None else end))


def _interval(samples: Any, alpha: float, undecided: int = 0) -> Interval:
    """Samples that need a list which a database keeps changing count against each end."""
    values = np.asarray(samples, np.float64)
    if not undecided:
        return Interval(float(values.mean()), *interval_of_mean(values, alpha))
    # The order must not depend on the values, as the bound goes through them in turn.
    order = np.random.default_rng(0).permutation(len(values) + undecided)
    least, most = (np.append(values, np.full(undecided, end))[order] for end in (0.0, 1.0))
    middle = float(least.mean() + most.mean()) / 2
    return Interval(middle, interval_of_mean(least, alpha)[0], interval_of_mean(most, alpha)[1])
