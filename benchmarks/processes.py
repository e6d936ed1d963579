"""Timing whole processes, and the state of the page cache. Linux only."""

import ctypes
import gc
import json
import mmap
import os
import subprocess
import threading
import time
from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")
Figures = dict[str, Any]
Parts = Iterator[tuple[str, Figures]]
"""What a row yields: named figures, each kept as soon as it is measured."""

_POLL_SECONDS = 0.005
_MEMORY_FIELDS = ("VmHWM:", "RssAnon:", "RssFile:")
_locked: dict[Path, mmap.mmap] = {}


@dataclass(frozen=True)
class Run:
    seconds: float
    """From the start of the process to its exit."""
    answer_seconds: float
    """From the start of the process to its first line of output."""
    peak_mb: float
    private_mb: float
    mapped_mb: float
    output: Figures
    """All its lines of JSON, merged."""


def run(*command: object, **popen: Any) -> Run:
    """Run a command that prints JSON. Its memory is watched until its first line."""
    arguments = list(map(str, command))
    peaks = dict.fromkeys(_MEMORY_FIELDS, 0.0)
    answered = threading.Event()
    start = time.perf_counter()
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, **popen) as process:
        watcher = threading.Thread(target=_watch, args=(process.pid, peaks, answered), daemon=True)
        watcher.start()
        first = process.stdout.readline()
        answer_seconds = time.perf_counter() - start
        answered.set()
        lines = (first + process.stdout.read()).splitlines()
    seconds = time.perf_counter() - start
    watcher.join()
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, arguments)
    output = {key: value for line in lines for key, value in json.loads(line).items()}
    return Run(seconds, answer_seconds, *peaks.values(), output)


def rounds(most: int, seconds: float) -> Iterator[int]:
    """Count up to `most`, but begin no round that is likely to end after `seconds`."""
    start = time.monotonic()
    for done in range(most):
        if done and (time.monotonic() - start) * (done + 1) / done > seconds:
            return
        yield done


def interleave(
    contestants: dict[str, Callable[[], T]], most: int, seconds: float
) -> dict[str, list[T]]:
    """Each contestant's results, from rounds in which they take turns."""
    results: defaultdict[str, list[T]] = defaultdict(list)
    for _ in rounds(most, seconds):
        for name, contestant in contestants.items():
            results[name].append(contestant())
    return results


async def race_in_process(runs: int, **contestants: Callable[[], Awaitable[object]]) -> Figures:
    # All contestants share this process. None should pay for walking the others' libraries.
    gc.collect()
    gc.freeze()
    times: defaultdict[str, list[float]] = defaultdict(list)
    for _ in range(runs):
        for name, contestant in contestants.items():
            start, start_cpu = time.perf_counter(), time.process_time()
            await contestant()
            times[f"{name}_seconds"].append(time.perf_counter() - start)
            times[f"{name}_client_cpu_seconds"].append(time.process_time() - start_cpu)
    figures = {name: median(seconds) for name, seconds in times.items()}
    return figures | {"rounds": len(times["graphlocal_seconds"])}


def medians(runs: list[Run], clock: str = "seconds") -> Figures:
    memory = ("peak_mb", "private_mb", "mapped_mb")
    times = [getattr(each, clock) for each in runs]
    figures = {field: median(getattr(each, field) for each in runs) for field in memory}
    return {"seconds": median(times), "runs": times, **figures}


def drop_pages(path: Path) -> None:
    if path in _locked:
        _locked.pop(path).close()
    with path.open("rb") as file:
        os.fsync(file.fileno())
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def load_pages(path: Path) -> Path:
    """Read a file into the page cache and, if `ulimit -l` allows, keep it there until dropped.

    Some virtual machines evict idle pages within a minute, however much memory is free.
    """
    buffer = bytearray(1 << 22)
    with path.open("rb", buffering=0) as file:
        while file.readinto(buffer):
            pass
        mapping = _locked[path] = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    address = np.frombuffer(mapping, np.uint8).ctypes.data
    ctypes.CDLL(None).mlock(ctypes.c_void_p(address), ctypes.c_size_t(len(mapping)))
    return path


def _watch(pid: int, peaks: dict[str, float], done: threading.Event) -> None:
    # A child's `ru_maxrss` starts at its parent's, and does not tell private pages from mapped.
    while not done.wait(_POLL_SECONDS):
        try:
            lines = Path(f"/proc/{pid}/status").read_text().splitlines()
        except OSError:
            return
        for field, kilobytes, _ in (
            line.split() for line in lines if line.startswith(_MEMORY_FIELDS)
        ):
            peaks[field] = max(peaks[field], int(kilobytes) / 1024)
