"""An oracle whose methods wait for their answers."""

from collections.abc import AsyncGenerator, Generator, Iterable
from contextlib import closing
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from graphlocal.api import oracle as awaited
from graphlocal.api.answer import Answer
from graphlocal.api.answers import Answers
from graphlocal.api.items import as_batch, from_columns, refuse_single_name
from graphlocal.api.tracing import MOST_VERTICES, Trace
from graphlocal.api.unknown import OnUnknown
from graphlocal.oracles.catalog.base import OracleSpec
from graphlocal.progress import Progress
from graphlocal.sync.arguments import changes_for_loop
from graphlocal.sync.loop import iterate, read_by_caller, run
from graphlocal.sync.status import Status

if TYPE_CHECKING:
    from graphlocal.api.flips import Flip
    from graphlocal.backends.versions.changes import Changes

ValueT = TypeVar("ValueT", covariant=True)
T = TypeVar("T")


class Oracle(Generic[ValueT]):
    """`graphlocal.Oracle` without ``await``. Get one from `graphlocal.sync.Graph.oracle`."""

    def __init__(self, inner: awaited.Oracle[ValueT]) -> None:
        self._inner = inner

    @property
    def spec(self) -> OracleSpec[ValueT]:
        """The oracle's name and parameters."""
        return self._inner.spec

    def ask(self, item: Any) -> Answer[ValueT]:
        """Answer for one item."""
        # Merging the look-up with those of other tasks would only add turns of the loop.
        bound = self._inner._bound
        return run(lambda: bound.by_name([item], members=True), Status("Answering"))[0]

    def ask_many(
        self,
        items: Iterable[Any] | Any,
        *,
        members: bool = False,
        unknown: OnUnknown = "error",
        kind: str | tuple[str, str] | None = None,
        progress: Progress | None = None,
    ) -> Answers[ValueT]:
        """Answer for a collection, an array or a column. The fastest way to ask."""
        batch, status = as_batch(items, self._inner._bound.arity), self._status("Answering")
        report = progress or status.report
        return run(
            lambda: self._inner.ask_many(
                batch, members=members, unknown=unknown, kind=kind, progress=report
            ),
            None if progress else status,
        )

    def ask_all(self, *, progress: Progress | None = None) -> Answers[ValueT]:
        """The whole solution: an answer for every vertex, set or edge."""
        status = self._status("Answering")
        report = progress or status.report
        return run(lambda: self._inner.ask_all(progress=report), None if progress else status)

    def stream(
        self, items: Iterable[Any] | Any, *, members: bool = False, unknown: OnUnknown = "error"
    ) -> Generator[Answer[ValueT], None, None]:
        """Answer for items in their order. They are read in chunks, at first of 256."""
        items = from_columns(items, self._inner._bound.arity)
        refuse_single_name(items)
        source = read_by_caller(items) if isinstance(items, Iterable) else items
        return _flattened(self._inner._stream_batches(source, members, unknown))

    def trace(self, item: Any, *, max_vertices: int = MOST_VERTICES) -> Trace:
        """Answer for one item from empty caches, and keep what that read for `graphlocal.plot`."""
        return run(
            lambda: self._inner.trace(item, max_vertices=max_vertices), self._status("Tracing")
        )

    def watch(self, changes: "Changes", *, commit: bool = False) -> "Generator[Flip, None, None]":
        """Apply changes one by one, and give the answers that each flips.

        An iterator's next change is read once the flips of the last have been taken. A list or a
        file goes in batches, which is faster.
        """
        from graphlocal.api.watching import watch

        return _flattened(watch(self._inner._bound, changes_for_loop(changes, singly=True), commit))

    def follow(self, since: int | None = None) -> "Generator[Flip, None, None]":
        """The flips of each version that anyone commits to this stored graph, without end."""
        return iterate(self._inner.follow(since))

    def of_kind(self, kind: str) -> "Oracle[ValueT]":
        """The same oracle, whose exports answer only for the vertices of one kind."""
        return Oracle(self._inner.of_kind(kind))

    def export(self, *, shard: int = 0, shards: int = 1) -> Generator[Answers[ValueT], None, None]:
        """The whole solution in batches, or with `shards` one of that many disjoint pieces."""
        return iterate(self._inner.export(shard=shard, shards=shards))

    def __repr__(self) -> str:
        return repr(self._inner)

    def _status(self, stage: str) -> Status:
        bound = self._inner._bound
        return Status(stage, lambda: (bound.live or bound.session).cost)


def _flattened(batches: AsyncGenerator[Iterable[T], None]) -> Generator[T, None, None]:
    """A whole batch crosses between the threads at once."""
    with closing(iterate(batches)) as each:
        for batch in each:
            yield from batch
