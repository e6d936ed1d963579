"""What runs on a Dask worker."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any

from distributed import WorkerPlugin, get_worker

from graphlocal.api.graph import Graph
from graphlocal.api.opening import open
from graphlocal.distributed.fingerprint import fingerprint, software
from graphlocal.errors import DataError, GraphLocalError, UsageError
from graphlocal.importing.resolve import describe_source


class GraphPlugin(WorkerPlugin):  # type: ignore[misc]
    """Keeps a graph open between tasks. Dask hands it to workers that join or restart, too."""

    def __init__(self, source: object, options: dict[str, Any], expected: str) -> None:
        self._source = source
        self._options = options
        self._expected = expected
        self._software = software()
        self._graph: Graph | None = None

    async def setup(self, worker: object) -> None:
        self._opening = asyncio.Lock()
        if self._options["version"] is not None:
            with suppress(GraphLocalError):  # Now, before a compaction can take the version away.
                await self.graph()

    async def teardown(self, worker: object) -> None:
        async with self._opening:
            if self._graph is not None:
                await self._graph.close()

    async def graph(self) -> Graph:
        # Opened by a task at the latest, so that a failure reaches the caller as its error.
        async with self._opening:
            if self._graph is None:
                self._graph = await self._open()
            return self._graph

    async def _open(self) -> Graph:
        for name, version in software().items():
            if version != self._software[name]:
                raise UsageError(
                    f"a worker has {name} {version}, and this process {self._software[name]}: "
                    "their answers could differ, so install the same on every machine"
                )
        try:
            graph = await open(self._source, **self._options)
        except UsageError as error:
            raise UsageError(f"a worker cannot open the graph: {error}") from None
        try:
            if await fingerprint(graph._session) != self._expected:
                raise DataError(
                    f"a worker finds another graph or other coins at "
                    f"{describe_source(self._source)}: every machine needs the same copy, "
                    "and the same seed or coin store"
                )
        except BaseException:
            await graph.close()
            raise
        return graph


async def call_with_graph(plugin: str, call: Callable[[Graph], Awaitable[Any]]) -> Any:
    """The body of every task. It runs on the worker's event loop, which the engine shares."""
    return await call(await get_worker().plugins[plugin].graph())
