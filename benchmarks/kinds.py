"""What kinds of vertex cost: the same edges as user:5 and item:5, and as plain integers."""

import asyncio
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

import graphlocal
from benchmarks.inputs import DATA, GRAPHLOCAL, made
from benchmarks.processes import Figures, Parts, Run, interleave, load_pages, medians, run
from benchmarks.verify import require

_RATINGS_PER_USER = _USERS_PER_ITEM = 10


def ratings(edges: int, apart: bool) -> Path:
    """Random pairs. With `apart`, the items' ids follow the users', so that no kinds are needed."""

    def write(path: Path) -> None:
        users, rng = edges // _RATINGS_PER_USER, np.random.default_rng(0)
        pairs = rng.integers([users, users // _USERS_PER_ITEM], size=(edges, 2))
        np.savetxt(path, pairs + np.array([0, users * apart]), "%d", " ")

    return made(DATA / f"ratings-{edges}{'-apart' * apart}.txt", write)


def against_integers(edges: int, answers: int) -> Parts:
    with tempfile.TemporaryDirectory(dir=DATA) as folder:
        plain, kinds = Path(folder, "plain.glg"), Path(folder, "kinds.glg")
        imports = {
            "plain": partial(_imported, ratings(edges, True), plain),
            "kinds": partial(_imported, ratings(edges, False), kinds, "--kinds", "user,item"),
        }
        runs = interleave(imports, 5, 60)
        counts = {(r.output["vertices"], r.output["edges"]) for each in runs.values() for r in each}
        require(len(counts) == 1, "the graphs with and without kinds differ in size")
        yield "import", {name: medians(each) for name, each in runs.items()}

        users = np.loadtxt(ratings(edges, False), np.int64, max_rows=answers)[:, 0].tolist()
        asked = {"plain": (plain, users), "kinds": (kinds, [f"user:{user}" for user in users])}
        yield "batch", _answers(asked, at_once=True)
        few = {name: (store, items[: answers // 10]) for name, (store, items) in asked.items()}
        yield "single", _answers(few, at_once=False)


def _imported(text: Path, store: Path, *flags: str) -> Run:
    return run(*GRAPHLOCAL, "import", load_pages(text), store, "--json", *flags)


def _answers(asked: dict[str, tuple[Path, list[object]]], at_once: bool) -> Figures:
    async def seconds(store: Path, items: list[object]) -> float:
        async with graphlocal.open(load_pages(store)) as graph:
            oracle, start = graph.oracle("matching"), time.process_time()
            if at_once:
                await oracle.ask_many(items)
            else:
                for item in items:
                    await oracle.ask(item)
            return time.process_time() - start

    contestants = {
        name: lambda each=each: asyncio.run(seconds(*each)) for name, each in asked.items()
    }
    return {
        name: {"seconds": median(times)} for name, times in interleave(contestants, 5, 30).items()
    }
