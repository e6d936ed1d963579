"""The engine inside a running process: a whole solution, the gain from compiling, sampling.

``python -m benchmarks.core ORACLE STORE COUNT`` is the process that `compiled` times.
"""

import asyncio
import hashlib
import json
import math
import os
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter

import numpy as np

import graphlocal
from benchmarks import verify
from benchmarks.inputs import edges_of, facts_of, names_of, peer_file
from benchmarks.processes import Figures, interleave, load_pages, run
from graphlocal.backends.memory import MemoryBackend
from graphlocal.engine.mode import is_compiled

_CLIQUE = 20


def whole_set(store: Path) -> Figures:
    """Opening the store and `ask_many` of every vertex, against Luby on a loaded graph."""
    import networkit

    vertices, u, v = edges_of(store)
    names = names_of(store)
    loaded = networkit.graphio.NetworkitBinaryReader().read(str(peer_file("networkit", store)))

    def luby() -> tuple[float, list[bool]]:
        networkit.setSeed(0, True)
        start = perf_counter()
        chosen = networkit.independentset.Luby().run(loaded)
        return perf_counter() - start, chosen

    def ours() -> tuple[float, np.ndarray]:
        return asyncio.run(_ask("independent-set", store, names))

    def exported() -> tuple[float, np.ndarray]:
        return asyncio.run(_export("independent-set", store))

    runs = interleave({"graphlocal": ours, "networkit": luby, "export": exported}, 7, 30)
    same = np.array_equal(runs["graphlocal"][0][1], runs["export"][0][1])
    verify.require(same, "the bulk call and the export give different sets")
    for _, chosen in runs["graphlocal"] + runs["networkit"]:
        verify.maximal_independent_set(np.asarray(chosen, bool), u, v)
    seconds = {name: median(seconds for seconds, _ in each) for name, each in runs.items()}
    return {"vertices": vertices, "rounds": len(runs["networkit"]), **seconds}


def compiled(oracle: str, store: Path, answers: int) -> Figures:
    """The same answers from this package, and from a copy of it without the extensions."""
    command = (sys.executable, "-m", "benchmarks.core", oracle, load_pages(store), answers)
    with tempfile.TemporaryDirectory() as folder:
        extensions = shutil.ignore_patterns("*.so", "*.pyd")
        shutil.copytree(graphlocal.__path__[0], Path(folder, "graphlocal"), ignore=extensions)
        # The working folder comes first on the path, so the copy hides the package.
        environment = os.environ | {"PYTHONPATH": str(Path(__file__).parent.parent)}
        contestants = {
            "compiled": partial(run, *command),
            "interpreted": partial(run, *command, cwd=folder, env=environment),
        }
        runs = interleave(contestants, 3, 12)
    outputs = {mode: [each.output for each in runs[mode]] for mode in runs}
    for mode, each in outputs.items():
        verify.require(each[0]["compiled"] == (mode == "compiled"), f"the core was not {mode}")
    digests = {output["digest"] for each in outputs.values() for output in each}
    verify.require(len(digests) == 1, "compiled and interpreted answers differ")
    seconds = {mode: median(output["seconds"] for output in outputs[mode]) for mode in outputs}
    return {"answers": answers, **seconds}


async def samples(seeds: int, cliques: int = 10_000) -> Figures:
    """The samples for ε = 0.01 on disjoint cliques, of which one vertex in 20 is chosen."""
    pairs = np.column_stack(np.triu_indices(_CLIQUE, 1))
    edges = (np.arange(cliques)[:, None, None] * _CLIQUE + pairs).reshape(-1, 2)
    backend, results = MemoryBackend.from_edges(edges), []
    for seed in range(seeds):
        async with graphlocal.open(backend, seed=seed) as graph:
            results.append(await graph.estimate("independent-set", epsilon=0.01))
    for result in results:
        verify.interval(result.to_json(), cliques, cliques)
    misses = sum(not result.low <= cliques <= result.high for result in results)
    allowed = 0.05 * seeds + 4 * math.sqrt(0.05 * 0.95 * seeds)
    verify.require(misses <= allowed, f"{misses} of {seeds} intervals missed")
    return {
        "seeds": seeds,
        "misses": misses,
        "median": median(result.samples for result in results),
        "most": max(result.samples for result in results),
        "hoeffding": math.ceil(math.log(2 / 0.05) / (2 * 0.01**2)),
    }


async def _ask(oracle: str, store: Path, items: np.ndarray) -> tuple[float, np.ndarray]:
    start = perf_counter()
    async with graphlocal.open(store) as graph:
        values = (await graph.oracle(oracle).ask_many(items)).values
    return perf_counter() - start, values


async def _export(oracle: str, store: Path) -> tuple[float, np.ndarray]:
    start = perf_counter()
    async with graphlocal.open(store) as graph:
        values = [batch.values async for batch in graph.oracle(oracle).export()]
    return perf_counter() - start, np.concatenate(values)


def _time_answers(oracle: str, store: Path, answers: int) -> Figures:
    items = np.random.default_rng(0).integers(facts_of(store).vertices, size=answers)
    asyncio.run(_ask(oracle, store, items[:10]))  # Imports what is imported on first use.
    seconds, values = asyncio.run(_ask(oracle, store, items))
    digest = hashlib.sha256(repr(values.tolist()).encode()).hexdigest()
    return {"seconds": seconds, "digest": digest, "compiled": is_compiled()}


if __name__ == "__main__":
    print(json.dumps(_time_answers(sys.argv[1], Path(sys.argv[2]), int(sys.argv[3]))))
