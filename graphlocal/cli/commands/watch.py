import asyncio
import json
import sys
from contextlib import aclosing
from typing import Any

import click

from graphlocal.api.flips import Flip
from graphlocal.api.graph import Limits
from graphlocal.api.watching import watch
from graphlocal.cli.named import NamedCommand, flag_for, take_flags
from graphlocal.cli.opening import opened, opening_flags, take_opening_flags
from graphlocal.cli.output import json_option, warn, with_warnings
from graphlocal.cli.rendering import shown
from graphlocal.oracles.catalog import ORACLES
from graphlocal.oracles.catalog.watching import WATCHABLE, flip_search
from graphlocal.wording import describe_cost

_ROW = "{:>8}  {:<20} {:<20} {}"


@opening_flags
@click.command(
    cls=NamedCommand,
    names=WATCHABLE.__iter__,
    lookup=ORACLES.__getitem__,
    params=[flag_for(Limits.parameters()["budget"])],
)
@click.argument("oracle")
@click.argument("source", metavar="GRAPH")
@click.argument("changes")
@click.option("--commit", is_flag=True, help="Store each change before printing what it flips.")
@json_option
def command(
    oracle: str, source: str, changes: str, commit: bool, as_json: bool, **flags: Any
) -> None:
    """Print the answers that each change flips, as soon as it arrives.

    CHANGES is a file, or - for standard input, as for update. The graph is written to only with
    --commit. The budget is for each change.

    \b
    Examples:
      graphlocal watch matching roads.glg changes.txt
      tail -f orders.log | graphlocal watch clustering shop.glg - --commit --json
    """
    spec = take_flags(ORACLES[oracle], flags)
    flip_search(spec)
    budget = take_flags(Limits, flags).budget

    async def run() -> None:
        async with opened(source, **take_opening_flags(flags)) as graph:
            count = undecided = 0
            bound = graph.oracle(spec, budget=budget)._bound
            async with aclosing(watch(bound, changes, commit)) as bursts:
                async for flips in bursts:
                    if flips and not count and not as_json:
                        print(_ROW.format("change", "item", "before", "after"))
                    sys.stdout.writelines(map(_json_line if as_json else _row, flips))
                    sys.stdout.flush()
                    count += len(flips)
                    undecided += sum(not flip.decided for flip in flips)
            if not as_json:
                summary = f"Flips: {count - undecided:,}, for {describe_cost(graph.cost)}."
                click.echo(summary, err=True)
            if undecided:
                warn(
                    f"the budget ran out at {undecided:,} vertices, so flips at or beyond them "
                    "are missing; a larger --budget finds them"
                )

    asyncio.run(run())


def _json_line(flip: Flip) -> str:
    return json.dumps(with_warnings(flip.to_json())) + "\n"


def _row(flip: Flip) -> str:
    before = "(new)" if flip.is_added else shown(flip.before)
    after = "(removed)" if flip.is_removed else shown(flip.after)
    values = (before, after) if flip.decided else ("undecided", "undecided")
    return _ROW.format(flip.change or f"v{flip.version}", shown(flip.item), *values) + "\n"
