"""Opening a graph and its coins."""

from contextlib import AsyncExitStack
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Unpack

from graphlocal.api.copies import Copies
from graphlocal.api.graph import Graph, Opening
from graphlocal.api.live import LiveCalls
from graphlocal.api.sharing import Shared
from graphlocal.api.snapshots import SnapshotCalls
from graphlocal.backends.base import Backend
from graphlocal.backends.live.base import LiveBackend
from graphlocal.backends.live.readers import StateReader
from graphlocal.backends.live.snapshots import SnapshotBackend
from graphlocal.backends.live.store import ListStore
from graphlocal.coins.base import CoinStore
from graphlocal.engine.session import Session
from graphlocal.errors import UsageError
from graphlocal.formats.options import ReadKeywords, ReadOptions, with_keywords
from graphlocal.importing.report import log_warnings
from graphlocal.importing.resolve import open_backend
from graphlocal.parameters import Parameters, parameter
from graphlocal.progress import Progress

if TYPE_CHECKING:
    from graphlocal.backends.versions.changes import Changes


@dataclass(frozen=True)
class CacheSize(Parameters):
    """How much an open graph remembers."""

    name: ClassVar[str] = "open"
    cache_mb: float = parameter(
        256.0, "Roughly how many megabytes of lists and memos to keep.", minimum=0, maximum=2**17
    )


def open(
    source: object,
    *,
    seed: int | None = None,
    coins: CoinStore | str | None = None,
    cache_mb: float = CacheSize.cache_mb,
    read_options: ReadOptions | None = None,
    progress: Progress | None = None,
    version: int | None = None,
    with_changes: "Changes | None" = None,
    **reading: Unpack[ReadKeywords],
) -> Opening:
    """Open a graph. A stored one opens in a time that does not depend on its size.

    `source` is a path, ``memory:FILE``, ``grid:WxH``, a database's URL, a NetworkX graph, a SciPy
    sparse matrix, a NumPy array of edges, a pandas, Polars or Arrow table, an iterable of
    ``(u, v)`` or ``(u, v, weight)``, a `SetSystem` or a `Backend`.

    A text file is indexed on first use, with reports to `progress`. `read_options` say how to read
    a file or a table, and their fields may also be given as keywords: ``kinds=("user", "item")``.

    A stored graph opens at `version`, by default its newest. `with_changes` opens the graph as
    `Graph.with_changes` would give it.

    The coins come from `seed`, by default 0. With `coins`, the URL of a store or a
    `CoinStore`, they are kept there, and are truly random unless a seed is given.
    A `Backend` or `CoinStore` that is passed in stays the caller's to close.
    """
    if reading:
        own = ("seed", "coins", "cache_mb", "read_options", "progress", "version", "with_changes")
        read_options = with_keywords(read_options, reading, "open", own)
    cache_bytes = int(CacheSize(cache_mb).cache_mb * 2**20)
    if seed is not None and (isinstance(seed, bool) or not hasattr(seed, "__index__")):
        raise UsageError(f"seed must be a whole number, not {seed!r}")
    if not isinstance(coins, CoinStore | str | None):
        kind = type(coins).__name__
        raise UsageError(f"coins must be a CoinStore or a URL such as sqlite:///FILE, not a {kind}")
    own_seed = int(seed) if seed is not None else 0 if coins is None else None

    async def start() -> Graph:
        async with AsyncExitStack() as resources:
            shared = {}
            backend = await open_backend(
                source, read_options=read_options, progress=progress, version=version
            )
            if not isinstance(source, Backend):
                shared["backend"] = Shared(backend.close).held_by(resources)
            facts = await (
                backend.outline() if isinstance(backend, LiveBackend) else backend.facts()
            )
            store = coins
            if isinstance(store, str):
                from graphlocal.coins.resolve import open_coin_store

                store = open_coin_store(store)
                shared["coins"] = Shared(store.close).held_by(resources)
            if store is not None:
                await store.open(own_seed)
            if isinstance(backend, LiveBackend):
                log_warnings(facts.warnings)
                lists, copies = ListStore(backend, cache_bytes // 2), Copies(backend)
                shared["copies"] = Shared(copies.close).held_by(resources)
                state = None if backend.changes == "ignore" else backend.opened_state
                reader = StateReader(lists, facts, state)
                session = Session(reader, facts, store, own_seed, cache_bytes // 2)
                live = await _calls(session, lists, copies)
            else:
                session, live = Session(backend, facts, store, own_seed, cache_bytes), None
            graph = Graph(session, resources.pop_all(), shared, live)
        if with_changes is None:
            return graph
        async with graph:
            return await graph.with_changes(with_changes)

    return Opening(start)


async def _calls(session: Session, lists: ListStore, copies: Copies) -> LiveCalls:
    if not isinstance(database := lists.database, SnapshotBackend):
        return LiveCalls(session, lists, copies)
    if database.follows:
        await database.let_go()
    return SnapshotCalls(session, lists, copies)
