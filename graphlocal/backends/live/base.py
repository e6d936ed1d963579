"""The interface of a database that is read in place while others may write to it."""

import asyncio
from abc import abstractmethod
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, Literal, NoReturn, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from graphlocal.backends.base import Adjacency, Backend, GraphFacts, Handles, Items
from graphlocal.backends.key_names import KeyNames
from graphlocal.backends.live.history import History
from graphlocal.errors import BackendError, DataError, GraphChangedError
from graphlocal.names import INT64_MAX, Element, Int64Array, handle_array, object_array

Row: TypeAlias = list[Any] | dict[Any, float]
"""The handles of a vertex's neighbours, with their weights in a weighted graph."""
Found: TypeAlias = dict[Any, Any]
"""By handle: a `Row`, or just a degree, or just `True`; `None` if there is no such vertex."""
OnChanges: TypeAlias = Literal["error", "follow", "ignore"]
Copying: TypeAlias = Literal["auto", "always", "never"]
DrawKeys: TypeAlias = Callable[[int, "np.random.Generator"], Awaitable[list[Any]]]

ANY = INT64_MAX
_READS_AT_ONCE = 4


@dataclass(frozen=True)
class Wanted:
    """What to read of some vertices. The limits are on a bound for the degree that is cheap."""

    vertices: list[Any]
    list_up_to: int = -1
    degree_up_to: int = -1
    """For a vertex whose list is too long."""


@dataclass(frozen=True)
class Prefetch:
    """The vertices nearest to those wanted, to be read in the same round trip."""

    vertices: int
    """At most this many."""
    list_up_to: int
    degree_up_to: int


class Survey(Protocol):
    """What a database holds, for a user who has not yet said which part is the graph."""

    @property
    def has_default_graph(self) -> bool: ...

    def to_json(self) -> dict[str, object]: ...

    def lines(self) -> list[str]: ...


@dataclass(frozen=True)
class Solution:
    """What is to be stored in the database."""

    name: str
    as_edges: bool
    values: type | None
    """`bool` or `int`, or `None` for names."""
    overwrite: bool


class SolutionWriter(Protocol):
    """Stores a solution in the database. A run after a failed one completes it."""

    @property
    def description(self) -> str:
        """What it writes, to follow their number."""

    async def begin(self) -> None:
        """Refuse, before anything is written, to replace what others wrote."""

    async def write_values(self, vertices: list[Any], values: list[Any]) -> None:
        """`None` stands for no value."""

    async def write_edges(self, pairs: list[tuple[Any, Any]]) -> None: ...

    async def finish(self) -> None:
        """Remove what is left of an earlier solution."""

    async def abandon(self, error: BaseException) -> None:
        """Undo what can be undone."""


class LiveBackend(Backend):
    """Handles are names. `graphlocal.open` reads it through a cache, and as `changes` says.

    Used as a plain `Backend` it fails once the database is written to, unless told to ignore that.
    """

    remote = True
    description = "the database"
    changes: OnChanges = "error"
    changes_was_chosen = True
    """If not, a command or a server, where each call stands alone, follows."""
    max_age = 0.0
    copy: Copying = "auto"
    reads_ahead = True
    lists_per_trip = 150
    """So many lists take as long as a round trip to a server close by."""
    seconds_per_copied_edge: float | None = None
    """For a database that has a quicker way to a copy than reading each list."""

    def __init__(self) -> None:
        self.history = History()
        self.opened_state = 0
        """The state in which `facts` was first read."""

    @property
    def version(self) -> int | None:
        """The database's own number for the state that was last read."""
        return self.history.version

    async def outline(self) -> GraphFacts:
        """The facts, as far as they are known without a scan."""
        return await self.facts()

    @abstractmethod
    async def recount(self) -> GraphFacts:
        """The facts as they are now. `draw` goes by them from here on."""

    @abstractmethod
    async def check(self) -> None:
        """A round trip that reads nothing, to bring `history` up to date."""

    @abstractmethod
    async def read(self, wanted: Sequence[Wanted], ahead: Prefetch | None = None) -> list[Found]:
        """What was found for each of `wanted`, and then what was prefetched."""

    @abstractmethod
    async def draw(self, count: int, rng: np.random.Generator) -> Handles:
        """As `sample`, but it may leave it to the first read to find that a vertex is missing."""

    @abstractmethod
    def pages(self) -> AsyncIterator[Handles]:
        """As `scan`, whatever is written meanwhile."""

    @abstractmethod
    def handles_of(self, names: Items) -> Handles:
        """The handles that these names have if they exist."""

    async def survey(self) -> Survey | None:
        """For a URL that names no part of the database."""
        return None

    @abstractmethod
    def writer(self, solution: Solution) -> SolutionWriter: ...

    async def refuse_missing(self, vertex: Any) -> NoReturn:
        """For a vertex that was drawn or that a list names, though nothing has been written."""
        raise BackendError(f"{self.description} has no vertex {vertex!r} now")

    async def refuse_uncovered(self, element: Element) -> NoReturn:
        raise DataError(f"the element {element.name!r} is in no set, so no cover exists")

    async def neighbors(self, vertices: Handles) -> Adjacency:
        rows = await self._read_each(Wanted(vertices.tolist(), list_up_to=ANY))
        if None in rows:
            await self.refuse_missing(vertices.tolist()[rows.index(None)])
        return await self.adjacency(vertices, rows)

    async def degrees(self, vertices: Handles) -> Int64Array:
        found = await self._read_each(Wanted(vertices.tolist(), degree_up_to=ANY))
        return await self.checked_degrees(vertices, found)

    async def sample(self, count: int, rng: np.random.Generator) -> Handles:
        drawn = await self.draw(count, rng)
        if None in (found := await self._read_each(Wanted(drawn.tolist()))):
            await self.refuse_missing(drawn.tolist()[found.index(None)])
        return drawn

    async def scan(self) -> AsyncIterator[Handles]:
        async for page in self.pages():
            self._require_opened_state()
            yield page

    async def locate(self, names: Items) -> tuple[Handles, NDArray[np.bool_]]:
        handles = self.handles_of(names)
        found = await self._read_each(Wanted(handles.tolist()))
        return handles, np.array([value is not None for value in found], bool)

    async def read_in_batches(self, wanted: Sequence[Wanted]) -> list[Found]:
        """`read`, for any number of vertices. Several queries run at once."""
        count = -(-sum(len(each.vertices) for each in wanted) // self.batch_size)
        found: list[Found] = [{} for _ in wanted]
        batches = iter(range(count))

        async def work() -> None:
            for index in batches:
                parts = [_part(each, index, count) for each in wanted]
                for whole, part in zip(found, await self.read(parts), strict=False):
                    whole.update(part)

        workers = [asyncio.ensure_future(work()) for _ in range(min(count, _READS_AT_ONCE))]
        try:
            await asyncio.gather(*workers)
        finally:
            for worker in workers:
                worker.cancel()
        return found

    async def adjacency(self, vertices: Handles, rows: list[Any]) -> Adjacency:
        facts = await self.outline()
        sizes = np.fromiter(map(len, rows), np.int64, len(rows))
        offsets = np.concatenate(([0], sizes.cumsum()), dtype=np.int64)
        targets = handle_array(list(chain.from_iterable(rows)))
        weights = None
        if facts.weighted:
            weights = np.fromiter(chain.from_iterable(row.values() for row in rows), np.float64)
        if facts.sets is None:
            return Adjacency(offsets, targets, weights)
        await self._require_covered(vertices, sizes)
        return Adjacency(offsets, targets, weights, await self.keys(targets))

    async def checked_degrees(self, vertices: Handles, found: list[int | None]) -> Int64Array:
        degrees = np.array([-1 if degree is None else degree for degree in found], np.int64)
        await self._require_covered(vertices, degrees)
        return degrees

    def changed(self) -> GraphChangedError:
        advice = (
            "An import, workers and an export without a copy need a database at rest: run it then"
            if self.changes == "follow"
            else "Open it again, or add changes=follow to the URL to have each call answer for the "
            "graph as it is then"
        )
        return GraphChangedError(
            f"{self.description} was written to after the graph was opened, so answers could "
            f"contradict each other. {advice}. changes=ignore accepts the risk"
        )

    async def _require_covered(self, vertices: Handles, degrees: Int64Array) -> None:
        for vertex in vertices[degrees == 0].tolist():
            if isinstance(vertex, Element):
                await self.refuse_uncovered(vertex)

    async def _read_each(self, wanted: Wanted) -> list[Any]:
        [found] = await self.read_in_batches([wanted])
        self._require_opened_state()
        return [found[vertex] for vertex in wanted.vertices]

    def _require_opened_state(self) -> None:
        if self.changes != "ignore" and self.history.state != self.opened_state:
            raise self.changed()


async def draw_among_kinds(
    kinds: Sequence[tuple[KeyNames, int, DrawKeys]], count: int, rng: np.random.Generator
) -> Handles:
    """Uniform vertices, given each kind's names, its number of vertices and its uniform keys."""
    if len(kinds) == 1:
        names, _, draw = kinds[0]
        return handle_array(names.handles(await draw(count, rng)))
    ends = np.cumsum([size for _, size, _ in kinds])
    kind_of = np.searchsorted(ends, rng.integers(max(ends[-1], 1), size=count), "right")
    drawn = np.empty(count, object)
    for index, (names, _, draw) in enumerate(kinds):
        places = np.minimum(kind_of, len(kinds) - 1) == index
        drawn[places] = object_array(names.handles(await draw(int(places.sum()), rng)))
    return drawn


def same_list(one: Any, other: Any) -> bool:
    """Whether two things that were found are equal, a list being in any order."""
    return bool(one == other or (type(one) is type(other) is list and set(one) == set(other)))


def _part(wanted: Wanted, index: int, count: int) -> Wanted:
    size = len(wanted.vertices)
    vertices = wanted.vertices[index * size // count : (index + 1) * size // count]
    return Wanted(vertices, wanted.list_up_to, wanted.degree_up_to)
