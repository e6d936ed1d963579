"""`graphlocal check`."""

import click

from graphlocal.backends.disk.layout import is_store
from graphlocal.backends.schemes import scheme_of
from graphlocal.backends.versions.checker import check_store
from graphlocal.cli.output import json_option, print_json, progress_bar
from graphlocal.errors import UsageError
from graphlocal.importing.resolve import describe_source


@click.command("check")
@click.argument("graph")
@json_option
def command(graph: str, as_json: bool) -> None:
    """Verify every byte of a stored graph (NAME.glg).

    Checks the checksums, the order and symmetry of the lists, the names and the changes.
    The exit status is 1 if the graph is damaged.

    \b
    Example:
      graphlocal check roads.glg
    """
    if scheme_of(graph) or not is_store(graph):
        raise UsageError(
            f"{describe_source(graph)} is not a stored graph (NAME.glg); "
            "graphlocal import makes one"
        )
    with progress_bar() as progress:
        facts, version = check_store(graph, progress)
    if as_json:
        counts = {"vertices": facts.vertices, "edges": facts.edges, "weighted": facts.weighted}
        print_json({"ok": True, **counts, "version": version})
    else:
        click.echo(f"{graph} is sound: {facts.vertices:,} vertices, {facts.edges:,} edges.")
