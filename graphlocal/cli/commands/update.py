import asyncio

import click

from graphlocal.cli.output import json_option, print_json
from graphlocal.importing.updating import UpdateReport, update


@click.command()
@click.argument("graph", metavar="GRAPH.glg")
@click.argument("changes")
@json_option
def command(graph: str, changes: str, as_json: bool) -> None:
    """Commit changes to a stored graph, as its next version.

    CHANGES is a file, or - for standard input, with a change a line. Either all of them are
    stored, durably, or none. Quote a name that has blanks.

    \b
      + U V [WEIGHT]   add an edge and its ends, or set its weight
      - U V            remove an edge
      + U              add a vertex
      - U              remove a vertex and its edges

    \b
    Examples:
      graphlocal update roads.glg changes.txt
      echo '+ 17 42' | graphlocal update roads.glg -
    """
    report = asyncio.run(update(graph, changes))
    if as_json:
        print_json(report.to_json())
        return
    click.echo(_describe(report, graph))
    if report.should_compact:
        click.echo(f"The changes have grown large. This folds them in: graphlocal compact {graph}")


def _describe(report: UpdateReport, graph: str) -> str:
    counts = [
        (report.edges_added, "edge", "edges", "added"),
        (report.edges_removed, "edge", "edges", "removed"),
        (report.weights_changed, "weight", "weights", "set"),
        (report.vertices_added, "vertex", "vertices", "added"),
        (report.vertices_removed, "vertex", "vertices", "removed"),
        (report.unchanged, "change", "changes", "without effect"),
    ]
    done = [f"{n:,} {one if n == 1 else many} {verb}" for n, one, many, verb in counts if n]
    return (
        f"{graph} is at version {report.version:,}, with {report.vertices:,} vertices and "
        f"{report.edges:,} edges: {', '.join(done) or 'no changes were given'}."
    )
