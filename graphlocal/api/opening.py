"""Opening a graph and its coins."""

from collections.abc import Awaitable, Callable, Generator
from contextlib import AsyncExitStack
from dataclasses import dataclass
from typing import Any, ClassVar, Unpack

from graphlocal.api.graph import Graph
from graphlocal.backends.base import Backend
from graphlocal.coins.base import CoinStore
from graphlocal.engine.session import Session
from graphlocal.errors import UsageError
from graphlocal.formats.options import ReadKeywords, ReadOptions, with_keywords
from graphlocal.importing.resolve import open_backend
from graphlocal.parameters import Parameters, parameter
from graphlocal.progress import Progress


@dataclass(frozen=True)
class CacheSize(Parameters):
    """How much an open graph remembers."""

    name: ClassVar[str] = "open"
    cache_mb: float = parameter(
        256.0, "Roughly how many megabytes of lists and memos to keep.", minimum=0, maximum=2**17
    )


class Opening:
    """What `open` returns: use it in ``async with``, or await it and close the graph later."""

    def __init__(self, start: Callable[[], Awaitable[Graph]]) -> None:
        self._start = start

    def __await__(self) -> Generator[Any, None, Graph]:
        return self._start().__await__()

    async def __aenter__(self) -> Graph:
        self._graph = await self._start()
        return self._graph

    async def __aexit__(self, *exception: object) -> None:
        await self._graph.close()


def open(
    source: object,
    *,
    seed: int | None = None,
    coins: CoinStore | str | None = None,
    cache_mb: float = CacheSize.cache_mb,
    read_options: ReadOptions | None = None,
    progress: Progress | None = None,
    **reading: Unpack[ReadKeywords],
) -> Opening:
    """Open a graph. A stored one opens in a time that does not depend on its size.

    `source` is a path, ``memory:FILE``, ``grid:WxH``, a Neo4j URL, a NetworkX graph, a SciPy
    sparse matrix, a NumPy array of edges, a data frame, a `SetSystem` or a `Backend`. A text file
    is indexed on first use, with reports to `progress`. `read_options` say how to read a file or
    a frame, and their fields may also be given as keywords: ``kinds=("user", "item")``.

    The coins come from `seed`, by default 0. With `coins`, the URL of a store or a
    `CoinStore`, they are kept there, and are truly random unless a seed is given.
    A `Backend` or `CoinStore` that is passed in stays the caller's to close.
    """
    if reading:
        read_options = with_keywords(read_options, reading, "open")
    cache_bytes = int(CacheSize(cache_mb).cache_mb * 2**20)
    if seed is not None and (isinstance(seed, bool) or not hasattr(seed, "__index__")):
        raise UsageError(f"seed must be a whole number, not {seed!r}")
    if not isinstance(coins, CoinStore | str | None):
        kind = type(coins).__name__
        raise UsageError(f"coins must be a CoinStore or a URL such as sqlite:///FILE, not a {kind}")
    own_seed = int(seed) if seed is not None else 0 if coins is None else None

    async def start() -> Graph:
        async with AsyncExitStack() as resources:
            backend = await open_backend(source, read_options=read_options, progress=progress)
            if not isinstance(source, Backend):
                resources.push_async_callback(backend.close)
            facts = await backend.facts()
            store = await _open_coins(coins, own_seed, resources)
            session = Session(backend, facts, store, own_seed, cache_bytes)
            return Graph(session, resources.pop_all())

    return Opening(start)


async def _open_coins(
    coins: CoinStore | str | None, seed: int | None, resources: AsyncExitStack
) -> CoinStore | None:
    if isinstance(coins, str):
        from graphlocal.coins.resolve import open_coin_store

        coins = open_coin_store(coins)
        resources.push_async_callback(coins.close)
    if coins is not None:
        await coins.open(seed)
    return coins
