import asyncio
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from graphlocal.api.graph import Limits
from graphlocal.api.tracing import MOST_VERTICES
from graphlocal.cli.named import NamedCommand, flags_of, take_flags
from graphlocal.cli.opening import opened, opening_flags, take_opening_flags, what_if_flag
from graphlocal.cli.output import json_option, print_json
from graphlocal.cli.rendering import warn_of_undecided
from graphlocal.drawing.paths import check_picture_path
from graphlocal.drawing.picture import picture
from graphlocal.errors import UsageError
from graphlocal.estimators.options import Sampling
from graphlocal.estimators.quantities.base import estimable_class, estimable_names
from graphlocal.extras import needs_extra
from graphlocal.oracles.catalog.base import OracleSpec


@what_if_flag
@opening_flags
@flags_of(Sampling)
@click.command(cls=NamedCommand, names=estimable_names, lookup=estimable_class)
@click.argument("name", metavar="ORACLE|QUANTITY")
@click.argument("source", metavar="GRAPH")
@click.argument("item", nargs=-1)
@click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    help="The picture to write: NAME.png, NAME.svg or NAME.pdf.",
)
@click.option(
    "--max-drawn",
    type=click.IntRange(2, 3000),
    default=MOST_VERTICES,
    show_default=True,
    metavar="N",
    help="Draw only this many vertices, those nearest to the item.",
)
@json_option
def command(name: str, source: str, item: tuple[str, ...], output: Path, **flags: Any) -> None:
    """Draw what one answer reads or, with no ITEM, how an estimate narrows.

    With an ITEM, the default --budget is that of `ask`.

    \b
    Examples:
      graphlocal plot matching roads.glg 1042 -o trace.png
      graphlocal plot min-vertex-cover roads.glg --epsilon 0.002 -o interval.svg
    """
    check_picture_path(output)
    with needs_extra("plot", "Plotting"):
        import graphlocal.drawing.plots  # noqa: F401 - fail before the work, not after
    what = take_flags(estimable_class(name), flags)
    drawing = (
        _draw_trace(what, source, item, output, flags)
        if item
        else _draw_estimate(what, source, output, flags)
    )
    record = asyncio.run(drawing)
    if flags["as_json"]:
        print_json(record)
    else:
        click.echo(f"Wrote {output}.")


async def _draw_trace(
    spec: Any, source: str, item: tuple[str, ...], output: Path, flags: dict[str, Any]
) -> dict[str, object]:
    from graphlocal.drawing.plots import plot_trace

    if not isinstance(spec, OracleSpec):
        raise UsageError(f"{spec.name} belongs to the whole graph: leave the item out")
    if len(item) != spec.names_per_item() and not spec.takes_lists:
        wanted = f"one {spec.item}" + ", as two names" * (spec.names_per_item() == 2)
        raise UsageError(f"a picture of {spec.name} is about {wanted}")
    limits = asdict(take_flags(Limits, flags))
    for name, parameter in Sampling.parameters().items():
        if flags.get(name) is not None:
            raise UsageError(f"{parameter.flag} is for an estimate, which takes no item")
    async with opened(source, **take_opening_flags(flags)) as graph:
        oracle = graph.oracle(spec, **limits)
        asked = item[0] if len(item) == 1 else list(item) if spec.takes_lists else item
        traced = await oracle.trace(asked, max_vertices=flags["max_drawn"])
    plot_trace(picture(traced), output)
    warn_of_undecided(int(not traced.answer.decided), 1, "answers")
    return traced.answer.to_json()


async def _draw_estimate(
    what: Any, source: str, output: Path, flags: dict[str, Any]
) -> dict[str, object]:
    from graphlocal.drawing.plots import plot_estimate

    sampling = asdict(take_flags(Sampling, flags))
    async with opened(source, **take_opening_flags(flags)) as graph:
        steps = [step async for step in graph.stream_estimate(what, **sampling)]
    plot_estimate(steps, output)
    warn_of_undecided(steps[-1].undecided, steps[-1].samples, "samples")
    return steps[-1].to_json()
