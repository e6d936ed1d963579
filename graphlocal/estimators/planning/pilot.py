"""Finding out, on a small sample, how good a method the budget allows on this graph.

Effort is counted, not timed, so the same seed makes the same choice on any machine. One unit is
a step of an oracle, very roughly 50 ns when compiled. The pilot's samples are thrown away.
"""

import math
from collections.abc import Iterable

import numpy as np

from graphlocal.cost import Cost
from graphlocal.estimators.sampler import Sampler, Shares
from graphlocal.oracles.catalog.base import Term

_EFFORT_PER_LIST_OF_BUDGET = 300
_EFFORT_PER_REMOTE_LIST = 200
# Whoever asks for every vertex accepts a time that grows with the graph.
_EFFORT_PER_VERTEX_COUNTED = 1000
_MOST_UNDECIDED = 0.01
# The first stage fills the cache with the hubs that all samples share; the second is measured.
_STAGES = ((64, 1 / 8), (192, 1 / 4))


async def affordable(sampler: Sampler, ladder: Iterable[Term], share: float = 1.0) -> Term | None:
    """The last of ever dearer terms that fits `share` of the usual allowance, if any does.

    Where an end must not be left empty, write ``await affordable(...) or cheapest``.
    """
    chosen = None
    for term in ladder:
        if not await _fits(sampler, term, share * usual_allowance(sampler)):
            break
        chosen = term
    return chosen


def usual_allowance(sampler: Sampler) -> float:
    options = sampler.sampling
    usual = _EFFORT_PER_LIST_OF_BUDGET * sampler.budget
    if options.all:
        return 4 * usual + _EFFORT_PER_VERTEX_COUNTED * sampler.facts.vertices
    # A smaller epsilon asks for more samples of the same method, not for a worse method.
    return usual * max(1.0, (0.01 / options.epsilon) ** 2)


async def _fits(sampler: Sampler, term: Term, allowance: float) -> bool:
    n = sampler.facts.vertices
    if n == 0:
        return True
    stages: list[Shares] = []
    for size, part in _STAGES:
        vertices = await sampler.draw(size)
        stages.append(await sampler.shares(term, vertices, effort=int(part * allowance)))
        if stages[-1].undecided.sum() > max(1, _MOST_UNDECIDED * size):
            return False
    spent = sum(effort_of(sampler, stage) for stage in stages)
    each = effort_of(sampler, stages[-1]) / len(stages[-1].low)
    samples = n if sampler.sampling.all else min(n, _samples_needed(sampler, term, stages))
    ahead = each * samples
    read = sum((stage.cost for stage in stages), Cost())
    if read.lists:
        # Once the samples' neighbourhoods cover the graph, they share most of their work.
        covered = read.lists / n
        if sampler.facts.edges:  # A few lists of hubs may hold much of it, or next to none.
            covered = (covered + read.queries / (n + 2 * sampler.facts.edges)) / 2
        ahead = min(ahead, 4 * spent / covered)
    return spent + ahead <= allowance


def effort_of(sampler: Sampler, shares: Shares) -> float:
    remote = sampler.session.backend.remote
    return shares.effort + (_EFFORT_PER_REMOTE_LIST * shares.cost.lists if remote else 0)


def _samples_needed(sampler: Sampler, term: Term, stages: list[Shares]) -> float:
    """By Bernstein's inequality, which the betting bound about matches."""
    options = sampler.sampling
    span = (term.high - term.low) or 1.0
    shares = np.concatenate([stage.low / span + stage.high / span for stage in stages]) / 2
    mean = max(abs(float(shares.mean())), 1 / len(shares))
    tolerance = options.epsilon * (mean if options.relative else term.unit / span)
    surprise = math.log(2 / (1 - options.confidence))
    needed = (2 * float(shares.var()) / tolerance**2 + 1 / tolerance) * surprise
    return min(needed, options.max_samples)
