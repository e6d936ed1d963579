"""The `graphlocal` command."""

import gc
import importlib
import os
import pkgutil
import sys
from typing import Any

import click

from graphlocal import __version__
from graphlocal.cli import commands
from graphlocal.cli.hints import hint_from, with_file_hint
from graphlocal.engine.mode import is_compiled
from graphlocal.errors import GraphLocalError, UsageError

_ARGUMENTS = "graphlocal.arguments"


class LazyCommands(click.Group):
    """Imports only the command that runs, and turns errors into messages and exit statuses."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(_command_modules())

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        module = _command_modules().get(cmd_name)
        if module is None:
            return None
        command: click.Command = importlib.import_module(f"{commands.__name__}.{module}").command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        ctx.meta[_ARGUMENTS] = args[1:]
        names = self.list_commands(ctx)
        # Click suggests only commands that have been imported.
        is_mistyped = args[0] not in names and not ctx.resilient_parsing
        if is_mistyped and (hint := hint_from(args[0], names)):
            ctx.fail(f"No such command {args[0]!r}.{hint}")
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            # The reader has what it wants (`| head`); keep the flush at exit quiet too.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(0)
        except (GraphLocalError, OSError) as error:
            message = with_file_hint(str(error), ctx.meta.get(_ARGUMENTS, ()))
            click.echo(f"Error: {message}", err=True)
            ctx.exit(2 if isinstance(error, UsageError) else 1)


def _command_modules() -> dict[str, str]:
    return {m.name.rstrip("_"): m.name for m in pkgutil.iter_modules(commands.__path__)}


def _print_version(ctx: click.Context, option: click.Parameter, wanted: bool) -> None:
    if wanted:
        core = "compiled" if is_compiled() else "interpreted"
        click.echo(f"graphlocal {__version__} ({core} core)")
        ctx.exit()


@click.group(cls=LazyCommands, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_version,
    help="Show the version, and whether the core is compiled.",
)
def cli() -> None:
    """Answer questions about a huge graph by reading a tiny part of it.

    GRAPH is a stored graph (NAME.glg), any graph file, memory:FILE, grid:WxH, or the URL of
    a Neo4j database or of a table in PostgreSQL or SQLite.

    \b
    Examples:
      graphlocal import edges.csv.gz roads.glg
      graphlocal ask independent-set roads.glg 17 42
      graphlocal estimate matching roads.glg
    """


def main() -> None:
    """The console script."""
    # Thousands of parked answers would set off collections that walk every imported module.
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)
    # Nothing here multiplies large matrices, and starting a thread for each core takes a while.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    cli(prog_name="graphlocal")
