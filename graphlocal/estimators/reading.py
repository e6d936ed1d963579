"""How much of the graph an estimate may read."""

import math
from collections.abc import Iterable

from graphlocal.estimators.options import Sampling
from graphlocal.estimators.sampler import Sampler, Shares
from graphlocal.oracles.catalog.base import Term

# So many queries take a few seconds at most, however small the graph.
_ALWAYS_READ = 4_000_000
_BYTES_PER_QUERY = 24
_SMALLEST_BATCH = 64
_MOST = 0.75


class Reading:
    """Keeps an estimate from reading more than a scan of the graph would."""

    def __init__(self, sampler: Sampler, options: Sampling) -> None:
        facts = sampler.facts
        whole = math.inf if facts.edges is None else facts.vertices + 2 * facts.edges
        if options.max_passes is not None:
            self._limit = options.max_passes * whole
        elif options.cold or options.width is not None:
            self._limit = math.inf
        else:
            self._limit = max(whole, _ALWAYS_READ) * max(
                1.0, (Sampling.epsilon / options.epsilon) ** 2
            )
        fits = _BYTES_PER_QUERY * whole <= sampler.session.cache_bytes or whole <= _ALWAYS_READ
        self.allows_counting = self._limit == math.inf or (fits and self._limit >= whole)
        """A count reads everything once only if the cache holds it all."""
        self._sampler = sampler
        self._each = 0.0

    def note(self, evaluated: dict[Term, Shares], wanted: Iterable[Term]) -> None:
        going_on = [evaluated[term] for term in wanted if term in evaluated]
        self._each = sum(shares.cost.queries / len(shares.low) for shares in going_on)

    def within_limit(self, size: int) -> int:
        # Half of what is left, since a batch may meet hubs that the last one missed.
        return int(min(size, max(1, self._left() / self._each / 2))) if self._each else size

    def has_most(self) -> bool:
        """Whether the sample has read so much that counting adds little."""
        sampler = self._sampler
        return not sampler.sampling.cold and sampler.cost.lists > _MOST * sampler.facts.vertices

    def is_spent(self) -> bool:
        return not self.allows_counting and self._left() < 2 * _SMALLEST_BATCH * self._each

    def _left(self) -> float:
        return math.inf if self.allows_counting else self._limit - self._sampler.cost.queries
