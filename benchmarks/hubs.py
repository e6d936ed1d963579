"""Graphs with hubs: answers against a floor in C, every default estimate, and the event loop."""

import asyncio
import ctypes
import gc
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

import graphlocal
from benchmarks import verify
from benchmarks.inputs import (
    DATA,
    GRAPHLOCAL,
    Generated,
    arrays,
    facts_of,
    made,
    names_of,
    peer_file,
)
from benchmarks.processes import Figures, drop_pages, interleave, load_pages, medians, run
from graphlocal.coins.derived import seed_salt
from graphlocal.engine.mixing import purpose

PURPOSES = {"independent-set": "independent set", "matching": "edge order"}
TESTS = ("planar", "perfect-matching")
ESTIMATES = (
    "matching",
    "max-matching",
    "min-dominating-set",
    "min-vertex-cover",
    "vertex-cover",
    "independent-set",
    "components",
    "max-weight-matching",
)


def against_floor(oracle: str, store: Path, answers: int) -> Figures:
    csr, names = arrays(load_pages(store)), names_of(store)
    positions = np.random.default_rng(0).integers(len(names), size=answers)
    library = ctypes.CDLL(str(made(DATA / "floor.so", _compile)))

    room = np.full(len(csr.targets), 0, np.uint64)

    def pointer(array: np.ndarray | None) -> ctypes.c_void_p:
        return ctypes.c_void_p(None if array is None else array.ctypes.data)

    def floor() -> tuple[float, list[object]]:
        tables, items = np.full(3 * len(names), 0, np.int32), positions.copy()
        arguments = (
            *(oracle == "matching", pointer(csr.offsets), pointer(csr.targets)),
            *(pointer(None if csr.keys is None else names), ctypes.c_int64(csr.first)),
            *map(ctypes.c_uint64, (seed_salt(0), purpose(PURPOSES[oracle]))),
            *(
                pointer(tables),
                ctypes.c_int64(len(names)),
                pointer(room),
                pointer(items),
                ctypes.c_int64(answers),
            ),
        )
        start = time.thread_time()
        library.answer(*arguments)
        seconds = time.thread_time() - start
        if oracle == "matching":
            return seconds, [None if u < 0 else names[u] for u in items]
        return seconds, items.astype(bool).tolist()

    async def ours() -> tuple[float, list[object]]:
        async with graphlocal.open(store) as graph:
            start = time.thread_time()
            values = (await graph.oracle(oracle).ask_many(names[positions])).values
            return time.thread_time() - start, values.tolist()

    runs = interleave({"graphlocal": lambda: asyncio.run(ours()), "floor": floor}, 9, 15)
    verify.require(runs["graphlocal"][0][1] == runs["floor"][0][1], "the floor's answers differ")
    return {name: median(s for s, _ in each) / answers * 1e6 for name, each in runs.items()}


def default_estimates(store: Path) -> Figures:
    """Whole processes, with NetworKit's turns spread among ours."""
    file, entries = load_pages(peer_file("networkit", store)), 2 * facts_of(store).edges
    figures, peers = {}, []
    for number, name in enumerate(ESTIMATES):
        if number % 3 == 0:
            peers.append(run(sys.executable, "-m", "benchmarks.peers", "networkit", file))
        command = (*GRAPHLOCAL, "estimate", name, load_pages(store), "--json")
        runs = interleave({name: partial(run, *command)}, 3, 4)[name]
        result = runs[0].output
        ends = {"low": result["low"], "high": result["high"]}
        figures[name] = medians(runs) | ends | {"share": result["cost"]["queries"] / entries}
    maximal, best = peers[0].output["size"], figures["max-matching"]
    verify.require(best["low"] <= 2 * maximal and maximal <= best["high"], "no such maximum")
    verify.require(maximal <= figures["min-vertex-cover"]["high"], "a cover below a matching")
    return figures | {"networkit": medians(peers, "answer_seconds")}


def verdicts(store: Path) -> Figures:
    figures = {}
    for name in TESTS:
        result = run(*GRAPHLOCAL, "test", name, load_pages(store), "--json")
        figures[name] = {"seconds": result.seconds, "verdict": result.output["verdict"]}
    facts = facts_of(store)
    is_dense = facts.edges > 3 * facts.vertices
    verify.require(not is_dense or figures["planar"]["verdict"] == "reject", "too dense for planar")
    return figures


def longest_stall(store: Path, answers: int) -> float:
    """In the loop's own processor time, so that other programs do not count."""
    degrees = np.diff(arrays(load_pages(store)).offsets)
    drawn = np.random.default_rng(0).integers(len(degrees), size=answers)
    items = names_of(store)[np.append(degrees.argsort()[-5:], drawn)]

    async def ask(oracle: str, **parameters: object) -> None:
        async with graphlocal.open(store) as graph:
            await graph.oracle(oracle, budget=1000, **parameters).ask_many(items)

    async def each() -> None:
        for oracle in ("independent-set", "matching"):
            for order in ("random", "degree"):
                await ask(oracle, order=order)

    asyncio.run(ask("matching"))
    return median(asyncio.run(_stall_during(each(), time.thread_time)) for _ in range(3))


def stall_of_opening(vertices: int) -> float:
    """By the clock, since the loop waits for the thread that holds the interpreter's lock."""
    import networkx

    graph = networkx.barabasi_albert_graph(vertices, 3, seed=0)

    async def opening() -> None:
        await (await graphlocal.open(graph)).close()

    return asyncio.run(_stall_during(opening(), time.perf_counter))


def two_workers(store: Path, epsilon: float) -> Figures:
    command = (*GRAPHLOCAL, "estimate", "min-vertex-cover", load_pages(store), "--json")
    counts = {"one": 1, "two": 2}
    turns = {
        k: partial(run, *command, "--epsilon", epsilon, "--workers", n) for k, n in counts.items()
    }
    runs = interleave(turns, 3, 100)
    one, two = (each[0].output for each in runs.values())
    verify.require((one["low"], one["high"]) == (two["low"], two["high"]), "the intervals differ")
    return {name: medians(each)["seconds"] for name, each in runs.items()}


def largest_store(small: Path, graph: Generated) -> Figures:
    """The large store is deleted afterwards."""
    generate = [*GRAPHLOCAL, "generate", graph.family, "--vertices", str(graph.vertices)]
    with tempfile.TemporaryDirectory(dir=DATA) as folder:
        large = Path(folder, "large.glg")
        with subprocess.Popen(generate, stdout=subprocess.PIPE) as source:
            imported = run(*GRAPHLOCAL, "import", "-", large, "--json", stdin=source.stdout)
        commands = {
            name: partial(run, *GRAPHLOCAL, "estimate", "matching", path, "--json")
            for name, path in (("small", load_pages(small)), ("large", large))
        }
        drop_pages(large)
        cold = commands["large"]()
        runs = interleave(commands, 7, 30)
    shares = [each[0].output["estimate"] / each[0].output["vertices"] for each in runs.values()]
    verify.require(abs(shares[0] - shares[1]) < 0.02, "the two sizes disagree")
    return {name: medians(each) for name, each in runs.items()} | {
        "edges": imported.output["edges"],
        "import": medians([imported]),
        "cold": medians([cold]),
    }


async def _stall_during(work, clock) -> float:
    gc.collect()
    gc.freeze()  # As the command line does.
    task, longest = asyncio.ensure_future(work), 0.0
    while not task.done():
        before = clock()
        await asyncio.sleep(0 if clock is time.thread_time else 0.001)
        longest = max(longest, clock() - before)
    await task
    return longest


def _compile(path: Path) -> None:
    source = Path(__file__).with_name("floor.c")
    subprocess.run(
        ["cc", "-O3", "-march=native", "-shared", "-fPIC", "-o", path, source], check=True
    )
