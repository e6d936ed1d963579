import asyncio
import sys
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import click

from graphlocal.api.answer import Answer
from graphlocal.api.graph import Limits
from graphlocal.cli.items import read_items
from graphlocal.cli.named import NamedCommand, flags_of, take_flags
from graphlocal.cli.opening import (
    opened,
    opening_flags,
    refuse_own_source,
    take_opening_flags,
    what_if_flag,
)
from graphlocal.cli.output import formula_guard_option, json_option, verbose_option
from graphlocal.cli.rendering import MOST_NAMES_IN_A_ROW, AnswerPrinter, describe_read
from graphlocal.errors import UsageError
from graphlocal.oracles.catalog import ORACLES
from graphlocal.oracles.catalog.base import OracleSpec
from graphlocal.oracles.catalog.places import VertexSetSpec


@what_if_flag
@opening_flags
@flags_of(Limits)
@click.command(cls=NamedCommand, names=ORACLES.__iter__, lookup=ORACLES.__getitem__)
@click.argument("oracle")
@click.argument("source", metavar="GRAPH")
@click.argument("items", metavar="ITEM...", nargs=-1, required=True)
@click.option(
    "--together", is_flag=True, help="Start personalized-pagerank from all the vertices at once."
)
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Also write one neighborhood, component or community here, whole, as an edge list.",
)
@click.option("--csv", "as_csv", is_flag=True, help="Print the answers as CSV.")
@formula_guard_option
@click.option(
    "--unknown",
    type=click.Choice(["error", "mark"]),
    default="error",
    show_default=True,
    help="For an item that the graph does not have: stop, or mark its answer and go on.",
)
@verbose_option
@json_option
def command(
    oracle: str, source: str, items: tuple[str, ...], as_json: bool, verbose: bool, **flags: Any
) -> None:
    """Answer for single vertices, pairs, sets or edges.

    An edge or a pair is two names in a row. A lone - reads the items from standard input, one a
    line. Put -- before names that start with a dash.

    Standard output holds only the answers. After a table, or with --verbose, standard error says
    what they mean and how much of the graph was read. The columns "queries" and "lists" count
    the entries and the lists of neighbours that each answer was the first to read.

    \b
    Examples:
      graphlocal ask distance roads.glg 17 42
      graphlocal ask personalized-pagerank follows.glg ann --skip-neighbors
      graphlocal ask independent-set roads.glg 17 42
      graphlocal ask matching roads.glg - --order degree --json < vertices.txt
      graphlocal ask matching roads.glg - --unknown mark --csv < vertices.txt
    """
    has_limit = flags.get("limit") is not None
    spec = take_flags(ORACLES[oracle], flags)
    limits = asdict(take_flags(Limits, flags))
    together, output = flags.pop("together"), flags.pop("output")
    as_csv, guards, unknown = map(flags.pop, ("as_csv", "formula_guard", "unknown"))
    if as_json and as_csv:
        raise UsageError("give --json or --csv, not both")
    most_names = None if has_limit else MOST_NAMES_IN_A_ROW
    if items == ("-",) and flags["with_changes"] == "-":
        raise UsageError("standard input can hold the items or the changes, but not both")
    if together and not spec.takes_lists:
        raise UsageError(f"--together is for personalized-pagerank, not {spec.name}")
    if output is not None:
        _check_output(spec, source, items, output)
        spec = replace(spec, edges=True, limit=spec.limit if has_limit else None)

    async def run() -> None:
        async with opened(source, **take_opening_flags(flags)) as graph:
            questions: Any = read_items(items, edges=spec.names_per_item() == 2)
            if together:
                questions = [[name async for name in questions]]
            asked, write = graph.oracle(spec, **limits), None
            if as_csv:
                from graphlocal.cli.answer_csv import AnswerCsv

                marks = unknown == "mark"
                write = AnswerCsv(sys.stdout.buffer, asked._bound, guards, marks).write_one
            with AnswerPrinter(as_json, most_names, write) as printer:
                async for answer in asked.stream(questions, members=True, unknown=unknown):
                    if output is not None:
                        _move_edges(answer, output)
                    printer.print(answer)
            if verbose or not (as_json or as_csv):
                method = spec.describe() if verbose else spec.name
                click.echo(f"{method}: {_question(spec)}", err=True)
                click.echo(describe_read(graph.cost, graph.facts, verbose), err=True)

    asyncio.run(run())


def _question(spec: OracleSpec[Any]) -> str:
    """What the values answer. A class without a docstring has its signature for one."""
    summary = spec.summary()
    is_signature = summary.startswith(f"{type(spec).__name__}(")
    return f"one value for each {spec.item}." if is_signature else summary


def _check_output(spec: OracleSpec[Any], source: str, items: tuple[str, ...], output: Path) -> None:
    if not isinstance(spec, VertexSetSpec):
        raise UsageError(
            f"--output is for neighborhood, component and community; export writes {spec.name}"
        )
    if len(items) > 1 or items == ("-",):
        raise UsageError("--output holds the edges around one vertex, so name just one")
    if not output.absolute().parent.is_dir():
        raise UsageError(f"there is no folder {output.parent}")
    refuse_own_source(source, output)


def _move_edges(answer: Answer[Any], output: Path) -> None:
    """From the answer into the file."""
    from graphlocal.exporting.lists import EDGES_HEADER, edge_lines

    output.write_bytes(EDGES_HEADER + edge_lines(answer.whole_edges()))
    del (answer.details or {})["edges"]
