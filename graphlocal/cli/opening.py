"""The flags that say how a graph is opened, and opening it."""

from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path
from typing import Any

import click

from graphlocal.api.graph import Graph
from graphlocal.api.opening import CacheSize, open
from graphlocal.cli.named import flags_of, take_flags
from graphlocal.cli.output import note_following, progress_bar, repeat_in_results
from graphlocal.cli.read_flags import read_flags, take_read_options
from graphlocal.errors import UsageError


def opening_flags(command: click.Command) -> click.Command:
    """A decorator, above `click.command`, that adds the flags for coins, cache and file."""
    command.params += [
        click.Option(
            ["--seed"],
            type=int,
            metavar="N",
            help="Chooses the solution.  [default: 0, or truly random with --coins]",
        ),
        click.Option(
            ["--coins"], metavar="URL", help="Keep the coins in sqlite:///FILE or redis://HOST."
        ),
    ]
    flags_of(CacheSize)(command)
    return read_flags(command)


def what_if_flag(command: click.Command) -> click.Command:
    """A decorator, above `click.command`, that adds --with."""
    help = "Answer as if the changes in this file had been made; - is standard input."
    command.params.append(click.Option(["--with", "with_changes"], metavar="CHANGES", help=help))
    return command


def take_opening_flags(flags: dict[str, Any]) -> dict[str, Any]:
    """Remove the opening flags, and give them as keyword arguments of `graphlocal.open`."""
    return {
        "seed": flags.pop("seed"),
        "coins": flags.pop("coins"),
        "cache_mb": take_flags(CacheSize, flags).cache_mb,
        "read_options": take_read_options(flags),
        **({"with_changes": flags.pop("with_changes")} if "with_changes" in flags else {}),
    }


def refuse_own_source(source: str, output: str | Path) -> None:
    try:
        same = Path(source.removeprefix("memory:")).samefile(output)
    except OSError:
        return
    if same:
        raise UsageError(f"{output} is the graph itself: export to another name")


@asynccontextmanager
async def opened(source: str, **options: Any) -> AsyncIterator[Graph]:
    """Open a graph, with a progress bar if it must be indexed first."""
    changes = options.pop("with_changes", None)
    async with AsyncExitStack() as stack:
        with progress_bar() as progress:
            graph = await stack.enter_async_context(open(source, progress=progress, **options))
        await graph._follow_by_default()
        if graph._live is not None and graph._live.follows:
            note_following()
        if changes is not None:
            graph = await stack.enter_async_context(graph.with_changes(changes))
        repeat_in_results(graph.facts.warnings)
        yield graph
