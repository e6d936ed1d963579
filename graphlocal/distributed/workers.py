"""Running calls on the workers, each of which has the graph open."""

import asyncio
import secrets
from collections import deque
from collections.abc import AsyncGenerator, AsyncIterator, Awaitable, Callable, Iterable
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from itertools import islice
from typing import Any, TypeAlias, TypeVar

from distributed import Client, KilledWorker
from distributed.client import FutureCancelledError

from graphlocal.api.graph import Graph
from graphlocal.distributed.worker import GraphPlugin, call_with_graph
from graphlocal.errors import BackendError, UsageError
from graphlocal.urls import redact

T = TypeVar("T")
Call: TypeAlias = Callable[[Graph], Awaitable[T]]

_CONNECT_SECONDS = 10
_TASKS_AHEAD = 4096


class Workers:
    """A call may run twice, as Dask repeats those that a lost worker had taken."""

    def __init__(self, client: Any, plugin: str) -> None:
        self._client = client
        self._plugin = plugin
        self.starting: asyncio.Future[Any] | None = None
        """For workers that start while this process runs a pilot."""

    async def count(self) -> int:
        """How many there are right now, or 1 while the cluster is still empty."""
        if self.starting is not None:
            await asyncio.shield(self.starting)
        return max(1, len(await self._client.nthreads()))

    async def in_order(self, calls: Iterable[Call[T]]) -> AsyncGenerator[T, None]:
        """The results in the order of the calls. Only a few wait to be taken at any time."""
        calls = iter(calls)
        running = deque(map(self._start, islice(calls, 4 * await self.count())))
        try:
            while running:
                result = await running[0]
                running.popleft()
                running.extend(map(self._start, islice(calls, 1)))
                yield result
        finally:
            await _cancel(running)

    async def as_finished(self, calls: Iterable[Call[T]]) -> AsyncGenerator[T, None]:
        """The results as they come, so that a slow call holds up no other."""
        await self.count()
        calls = iter(calls)
        running: set[asyncio.Task[T]] = set()
        finished: asyncio.Queue[asyncio.Task[T]] = asyncio.Queue()
        try:
            while True:
                for task in map(self._start, islice(calls, _TASKS_AHEAD - len(running))):
                    task.add_done_callback(finished.put_nowait)
                    running.add(task)
                if not running:
                    return
                task = await finished.get()
                running.remove(task)
                yield task.result()
        finally:
            await _cancel(running)

    def _start(self, call: Call[T]) -> asyncio.Task[T]:
        return asyncio.create_task(self._run(call))

    async def _run(self, call: Call[T]) -> T:
        future = self._client.submit(call_with_graph, self._plugin, call, pure=False)
        try:
            result: T = await future
        except KilledWorker:
            raise BackendError(
                "one task was running on several workers when they died: they may be short of "
                "memory, which a smaller cache or budget saves"
            ) from None
        except FutureCancelledError as error:
            raise BackendError(f"the Dask cluster dropped a task: {error.reason}") from None
        finally:
            future.release()
        return result


@asynccontextmanager
async def attached(cluster: Any, plugin: GraphPlugin) -> AsyncIterator[Workers]:
    """Give the cluster's workers the graph, and take it away again."""
    async with AsyncExitStack() as stack:
        client = await stack.enter_async_context(await _own_client(cluster))
        name = f"graphlocal-{secrets.token_hex(8)}"
        try:
            await client.register_plugin(plugin, name=name)
        except ImportError as error:
            raise UsageError(f"the cluster lacks this release of graphlocal: {error}") from None
        stack.push_async_callback(_unregister, client, name)
        yield Workers(client, name)


async def _own_client(cluster: Any) -> Any:
    # The caller's client may be a blocking one, or belong to another event loop.
    if isinstance(cluster, Client):
        address = cluster.scheduler.address
    else:
        address = getattr(cluster, "scheduler_address", cluster)
    if not isinstance(address, str):
        raise UsageError(f"give a Dask client, cluster or scheduler address, not {cluster!r}")
    try:
        return await Client(
            address,
            security=getattr(cluster, "security", None),
            timeout=_CONNECT_SECONDS,
            asynchronous=True,
            set_as_default=False,
        )
    except ValueError:
        raise UsageError(
            f"write a scheduler's address as tcp://HOST:PORT, not {redact(address)!r}"
        ) from None
    except OSError as error:
        raise BackendError(f"no Dask scheduler answers at {redact(address)}") from error


async def _unregister(client: Any, name: str) -> None:
    # A lost scheduler has been reported already, by the task that met it.
    if client.status == "running":
        with suppress(OSError, ValueError):
            await asyncio.wait_for(client.unregister_worker_plugin(name), _CONNECT_SECONDS)


async def _cancel(tasks: Iterable[asyncio.Task[Any]]) -> None:
    for task in tasks:
        task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)
