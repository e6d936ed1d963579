import asyncio
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from graphlocal.cli.named import flags_of, take_flags
from graphlocal.cli.opening import opened, opening_flags, take_opening_flags, what_if_flag
from graphlocal.cli.output import json_option, print_json, verbose_option
from graphlocal.drawing.paths import check_picture_path
from graphlocal.estimators.description import (
    Describing,
    Description,
)
from graphlocal.extras import needs_extra


@what_if_flag
@opening_flags
@flags_of(Describing)
@click.command()
@click.argument("source", metavar="GRAPH")
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Also draw the figures, as NAME.png, NAME.svg or NAME.pdf.",
)
@verbose_option
@json_option
def command(source: str, output: Path | None, as_json: bool, verbose: bool, **flags: Any) -> None:
    """Take a first look at a graph of any size, from samples.

    It gives the degrees, hubs, clustering and small components, each with its interval, and
    which questions are cheap here.

    \b
    Examples:
      graphlocal describe follows.glg
      graphlocal describe follows.glg --samples 20000 -o follows.png
    """
    options = asdict(take_flags(Describing, flags))
    if output is not None:
        check_picture_path(output)
        with needs_extra("plot", "Plotting"):
            from graphlocal.drawing.description import plot_description

    async def run() -> Description:
        async with opened(source, **take_opening_flags(flags)) as graph:
            return await graph.describe(**options)

    found = asyncio.run(run())
    if as_json:
        print_json(found.to_json())
    else:
        click.echo(found.summary(verbose))
    if output is not None:
        plot_description(found, output)
