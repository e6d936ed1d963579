"""What can be tested."""

import asyncio
from dataclasses import dataclass

from graphlocal.backends.base import GraphFacts
from graphlocal.estimators.sampler import Sampler
from graphlocal.oracles.catalog.base import require_kind
from graphlocal.parameters import Parameters, Registry
from graphlocal.testers.options import Deciding
from graphlocal.testers.trial import Concluded, Finding, Trial
from graphlocal.testers.verdict import Verdict


@dataclass(frozen=True)
class Property(Parameters):
    """Something that a graph has or lacks, such as planarity."""

    def check(self, facts: GraphFacts) -> None:
        """Refuse a graph that cannot be tested for it."""
        require_kind(self.name, facts, set_system=False)

    async def decide(self, trial: Trial) -> Finding:
        """Sample until there is evidence for a verdict, or no way left to find any."""
        raise NotImplementedError


PROPERTIES: Registry[Property] = Registry("property", Property)


async def run_test(what: Property, sampler: Sampler, options: Deciding) -> Verdict:
    what.check(sampler.facts)
    trial = Trial(sampler, options)
    limit = asyncio.timeout(options.timeout)
    try:
        async with limit:
            finding = await what.decide(trial)
    except TimeoutError:
        if not limit.expired():
            raise
        finding = Finding(
            "undecided", "the time ran out; a longer --timeout or a larger --epsilon may decide it"
        )
    except Concluded as early:
        finding = early.finding
    return await trial.verdict(what.name, finding)
