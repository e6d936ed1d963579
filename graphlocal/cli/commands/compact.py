import asyncio

import click

from graphlocal.cli.output import json_option, print_json, progress_bar
from graphlocal.importing.updating import compact


@click.command()
@click.argument("graph", metavar="GRAPH.glg")
@click.option(
    "--memory-limit", default="512MB", show_default=True, metavar="SIZE", help="As for import."
)
@json_option
def command(graph: str, memory_limit: str, as_json: bool) -> None:
    """Fold a stored graph's changes into its lists.

    The version and the answers stay. Readers go on meanwhile, and writers wait.

    \b
    Example:
      graphlocal compact roads.glg
    """
    with progress_bar() as progress:
        report = asyncio.run(compact(graph, memory_limit=memory_limit, progress=progress))
    if as_json:
        print_json({"version": report.version, "vertices": report.vertices, "edges": report.edges})
    else:
        click.echo(
            f"{graph} is compact at version {report.version:,}, with {report.vertices:,} vertices "
            f"and {report.edges:,} edges."
        )
