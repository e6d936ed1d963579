"""Going through a graph's edges, each at its end with the lower key."""

from collections.abc import AsyncGenerator, AsyncIterator
from dataclasses import astuple, dataclass
from typing import Any, cast

import numpy as np

from graphlocal.api.answers import Answers
from graphlocal.api.bound_oracle import BoundOracle
from graphlocal.backends.base import Handles
from graphlocal.backends.live.copies import Copy
from graphlocal.chunking import LARGEST_CHUNK
from graphlocal.cost import Cost
from graphlocal.engine.questions import COST_FIELDS
from graphlocal.engine.session import Session
from graphlocal.engine.view import GraphView
from graphlocal.errors import UnreadableError
from graphlocal.names import Int64Array, handle_array
from graphlocal.oracles.catalog.base import Answering


@dataclass(frozen=True)
class _Listing:
    """The plan that gives a vertex's edges, as two handles in a row for each."""

    def build(self, graph: GraphView) -> Answering:
        async def answer(v: int) -> list[object]:
            key, own = graph.key(v), graph.handle(v)
            ends: list[object] = []
            for u in await graph.neighbors(v):
                # Two names may share a key.
                if key < graph.key(u) or (
                    key == graph.key(u) and repr(own) < repr(graph.handle(u))
                ):
                    ends += (own, graph.handle(u))
            return ends

        return Answering(answer)


@dataclass
class ListedEdges:
    """Some vertices' edges, whose lists are now in the cache that answers use."""

    handles: Handles
    cost: Cost
    costs: Int64Array
    """That cost again, a row per edge: each vertex's list is charged to the next edge."""

    def charge(self, cost: Cost) -> None:
        self.cost += cost
        self.costs[-1] += astuple(cost)


async def edges_at(session: Session, vertices: Handles) -> ListedEdges:
    questions = await session.run(_Listing(), vertices, budget=1, cold=False)
    if questions.undecided:
        if not isinstance(session.backend, Copy):
            raise UnreadableError(vertices[questions.undecided].tolist())
        # The edges are listed as they were copied, and their answers will be undecided.
        as_copied = session.over(session.backend.inner, session.facts, is_related=False)
        return await edges_at(as_copied, vertices)
    lists = cast(list[list[object]], questions.values)
    counts = np.array([len(ends) // 2 for ends in lists], np.int64)
    costs = np.zeros((counts.sum(), COST_FIELDS), np.int64)
    if len(costs):
        payers = np.minimum(np.cumsum(counts) - counts, len(costs) - 1)
        by_vertex = np.frombuffer(cast(bytes, questions.costs), np.int64).reshape(-1, COST_FIELDS)
        np.add.at(costs, payers, by_vertex)
    handles = handle_array([end for ends in lists for end in ends])
    return ListedEdges(handles, questions.ledger.cost(), costs)


async def edge_answers(
    bound: BoundOracle, chunks: AsyncIterator[Handles]
) -> AsyncGenerator[Answers[Any], None]:
    """The answers for the edges of chunks of vertices, in batches that stay small at hubs."""
    async for listed in _with_edges(bound.session, chunks):
        for start in range(0, len(listed.costs), LARGEST_CHUNK):
            stop = start + LARGEST_CHUNK
            answers = await bound.by_handle(listed.handles[2 * start : 2 * stop], members=False)
            if start == 0:
                answers.cost += listed.cost
            if not bound.cold:  # a cold answer's cost stands alone
                answers.costs = answers.costs + listed.costs[start:stop]
            yield answers


async def _with_edges(
    session: Session, chunks: AsyncIterator[Handles]
) -> AsyncIterator[ListedEdges]:
    """One is held back, so that the last can pay for the chunks that had no edge."""
    held = None
    unpaid = Cost()
    async for vertices in chunks:
        listed = await edges_at(session, vertices)
        if len(listed.handles) == 0:
            unpaid += listed.cost
            continue
        if held is not None:
            yield held
        held = listed
    if held is not None:
        held.charge(unpaid)
        yield held
