"""An oracle on an open graph."""

import copy
from collections.abc import AsyncGenerator, AsyncIterable, AsyncIterator, Iterable
from contextlib import AsyncExitStack, aclosing, asynccontextmanager, closing
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar

from graphlocal.api.answer import Answer
from graphlocal.api.answers import Answers, concatenate
from graphlocal.api.batches import answer_batch, answer_chunk
from graphlocal.api.bound_oracle import BoundOracle
from graphlocal.api.edges import edge_answers, edges_at
from graphlocal.api.items import as_batch, from_columns, refuse_single_name, with_kinds
from graphlocal.api.tracing import MOST_VERTICES, Trace, trace_of
from graphlocal.api.unknown import OnUnknown, marks_unknown
from graphlocal.backends.base import Handles
from graphlocal.backends.live.meter import Meter, metered
from graphlocal.chunking import FIRST_CHUNK, LARGEST_CHUNK, chunks
from graphlocal.coalescing import Coalescer
from graphlocal.errors import UsageError
from graphlocal.oracles.catalog.base import OracleSpec, require_vertex_kind
from graphlocal.progress import Progress

if TYPE_CHECKING:
    from graphlocal.api.flips import Flip
    from graphlocal.backends.versions.changes import Changes

ValueT = TypeVar("ValueT", covariant=True)


class Oracle(Generic[ValueT]):
    """Answers that all agree with one solution. Get one from `Graph.oracle`.

    An item is a vertex's or a set's name, or for an edge or a distance a pair of names.
    """

    def __init__(self, bound: BoundOracle) -> None:
        self._bound = bound
        # Only the look-up is merged: as jobs of their own, answers do not wait for each other.
        self._locator = Coalescer(self._locate_each)

    @property
    def spec(self) -> OracleSpec[ValueT]:
        """The oracle's name and parameters."""
        return self._bound.spec

    async def ask(self, item: Any) -> Answer[ValueT]:
        """Answer for one item. An oracle of parts also gives the part's `members`."""
        if self._bound.live is not None:
            return (await self._bound.by_name([item], members=True))[0]
        handles = await self._locator.submit(item)
        answers = await self._bound.by_handle(handles, members=True)
        return answers[0]

    async def ask_many(
        self,
        items: Iterable[Any] | Any,
        *,
        members: bool = False,
        unknown: OnUnknown = "error",
        kind: str | tuple[str, str] | None = None,
        progress: Progress | None = None,
    ) -> Answers[ValueT]:
        """Answer for many items at once: an array in, arrays out. The fastest way to ask.

        `items` is a collection, an array, or a column of pandas, Polars or Arrow. Pairs may be a
        table of two columns. With `kind` they are ids without their kind: 5 for ``user:5``. Pairs
        take a kind for each end.

        A name that the graph does not have, or a pair that is no edge, fails the whole batch.
        With ``unknown="mark"`` it gets an answer that is not `known`, and the batch goes on.
        """
        bound = self._bound_for(unknown)
        batch = as_batch(items, bound.arity)
        if kind is not None:
            kinds = (kind,) * bound.arity if isinstance(kind, str) else tuple(kind)
            if len(kinds) != bound.arity:
                raise UsageError(f"give one kind for each name of an item, not {kind!r}")
            for each in kinds:
                require_vertex_kind(each, bound.session.facts)
            batch = with_kinds(batch, kinds)
        return await bound.call(partial(answer_batch, batch, members, progress), len(batch))

    async def ask_all(self, *, progress: Progress | None = None) -> Answers[ValueT]:
        """The whole solution: an answer for every vertex, set or edge, in the graph's own order.

        It reads the whole graph, and keeps all answers in memory. `export` gives them in batches.
        """
        total, pieces, done = self._bound.item_count, [], 0
        async with aclosing(self.export()) as batches:
            async for answers in batches:
                pieces.append(answers)
                done += len(answers)
                if progress is not None:
                    progress("Answering", done, total)
        return concatenate(pieces) if pieces else await self.ask_many([])

    async def stream(
        self,
        items: Iterable[Any] | AsyncIterable[Any],
        *,
        members: bool = False,
        unknown: OnUnknown = "error",
    ) -> AsyncGenerator[Answer[ValueT], None]:
        """Answer for items as they come, in their order, reading only a bounded way ahead.

        A bad item raises its error after the answers for all the items before it.
        `unknown` is as for `ask_many`.
        """
        async with aclosing(self._stream_batches(items, members, unknown)) as batches:
            async for answers in batches:
                for answer in answers:
                    yield answer

    async def trace(self, item: Any, *, max_vertices: int = MOST_VERTICES) -> Trace:
        """Answer for one item from empty caches, and keep what that read for `graphlocal.plot`.

        It keeps at most `max_vertices` vertices, those nearest to the item.
        """
        if not isinstance(max_vertices, int) or max_vertices < 2:
            raise UsageError(f"max_vertices must be a whole number from 2, not {max_vertices!r}")
        return await trace_of(self._bound, item, max_vertices)

    async def watch(
        self, changes: "Changes", *, commit: bool = False
    ) -> "AsyncGenerator[Flip, None]":
        """Apply changes one by one as they arrive, and give the answers that each flips.

        `changes` are as for `graphlocal.update`. They stay in memory, unless `commit` stores
        them before their flips are given. This oracle keeps its own version either way.
        """
        from graphlocal.api.watching import watch

        async with aclosing(watch(self._bound, changes, commit)) as bursts:
            async for flips in bursts:
                for flip in flips:
                    yield flip

    async def follow(self, since: int | None = None) -> "AsyncGenerator[Flip, None]":
        """The flips of each version that anyone commits to this stored graph, without end.

        It starts after the version `since`, by default this graph's. `VersionGoneError` says that
        the file no longer has that one.
        """
        from graphlocal.api.watching import Follower

        with closing(Follower(self._bound, since)) as follower:
            async with aclosing(follower.follow()) as versions:
                async for flips in versions:
                    for flip in flips or ():
                        yield flip

    def of_kind(self, kind: str) -> Self:
        """The same oracle, whose exports answer only for the vertices of one kind."""
        require_vertex_kind(kind, self._bound.session.facts)
        if self.spec.item != "vertex":
            raise UsageError(f"{self.spec.name} answers for {self.spec.item}s, which have no kind")
        narrowed = copy.copy(self)
        narrowed._bound = replace(self._bound, kind=kind)
        return narrowed

    async def export(
        self, *, shard: int = 0, shards: int = 1
    ) -> AsyncGenerator[Answers[ValueT], None]:
        """The whole solution in batches: every vertex, set or edge once.

        With `shards` above 1, only one of that many disjoint pieces of it.
        """
        if not 0 <= shard < shards:
            raise UsageError(f"shard must be from 0 to {shards - 1}, not {shard}")
        self.spec.check_export()
        self._bound.session.check_open()
        if (live := self._bound.live) is not None:
            # A copy's shards are not those that other processes find in the database.
            may_copy = shards == 1 or live.follows
            async with aclosing(self._export_at_rest(shard, shards, may_copy)) as batches:
                async for answers in batches:
                    yield answers
            return
        scanned = self._scan(shard, shards)
        if self.spec.item == "edge":
            async for answers in edge_answers(self._bound, scanned):
                yield answers
            return
        async for vertices in scanned:
            if len(handles := await self._items_at(vertices)):
                yield await self._bound.by_handle(handles, members=False)

    def __repr__(self) -> str:
        spec, kind = self.spec, self._bound.kind
        changed = [
            f", {name}={getattr(spec, name)!r}"
            for name, field in spec.parameters().items()
            if getattr(spec, name) != field.default
        ]
        only = "" if kind is None else f", for the kind {kind}"
        return f"<Oracle {spec.name}{''.join(changed)}, budget={self._bound.budget}{only}>"

    @asynccontextmanager
    async def _at_rest(self, *, may_copy: bool) -> AsyncIterator[Self]:
        """This oracle on one state of the graph, for as long as an export takes."""
        if self._bound.live is None:
            yield self
            return
        async with self._bound.live.at_rest(may_copy=may_copy) as session:
            fixed = copy.copy(self)
            fixed._bound = self._bound.on(session)
            yield fixed

    async def _export_at_rest(
        self, shard: int, shards: int, may_copy: bool
    ) -> AsyncGenerator[Answers[ValueT], None]:
        async with AsyncExitStack() as stack:
            with metered(Meter()) as meter:
                fixed = await stack.enter_async_context(self._at_rest(may_copy=may_copy))
            batches = fixed.export(shard=shard, shards=shards)
            stack.push_async_callback(batches.aclose)
            while True:
                with metered(meter):
                    answers = await anext(batches, None)
                if answers is None:
                    return
                answers.cost, meter = meter.in_place_of(answers.cost), Meter()
                yield answers

    async def _scan(self, shard: int, shards: int) -> AsyncGenerator[Handles, None]:
        size = FIRST_CHUNK
        async for scanned in self._bound.session.scan(shard, shards):
            while len(scanned):
                yield scanned[:size]
                scanned = scanned[size:]
                size = min(4 * size, LARGEST_CHUNK)

    async def _locate_each(self, items: list[Any]) -> list[Handles]:
        handles = await self._bound.locate(items)
        return list(handles.reshape(len(items), -1))

    async def _stream_batches(
        self, items: Any, members: bool, unknown: OnUnknown
    ) -> AsyncGenerator[Answers[ValueT], None]:
        bound = self._bound_for(unknown)
        items = from_columns(items, bound.arity)
        refuse_single_name(items)
        async with aclosing(chunks(items)) as pieces:
            async for piece in pieces:
                async for answers in _up_to_first_mistake(bound, piece, members):
                    yield answers

    def _bound_for(self, unknown: OnUnknown) -> BoundOracle:
        return replace(self._bound, marks_unknown=True) if marks_unknown(unknown) else self._bound

    async def _items_at(self, vertices: Handles) -> Handles:
        """The sets among the vertices, or the edges whose end with the lower key they are."""
        session = self._bound.session
        if self._bound.kind is not None:
            names = await session.guard(session.backend.names(vertices))
            return vertices.compress(list(map(self._bound.is_of_kind, names.tolist())))
        if self.spec.item == "vertex":
            return vertices
        if self.spec.item == "edge":
            return (await edges_at(session, vertices)).handles
        keys = await session.guard(session.backend.keys(vertices))
        await session.require_sets(vertices.compress(keys & 1 == 1))
        return vertices.compress(keys & 1 == 0)


async def _up_to_first_mistake(
    bound: BoundOracle, items: list[Any], members: bool
) -> AsyncGenerator[Answers[Any], None]:
    try:
        answers = await bound.call(partial(answer_chunk, items, members), len(items))
    except UsageError:
        if len(items) == 1:
            raise
    else:
        yield answers
        return
    for half in (items[: len(items) // 2], items[len(items) // 2 :]):
        async for answers in _up_to_first_mistake(bound, half, members):
            yield answers
