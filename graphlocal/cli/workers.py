"""The flags that spread a command over Dask workers, and opening a graph as they say."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from typing import Any, cast

import click

from graphlocal.api.graph import Graph
from graphlocal.cli.opening import opened, take_opening_flags
from graphlocal.cli.output import progress_bar, repeat_in_results
from graphlocal.distributed.graph import DistributedGraph, open_distributed
from graphlocal.errors import UsageError
from graphlocal.extras import needs_extra


def worker_flags(command: click.Command) -> click.Command:
    """A decorator, above `click.command`, that adds --workers and --scheduler."""
    command.params += [
        click.Option(
            ["--workers"],
            type=click.IntRange(1, 1024),
            metavar="N",
            help="Spread the work over this many processes on this machine.",
        ),
        click.Option(
            ["--scheduler"], metavar="ADDRESS", help="Spread the work over a running Dask cluster."
        ),
    ]
    return command


@asynccontextmanager
async def opened_on_workers(source: str, flags: dict[str, Any]) -> AsyncIterator[Graph]:
    """Open a graph with the opening flags and the worker flags, which are removed."""
    workers, scheduler = flags.pop("workers"), flags.pop("scheduler")
    options = take_opening_flags(flags)
    if workers is not None and scheduler is not None:
        raise UsageError("give --workers to start workers here, or --scheduler, but not both")
    async with AsyncExitStack() as stack:
        if workers is None and scheduler is None:
            yield await stack.enter_async_context(opened(source, **options))
            return
        cluster, starting = (scheduler, None) if workers is None else await _start(workers, stack)
        with progress_bar() as progress:
            opening = open_distributed(cluster, source, progress=progress, **options)
            graph = await stack.enter_async_context(opening)
        cast(DistributedGraph, graph)._workers.starting = starting
        repeat_in_results(graph.facts.warnings)
        yield graph


async def _start(count: int, stack: AsyncExitStack) -> tuple[object, "asyncio.Future[Any]"]:
    """A cluster, and the start of its workers, which takes a second that a pilot can use."""
    with needs_extra("dask", "--workers"):
        import dask.config
        from distributed import LocalCluster

    # Dask's profiler and its watch on a busy event loop only cost time and print warnings here.
    stack.enter_context(
        dask.config.set(
            {"distributed.worker.profile.enabled": False, "distributed.admin.tick.limit": "1h"}
        )
    )
    cluster = LocalCluster(
        n_workers=0,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        # Dask would count the pages of a mapped graph as memory in use, and kill the worker.
        memory_limit=0,
        silence_logs=logging.CRITICAL,
        asynchronous=True,
    )
    await stack.enter_async_context(cluster)
    cluster.scale(count)
    starting = asyncio.ensure_future(cluster)
    stack.push_async_callback(asyncio.wait, [starting])
    return cluster, starting
