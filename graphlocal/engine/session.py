"""The engine's front door: an open backend, its coins and its scheduler."""

from collections.abc import AsyncIterator, Awaitable, Callable
from typing import Any, TypeVar, cast

import numpy as np

from graphlocal.backends.base import Backend, GraphFacts, Handles, UncountedFacts
from graphlocal.backends.live.copies import Copy
from graphlocal.coins.base import CoinStore
from graphlocal.coins.derived import seed_salt
from graphlocal.cost import Cost
from graphlocal.engine.batches import as_own_error
from graphlocal.engine.faults import IN_NO_SET, VertexFault
from graphlocal.engine.plan import Plan
from graphlocal.engine.questions import Questions
from graphlocal.engine.runtime import UNCOUNTED
from graphlocal.engine.scheduler import Scheduler
from graphlocal.engine.view import ENTRIES_BETWEEN_PAUSES, GraphView
from graphlocal.errors import DataError, GraphLocalError, UsageError
from graphlocal.names import Element, handle_array

T = TypeVar("T")

# Widening by degrees guards memory, but over a network each step costs a round trip.
_FIRST_REMOTE_FIBERS = 1024


class Session:
    """Runs plans on batches of handles. It neither opens nor closes what it is given."""

    def __init__(
        self,
        backend: Backend,
        facts: GraphFacts,
        coins: CoinStore | None,
        seed: int | None,
        cache_bytes: int,
    ) -> None:
        self.backend = backend
        self.facts = facts
        self.seed = seed
        self.coins = coins
        self.stores_coins = coins is not None
        self.cache_bytes = cache_bytes
        self.closed = False
        self.pilots: dict[object, Any] = {}
        """What recent pilots chose, which the estimators keep here."""
        salt = seed_salt(seed or 0)
        self.scheduler = Scheduler(backend, coins, salt, facts.weighted, cache_bytes)
        if isinstance(facts, UncountedFacts):
            self.scheduler.runtime.graph_size = UNCOUNTED
            self.scheduler.runtime.fewest_vertices = facts.fewest_vertices
        else:
            self.scheduler.runtime.graph_size = facts.vertices
        self.scheduler.runtime.has_hubs = (
            facts.max_degree is None or facts.max_degree > ENTRIES_BETWEEN_PAUSES
        )

    @property
    def cost(self) -> Cost:
        """Everything read so far, also for answers that were cancelled."""
        return self.scheduler.runtime.ledger.cost()

    def over(self, backend: Backend, facts: GraphFacts, *, is_related: bool) -> "Session":
        """The same coins on another version. A related one has this one's base and records."""
        other = Session(backend, facts, self.coins, self.seed, self.cache_bytes)
        if is_related:
            other.scheduler.pool.share_lists_of(self.scheduler.pool)
        return other

    def count_in(self, other: "Session") -> None:
        """From now on, the two have one `cost`."""
        other.add_cost(self.cost)
        self.scheduler.runtime.ledger = other.scheduler.runtime.ledger

    def add_cost(self, cost: Cost) -> None:
        self.charge(lists=cost.lists, queries=cost.queries, coins=cost.coins)
        self.scheduler.runtime.ledger.round_trips += cost.round_trips

    def charge(self, *, lists: int = 0, queries: int = 0, coins: int = 0) -> None:
        """Count reads that were made outside the scheduler."""
        self.scheduler.runtime.charge(None, lists, queries, coins)

    def sampling_rng(self) -> "np.random.Generator":
        return np.random.default_rng(None if self.seed is None else seed_salt(self.seed))

    async def run(
        self,
        plan: Plan[Any],
        handles: Handles,
        *,
        budget: int,
        cold: bool,
        arity: int = 1,
        effort: int | None = None,
        caller: object = None,
        max_queries: int | None = None,
    ) -> Questions:
        """Answer for each handle, or with an arity of 2 for each pair of handles in a row."""
        keys = await self.guard(self.backend.keys(handles))
        questions = Questions(plan, handles.tolist(), keys.tolist(), arity, budget, cold)
        questions.caller = caller
        if max_queries is not None:
            questions.max_queries = max_queries
        if self.backend.remote:
            questions.first_fibers = _FIRST_REMOTE_FIBERS
        if effort is not None:
            questions.allowance = min(effort, questions.allowance)
        try:
            await self.scheduler.run(questions)
        except VertexFault as fault:
            raise await self.naming(fault) from None
        return questions

    async def run_each(
        self, calls: list[Callable[[GraphView], Awaitable[object]]], budget: int
    ) -> Questions:
        """Run each call in an empty view of its own, with their reads batched together."""
        questions = Questions(cast(Plan[Any], None), [None] * len(calls), [], 1, budget, True)
        questions.calls = calls
        await self.scheduler.run(questions)
        return questions

    async def naming(self, fault: VertexFault) -> DataError:
        [name] = (await self.guard(self.backend.names(handle_array([fault.handle])))).tolist()
        shown = name.name if isinstance(name, Element) else name
        return DataError(f"the {fault.kind} {shown!r} {fault.fault}")

    def expect(self, questions: int) -> None:
        """Announce a long run of questions, which the cache can then be laid out for."""
        self.check_open()
        self.scheduler.expect(questions)

    async def guard(self, read: Awaitable[T]) -> T:
        """Await a call to the backend, and turn whatever it raises into one of our errors."""
        try:
            return await read
        except GraphLocalError:
            raise
        except Exception as error:
            self.check_open()
            raise as_own_error(error) from error

    async def scan(self, shard: int = 0, shards: int = 1) -> AsyncIterator[Handles]:
        self.expect(self.facts.vertices // shards)
        batches = self.backend.scan() if shards == 1 else self.backend.scan_shard(shard, shards)
        while (batch := await self.guard(anext(batches, None))) is not None:
            yield batch

    async def require_sets(self, elements: Handles) -> None:
        """Refuse an element that is in no set, which going through the sets would never meet."""
        size = self.backend.batch_size
        for start in range(0, len(elements), size):
            batch = elements[start : start + size]
            # A copy was refused if it had such an element, and may not give every degree.
            backend = self.backend.inner if isinstance(self.backend, Copy) else self.backend
            degrees = await self.guard(backend.degrees(batch))
            self.charge(queries=len(batch))
            for handle in batch[degrees == 0].tolist():
                raise await self.naming(VertexFault(handle, "element", IN_NO_SET))

    def check_open(self) -> None:
        if self.closed:
            raise UsageError("the graph is closed")

    async def close(self) -> None:
        self.closed = True
        await self.scheduler.close()
