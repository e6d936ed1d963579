import asyncio
import sys
from contextlib import aclosing
from dataclasses import asdict
from typing import Any

import click

from graphlocal.api.graph import Limits
from graphlocal.api.oracle import Oracle
from graphlocal.cli.named import NamedCommand, flags_of, take_flags
from graphlocal.cli.opening import opening_flags, refuse_own_source, what_if_flag
from graphlocal.cli.output import (
    formula_guard_option,
    json_option,
    print_json,
    progress_bar,
    verbose_option,
)
from graphlocal.cli.rendering import AnswerPrinter, describe_read, warn_of_undecided
from graphlocal.cli.workers import opened_on_workers, worker_flags
from graphlocal.cost import Cost
from graphlocal.errors import UsageError
from graphlocal.exporting.export import ExportReport, export
from graphlocal.exporting.formats import WRITERS
from graphlocal.exporting.write_back import WriteReport, write_back
from graphlocal.oracles.catalog import ORACLES
from graphlocal.wording import counted

_ITEMS = {"vertex": "vertices", "edge": "edges", "pair": "pairs", "set": "sets"}


@worker_flags
@what_if_flag
@opening_flags
@flags_of(Limits)
@click.command(cls=NamedCommand, names=ORACLES.__iter__, lookup=ORACLES.__getitem__)
@click.argument("oracle")
@click.argument("source", metavar="GRAPH")
@click.option(
    "-o",
    "--output",
    metavar="PATH",
    default="-",
    help="A file, or a folder of shards with --shards, --workers or --scheduler. "
    "Run the same command again to resume.",
)
@click.option(
    "--format",
    type=click.Choice(list(WRITERS)),
    help="edges and vertices list only the solution.  [default: by the ending of PATH]",
)
@click.option("--shards", type=int, metavar="N", help="Write a folder of this many files.")
@click.option("--kind", metavar="NAME", help="Answer only for the vertices of this kind.")
@click.option("--restart", is_flag=True, help="Discard the shards of an earlier export to PATH.")
@formula_guard_option
@click.option(
    "--write",
    metavar="NAME",
    help="Store the solution in the graph's database: as this table, or in Neo4j as this "
    "property or type of relationship. Run the same command again after a failure.",
)
@click.option(
    "--overwrite", is_flag=True, help="Let --write replace a table, or in Neo4j what others wrote."
)
@verbose_option
@json_option
def command(
    oracle: str, source: str, output: str, as_json: bool, verbose: bool, **flags: Any
) -> None:
    """Stream the answer for every vertex, set or edge.

    \b
    Examples:
      graphlocal export matching roads.glg --json > matching.jsonl
      graphlocal export matching roads.glg -o matched.edges
      graphlocal export independent-set roads.glg -o set.parquet --workers 4
      graphlocal export matching 'neo4j://localhost?label=Person&type=KNOWS' --write PAIRED
    """
    spec = take_flags(ORACLES[oracle], flags)
    limits = asdict(take_flags(Limits, flags))
    options = {name: flags.pop(name) for name in ("format", "shards", "restart", "formula_guard")}
    kind, write, overwrite = (flags.pop(name) for name in ("kind", "write", "overwrite"))
    if write is not None and (output != "-" or options["format"] or options["shards"]):
        raise UsageError("--write stores the solution in the database: give no file or format")
    if overwrite and write is None:
        raise UsageError("--overwrite goes with --write; an export to a file has --restart")
    if output == "-":
        _check_standard_output(options, as_json)
    else:
        refuse_own_source(source, output)

    async def run() -> None:
        async with opened_on_workers(source, flags) as graph:
            asked = graph.oracle(spec, **limits)
            asked = asked if kind is None else asked.of_kind(kind)
            if output == "-" and write is None and not as_json and options["format"] is None:
                cost = await _print_table(asked)
                click.echo(describe_read(cost, graph.facts, verbose), err=True)
                return
            report = await _write(asked, write, overwrite, output, options)
            if write is not None or output != "-":
                read = describe_read(report.cost, graph.facts, verbose)
                if as_json:
                    print_json(report.to_json())
                else:
                    click.echo(f"{_describe(report, output, _ITEMS[spec.item])}\n{read}")
            warn_of_undecided(report.undecided, report.answers, "answers")

    asyncio.run(run())


def _check_standard_output(options: dict[str, Any], as_json: bool) -> None:
    if options["shards"] is not None:
        raise UsageError("--shards writes a folder: name it with -o")
    if as_json and options["format"] not in (None, "jsonl"):
        raise UsageError(f"standard output takes --json or --format {options['format']}, not both")
    if options["format"] == "parquet" and sys.stdout.isatty():
        raise UsageError("Parquet is not for a terminal: name a file with -o")


async def _write(
    oracle: Oracle[Any], name: str | None, overwrite: bool, output: str, options: dict[str, Any]
) -> ExportReport | WriteReport:
    if name is None and output == "-" and sys.stdout.isatty():
        return await export(oracle, sys.stdout.buffer, **options)
    with progress_bar() as progress:
        if name is not None:
            return await write_back(oracle, name, overwrite=overwrite, progress=progress)
        destination = sys.stdout.buffer if output == "-" else output
        return await export(oracle, destination, progress=progress, **options)


async def _print_table(oracle: Oracle[Any]) -> Cost:
    """Gives the cost of the answers, as the graph's own leaves out what workers read."""
    cost = Cost()
    with AnswerPrinter(as_json=False) as printer:
        async with aclosing(oracle.export()) as batches:
            async for answers in batches:
                for answer in answers:
                    printer.print(answer)
                cost += answers.cost
    return cost


def _describe(report: ExportReport | WriteReport, output: str, items: str) -> str:
    answers = f"from the answers for {counted(report.answers, items)}"
    if isinstance(report, WriteReport):
        return f"Wrote {report.written:,} {report.description} {answers}."
    shards = f" in {len(report.files):,} shards" if len(report.files) > 1 else ""
    resumed = f" {report.resumed_shards:,} shards were done already." * bool(report.resumed_shards)
    return f"Wrote {output}{shards} {answers}.{resumed}"
