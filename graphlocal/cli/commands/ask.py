import asyncio
from dataclasses import asdict
from typing import Any

import click

from graphlocal.api.graph import Limits
from graphlocal.cli.items import read_items
from graphlocal.cli.named import NamedCommand, flags_of, take_flags
from graphlocal.cli.opening import opened, opening_flags, take_opening_flags, what_if_flag
from graphlocal.cli.output import json_option
from graphlocal.cli.rendering import AnswerPrinter
from graphlocal.errors import UsageError
from graphlocal.oracles.catalog import ORACLES


@what_if_flag
@opening_flags
@flags_of(Limits)
@click.command(cls=NamedCommand, names=ORACLES.__iter__, lookup=ORACLES.__getitem__)
@click.argument("oracle")
@click.argument("source", metavar="GRAPH")
@click.argument("items", metavar="ITEM...", nargs=-1, required=True)
@json_option
def command(oracle: str, source: str, items: tuple[str, ...], as_json: bool, **flags: Any) -> None:
    """Answer for single vertices, sets or edges.

    An edge is two names in a row. A lone - reads the items from standard input, one a line.
    Put -- before names that start with a dash.

    \b
    Examples:
      graphlocal ask independent-set roads.glg 17 42
      graphlocal ask matching roads.glg - --order degree --json < vertices.txt
    """
    spec = take_flags(ORACLES[oracle], flags)
    limits = asdict(take_flags(Limits, flags))
    if items == ("-",) and flags["with_changes"] == "-":
        raise UsageError("standard input can hold the items or the changes, but not both")

    async def run() -> None:
        async with opened(source, **take_opening_flags(flags)) as graph:
            questions = read_items(items, edges=spec.item == "edge")
            with AnswerPrinter(as_json) as printer:
                async for answer in graph.oracle(spec, **limits).stream(questions, members=True):
                    printer.print(answer)

    asyncio.run(run())
