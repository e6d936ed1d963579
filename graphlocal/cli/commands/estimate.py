import asyncio
from collections import deque
from dataclasses import asdict, replace
from typing import Any

import click

from graphlocal.cli.named import NamedCommand, flags_of, take_flags
from graphlocal.cli.opening import opening_flags, what_if_flag
from graphlocal.cli.output import json_option, print_json, progress_bar, verbose_option, warn
from graphlocal.cli.rendering import warn_of_undecided
from graphlocal.cli.workers import opened_on_workers, worker_flags
from graphlocal.estimators.options import Sampling
from graphlocal.estimators.quantities.base import estimable_class, estimable_names
from graphlocal.estimators.results import Estimate
from graphlocal.oracles.catalog import PLACES
from graphlocal.wording import number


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
@verbose_option
@json_option
def command(quantity: str, source: str, as_json: bool, verbose: bool, **flags: Any) -> None:
    """Find two numbers between which an optimum, or a solution's size, lies.

    It samples vertices, and says how much of the graph it read.
    Ctrl-C prints the best interval so far.

    \b
    Examples:
      graphlocal estimate min-vertex-cover roads.glg --width 0.03 --timeout 60
      graphlocal estimate matching roads.glg
      graphlocal estimate independent-set edges.csv --order degree --epsilon 0.002 --json
    """
    what = take_flags(estimable_class(quantity), flags)
    sampling = asdict(take_flags(Sampling, flags))

    steps: deque[Estimate] = deque(maxlen=1)

    async def run() -> None:
        async with opened_on_workers(source, flags) as graph:
            with progress_bar() as show:
                show(f"Estimating {quantity}", 0, None)
                async for step in graph.stream_estimate(what, **sampling):
                    steps.append(step)
                    show(f"{number(step.low)} to {number(step.high)}", step.samples, None)

    try:
        asyncio.run(run())
    except KeyboardInterrupt:
        if not steps:
            raise
        steps.append(replace(steps[0], stopped_by="interrupt"))
    [result] = steps
    if as_json:
        print_json(result.to_json())
    else:
        click.echo(result.summary(verbose))
    warn_of_undecided(result.undecided, result.samples, "samples")
    if result.advice:
        warn(result.advice)
    if result.stopped_by == "interrupt":
        raise click.exceptions.Exit(130)
