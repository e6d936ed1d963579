"""`graphlocal import`."""

import asyncio
from typing import Any

import click

from graphlocal.backends.base import Merge
from graphlocal.cli.output import json_option, print_json, printable, progress_bar, warn
from graphlocal.cli.read_flags import read_flags, take_read_options
from graphlocal.importing.import_graph import ImportReport, import_graph


@read_flags
@click.command("import")
@click.argument("source")
@click.argument("destination", metavar="DEST")
@click.option(
    "--merge",
    type=click.Choice(["min", "max", "sum"]),
    default="min",
    show_default=True,
    help="The weight that parallel edges get.",
)
@click.option(
    "--memory-limit",
    default="512MB",
    show_default=True,
    metavar="SIZE",
    help="For sorting; what does not fit goes to disk beside DEST.",
)
@click.option("--append", is_flag=True, help="Add to what a Neo4j destination already holds.")
@json_option
def command(
    source: str,
    destination: str,
    merge: Merge,
    memory_limit: str,
    append: bool,
    as_json: bool,
    **flags: Any,
) -> None:
    """Store a graph, so that it opens at once from then on.

    SOURCE is a graph file, - for stdin, or any other GRAPH. DEST is NAME.glg or a Neo4j URL.
    An existing NAME.glg is replaced only when the new graph is complete.

    \b
    Examples:
      graphlocal import roads.gr.bz2 roads.glg
      graphlocal import trips.csv trips.glg --weight minutes --merge sum
      graphlocal generate road --vertices 1000000 | graphlocal import - roads.glg
    """
    options = take_read_options(flags)
    with progress_bar() as progress:
        report = asyncio.run(
            import_graph(
                source,
                destination,
                merge=merge,
                memory_limit=memory_limit,
                append=append,
                progress=progress,
                **vars(options),
            )
        )
    for note in report.warnings:
        warn(note)
    if as_json:
        print_json(report.to_json())
    else:
        click.echo(_summary(report))


def _summary(report: ImportReport) -> str:
    if report.sets is None:
        edges = "weighted edges" if report.weighted else "edges"
        counts = {"vertices": report.vertices}
        counts |= {f"  {printable(kind)}": count for kind, count in (report.kinds or {}).items()}
        counts[edges] = report.edges
    else:
        sets = "sets with costs" if report.weighted else "sets"
        counts = {sets: report.sets, "elements": report.vertices - report.sets}
        counts["memberships"] = report.edges
    counts["loops dropped"] = report.loops_dropped
    counts["parallel edges merged"] = report.parallel_edges_merged
    counts["isolated vertices"] = report.isolated_vertices
    read_as = f", read as {report.format}" if report.format else ""
    lines = [f"  {label:<22}{count:>14,}" for label, count in counts.items()]
    return "\n".join([f"Stored {click.format_filename(str(report.destination))}{read_as}", *lines])
