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
from graphlocal.cli.output import json_option, print_json, progress_bar
from graphlocal.cli.rendering import AnswerPrinter, describe_cost, warn_of_undecided
from graphlocal.cli.workers import opened_on_workers, worker_flags
from graphlocal.errors import UsageError
from graphlocal.exporting.export import ExportReport, export
from graphlocal.exporting.formats import WRITERS
from graphlocal.exporting.write_back import write_back
from graphlocal.oracles.catalog import ORACLES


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
@click.option(
    "--formula-guard/--no-formula-guard",
    default=True,
    help="In CSV, put an apostrophe before a name that a spreadsheet would run.  [default: on]",
)
@click.option(
    "--write",
    metavar="NAME",
    help="Store the solution in the graph's database: as this table, or in Neo4j as this "
    "property or type of relationship. Run the same command again after a failure.",
)
@click.option(
    "--overwrite", is_flag=True, help="Let --write replace a table, or in Neo4j what others wrote."
)
@json_option
def command(oracle: str, source: str, output: str, as_json: bool, **flags: Any) -> None:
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

    async def run() -> ExportReport | None:
        async with opened_on_workers(source, flags) as graph:
            asked = graph.oracle(spec, **limits)
            asked = asked if kind is None else asked.of_kind(kind)
            if write is not None:
                await _write_back(asked, write, overwrite, as_json)
                return None
            if output == "-" and not as_json and options["format"] is None:
                await _print_table(asked)
                return None
            if output == "-" and sys.stdout.isatty():
                return await export(asked, sys.stdout.buffer, **options)
            with progress_bar() as progress:
                destination = sys.stdout.buffer if output == "-" else output
                return await export(asked, destination, progress=progress, **options)

    if report := asyncio.run(run()):
        if report.files and as_json:
            print_json(report.to_json())
        elif report.files:
            click.echo(_describe(report, output))
        warn_of_undecided(report.undecided, report.answers, "answers")


def _check_standard_output(options: dict[str, Any], as_json: bool) -> None:
    if options["shards"] is not None:
        raise UsageError("--shards writes a folder: name it with -o")
    if as_json and options["format"] not in (None, "jsonl"):
        raise UsageError(f"standard output takes --json or --format {options['format']}, not both")
    if options["format"] == "parquet" and sys.stdout.isatty():
        raise UsageError("Parquet is not for a terminal: name a file with -o")


async def _write_back(oracle: Oracle[Any], name: str, overwrite: bool, as_json: bool) -> None:
    with progress_bar() as progress:
        report = await write_back(oracle, name, overwrite=overwrite, progress=progress)
    if as_json:
        print_json(report.to_json())
    else:
        click.echo(
            f"Wrote {report.written:,} {report.description} from {report.answers:,} answers, "
            f"at a cost of {describe_cost(report.cost)}."
        )
    warn_of_undecided(report.undecided, report.answers, "answers")


async def _print_table(oracle: Oracle[Any]) -> None:
    with AnswerPrinter(as_json=False) as printer:
        async with aclosing(oracle.export()) as batches:
            async for answers in batches:
                for answer in answers:
                    printer.print(answer)


def _describe(report: ExportReport, output: str) -> str:
    shards = f" in {len(report.files):,} shards" if len(report.files) > 1 else ""
    resumed = f" {report.resumed_shards:,} shards were done already." * bool(report.resumed_shards)
    return (
        f"Wrote {output}{shards} from {report.answers:,} answers, "
        f"at a cost of {describe_cost(report.cost)}.{resumed}"
    )
