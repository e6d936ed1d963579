"""The graphs, in each contestant's format. Every file is made once and kept in the data folder."""

import asyncio
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import graphlocal
from benchmarks.processes import load_pages
from graphlocal.backends.base import Csr
from graphlocal.backends.disk import DiskBackend
from tests.servers.process import Unavailable

GRAPHLOCAL = [sys.executable, "-m", "graphlocal"]
DATA = Path(os.environ.get("GRAPHLOCAL_BENCH_DATA") or Path(__file__).parent / ".data").absolute()
VERTICES_PER_EDGE = {"road": 0.741, "powerlaw": 0.25}


@dataclass(frozen=True)
class Generated:
    """A graph from `graphlocal generate`, with seed 0."""

    name: str
    family: str
    vertices: int
    weighted: bool = False
    sets: bool = False
    """Read each line as a set and one of its elements."""
    degree: int | None = None

    def text(self) -> Path:
        def write(path: Path) -> None:
            with path.open("wb") as file:
                subprocess.run(self._generate(), stdout=file, check=True)

        return made(DATA / f"{self.name}.txt", write)

    def store(self) -> Path:
        def write(path: Path) -> None:
            with subprocess.Popen(self._generate(), stdout=subprocess.PIPE) as source:
                flags = ["--bipartite"] * self.sets + ["--weight", "3"] * self.weighted
                _import("-", path, *flags, stdin=source.stdout)
            if source.returncode:
                raise subprocess.CalledProcessError(source.returncode, source.args)

        return made(DATA / f"{self.name}.glg", write)

    def _generate(self) -> list[str]:
        flags = ["--vertices", str(self.vertices)] + ["--weighted"] * self.weighted
        flags += ["--degree", str(self.degree)] if self.degree else []
        return [*GRAPHLOCAL, "generate", self.family, *flags]


def by_edges(family: str, power: int) -> Generated:
    """A graph of about 10^`power` edges."""
    vertices = round(10**power * VERTICES_PER_EDGE[family])
    return Generated(f"{family}-1e{power}edges", family, vertices)


def by_vertices(family: str, power: int, kind: str = "") -> Generated:
    """A graph of 10^`power` vertices. `kind` may be "weighted" or "sets"."""
    name = f"{family}-1e{power}-{kind}".rstrip("-")
    return Generated(name, family, 10**power, kind == "weighted", kind == "sets")


def real_file(name: str) -> Path:
    folder = os.environ.get("GRAPHLOCAL_TEST_DATA")
    if not folder or not Path(folder, name).exists():
        raise Unavailable(f"it needs {name} in the folder that GRAPHLOCAL_TEST_DATA names")
    return Path(folder, name)


def real_store(name: str) -> Path:
    source = real_file(name)
    return made(DATA / f"{name.split('.')[0]}.glg", lambda path: _import(source, path))


def arrays(store: Path) -> Csr:
    return DiskBackend(store)._store.csr


def edges_of(store: Path) -> tuple[int, np.ndarray, np.ndarray]:
    """The number of vertices, and both ends of each edge as positions in the store."""
    # The mapping is set up for random reads, which would fetch a cold file page by page.
    csr = arrays(load_pages(store))
    vertices = len(csr.offsets) - 1
    sources = np.repeat(np.arange(vertices, dtype=np.uint32), np.diff(csr.offsets))
    forward = sources < csr.targets
    return vertices, sources[forward], csr.targets[forward]


def names_of(store: Path) -> np.ndarray:
    """The name of the vertex at each position."""
    csr = arrays(store)
    return asyncio.run(DiskBackend(store).names(np.arange(len(csr.offsets) - 1) + csr.first))


def facts_of(store: Path) -> graphlocal.GraphFacts:
    return asyncio.run(DiskBackend(store).facts())


def peer_file(peer: str, store: Path) -> Path:
    """The stored graph in the peer's own binary format, with positions for names."""
    return made(store.with_suffix(f".{peer}"), lambda path: _WRITERS[peer](path, *edges_of(store)))


def made(path: Path, write: Callable[[Path], object]) -> Path:
    """`path`, written first if it is missing. An interrupted write leaves no `path`."""
    if not path.exists():
        print(f"  making {path.name}", file=sys.stderr, flush=True)
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_name(f"partial-{os.getpid()}-{path.name}")
        try:
            write(partial)
            with partial.open("rb") as file:
                os.fsync(file.fileno())
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    return path


def _import(source: object, store: Path, *flags: str, stdin: object = None) -> None:
    command = [*GRAPHLOCAL, "import", str(source), str(store), *flags, "--json"]
    subprocess.run(command, stdin=stdin, stdout=subprocess.DEVNULL, check=True)


def _write_networkit(path: Path, vertices: int, u: np.ndarray, v: np.ndarray) -> None:
    import networkit

    graph = networkit.Graph(vertices)
    graph.addEdges((u.astype(np.uint64), v.astype(np.uint64)))
    networkit.graphio.NetworkitBinaryWriter().write(graph, str(path))


def _write_weighted(path: Path, vertices: int, u: np.ndarray, v: np.ndarray) -> None:
    """For NetworKit's dynamic matcher, which takes its order from weights."""
    import networkit

    graph = networkit.Graph(vertices, weighted=True)
    weights = np.random.default_rng(0).random(len(u))
    graph.addEdges((weights, (u.astype(np.uint64), v.astype(np.uint64))))
    networkit.graphio.NetworkitBinaryWriter().write(graph, str(path))


def _write_igraph(path: Path, vertices: int, u: np.ndarray, v: np.ndarray) -> None:
    import igraph

    igraph.Graph(vertices, np.column_stack((u, v)).astype(np.int64)).write_pickle(str(path))


def _write_networkx(path: Path, vertices: int, u: np.ndarray, v: np.ndarray) -> None:
    import networkx

    graph = networkx.empty_graph(vertices)
    graph.add_edges_from(zip(u.tolist(), v.tolist(), strict=True))
    path.write_bytes(pickle.dumps(graph, pickle.HIGHEST_PROTOCOL))


_WRITERS = {
    "networkit": _write_networkit,
    "weighted": _write_weighted,
    "igraph": _write_igraph,
    "networkx": _write_networkx,
}
