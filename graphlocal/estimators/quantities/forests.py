"""The number of components, and the weight of a minimum spanning forest."""

from dataclasses import dataclass
from typing import ClassVar

from graphlocal.estimators.bracket import Bracket
from graphlocal.estimators.quantities.base import QUANTITIES, Quantity
from graphlocal.estimators.sampler import Sampler
from graphlocal.oracles.catalog.base import Measure, Over, Term
from graphlocal.oracles.catalog.spanning import Ranks, weight_range
from graphlocal.oracles.catalog.weights import MAX_WEIGHT_HELP
from graphlocal.oracles.spanning.forest_size import ForestSize
from graphlocal.parameters import parameter
from graphlocal.wording import SizeWords


@QUANTITIES.register
@dataclass(frozen=True, kw_only=True)
class Components(Quantity):
    """How many connected components does the graph have?

    Each component is counted at its first vertex in a random order, and a sampled vertex
    searches until it meets an earlier one. That takes about ln n lists on average, on any
    graph. A search that the budget cuts short counts against both ends.

    >>> (await graph.estimate(Components())).high
    1.0

    After Chazelle, Rubinfeld and Trevisan, "Approximating the Minimum Spanning Tree Weight in
    Sublinear Time".
    """

    name: ClassVar[str] = "components"
    size_words = SizeWords(
        "The graph",
        "components",
        "A component is a group of vertices that paths connect; a lone vertex is one too.",
    )

    async def bracket(self, sampler: Sampler) -> Bracket:
        plan = Measure(Over(ForestSize, Ranks(False), (1.0,)), ForestSize.component_share)
        term = Term("search for an earlier vertex", plan)
        return Bracket(term, term, at_least=min(1, sampler.facts.vertices))


@QUANTITIES.register
@dataclass(frozen=True, kw_only=True)
class MstWeight(Quantity):
    """What does a minimum spanning forest weigh?

    Each vertex accounts for the least weight at which it reaches an earlier vertex in a random
    order, and these add up to the forest's weight. Prim's algorithm finds that weight in about
    ln n lists on average, on any graph. Weights are any real numbers from 0 up; in an
    unweighted graph they are 1. A search that the budget cuts short counts against both ends.

    >>> (await graph.estimate(MstWeight())).high
    99.0

    After Chazelle, Rubinfeld and Trevisan, "Approximating the Minimum Spanning Tree Weight in
    Sublinear Time".
    """

    name: ClassVar[str] = "mst-weight"
    size_words = SizeWords(
        "A minimum spanning forest",
        "weight",
        "That is the least total weight of edges that keep connected all that is connected now.",
    )
    max_weight: float | None = parameter(None, MAX_WEIGHT_HELP, minimum=0)

    async def bracket(self, sampler: Sampler) -> Bracket:
        weighted = sampler.facts.weighted
        heaviest = weight_range(self.name, sampler.facts, self.max_weight)
        term = Term(
            "Prim's search for an earlier vertex",
            Measure(Over(ForestSize, Ranks(weighted), (heaviest,)), ForestSize.weight_share),
            high=heaviest,
            unit=heaviest,
            whole=not weighted,
        )
        return Bracket(term, term)
