from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal

from graphlocal.backends.base import GraphFacts
from graphlocal.engine.view import GraphView
from graphlocal.errors import UsageError
from graphlocal.oracles.catalog.base import (
    ORACLES,
    Answering,
    Measure,
    OracleSpec,
    Term,
    reference_advice,
)
from graphlocal.oracles.common.hubs import BoundedGraph
from graphlocal.oracles.partitions.base import PartitionSolver
from graphlocal.oracles.partitions.contraction import ContractionPartition
from graphlocal.oracles.partitions.evolving_set import EvolvingSetPartition
from graphlocal.oracles.partitions.forest import ForestPartition
from graphlocal.oracles.partitions.isolated import IsolatedPartition
from graphlocal.oracles.partitions.treewidth import TreewidthPartition
from graphlocal.oracles.partitions.voronoi import VoronoiPartition
from graphlocal.parameters import Parameters, parameter
from graphlocal.wording import SizeWords

Method = Literal["voronoi", "contraction", "isolated", "evolving-set", "forest", "treewidth"]

_LARGEST_PART = 1_000_000
_FEW_VERTICES = 100_000
_DEFAULT_SIZES = {
    "voronoi": 256,
    "contraction": 256,
    "isolated": 5,
    "evolving-set": 16,
    "forest": 256,
    "treewidth": 12,
}
_METHODS_THAT_TAKE = {
    "cell_size": ("voronoi",),
    "rounds": ("contraction", "evolving-set"),
    "break_size": ("contraction",),
    "delta": ("isolated", "evolving-set", "treewidth"),
    "steps": ("evolving-set",),
    "max_overlap": ("evolving-set",),
    "branch_size": ("forest",),
    "cut_chance": ("forest",),
    "width": ("treewidth",),
}


def _count(help: str, maximum: int = _LARGEST_PART) -> int | None:
    return parameter(None, help, minimum=1, maximum=maximum)


@ORACLES.register
@dataclass(frozen=True, kw_only=True)
class Partition(OracleSpec[Any]):
    """Which part is this vertex in, when the graph is cut into small connected parts?

    By default each vertex joins its nearest random centre, and large cells are split. `forest`
    suits trees, and the other methods are references that follow the papers. With every method
    and on any graph, the parts are connected and have at most `max_size` vertices, and each is
    named by its member of lowest key. Few edges are cut only if the graph has small separators,
    as roads and meshes do: estimate this oracle to see how many. There, a cold `voronoi` answer
    reads about 10 times `max_size` lists. It is for dividing up work, and finds no social groups:
    for those, ask `community`.

    >>> await graph.oracle(Partition(max_size=100)).ask(42)
    Answer(42, 0)

    Nguyen, "Constant Time Algorithms in Sparse Graph Model", chapters 2 and 3; Levi and Ron,
    "A Quasi-Polynomial Time Partition Oracle for Graphs with an Excluded Minor".
    """

    name: ClassVar[str] = "partition"
    size_words = SizeWords(
        "The cut between the parts",
        "edges",
        "Deleting those edges splits the graph into the small parts of this partition.",
    )
    value = "part"
    method: Method = parameter(
        "voronoi",
        "How the parts are found. Use voronoi, or forest on trees. The others are references, "
        "faithful to their papers and far too costly for real graphs.",
    )
    max_size: int | None = _count(
        "The most vertices in a part. By default 256, but 5 for isolated, 16 for evolving-set "
        "and 12 for treewidth, whose cost is exponential in it."
    )
    max_degree: int = parameter(32, "A vertex with more neighbours is a part by itself.", minimum=1)
    cell_size: int | None = _count(
        "voronoi: one vertex in this many is a centre. By default max-size."
    )
    rounds: int | None = _count(
        "contraction, evolving-set: the number of rounds. By default 10 and 4.", maximum=64
    )
    break_size: int | None = _count(
        "contraction: between rounds, break the parts larger than this. By default max-size."
    )
    delta: float | None = parameter(
        None,
        "isolated, evolving-set, treewidth: the most boundary that a neighbourhood may have for "
        "each of its vertices. By default 2, but 0.5 for treewidth.",
        minimum=0,
        maximum=1000,
    )
    steps: int | None = _count("evolving-set: the steps of each set's growth. By default 6.")
    max_overlap: int | None = _count(
        "evolving-set: a vertex in more sets than this is left out of them. By default the "
        "square of max-size."
    )
    branch_size: int | None = _count(
        "forest: branches smaller than this are shrunk. By default a quarter of max-size."
    )
    cut_chance: float | None = parameter(
        None,
        "forest: the chance that an edge of a path is cut. By default 16 / max-size, "
        "and at most 0.25.",
        minimum=0,
        maximum=1,
    )
    width: int | None = _count("treewidth: the treewidth to provide for. By default 2.")
    largest_degree: int | None = parameter(
        None,
        "To estimate the cut: no vertex has more neighbours. Needed if the backend cannot tell.",
        minimum=0,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, methods in _METHODS_THAT_TAKE.items():
            self.only_for(methods, name)

    @property
    def size_limit(self) -> int:
        """`max_size`, or the method's default for it."""
        return self.max_size or _DEFAULT_SIZES[self.method]

    @property
    def advice(self) -> str | None:
        is_practical = self.method in ("voronoi", "forest")
        return None if is_practical else reference_advice(self.method, "the method voronoi")

    def build(self, graph: GraphView) -> PartitionSolver:
        size = self.size_limit
        bounded = BoundedGraph(graph, self.max_degree)
        delta = (0.5 if self.method == "treewidth" else 2.0) if self.delta is None else self.delta
        match self.method:
            case "voronoi":
                return VoronoiPartition(bounded, size, self.cell_size or size)
            case "contraction":
                rounds = self.rounds or 10
                return ContractionPartition(bounded, size, rounds, self.break_size or size)
            case "isolated":
                return IsolatedPartition(bounded, size, delta)
            case "evolving-set":
                overlap = self.max_overlap or size * size
                rounds, steps = self.rounds or 4, self.steps or 6
                return EvolvingSetPartition(bounded, size, rounds, steps, delta, overlap)
            case "forest":
                chance = min(0.25, 16 / size) if self.cut_chance is None else self.cut_chance
                return ForestPartition(bounded, size, self.branch_size or max(2, size // 4), chance)
            case "treewidth":
                return TreewidthPartition(bounded, size, self.width or 2, delta)

    def size(self, facts: GraphFacts) -> Term:
        """The edges between parts."""
        method = self.describe()
        most_inside = min(self.max_degree, self.size_limit - 1) / 2
        has_hubs = facts.max_degree is None or facts.max_degree > self.max_degree
        if has_hubs and facts.edges is not None and facts.edges_exact:
            # Counting the edges that are not cut keeps the hubs' degrees out of the range.
            mean = facts.edges / max(1, facts.vertices)
            return Term(method, _AllButInner(self, mean), low=mean - most_inside, high=mean)
        largest = self.largest_degree if facts.max_degree is None else facts.max_degree
        if largest is None:
            if facts.vertices > _FEW_VERTICES:
                raise UsageError(
                    "this backend knows neither its exact number of edges nor its largest degree, "
                    "so give --largest-degree; with --all, the number of vertices will do"
                )
            largest = facts.vertices
        return Term(method, Measure(self, PartitionSolver.cut_share), high=largest / 2)


@dataclass(frozen=True)
class _AllButInner:
    """A plan whose answers add up to all the edges, less those within parts."""

    partition: Partition
    edges_per_vertex: float

    def build(self, graph: GraphView) -> Answering:
        solver = graph.solver(self.partition)

        async def share(v: int) -> float:
            return self.edges_per_vertex - await solver.inner_share(v)

        return Answering(share)


def as_partition(value: object) -> Partition:
    """A `Partition`, from one or from text such as "contraction rounds=5"."""
    if isinstance(value, Partition):
        return value
    if not isinstance(value, str) or not value.strip():
        raise UsageError(f"partition must be a method's name or a Partition, not {value!r}")
    method, *settings = value.replace(",", " ").split() or [value]
    texts = {"method": method}
    for setting in settings:
        name, equals, text = setting.partition("=")
        if not equals:
            raise UsageError(f"write a partition's parameters as name=value, not {setting!r}")
        texts[name] = text
    return Partition.from_text(texts)


def _as_text(value: object) -> str:
    """The one spelling of a partition, which `as_partition` reads back."""
    partition = as_partition(value)
    settings = [
        f"{field.flag[2:]}={getattr(partition, name)}"
        for name, field in partition.parameters().items()
        if name != "method" and getattr(partition, name) != field.default
    ]
    return " ".join([partition.method, *settings])


@dataclass(frozen=True, kw_only=True)
class OverPartition(Parameters):
    """The parameters of an oracle, quantity or property that works over any partition oracle."""

    partition: Partition | str | None = parameter(
        None,
        "The partition oracle: a method and any of its parameters, as in "
        '"contraction rounds=5". By default voronoi.',
        convert=_as_text,
    )
    max_size: int | None = _count("The most vertices in a part.")

    def __post_init__(self) -> None:
        super().__post_init__()
        self.partitioning()

    @property
    def advice(self) -> str | None:
        return self.partitioning().advice

    @property
    def partition_given(self) -> bool:
        """Whether the caller set either parameter."""
        return self.partition is not None or self.max_size is not None

    @property
    def size_given(self) -> bool:
        """Whether the caller set the size of the parts, in either parameter."""
        return self.partitioning().max_size is not None

    def partitioning(self, default_size: int | None = None) -> Partition:
        """The partition oracle. `default_size` is for voronoi, if the caller gave no size."""
        chosen = Partition() if self.partition is None else as_partition(self.partition)
        if self.max_size is not None and chosen.max_size not in (None, self.max_size):
            raise UsageError(
                f"max_size is {self.max_size}, but {chosen.max_size} in partition: give it once"
            )
        fallback = default_size if chosen.method == "voronoi" else None
        return replace(chosen, max_size=self.max_size or chosen.max_size or fallback)
