"""`graphlocal cache`."""

import click

from graphlocal.cli.output import json_option, print_json
from graphlocal.importing.index_cache import CacheEntry, cache_entries, cache_folder, clear_cache


@click.group("cache")
def command() -> None:
    """List or clear the indexes of graph files.

    A graph file that is not a NAME.glg is indexed on first use, and again when it changes.
    GRAPHLOCAL_CACHE names the folder; by default it is the user's cache folder.
    Beyond GRAPHLOCAL_CACHE_LIMIT, by default 20GB, the least recently used are deleted.

    \b
    Examples:
      graphlocal cache list
      graphlocal cache clear --stale
    """


@command.command("list")
@json_option
def list_command(as_json: bool) -> None:
    """Show each index with its size and its source."""
    entries = cache_entries()
    _show(entries, as_json, f"{_total(entries)} in {cache_folder()}")


@command.command("clear")
@click.option("--stale", is_flag=True, help="Only those whose source has changed or gone.")
@json_option
def clear_command(stale: bool, as_json: bool) -> None:
    """Delete indexes. Their sources are never touched."""
    entries = clear_cache(stale_only=stale)
    _show(entries, as_json, f"Deleted {_total(entries)} from {cache_folder()}")


def _show(entries: list[CacheEntry], as_json: bool, summary: str) -> None:
    for entry in entries:
        if as_json:
            print_json({**vars(entry), "store": str(entry.store)})
        else:
            source = click.format_filename(entry.source or entry.store)
            click.echo(f"{entry.size / 2**20:10,.1f} MB  {source}{' (stale)' * entry.stale}")
    if not as_json:
        click.echo(summary)


def _total(entries: list[CacheEntry]) -> str:
    megabytes = sum(entry.size for entry in entries) / 2**20
    return f"{len(entries)} {'index' if len(entries) == 1 else 'indexes'} ({megabytes:,.1f} MB)"
