import asyncio
from dataclasses import asdict
from typing import Any

import click

from graphlocal.cli.named import flags_of, take_flags
from graphlocal.cli.opening import opened, opening_flags, take_opening_flags, what_if_flag
from graphlocal.cli.output import json_option, print_json, progress_bar, warn
from graphlocal.estimators.suggestion.search import Candidate, Suggesting, Suggestion
from graphlocal.wording import describe_cost


@what_if_flag
@opening_flags
@flags_of(Suggesting)
@click.command()
@click.argument("source", metavar="GRAPH")
@json_option
def command(source: str, as_json: bool, **flags: Any) -> None:
    """Suggest a method and parameters for spanning-graph, from a sample.

    It looks for the cheapest that keep at most (1 + epsilon) n edges. The first line of the
    output is what to pass to ask, export or estimate, with the same --seed.

    \b
    Examples:
      graphlocal suggest roads.glg --epsilon 0.05
      graphlocal suggest network.glg --method centers --json
    """
    wish = asdict(take_flags(Suggesting, flags))

    async def run() -> Suggestion:
        async with opened(source, **take_opening_flags(flags)) as graph:
            with progress_bar() as show:
                show("Trying parameters", 0, None)
                return await graph.suggest(**wish)

    result = asyncio.run(run())
    if as_json:
        print_json(result.to_json())
    else:
        click.echo(_describe(result))
    if not result.met:
        limit = "--budget" if any(each.undecided for each in result.tried) else "--max-samples"
        warn(
            f"nothing was shown to keep at most {1 + result.epsilon:g} n edges, and this comes "
            f"nearest; a larger {limit} or --epsilon may help"
        )


def _describe(result: Suggestion) -> str:
    lines = [
        result.oracle.describe(),
        f"  keeps:  {_edges(result)} for {result.vertices:,} vertices, "
        f"with {result.confidence * 100:.10g}% confidence",
        f"  reads:  about {result.lists:,.0f} lists for a cold answer",
    ]
    for method, radius in result.paper_radii.items():
        found = "finds no radius within its limits" if radius is None else f"gives {radius:,}"
        lines.append(f"  radius: the paper's procedure for {method} {found}")
    others = (each for each in result.tried if each.oracle != result.oracle)
    lines += [f"  tried:  {each.oracle.describe()}, {_edges(each)}" for each in others]
    return "\n".join([*lines, f"  cost:   {describe_cost(result.cost)}"])


def _edges(candidate: Candidate) -> str:
    if candidate.low == candidate.high:
        return f"{candidate.low:,.0f} edges"
    return f"{candidate.low:,.0f} to {candidate.high:,.0f} edges"
