"""The raw results: a JSON file with an entry for each row that has been run.

``python -m benchmarks.results prepare|measure ROW FILE [--quick]`` is the process of one row.
"""

import json
import os
import platform
import sys
from datetime import date
from importlib.metadata import version
from pathlib import Path

import psutil

import graphlocal
from benchmarks import database_rows, rows  # noqa: F401 - they register their rows
from benchmarks.processes import Figures
from benchmarks.registry import ROWS, Scale
from benchmarks.verify import WrongResult
from graphlocal.engine.mode import is_compiled
from tests.servers.process import Unavailable

UNAVAILABLE = 3
"""The exit status of a row that this machine cannot run."""
_PACKAGES = ("numpy", "networkit", "igraph", "networkx", "neo4j", "aiohttp", "dask")


def load(path: Path) -> dict[str, Figures]:
    return json.loads(path.read_text()) if path.exists() else {}


def update(path: Path, row: str, **fields: object) -> None:
    results = load(path)
    results[row] = results.get(row, {}) | fields
    partial = path.with_suffix(".partial")
    rounded = json.loads(json.dumps(results), parse_float=lambda text: float(f"{float(text):.6g}"))
    partial.write_text(json.dumps(rounded, indent=1) + "\n")
    partial.replace(path)


def machine() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    names = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    core = "compiled" if is_compiled() else "not compiled"
    return (
        f"{len(os.sched_getaffinity(0))} cores of {names[0] if names else platform.machine()}, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GB, {platform.system()}; "
        f"Python {platform.python_version()}, graphlocal {graphlocal.__version__} ({core}), "
        + ", ".join(f"{package} {version(package)}" for package in _PACKAGES)
    )


def _measure(name: str, path: Path, scale: Scale) -> None:
    parts: dict[str, Figures] = {}
    conditions = {"machine": machine(), "date": str(date.today()), "load": os.getloadavg()[0]}
    update(path, name, parts=parts, problem="it did not finish", **conditions)
    try:
        for part, figures in ROWS[name].measure(scale):
            parts[part] = figures
            update(path, name, parts=parts)
    except WrongResult as error:
        update(path, name, problem=f"wrong result: {error}")
        raise
    update(path, name, problem=None)


def _main(step: str, name: str, file: str, *flags: str) -> None:
    path, scale = Path(file), Scale("--quick" in flags)
    try:
        if step == "prepare":
            ROWS[name].prepare(scale)
        else:
            _measure(name, path, scale)
    except Unavailable as error:
        print(f"  not run: {error}", file=sys.stderr)
        if not load(path).get(name, {}).get("parts"):
            update(path, name, parts={}, problem=str(error))
        sys.exit(UNAVAILABLE)


if __name__ == "__main__":
    _main(*sys.argv[1:])
