"""A graph whose bulk work is done by a Dask cluster."""

import logging
import os
import tempfile
from collections.abc import AsyncGenerator, Awaitable, Callable, Iterable
from contextlib import AsyncExitStack, aclosing
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from graphlocal.api.answers import Answers
from graphlocal.api.bound_oracle import BoundOracle
from graphlocal.api.graph import Graph, Limits, Opening
from graphlocal.api.opening import CacheSize, open
from graphlocal.api.oracle import Oracle
from graphlocal.api.sharing import Shared
from graphlocal.backends.base import Backend
from graphlocal.backends.live.snapshots import SnapshotBackend
from graphlocal.backends.versions.changes import Changes, all_changes
from graphlocal.backends.versions.stored import origin_of
from graphlocal.distributed.fingerprint import counted_session, fingerprint
from graphlocal.distributed.sampler import DistributedSampler
from graphlocal.distributed.shards import seeks_shards, shard_count
from graphlocal.engine.session import Session
from graphlocal.errors import UsageError
from graphlocal.estimators.options import Sampling
from graphlocal.estimators.sampler import Sampler
from graphlocal.extras import needs_extra
from graphlocal.formats.input.parts import is_glob
from graphlocal.oracles.catalog.base import OracleSpec
from graphlocal.progress import Progress

if TYPE_CHECKING:
    from graphlocal.distributed.workers import Workers
    from graphlocal.formats import ReadOptions

T = TypeVar("T")
OracleCall = Callable[[Oracle[Any]], Awaitable[T]]

_VERTICES_PER_REPLY = 2**16


def open_distributed(
    cluster: object,
    source: object,
    *,
    seed: int | None = None,
    coins: str | None = None,
    cache_mb: float = CacheSize.cache_mb,
    read_options: "ReadOptions | None" = None,
    progress: Progress | None = None,
    version: int | None = None,
    with_changes: Changes | None = None,
) -> Opening:
    """Open a graph as `open` does, with its exports and estimates done by Dask.

    `cluster` is a Dask client, a cluster or a scheduler's address, and stays the caller's to
    close. Each worker opens `source` for itself, with a cache of `cache_mb`, and is checked
    to see the same version of the graph and the same coins. Questions and tests stay in this
    process.
    """
    with needs_extra("dask", "Scaling out"):
        from graphlocal.distributed.worker import GraphPlugin
        from graphlocal.distributed.workers import attached
    if not isinstance(coins, str | None):
        raise UsageError("workers open the coin store for themselves, so give it as a URL")
    options: dict[str, Any] = {
        "seed": seed,
        "coins": coins,
        "cache_mb": cache_mb,
        "read_options": read_options,
    }

    async def start() -> Graph:
        async with AsyncExitStack() as resources:
            changes = None if with_changes is None else await all_changes(with_changes)
            opening = open(source, progress=progress, version=version, **options)
            graph = await resources.enter_async_context(opening)
            if graph._live is not None and graph._live.follows:
                raise UsageError(
                    "workers cannot follow a database, since each would see another state of it: "
                    "leave out changes=follow, or the workers"
                )
            for_workers = _from_any_folder(source)
            if graph._live is not None and isinstance(
                table := graph._live.database, SnapshotBackend
            ):
                for_workers = await table.shared() or await _copied(table, resources)
                if isinstance(for_workers, str):
                    await graph.close()
                    graph = await resources.enter_async_context(open(for_workers, **options))
            is_stored = origin_of(graph._session.backend) and not isinstance(source, Backend)
            pinned = options | {
                "version": graph.version if is_stored else None,
                "with_changes": changes,
            }
            if changes is not None:
                graph = await resources.enter_async_context(graph.with_changes(changes))
            session = await counted_session(graph)
            plugin = GraphPlugin(for_workers, pinned, await fingerprint(session))
            workers = await resources.enter_async_context(attached(cluster, plugin))
            return DistributedGraph(session, resources.pop_all(), workers)

    return Opening(start)


async def _copied(table: SnapshotBackend, resources: AsyncExitStack) -> str:
    """For a snapshot that other processes cannot join."""
    from graphlocal.importing.copying import store_copy

    folder = resources.enter_context(tempfile.TemporaryDirectory(prefix="graphlocal-"))
    logging.getLogger("graphlocal").warning(
        "Copying the graph to %s, since workers cannot share a snapshot of %s.",
        folder,
        table.description,
    )
    await store_copy(table, await table.facts(), path := Path(folder, "copy.glg"))
    return str(path)


class DistributedGraph(Graph):
    """Its `cost` counts this process's reads; results carry those of the workers."""

    def __init__(self, session: Session, resources: AsyncExitStack, workers: "Workers") -> None:
        super().__init__(session, resources)
        self._workers = workers

    def _derived(self, session: Session, **own: Shared) -> Graph:
        raise UsageError("workers keep one version: call open_distributed again for another")

    def _oracle(self, bound: BoundOracle) -> Oracle[Any]:
        return DistributedOracle(bound, self._workers)

    def _sampler(
        self, session: Session, budget: int, cold: bool, sampling: Sampling | None = None
    ) -> Sampler:
        if sampling is None:
            # A test's samples are pieces of the graph, which stay where they were read.
            return super()._sampler(session, budget, cold)
        return DistributedSampler(self._workers, session, budget, cold, sampling)


class DistributedOracle(Oracle[Any]):
    """An oracle that has a twin on each worker."""

    def __init__(self, bound: BoundOracle, workers: "Workers") -> None:
        super().__init__(bound)
        self.workers = workers

    def for_workers(self, call: OracleCall[T]) -> Callable[[Graph], Awaitable[T]]:
        """`call` as a task, in which it gets the worker's twin of this oracle."""
        bound = self._bound
        limits = Limits(bound.budget, bound.cold, bound.max_queries)
        return partial(_call_with_oracle, call, bound.spec, limits, bound.kind)

    async def export(
        self, *, shard: int = 0, shards: int = 1
    ) -> AsyncGenerator[Answers[Any], None]:
        session = self._bound.session
        session.check_open()
        pieces: Iterable[int] = [shard]
        if (shard, shards) == (0, 1):
            largest = _VERTICES_PER_REPLY * (1 if seeks_shards(session) else 16)
            shards = shard_count(session, await self.workers.count(), largest)
            pieces = range(shards)
        calls = (self.for_workers(partial(_answers_of_shard, piece, shards)) for piece in pieces)
        async with aclosing(self.workers.in_order(calls)) as replies:
            async for reply in replies:
                for answers in reply:
                    yield answers


async def _call_with_oracle(
    call: OracleCall[T],
    spec: OracleSpec[Any],
    limits: Limits,
    kind: str | None,
    graph: Graph,
) -> T:
    oracle = graph.oracle(spec, **asdict(limits))
    return await call(oracle if kind is None else oracle.of_kind(kind))


async def _answers_of_shard(shard: int, shards: int, oracle: Oracle[Any]) -> list[Answers[Any]]:
    return [answers async for answers in oracle.export(shard=shard, shards=shards)]


def _from_any_folder(source: object) -> object:
    """A worker has a working folder of its own, so make a file's path absolute."""
    if not isinstance(source, str | os.PathLike):
        return source
    text = os.fsdecode(source)
    prefix = "memory:" if text.startswith("memory:") else ""
    path = Path(text.removeprefix(prefix))
    is_pattern = is_glob(path) and "://" not in text
    return f"{prefix}{path.absolute()}" if os.path.lexists(path) or is_pattern else source
