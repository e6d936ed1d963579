import asyncio
from dataclasses import asdict
from typing import Any

import click

from graphlocal.cli.named import NamedCommand, flags_of, take_flags
from graphlocal.cli.opening import opened, opening_flags, take_opening_flags, what_if_flag
from graphlocal.cli.output import json_option, print_json, progress_bar, verbose_option, warn
from graphlocal.cli.rendering import warn_of_undecided
from graphlocal.testers import PROPERTIES
from graphlocal.testers.options import Deciding
from graphlocal.testers.verdict import Verdict


@what_if_flag
@opening_flags
@flags_of(Deciding)
@click.command(cls=NamedCommand, names=PROPERTIES.__iter__, lookup=PROPERTIES.__getitem__)
@click.argument("name", metavar="PROPERTY")
@click.argument("source", metavar="GRAPH")
@verbose_option
@json_option
def command(name: str, source: str, as_json: bool, verbose: bool, **flags: Any) -> None:
    """Test whether a graph has a property, or nearly has it, from a sample.

    Accept means that the graph is within --epsilon of the property, and reject that it does
    not have it. The exit status is 0 for every verdict.

    \b
    Examples:
      graphlocal test planar roads.glg
      graphlocal test treewidth edges.csv --width 3 --epsilon 0.05 --json
    """
    what = take_flags(PROPERTIES[name], flags)
    deciding = asdict(take_flags(Deciding, flags))

    async def run() -> Verdict:
        async with opened(source, **take_opening_flags(flags)) as graph:
            with progress_bar() as show:
                show(f"Testing {name}", 0, None)
                verdict: Verdict = await graph.test(what, **deciding)
            return verdict

    result = asyncio.run(run())
    if as_json:
        print_json(result.to_json())
    else:
        click.echo(result.summary(verbose))
    if result.verdict == "undecided":
        warn("the evidence was enough for neither verdict")
        warn_of_undecided(result.undecided, result.samples, "samples")
