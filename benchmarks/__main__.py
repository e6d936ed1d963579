"""The command: run rows, each in a process of its own, and rewrite the page."""

import compileall
import contextlib
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import click

from benchmarks import page, results
from benchmarks.inputs import DATA
from benchmarks.registry import ROWS
from graphlocal.engine.mode import is_compiled

ROOT = Path(__file__).parent.parent
_ROWS_HELP = "\b\nRows:\n" + "\n".join(
    f"  {name:15} {row.measure.__doc__}" for name, row in ROWS.items()
)


@click.command(epilog=_ROWS_HELP)
@click.argument("rows", nargs=-1, type=click.Choice(list(ROWS)), metavar="[ROW]...")
@click.option("--quick", is_flag=True, help="Try small graphs; write to the data folder.")
@click.option("--prepare", is_flag=True, help="Only make the inputs.")
@click.option("--page", "page_only", is_flag=True, help="Only rewrite the page and the chart.")
def main(rows: tuple[str, ...], quick: bool, prepare: bool, page_only: bool) -> None:
    """Measure the given rows, or all, and rewrite the benchmark page from every result so far.

    The status is 1 if a result was wrong, or a row failed or ran out of time. Inputs are kept in
    benchmarks/.data, or in the folder that GRAPHLOCAL_BENCH_DATA names.
    """
    if not (is_compiled() or quick or prepare or page_only):
        raise click.UsageError("the core is not compiled: run `make compile`")
    # As pip does for the peers. Python may have been told not to keep bytecode by itself.
    compileall.compile_dir(ROOT / "graphlocal", quiet=1)
    folder = DATA / "quick" if quick else ROOT / "docs/explanation"
    for needed in (DATA, folder):
        needed.mkdir(parents=True, exist_ok=True)
    file, failed = folder / "benchmarks.json", []
    for name in () if page_only else rows or ROWS:
        click.echo(f"{name} ...")
        started, arguments = time.monotonic(), [name, str(file), *["--quick"] * quick]
        status = _step(["prepare", *arguments], None)
        if status == 0 and not prepare:
            status = _step(["measure", *arguments], 60 * ROWS[name].timeout_minutes)
            click.echo(page.summary(results.load(file), name), nl=False)
        if status not in (0, results.UNAVAILABLE):
            failed.append(name)
        click.echo(f"  {time.monotonic() - started:.0f} s")
    if not prepare:
        click.echo(f"wrote {page.write(results.load(file), folder)}")
    if failed:
        raise click.ClickException(f"these rows failed: {', '.join(failed)}")


def _step(arguments: list[str], seconds: float | None) -> int:
    """The exit status of a row's process. No server or peer that it started outlives it."""
    command = [sys.executable, "-m", "benchmarks.results", *arguments]
    with subprocess.Popen(command, cwd=ROOT, start_new_session=True) as process:
        try:
            return process.wait(seconds)
        except subprocess.TimeoutExpired:
            click.echo(f"  stopped after {seconds:.0f} s", err=True)
            return 1
        finally:
            with contextlib.suppress(ProcessLookupError, subprocess.TimeoutExpired):
                # An interrupt lets it remove its scratch files.
                process.send_signal(signal.SIGINT)
                process.wait(5)
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


if __name__ == "__main__":
    main(prog_name="python -m benchmarks")
