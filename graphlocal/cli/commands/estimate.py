import asyncio
from dataclasses import asdict
from typing import Any

import click

from graphlocal.cli.named import NamedCommand, flags_of, take_flags
from graphlocal.cli.opening import opening_flags, what_if_flag
from graphlocal.cli.output import json_option, print_json, progress_bar, warn
from graphlocal.cli.rendering import describe_estimate, number, warn_of_undecided
from graphlocal.cli.workers import opened_on_workers, worker_flags
from graphlocal.estimators.options import Sampling
from graphlocal.estimators.quantities.base import estimable_class, estimable_names
from graphlocal.estimators.results import Estimate
from graphlocal.oracles.catalog import PLACES


def _names() -> list[str]:
    """The questions about one place have no size."""
    return [name for name in estimable_names() if name not in PLACES]


@worker_flags
@what_if_flag
@opening_flags
@flags_of(Sampling)
@click.command(cls=NamedCommand, names=_names, lookup=estimable_class)
@click.argument("quantity")
@click.argument("source", metavar="GRAPH")
@json_option
def command(quantity: str, source: str, as_json: bool, **flags: Any) -> None:
    """Bracket an optimum, or the size of an oracle's solution, from a sample.

    \b
    Examples:
      graphlocal estimate matching roads.glg
      graphlocal estimate independent-set edges.csv --order degree --epsilon 0.002 --json
    """
    what = take_flags(estimable_class(quantity), flags)
    sampling = asdict(take_flags(Sampling, flags))

    async def run() -> Estimate:
        async with opened_on_workers(source, flags) as graph:
            with progress_bar() as show:
                show(f"Estimating {quantity}", 0, None)
                async for step in graph.stream_estimate(what, **sampling):
                    show(f"{number(step.low)} to {number(step.high)}", step.samples, None)
            return step

    result = asyncio.run(run())
    if as_json:
        print_json(result.to_json())
    else:
        click.echo(describe_estimate(result))
    warn_of_undecided(result.undecided, result.samples, "samples")
    if result.stopped_by:
        flag = Sampling.parameters()[result.stopped_by].flag
        warn(f"{flag} was reached before the sampling error fell to --epsilon")
