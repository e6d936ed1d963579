"""The questions about one place, against NetworKit's local routines.

``python -m benchmarks.places FILE`` is the peer: it loads the graph once, and then answers each
line of JSON, a question's name and its items, with the values and the time that they took.
"""

import asyncio
import gc
import json
import os
import subprocess
import sys
from collections.abc import Callable
from itertools import combinations, starmap
from operator import itemgetter
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

QUESTIONS = ("neighborhood", "distance", "triangles", "personalized-pagerank")
_DAMPING = 0.85
_TOLERANCE = 5e-5
_ROUNDS = 5


def race(store: Path, count: int):
    """For each question: from a new process, and with the graph open."""
    # Here, so that the peer's process is not charged for importing graphlocal.
    import numpy as np

    from benchmarks.inputs import GRAPHLOCAL, facts_of, peer_file
    from benchmarks.processes import load_pages, medians, run
    from benchmarks.verify import require
    from graphlocal import PersonalizedPageRank

    ours = PersonalizedPageRank()
    require((ours.damping, ours.tolerance) == (_DAMPING, _TOLERANCE), "the peer's settings differ")
    file = load_pages(peer_file("networkit", load_pages(store)))
    rng, vertices = np.random.default_rng(0), facts_of(store).vertices
    start = perf_counter()
    command = [sys.executable, "-m", "benchmarks.places", str(file)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as peer:
        peer.stdout.readline()
        loading = perf_counter() - start

        def theirs(name: str, items: list[Any]) -> dict[str, Any]:
            peer.stdin.write(json.dumps([name, items]).encode() + b"\n")
            peer.stdin.flush()
            return json.loads(peer.stdout.readline())

        for name in QUESTIONS:
            shape = (count, 2) if name == "distance" else count
            first = rng.integers(vertices, size=shape)[:_ROUNDS]
            peer_seconds = loading + theirs(name, first[:1].tolist())["seconds"]
            runs = [run(*GRAPHLOCAL, "ask", name, store, *np.ravel(x), "--json") for x in first]
            items = rng.integers(vertices, size=shape).tolist()
            rounds = []
            for _ in range(_ROUNDS):
                reply = theirs(name, items)
                together, singly, values = asyncio.run(_ours(store, name, items))
                _verify(name, values, reply["values"])
                rounds.append((reply["seconds"], together, singly))
            each = [1e6 * median(column) / count for column in zip(*rounds, strict=True)]
            new = {"graphlocal": medians(runs)["seconds"], "networkit": peer_seconds}
            open_ = dict(zip(("networkit", "together", "singly"), each, strict=True))
            yield name, {"new": new, "open": open_}


def first_look(store: Path) -> dict[str, Any]:
    from benchmarks.inputs import GRAPHLOCAL, arrays
    from benchmarks.processes import load_pages, medians, run
    from benchmarks.verify import require

    load_pages(store)
    before = os.times()
    runs = [run(*GRAPHLOCAL, "describe", store, "--json") for _ in range(_ROUNDS)]
    after = os.times()
    used = (
        after.children_user + after.children_system - before.children_user - before.children_system
    )
    offsets = arrays(store).offsets
    degrees = offsets[1:] - offsets[:-1]
    for each in runs[0].output["degrees"]:
        most = len(degrees) if each["most"] is None else each["most"]
        share = ((degrees >= each["least"]) & (degrees <= most)).mean()
        require(each["share"]["low"] <= share <= each["share"]["high"], "a share is off")
    return medians(runs) | {"processor_seconds": used / _ROUNDS}


async def _ours(store: Path, name: str, items: list[Any]) -> tuple[float, float, list[Any]]:
    """Each way of asking starts with an empty cache, and a mapping that has been used before."""
    import graphlocal
    from graphlocal.backends.disk import DiskBackend

    backend, seconds = DiskBackend(store), []
    for way in ("untimed", "together", "singly"):
        async with graphlocal.open(backend) as graph:
            oracle = graph.oracle(name)
            start = perf_counter()
            if way == "singly":
                answers = [await oracle.ask(item) for item in items]
            else:
                answers = await oracle.ask_many(items, members=True)
            seconds.append(perf_counter() - start)
    await backend.close()
    return seconds[1], seconds[2], [answer.value for answer in answers]


def _verify(name: str, ours: list[Any], theirs: list[Any]) -> None:
    from benchmarks.verify import require

    if name != "personalized-pagerank":
        return require(ours == theirs, f"{name} differs from NetworKit's")
    for ranking, lower_bounds in zip(ours, map(dict, theirs), strict=True):
        require(all(lower_bounds.get(v, 0) <= high for v, _, high in ranking), "a rank is too low")
        require(ranking[0][0] in lower_bounds, "the best vertex is not among NetworKit's")


def _routines(graph: Any) -> dict[str, Callable[[Any], object]]:
    import heapq

    import networkit

    # Its walk is lazy, so this chance of stopping gives the same ranks.
    alpha = (1 - _DAMPING) / (1 + _DAMPING)

    def neighborhood(v: int) -> int:
        # Its own bounded searches take time for every vertex of the graph, and are slower.
        near = set(graph.iterNeighbors(v))
        return len(near.union(*map(graph.iterNeighbors, near)) - {v})

    def distance(pair: list[int]) -> float:
        # A search that is run again gives wrong results, and so does a PageRank.
        search = networkit.distance.BidirectionalBFS(graph, *pair).run()
        search.getPath()
        return search.getDistance()

    def triangles(v: int) -> int:
        # Six times as fast as adding up its CommonNeighborsIndex.
        return sum(starmap(graph.hasEdge, combinations(graph.iterNeighbors(v), 2)))

    def pagerank(v: int) -> list[tuple[int, float]]:
        ranks = networkit.scd.ApproximatePageRank(graph, alpha, _TOLERANCE).run(v)
        return heapq.nlargest(10, ranks, key=itemgetter(1))

    return dict(zip(QUESTIONS, (neighborhood, distance, triangles, pagerank), strict=True))


def _serve(path: str) -> None:
    import networkit

    routines = _routines(graph := networkit.graphio.NetworkitBinaryReader().read(path))
    print(graph.numberOfEdges(), flush=True)
    for name, items in map(json.loads, sys.stdin):
        start = perf_counter()
        values = list(map(routines[name], items))
        print(json.dumps({"seconds": perf_counter() - start, "values": values}), flush=True)
    os._exit(0)


if __name__ == "__main__":
    gc.disable()
    sys.modules.update(dict.fromkeys(["matplotlib", "pandas"]))
    _serve(sys.argv[1])
