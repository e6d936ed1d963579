"""Watching and updating a graph.

``python -m benchmarks.changes PEER_FILE CHANGES`` is NetworKit's whole process.
"""

import asyncio
import gc
import json
import os
import random
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from pathlib import Path
from statistics import median
from time import perf_counter

import numpy as np

import graphlocal
from benchmarks import verify
from benchmarks.inputs import DATA, GRAPHLOCAL, arrays, facts_of, made, names_of, peer_file
from benchmarks.processes import Figures, interleave, load_pages, medians, run

Change = tuple[str, int, int]


def random_changes(store: Path, size: int, seed: int = 0) -> list[Change]:
    """By position, on distinct pairs: in turn, remove a random edge and close a random triangle."""
    csr, rng = arrays(load_pages(store)), np.random.default_rng(seed)
    changes: dict[frozenset[int], Change] = {}
    while len(changes) < size:
        entries = rng.integers(len(csr.targets), size=size)
        starts, middles = csr.offsets.searchsorted(entries, "right") - 1, csr.targets[entries]
        ends = csr.targets[rng.integers(csr.offsets[middles], csr.offsets[middles + 1])]
        for u, v, w in zip(starts.tolist(), middles.tolist(), ends.tolist(), strict=True):
            if len(changes) % 2 == 0:
                changes.setdefault(frozenset((u, v)), ("-", u, v))
            elif u != w and w not in csr.targets[csr.offsets[u] : csr.offsets[u + 1]].tolist():
                changes.setdefault(frozenset((u, w)), ("+", u, w))
    return list(changes.values())[:size]


def lists_per_change(store: Path, size: int) -> Figures:
    names, weight = names_of(store).tolist(), [1] * facts_of(store).weighted
    changes = [
        (sign, names[u], names[v], *weight * (sign == "+"))
        for sign, u, v in random_changes(store, size)
    ]
    return {name: asyncio.run(_watch(store, name, changes))[1] / size for name in _ORACLES}


def lists_on_grids(size: int) -> Figures:
    figures = {}
    for label, side in (("small", 1000), ("large", 10**6)):
        places = np.random.default_rng(0).integers(side * (side - 2), size=size).tolist()
        changes = [("+", v, v + side + 1) if v % 2 else ("-", v, v + side) for v in places]
        watched = (_watch(f"grid:{side}x{side}", name, changes) for name in _ORACLES)
        figures[label] = {
            n: asyncio.run(w)[1] / size for n, w in zip(_ORACLES, watched, strict=True)
        }
    return figures


def time_per_change(store: Path, size: int) -> Figures:
    changes, file = _changes_file(store, size), peer_file("weighted", store)
    peer = partial(run, sys.executable, "-m", "benchmarks.changes", file, changes)
    runs = interleave(
        {"graphlocal": lambda: asyncio.run(_watch(store, "matching", changes)), "networkit": peer},
        2,
        90,
    )
    return {
        "graphlocal": median(seconds for seconds, _ in runs["graphlocal"]) / size * 1e6,
        "networkit": median(each.output["update_seconds"] for each in runs["networkit"])
        / size
        * 1e6,
    }


def first_flips(store: Path) -> Figures:
    """The change removes a matched edge, so that there is a line to wait for."""
    asked = (*GRAPHLOCAL, "ask", "matching", load_pages(store), "--json")
    answers = (run(*asked, v).output for v in count(1000))
    matched = next(answer for answer in answers if answer["value"] is not None)
    with tempfile.TemporaryDirectory() as folder:
        changes = Path(folder, "changes")
        changes.write_text(f"- {matched['item']} {matched['value']}\n")
        ours = partial(run, *GRAPHLOCAL, "watch", "matching", store, changes, "--json")
        runs = [ours() for _ in range(3)]
        file = load_pages(peer_file("weighted", store))
        peer = run(sys.executable, "-m", "benchmarks.changes", file, changes)
        runs += [ours() for _ in range(4)]
    clock = "answer_seconds"
    return {"graphlocal": medians(runs, clock), "networkit": medians([peer], clock)}


def answers_with_changes(store: Path, size: int, batches: int, answers: int) -> Figures:
    changes = random_changes(store, size)
    items = np.random.default_rng(1).integers(facts_of(store).vertices, size=answers)
    with _copy_of(store) as changed:
        for batch in range(batches):
            asyncio.run(graphlocal.update(changed, changes[batch::batches]))
        with _copy_of(changed) as compacted:
            asyncio.run(graphlocal.compact(compacted))
            stores = {"changed": load_pages(changed), "compacted": load_pages(compacted)}
            asking = {
                name: lambda p=path: asyncio.run(_ask(p, items)) for name, path in stores.items()
            }
            runs = interleave(asking, 15, 30)
            sizes = {f"{name}_mb": path.stat().st_size / 2**20 for name, path in stores.items()}
    verify.require(runs["changed"][0][1] == runs["compacted"][0][1], "compacting changed an answer")
    return sizes | {name: median(seconds for seconds, _ in each) for name, each in runs.items()}


def update_time(small: Path, large: Path, size: int, rounds: int = 9) -> Figures:
    def updater(path: Path):
        changes = random_changes(path, size * rounds)
        batches = (changes[start : start + size] for start in count(0, size))

        def update() -> float:
            start = perf_counter()
            report = asyncio.run(graphlocal.update(path, next(batches)))
            verify.require(report.edges_added + report.edges_removed == size, "a change was lost")
            return perf_counter() - start

        return update

    with _copy_of(small) as one, _copy_of(large) as other:
        runs = interleave({"small": updater(one), "large": updater(other)}, rounds, 60)
    return {name: median(seconds) for name, seconds in runs.items()}


_ORACLES = ("independent-set", "matching")


async def _watch(source: object, oracle: str, changes: object) -> tuple[float, int]:
    """The seconds and the lists."""
    async with graphlocal.open(source) as graph:
        start = perf_counter()
        flips = [flip async for flip in graph.oracle(oracle).watch(changes)]
        seconds, lists = perf_counter() - start, graph.cost.lists
        verify.require(all(flip.decided for flip in flips), "a flip was undecided")
        last = {flip.item: flip.after for flip in flips}
        async with graph.with_changes(changes) as changed:
            values = (await changed.oracle(oracle).ask_many(list(last))).values.tolist()
        verify.require(values == list(last.values()), "the flips do not lead to the answers")
    return seconds, lists


async def _ask(store: Path, items: np.ndarray) -> tuple[float, list[object]]:
    start = perf_counter()
    async with graphlocal.open(store) as graph:
        values = (await graph.oracle("matching").ask_many(items)).values
    return perf_counter() - start, values.tolist()


def _changes_file(store: Path, size: int) -> Path:
    def write(path: Path) -> None:
        path.write_text("".join(f"{s} {u} {v}\n" for s, u, v in random_changes(store, size)))

    verify.require(
        arrays(store).first == 0 and arrays(store).keys is None, "names are not positions"
    )
    return made(store.with_suffix(f".{size}.changes"), write)


@contextmanager
def _copy_of(store: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(dir=DATA) as folder:
        copy = Path(shutil.copy(store, folder))
        with copy.open("rb") as file:
            os.fsync(file.fileno())
        yield copy


def _networkit(path: str, changes: str) -> None:
    import networkit
    from networkit.dynamics import GraphEvent, GraphEventType

    graph = networkit.graphio.NetworkitBinaryReader().read(path)
    matcher = networkit.matching.DynamicBSuitorMatcher(graph, 1).run()
    rows = map(str.split, Path(changes).read_text().splitlines())
    parsed = [(sign == "+", int(u), int(v), random.random()) for sign, u, v in rows]
    start = perf_counter()
    for adds, u, v, weight in parsed:
        if adds:
            graph.addEdge(u, v, weight)
        else:
            graph.removeEdge(u, v)
        kind = GraphEventType.EDGE_ADDITION if adds else GraphEventType.EDGE_REMOVAL
        matcher.update(GraphEvent(kind, u, v, weight))
    print(json.dumps({"update_seconds": perf_counter() - start}), flush=True)
    os._exit(0)


if __name__ == "__main__":
    gc.disable()
    random.seed(0)
    sys.modules.update(dict.fromkeys(["matplotlib", "pandas"]))
    _networkit(*sys.argv[1:])
