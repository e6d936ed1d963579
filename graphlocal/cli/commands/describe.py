import asyncio
import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from graphlocal.cli.named import flags_of, take_flags
from graphlocal.cli.opening import opened, opening_flags, take_opening_flags, what_if_flag
from graphlocal.cli.output import json_option, print_json
from graphlocal.cli.rendering import describe_cost
from graphlocal.drawing.paths import check_picture_path
from graphlocal.estimators.description import (
    CHEAP_LISTS,
    CHEAP_QUERIES,
    Describing,
    Description,
    Interval,
)
from graphlocal.extras import needs_extra
from graphlocal.oracles.places.glance import HUB_DEGREE, SMALL_COMPONENT

_BAR = 30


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
@json_option
def command(source: str, output: Path | None, as_json: bool, **flags: Any) -> None:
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
        click.echo("\n".join([*_shape(found), "", *_degrees(found), "", *_questions(found)]))
    if output is not None:
        plot_description(found, output)


def _shape(found: Description) -> list[str]:
    edges = "" if found.edges is None else f" and {found.edges:,} edges"
    most, mean = found.largest_degree_at_least, found.clustering
    hubs = {
        True: f"yes: a vertex has {most:,} neighbours",
        False: f"none: no vertex has {HUB_DEGREE} neighbours",
        None: f"none seen: the largest degree met is {most:,}",
    }
    low, high = _outward(mean, 1000)
    rows = {
        "hubs": hubs[found.has_hubs],
        f"at or next to a hub (degree {HUB_DEGREE}+)": _percent(found.near_hubs),
        "isolated": _percent(found.isolated),
        f"in components of at most {SMALL_COMPONENT}": _percent(found.small_components),
        "mean clustering coefficient": f"{mean.estimate:6.3f}  ({low:.3f} to {high:.3f})",
    }
    return [
        f"{found.vertices:,} vertices{edges}. From {found.samples:,} samples; all intervals hold "
        f"with {found.confidence * 100:.10g}% confidence.",
        *(f"  {label:<34}{text}" for label, text in rows.items()),
    ]


def _degrees(found: Description) -> list[str]:
    seen = [index for index, each in enumerate(found.degrees) if each.share.estimate]
    tallest = max(each.share.estimate for each in found.degrees)
    rows = [
        f"  {each.label:<10}{_percent(each.share):<28}"
        + "#" * math.ceil(_BAR * each.share.estimate / tallest)
        for each in found.degrees[seen[0] : seen[-1] + 1]
    ]
    return ["Degrees", *map(str.rstrip, rows)]


def _questions(found: Description) -> list[str]:
    rows = [
        f"  {each.question:<23}{each.verdict:<8}{_percent(each.cheap):<28}"
        + ("" if each.median_lists is None else f"median lists: {each.median_lists:,}")
        for each in found.questions
    ]
    return [
        f"Answers within {CHEAP_LISTS:,} lists and {CHEAP_QUERIES:,} queries",
        *map(str.rstrip, rows),
        "",
        f"This took {describe_cost(found.cost)}.",
    ]


def _percent(share: Interval) -> str:
    low, high = _outward(share, 1000)
    return f"{share.estimate:6.1%}  ({low:.1%} to {high:.1%})"


def _outward(interval: Interval, steps: int) -> tuple[float, float]:
    return math.floor(interval.low * steps) / steps, math.ceil(interval.high * steps) / steps
