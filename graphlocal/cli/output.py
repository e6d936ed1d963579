"""Printing results and showing progress."""

import json
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import click

from graphlocal.progress import Progress

_WARNINGS = "graphlocal.warnings"
_FOLLOWING = "graphlocal.following"

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object a line.")
formula_guard_option = click.option(
    "--formula-guard/--no-formula-guard",
    default=True,
    help="In CSV, put an apostrophe before a name that a spreadsheet would run.  [default: on]",
)
verbose_option = click.option(
    "-v", "--verbose", is_flag=True, help="Also print the methods, and the cost in detail."
)


def repeat_in_results(warnings: tuple[str, ...]) -> None:
    """Have this command's JSON results carry the doubts about its graph."""
    if context := click.get_current_context(silent=True):
        context.meta[_WARNINGS] = list(warnings)


def note_following() -> None:
    if context := click.get_current_context(silent=True):
        context.meta[_FOLLOWING] = True


def is_following() -> bool:
    """Whether this command's graph is a database that others may be writing to."""
    context = click.get_current_context(silent=True)
    return bool(context and context.meta.get(_FOLLOWING))


def with_warnings(record: Mapping[str, object]) -> Mapping[str, object]:
    context = click.get_current_context(silent=True)
    warnings = context.meta.get(_WARNINGS) if context else None
    return {**record, "warnings": warnings} if warnings else record


def print_json(record: Mapping[str, object]) -> None:
    click.echo(json.dumps(with_warnings(record), allow_nan=False))


def printable(text: str) -> str:
    """Text from a file, which must not steer the terminal."""
    return text if text.isprintable() else ascii(text)


def warn(message: str) -> None:
    click.echo(f"Warning: {message}", err=True)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on stderr that appears at its first update, and only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda stage, done, total: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bar

    bar = Bar(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    task = bar.add_task("", total=None)

    def show(stage: str, done: float, total: float | None) -> None:
        bar.update(task, description=stage, completed=done, total=total)
        bar.start()

    try:
        yield show
    finally:
        bar.stop()
