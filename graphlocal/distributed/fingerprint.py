"""Telling whether two processes have the same graph and the same coins."""

import hashlib
from dataclasses import dataclass

import numpy as np

from graphlocal import __version__
from graphlocal.api.graph import Graph
from graphlocal.api.snapshots import SnapshotCalls
from graphlocal.backends.live.copies import Copy
from graphlocal.backends.live.readers import Reader
from graphlocal.backends.live.snapshots import SnapshotBackend
from graphlocal.backends.versions.version import Version
from graphlocal.engine.session import Session
from graphlocal.engine.view import GraphView
from graphlocal.oracles.catalog.base import Answering

_PROBES = 32


@dataclass(frozen=True)
class _Probe:
    """A plan that answers with all that an oracle can learn at a vertex."""

    def build(self, graph: GraphView) -> Answering:
        async def answer(v: int) -> object:
            neighbors = await graph.neighbors(v)
            edges = [(graph.key(u), graph.weight_at(v, i)) for i, u in enumerate(neighbors)]
            return graph.key(v), graph.word(v), edges

        return Answering(answer)


def software() -> dict[str, str]:
    """The versions that answers, and the messages between processes, can depend on."""
    from importlib.metadata import version

    return {"graphlocal": __version__, "HiGHS": version("highspy")}


async def counted_session(graph: Graph) -> Session:
    """That of a graph which does not follow, with its number of vertices."""
    if not isinstance(graph._live, SnapshotCalls):
        return graph._session
    async with graph._live.at_rest(may_copy=False) as session:
        return session


async def fingerprint(session: Session) -> str:
    """A digest of the facts, and of the lists and coins of a fixed sample.

    It catches another graph or other coins. A small edit is sure to show only in a stored
    graph, through its checksums, and in a snapshot of SQL.
    """
    from graphlocal.backends.disk.reader import StoreBackend

    backend = session.backend
    base = backend.inner if isinstance(backend, Version) else backend
    base = base.inner if isinstance(base, Copy) else base
    header = base.header_bytes() if isinstance(base, StoreBackend) else None
    if isinstance(base, Reader) and isinstance(base.database, SnapshotBackend):
        header = base.database.identity.encode()
    if isinstance(backend, Version):
        header = (header or b"") + backend.digest().encode()
    probed: list[object] = []
    if session.facts.vertices:
        vertices = await session.guard(backend.sample(_PROBES, np.random.default_rng(0)))
        probed = (await session.run(_Probe(), vertices, budget=1, cold=False)).values
    return hashlib.sha256(repr((session.facts, header, probed)).encode()).hexdigest()[:32]
