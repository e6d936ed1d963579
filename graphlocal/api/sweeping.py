"""The greedy independent set for a caller who asks about every vertex at once.

The oracle works backwards from each question. With all of them in hand it is several times faster
to go forwards, through the vertices in greedy order, and only the members' lists need reading.
"""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphlocal.api.answers import Answers
from graphlocal.api.bound_oracle import BoundOracle
from graphlocal.backends.base import Handles
from graphlocal.coins.derived import derived_words, mixed
from graphlocal.cost import Cost
from graphlocal.engine.mixing import purpose
from graphlocal.engine.questions import COST_FIELDS
from graphlocal.engine.session import Session
from graphlocal.names import Int64Array
from graphlocal.oracles.catalog.independent_set import IndependentSet
from graphlocal.oracles.greedy.independent_set import ORDER_TAG

_BLOCKS = 128
"""With at least this many, few edges join two vertices of one block."""


async def sweep(bound: BoundOracle, handles: Handles) -> Answers[bool] | None:
    """The answers for as many handles as there are vertices, or None if the oracle must do."""
    session, spec = bound.session, bound.spec
    if type(spec) is not IndependentSet or spec.method != "greedy" or bound.max_queries:
        return None
    csr = None if bound.cold or session.stores_coins else session.backend.resident()
    if csr is None:
        return None
    everyone = np.arange(len(handles)) + csr.first
    positions = handles - csr.first
    if not np.bincount(positions, minlength=len(handles)).all():
        return None
    keys = await _read_all(session, session.backend.keys, everyone)
    costs = np.zeros((len(handles), COST_FIELDS), np.int64)
    queries, lists, _, coins, _ = costs.T
    degrees = None
    if spec.order == "degree":
        degrees = await _read_all(session, session.backend.degrees, everyone)
        queries += 1
    coins += 1
    session.charge(queries=int(queries.sum()), coins=len(handles))
    order = await asyncio.to_thread(_greedy_order, session.seed or 0, keys, degrees)
    members = _Members(session, csr.first, queries, lists)
    size = min(len(order) // _BLOCKS + 1, session.backend.batch_size)
    for start in range(0, len(order), size):
        await members.take_from(order[start : start + size])
        await asyncio.sleep(0)
    names = await _read_all(session, session.backend.names, handles)
    total = Cost(int(queries.sum()), int(lists.sum()), 0, len(handles), 0)
    if not np.array_equal(handles, everyone):
        costs = costs[positions]
    values, decided = ~members.ruled_out[positions], np.ones(len(handles), bool)
    version = session.backend.graph_version
    return Answers(names, values, decided, costs, total, version=version, context=bound.context)


async def _read_all(
    session: Session, read: Callable[[Handles], Awaitable[NDArray[Any]]], handles: Handles
) -> NDArray[Any]:
    size, pieces = session.backend.batch_size, []
    for start in range(0, len(handles), size):
        pieces.append(await session.guard(read(handles[start : start + size])))
        await asyncio.sleep(0)
    return np.concatenate(pieces)


def _greedy_order(seed: int, keys: Int64Array, degrees: Int64Array | None) -> NDArray[np.intp]:
    """Positions in the order of `VertexOrder`."""
    coins = mixed(purpose(ORDER_TAG), derived_words(seed, keys))
    order = np.argsort(coins)
    ranked = coins[order]
    if (ranked[1:] == ranked[:-1]).any():
        order = np.lexsort((keys, coins))
    return order if degrees is None else order[np.argsort(degrees[order], kind="stable")]


class _Members:
    """In the end, the set is the vertices that are not `ruled_out`. Each pays for its own list."""

    def __init__(
        self, session: Session, first: int, queries: Int64Array, lists: Int64Array
    ) -> None:
        self.ruled_out = np.zeros(len(lists), bool)
        self._in_block = np.zeros(len(lists), bool)
        self._session, self._first = session, first
        self._queries, self._lists = queries, lists

    async def take_from(self, block: NDArray[np.intp]) -> None:
        """Decide the next vertices of the order."""
        session, ruled_out = self._session, self.ruled_out
        session.check_open()
        candidates = block[~ruled_out[block]]
        read = await session.guard(session.backend.neighbors(candidates + self._first))
        degrees, targets = np.diff(read.offsets), read.targets - self._first
        session.charge(lists=len(candidates), queries=len(targets))
        self._lists[candidates] = 1
        self._queries[candidates] += degrees
        sources = np.repeat(candidates, degrees)
        # Edges within the block go one by one, in the order of their sources.
        self._in_block[candidates] = True
        inner = self._in_block[targets]
        self._in_block[candidates] = False
        for u, v in zip(sources[inner].tolist(), targets[inner].tolist(), strict=True):
            ruled_out[v] |= not ruled_out[u]
        ruled_out[targets[~ruled_out[sources]]] = True
