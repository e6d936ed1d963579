"""The interface between the engine and wherever a graph is kept."""

from abc import ABC, abstractmethod
from collections.abc import AsyncIterator, Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from graphlocal.errors import NotCountedError
from graphlocal.names import Int64Array, name_array, name_keys

Handles: TypeAlias = NDArray[Any]
"""How a backend refers to vertices: an array of int64, or of hashable objects.

Unless the backend overrides `locate`, `names` and `keys`, a handle is the canonical name.
"""

Items: TypeAlias = Sequence[Any] | NDArray[Any]

Merge: TypeAlias = Literal["min", "max", "sum"]
"""The weight that parallel edges leave."""


@dataclass(frozen=True)
class Reading:
    """How a source was read, kept beside the doubts about it so that they can be judged."""

    format: str | None = None
    columns: tuple[str | int, ...] = ()
    """Those of the two ends and of any weight, by name or else by number from 1."""
    edges: tuple[tuple[Any, ...], ...] = ()
    """The first three, as (u, v) or (u, v, weight)."""


@dataclass(frozen=True)
class GraphFacts:
    """What a backend knows without reading the graph. ``None`` stands for unknown."""

    vertices: int
    """Exact, isolated vertices included. In a set system, sets plus elements."""
    edges: int | None = None
    edges_exact: bool = True
    """False if `edges` is only an upper bound, because it counts loops and repeats."""
    weighted: bool = False
    max_degree: int | None = None
    min_weight: float | None = None
    max_weight: float | None = None
    sets: int | None = None
    """Given for a set system only. There, an edge's weight is the cost of its set."""
    # The journals of exports hold a digest of the repr, which these must stay out of.
    kinds: dict[str, int] | None = field(default=None, repr=False, hash=False)
    """How many vertices there are of each kind. Their names start with it: ``user:5``."""
    warnings: tuple[str, ...] = field(default=(), repr=False, compare=False)
    """Doubts about how the graph's source was read, each with the flag that settles it."""
    reading: Reading | None = field(default=None, repr=False, compare=False)
    """Given with `warnings`."""

    def to_json(self) -> dict[str, object]:
        """Without the kinds, warnings and reading of a graph that has none."""
        optional = ("kinds", "warnings", "reading")
        record = {**asdict(self), "warnings": list(self.warnings)}
        return {name: value for name, value in record.items() if value or name not in optional}

    @property
    def is_counted(self) -> bool:
        """False for a table in SQL until something has needed `vertices`, which then raises."""
        return True


class UncountedFacts(GraphFacts):
    """What is known of a table without a scan. The count of each kind is `None`."""

    fewest_vertices: int

    def __init__(self, facts: GraphFacts) -> None:
        """`facts` has a lower bound for its `vertices`."""
        kinds = dict.fromkeys(facts.kinds or ()) or None
        vars(self).update(vars(facts), kinds=kinds, fewest_vertices=facts.vertices, _known=facts)

    @property
    def is_counted(self) -> bool:
        return False

    @property
    def vertices(self) -> int:
        raise NotCountedError

    def with_fewest(self, vertices: int) -> "UncountedFacts":
        return UncountedFacts(replace(vars(self)["_known"], vertices=max(0, vertices)))

    def to_json(self) -> dict[str, object]:
        record: dict[str, object] = vars(self)["_known"].to_json()
        return record | {"vertices": None} | ({"kinds": self.kinds} if self.kinds else {})

    def __repr__(self) -> str:
        return f"GraphFacts(not counted, weighted={self.weighted})"

    __eq__ = object.__eq__
    __hash__ = object.__hash__


@dataclass(frozen=True)
class Adjacency:
    """The lists of a batch of vertices: the i-th is ``targets[offsets[i]:offsets[i + 1]]``.

    Lists may be in any order, but hold no repeats and no loops, and are symmetric.
    """

    offsets: Int64Array
    targets: Handles
    weights: NDArray[np.float64] | None = None
    keys: Int64Array | None = None
    """The targets' keys. May be left out when handles are names."""

    @classmethod
    def from_lists(
        cls, lists: Iterable[Sequence[object]], weights: Iterable[Sequence[float]] | None = None
    ) -> "Adjacency":
        """Pack one list of neighbours' names per vertex, and their weights if there are any."""
        rows = list(lists)
        return cls(
            offsets=np.cumsum([0, *map(len, rows)], dtype=np.int64),
            targets=name_array(name for row in rows for name in row),
            weights=None
            if weights is None
            else np.array([weight for row in weights for weight in row], np.float64),
        )


@dataclass(frozen=True)
class Csr:
    """A whole graph as flat, contiguous arrays. Vertex i has the handle ``first + i``.

    Each list is sorted by key. `targets` holds positions, that is, handles minus `first`.
    """

    offsets: Int64Array
    targets: NDArray[np.uint32] | Int64Array
    weights: NDArray[np.float64] | None = None
    keys: Int64Array | None = None
    """The key of each entry of `targets`, or ``None`` if every handle is its own key."""
    first: int = 0


class Backend(ABC):
    """A static, undirected, simple graph that is read in batches.

    Write the five abstract methods, then run `graphlocal.testing.BackendConformance`.
    Batches may be empty and may repeat a vertex, and calls may overlap.
    A read that fails must raise; it must never return a short list.
    """

    batch_size: int = 4096
    """The most vertices that the engine sends in one call."""
    remote: bool = False
    """Reads cross a network, so that a pilot should prefer methods that read fewer lists."""
    graph_version: int | None = None
    """For a graph that can change, the state of it that this backend serves."""

    @abstractmethod
    async def facts(self) -> GraphFacts:
        """The graph's size. Called before any other read, so it may also connect."""

    @abstractmethod
    async def neighbors(self, vertices: Handles) -> Adjacency:
        """The list of each vertex, in the order asked."""

    @abstractmethod
    async def degrees(self, vertices: Handles) -> Int64Array:
        """The length of each vertex's list. Where handles are names, -1 marks an unknown one."""

    @abstractmethod
    async def sample(self, count: int, rng: "np.random.Generator") -> Handles:
        """Independent, exactly uniform vertices, in the order drawn and with repeats."""

    @abstractmethod
    def scan(self) -> AsyncIterator[Handles]:
        """Every vertex once, in batches of bounded size, always in the same order."""

    async def scan_shard(self, shard: int, shards: int) -> AsyncIterator[Handles]:
        """One of `shards` disjoint pieces of `scan`. Override it if ranges can be sought."""
        async for batch in self.scan():
            yield batch[await self.keys(batch) % shards == shard]

    async def locate(self, names: Items) -> tuple[Handles, NDArray[np.bool_]]:
        """The handle of each name as the caller spelled it, and which of them exist.

        In a set system a plain name is a set's, and an element's is wrapped in `Element`.
        """
        handles = name_array(names)
        return handles, await self.degrees(handles) >= 0

    async def names(self, vertices: Handles) -> NDArray[Any]:
        """The name of each vertex: the inverse of `locate`."""
        return vertices

    async def keys(self, vertices: Handles) -> Int64Array:
        """The key of each vertex: `name_keys` of its name, then `set_system_keys` if need be."""
        return name_keys(vertices)

    def resident(self) -> Csr | None:
        """The graph's arrays, if they can be read right now without waiting.

        The engine asks every few milliseconds, and then indexes them instead of batching.
        """
        return None

    async def close(self) -> None:  # noqa: B027 - optional to override
        """Release files and connections."""
