import math
from dataclasses import dataclass
from typing import ClassVar, Literal

from graphlocal.backends.base import GraphFacts
from graphlocal.engine.view import GraphView
from graphlocal.errors import DataError
from graphlocal.oracles.catalog.base import (
    ORACLES,
    Measure,
    OracleSpec,
    Over,
    Term,
    reference_advice,
)
from graphlocal.oracles.catalog.partition import OverPartition
from graphlocal.oracles.catalog.weights import MAX_WEIGHT_HELP, largest_weight
from graphlocal.oracles.spanning.base import SpanningSolver
from graphlocal.oracles.spanning.boruvka import BoruvkaParts
from graphlocal.oracles.spanning.centers import CentersSpanning
from graphlocal.oracles.spanning.kruskal import KruskalSpanning
from graphlocal.oracles.spanning.part_trees import PartitionSpanning
from graphlocal.oracles.spanning.ranks import RankedEdges
from graphlocal.oracles.spanning.shares import EdgeShares
from graphlocal.parameters import parameter
from graphlocal.wording import SizeWords

LARGEST_RADIUS = 2**40

_KRUSKAL_RADIUS = 64
_KRUSKAL_RADIUS_HELP = (
    f"For kruskal: cycles of up to 2 * radius + 1 edges are broken ({_KRUSKAL_RADIUS} by default)."
)
_BORUVKA_ROUNDS = 18
_BORUVKA_SIZE = 512


@ORACLES.register
@dataclass(frozen=True, kw_only=True)
class SpanningGraph(OverPartition, OracleSpec[bool]):
    """Is this edge in a sparse subgraph that has the same components as the graph?

    `kruskal` ranks the edges at random, and drops each that comes last on a short cycle.
    `centers` grows trees around random centres, and `partition` spans the parts of a partition
    oracle; both join two trees by at most one edge.

    The components are kept on any graph, for any parameters. How few edges are kept depends
    on the graph: `kruskal` and `partition` suit road maps and meshes, at a cost that does not
    grow with n, and `centers` suits expanders, at some √n lists an answer.

    >>> await graph.oracle(SpanningGraph(radius=4)).ask((0, 1))
    Answer((0, 1), True)

    Levi, Ron and Rubinfeld, "Local Algorithms for Sparse Spanning Graphs", sections 4 to 6.
    """

    name: ClassVar[str] = "spanning-graph"
    size_words = SizeWords(
        "The spanning graph",
        "edges",
        "Those edges alone keep connected all that the graph connects.",
    )
    item = "edge"
    method: Literal["kruskal", "centers", "partition"] = parameter(
        "kruskal", "How the edges are chosen."
    )
    radius: int | None = parameter(
        None,
        f"{_KRUSKAL_RADIUS_HELP} For centers: how far a vertex looks for its centre (no limit).",
        minimum=1,
        maximum=LARGEST_RADIUS,
    )
    centers: int | None = parameter(
        None, "For centers: how many to expect in the graph (√(n/2) by default).", minimum=1
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self.only_for(("kruskal", "centers"), "radius")
        self.only_for("centers", "centers")
        self.only_for("partition", "partition", "max_size")

    def build(self, graph: GraphView) -> SpanningSolver:
        if self.method == "centers":
            n = graph.graph_size()
            chance = (self.centers or math.sqrt(n / 2)) / n
            return CentersSpanning(graph, chance, self.radius or LARGEST_RADIUS)
        edges = graph.solver(Ranks(by_weight=False))
        if self.method == "partition":
            return PartitionSpanning(graph.solver(self.partitioning()), edges)
        return KruskalSpanning(edges, self.radius or _KRUSKAL_RADIUS)

    def size(self, facts: GraphFacts) -> Term:
        limit, most = _peeling(facts, self.method, self.radius)
        return Term(
            self.describe(),
            Measure(Over(EdgeShares, self, (limit, 1.0)), EdgeShares.edge_share),
            high=most,
        )


@ORACLES.register
@dataclass(frozen=True, kw_only=True)
class MinSpanningGraph(OracleSpec[bool]):
    """Is this edge in a light subgraph that contains a minimum spanning forest?

    Edges are ranked by weight, and equal ones at random. `kruskal` drops each edge that is the
    heaviest on a short cycle. `boruvka` merges parts along their lightest edges for some
    rounds, then keeps each part's tree and the lightest edge between two parts.

    On any graph, and for any weights, the result contains a minimum spanning forest. On road
    maps and meshes it weighs little more, at a cost that does not grow with n.

    >>> await graph.oracle(MinSpanningGraph(method="boruvka")).ask((0, 1))
    Answer((0, 1), True)

    Levi, Ron and Rubinfeld, "Local Algorithms for Sparse Spanning Graphs", sections 5 and 7.
    """

    name: ClassVar[str] = "min-spanning-graph"
    size_words = SizeWords(
        "The light spanning graph",
        "weight",
        "Its edges keep connected all that the graph connects; "
        "mst-weight bounds the lightest such.",
    )
    item = "edge"
    method: Literal["kruskal", "boruvka"] = parameter(
        "kruskal",
        "How the edges are chosen. boruvka is a reference: it keeps more, and reads more.",
    )
    radius: int | None = parameter(None, _KRUSKAL_RADIUS_HELP, minimum=1, maximum=LARGEST_RADIUS)
    rounds: int | None = parameter(
        None,
        f"For boruvka: the rounds of merging ({_BORUVKA_ROUNDS} by default).",
        minimum=1,
        maximum=64,
    )
    max_size: int | None = parameter(
        None, f"For boruvka: the most vertices in a part ({_BORUVKA_SIZE} by default).", minimum=1
    )
    max_weight: float | None = parameter(None, MAX_WEIGHT_HELP, minimum=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.only_for("kruskal", "radius")
        self.only_for("boruvka", "rounds", "max_size")

    @property
    def advice(self) -> str | None:
        return (
            None
            if self.method == "kruskal"
            else reference_advice(self.method, "the method kruskal")
        )

    def build(self, graph: GraphView) -> SpanningSolver:
        edges = graph.solver(Ranks(by_weight=graph.weighted))
        if self.method == "kruskal":
            return KruskalSpanning(edges, self.radius or _KRUSKAL_RADIUS)
        parts = BoruvkaParts(edges, self.rounds or _BORUVKA_ROUNDS, self.max_size or _BORUVKA_SIZE)
        return PartitionSpanning(parts, edges)

    def size(self, facts: GraphFacts) -> Term:
        heaviest = weight_range(self.name, facts, self.max_weight)
        limit, most = _peeling(facts, self.method, self.radius)
        return Term(
            self.describe(),
            Measure(Over(EdgeShares, self, (limit, heaviest)), EdgeShares.weight_share),
            high=most * heaviest,
            unit=heaviest,
            whole=not facts.weighted,
        )


@dataclass(frozen=True)
class Ranks:
    """The plan for the order of the edges, which all that use it in one view share."""

    by_weight: bool

    def build(self, graph: GraphView) -> RankedEdges:
        return RankedEdges(graph, self.by_weight)


def weight_range(name: str, facts: GraphFacts, given: float | None) -> float:
    """The top of the range of weights, from 0 up, that an estimate of their sum relies on."""
    if facts.weighted and facts.min_weight is not None and facts.min_weight < 0:
        raise DataError(
            f"an estimate of {name} needs weights of at least 0, "
            f"and the smallest is {facts.min_weight:g}"
        )
    return largest_weight(facts, given)


def _peeling(facts: GraphFacts, method: str, radius: int | None) -> tuple[int, float]:
    """The limit for `EdgeShares`, and the most edges that it gives to one vertex."""
    limit = facts.vertices if facts.edges is None else math.isqrt(2 * facts.edges)
    if method == "kruskal":
        limit = min(limit, _least_degree_bound(facts.vertices, radius or _KRUSKAL_RADIUS))
    if facts.max_degree is not None and facts.max_degree <= 2 * limit:
        return facts.max_degree, facts.max_degree / 2
    return limit, limit


def _least_degree_bound(n: int, radius: int) -> int:
    """No graph on n vertices without cycles of up to 2 * radius + 1 edges has a higher one.

    With least degree k, the trees of depth `radius` on both sides of an edge are disjoint, so
    that n > 2 (k - 1)^radius (Moore's bound).
    """
    return 1 + math.floor(math.pow(n / 2, 1 / radius) + 1e-6)
