"""The graph as an oracle sees it."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any, Final, TypeVar, cast

from librt.vecs import extend, vec
from mypy_extensions import i64

from graphlocal.backends.versions.patch import Patch
from graphlocal.backends.versions.trie import NOWHERE
from graphlocal.engine.cache import SHORTEST_PARTLY_KEPT, VertexCache
from graphlocal.engine.fiber import PAUSE, UNLIMITED, Memo, Pause
from graphlocal.engine.heap import RankHeap
from graphlocal.engine.list_batch import ListBatch
from graphlocal.engine.mixing import BY_VERTEX, MASK
from graphlocal.engine.plan import Plan
from graphlocal.engine.resident import ResidentLists
from graphlocal.engine.runtime import UNCOUNTED, Read, Runtime
from graphlocal.engine.tables import ABSENT, Marks
from graphlocal.errors import NotCountedError

T = TypeVar("T")

# Nested awaits use the C stack when compiled, and count against the recursion limit when not.
_DEPTH_PER_STACK: Final = 32
BY_EDGE: Final = 0x4000000000000000
_SOLVER_BYTES: Final = 2048
_KEPT_OF_A_HUB: Final = 6
_MOST_PEEKS: Final = 3
ENTRIES_BETWEEN_PAUSES: Final = 4096


class GraphView(VertexCache):
    """Reads, coins and memos for the answers that share one cache.

    A vertex is a small integer that means something in this view only. Lists are sorted by
    key, so walking one from its start visits vertices in the same order on every backend.
    """

    def __init__(self, runtime: Runtime, salt: i64, weighted: bool) -> None:
        super().__init__(salt, weighted)
        self.runtime = runtime
        self.memos: list[Memo] = []
        self.open_answers: i64 = 0
        self.relative: GraphView | None = None
        """A view of another version, whose lists serve here where they are the same."""
        self.scratch_heap = RankHeap()
        """For sorting. It is shared, so leave it empty across every await."""
        self.scratch_marks = Marks()
        self.keeps_partly = True
        """False keeps the whole of every list that is read."""
        self._unnumbered: dict[int, ListBatch] = {}
        self._lowest: dict[tuple[int, int], list[int]] = {}
        self._solvers: dict[object, object] = {}
        self._sibling: GraphView | None = None
        self._pending_lists: dict[int, Read] = {}
        self._pending_degrees: dict[int, Read] = {}

    def graph_size(self) -> int:
        """The number of vertices in the whole graph."""
        self.runtime.has_told_size = True
        if self.runtime.graph_size == UNCOUNTED:
            raise NotCountedError
        return self.runtime.graph_size

    def has_at_least(self, vertices: i64) -> bool:
        """As a comparison with `graph_size`, for which a database seldom has to count."""
        if self.runtime.graph_size == UNCOUNTED:
            seen = self.vertices_seen if self.patch is None else 0
            if vertices <= max(seen, self.runtime.fewest_vertices):
                return True
        return vertices <= self.graph_size()

    async def neighbors(self, v: i64) -> vec[i64]:
        """The neighbours of v, sorted by key. Do not change the list."""
        self.runtime.fiber.spend_steps(1)
        if self.runtime.has_hubs and self._is_huge_and_unread(v):
            await self._read_in_pieces(v)
        if self._must_pause(self._need_list(v)):
            await PAUSE
        return self.known_neighbors(v)

    async def has_edge(self, u: i64, v: i64) -> bool:
        """It costs a binary search in a mapped list, and otherwise the shorter of the two lists."""
        runtime = self.runtime
        runtime.fiber.spend_steps(1)
        if not self.has_list(u) and not self.has_list(v):
            await self.read_degrees(vec[i64]([u, v]))
            if self.known_degree(v) < self.known_degree(u):
                u, v = v, u
            resident = self._resident_for(u)
            if resident is not None and self.known_degree(u) >= SHORTEST_PARTLY_KEPT:
                found, probes = resident.search(self, u, v)
                runtime.charge(runtime.fiber, 0, probes, 0)
                return found
            await self.neighbors(u)
        return (self.position_of(u, v) if self.has_list(u) else self.position_of(v, u)) >= 0

    async def has_neighbor_above(self, v: i64, degree: i64) -> bool:
        """Whether a neighbour has a higher degree. A mapped list is read only up to the first."""
        runtime = self.runtime
        runtime.fiber.spend_steps(1)
        resident = None if self.has_list(v) or self.patch is not None else self._resident_for(v)
        if resident is not None and self.keeps_partly:
            found, tried = resident.seek_degree_above(self, v, degree)
            runtime.charge(runtime.fiber, 0, 2 * tried, 0)
            if runtime.tick(tried):
                await PAUSE
            return found
        neighbors = await self.neighbors(v)
        await self.read_degrees(neighbors)
        return any(self.known_degree(u) > degree for u in neighbors)

    def peek_neighbor_up_to(self, v: i64, degree: i64) -> i64:
        """A neighbour of at most that degree, if a few entries of a mapped list show one.

        Otherwise ABSENT. That depends on the backend, so use it only to save work.
        """
        resident = self._resident_for(v) if self.patch is None and self.keeps_partly else None
        if resident is None:
            return ABSENT
        self._need_degree(v)
        # From the end, since ids are mostly given in order of arrival, and hubs are old.
        index = self.known_degree(v)
        stop = max(0, index - _MOST_PEEKS)
        while index > stop:
            index -= 1
            if self.has_list(v):
                u = self.known_neighbors(v)[index]
            else:
                seen = self.vertices_seen
                u = resident.neighbor_at(self, v, index)
                self.runtime.charge(self.runtime.fiber, 0, 1, self.vertices_seen - seen)
            self._need_degree(u)
            if self.known_degree(u) <= degree:
                return u
        return ABSENT

    def can_keep_partly(self, v: i64) -> bool:
        """Whether v's list is not cached, and is long or of a length that only a read tells."""
        if self.has_list(v) or not self.keeps_partly or self._copy_from_relative(v):
            return False
        resident = self._resident_for(v)
        return resident is None or resident.degree(self, v) >= SHORTEST_PARTLY_KEPT

    async def lowest_by_coin(self, v: i64, tag: i64, own_coin: i64 = BY_EDGE) -> vec[i64]:
        """The neighbours of v, sorted by key; of a long list, only those up to `highest_kept`.

        It goes by the edges' coins or, given v's `own_coin`, by the neighbours', and then leaves
        out those above that too. Call it straight after `can_keep_partly`. It costs the whole
        list, but spares the cache the other neighbours, which are most of a hub's time and memory.
        """
        runtime = self.runtime
        fiber = runtime.fiber
        fiber.spend_steps(1)
        own: i64 = self.word(v) if own_coin == BY_EDGE else BY_VERTEX
        resident = self._resident_for(v)
        if resident is not None:
            degree = resident.degree(self, v)
            if self.relative is not None and (shared := self._lowest_of_relative(v, tag)):
                fiber.ledger.cache_hits += 1
                self.put_degree(v, degree)
                return vec[i64](shared)
            is_paid = self.is_partly_kept(v)
            if not is_paid:
                fiber.afford_lists(1)
                fiber.afford_queries(degree)
            kept = resident.lowest_by_coin(self, v, tag, own, min(own_coin, highest_kept(degree)))
            if not is_paid:
                runtime.charge(fiber, 1, degree, degree)
            if self.relative is not None:
                self._lowest[v, tag] = list(kept)
        else:
            if self._is_unnumbered(v):
                fiber.ledger.cache_hits += 1
            else:
                self._request_list(v, self._unnumbered)
                await PAUSE
            if self.has_list(v):
                return self.known_neighbors(v)
            degree = self.known_degree(v)
            kept = self._unnumbered[v].lowest_by_coin(
                self, tag, own, min(own_coin, highest_kept(degree))
            )
        if self._must_pause(degree >> 2):
            await PAUSE
        return kept

    async def pause_if_due(self) -> None:
        """Call it after each ENTRIES_BETWEEN_PAUSES of a loop over one list."""
        if self.runtime.fiber.awaited == 0 and self.runtime.tick(ENTRIES_BETWEEN_PAUSES):
            await PAUSE

    async def degree(self, v: i64) -> i64:
        """The number of v's neighbours, for one query."""
        self._need_degree(v)
        if self._must_pause(1):
            await PAUSE
        return self.known_degree(v)

    async def read_lists(self, vertices: vec[i64]) -> None:
        """Read many lists in one round trip; then `known_neighbors` has them."""
        self.runtime.fiber.spend_steps(len(vertices))
        afforded = False
        for v in vertices:
            # The lists may stop or start being resident at any pause.
            if not afforded and (self.runtime.resident is None or len(self._pending_lists) > 0):
                # All or nothing: reads that were sent for an answer must be paid by it.
                self.runtime.fiber.afford_lists(self._count_unrequested(vertices))
                afforded = True
            if (
                self.runtime.has_hubs
                and self.runtime.fiber.awaited == 0
                and self._is_huge_and_unread(v)
            ):
                await self._read_in_pieces(v)
                afforded = False
            work = self._need_list(v)
            if self.runtime.fiber.awaited == 0 and self.runtime.tick(work):
                await PAUSE
        if self.runtime.fiber.awaited > 0:
            await PAUSE

    async def read_degrees(self, vertices: vec[i64]) -> None:
        """Look up many degrees in one round trip; then `known_degree` has them."""
        for index in range(0 if self.has_degrees(vertices) else len(vertices)):
            self._need_degree(vertices[index])
            if (index + 1) % ENTRIES_BETWEEN_PAUSES == 0:
                await self.pause_if_due()
        if self._must_pause(len(vertices)):
            await PAUSE

    async def work(self, steps: i64) -> None:
        """Declare computing that reads nothing, so that it is bounded and can be interrupted."""
        self.runtime.fiber.spend_steps(steps)
        if self.runtime.tick(steps):
            await PAUSE

    def count_step(self) -> None:
        """Like `work`, for a loop that awaits often enough as it is."""
        self.runtime.fiber.spend_steps(1)

    def note_effort(self, steps: i64) -> None:
        """Let a pilot see computing that has a limit of its own, in place of the budget."""
        self.runtime.fiber.group.effort += steps

    async def in_thread(self, function: Callable[[], T]) -> T:
        """Run long computing off the event loop. `function` must not touch this view."""
        return await asyncio.get_running_loop().run_in_executor(None, function)

    def solver(self, plan: Plan[T]) -> T:
        """This view's solver for a plan. Equal plans share one, and so its memos."""
        solver = self._solvers.get(plan)
        if solver is None:
            solver = plan.build(self)
            self._solvers[plan] = solver
            self.bytes_used += _SOLVER_BYTES
        return cast(T, solver)

    def enter(self) -> bool:
        """Begin a recursive call, which `leave` ends. If true, make it `on_new_stack`."""
        fiber = self.runtime.fiber
        fiber.spend_steps(1)
        fiber.depth += 1
        return fiber.depth % _DEPTH_PER_STACK == 0

    def leave(self) -> None:
        self.runtime.fiber.depth -= 1

    def on_new_stack(self, call: Coroutine[Any, Any, object]) -> Pause:
        """Await this to run `call` on the scheduler's own stack; `returned` has its result."""
        self.runtime.fiber.stack.append(call)
        return PAUSE

    def nested(self, call: Coroutine[Any, Any, None], depth: i64) -> Awaitable[None]:
        """Await this for a recursive call with no result, however many `depth` are under way."""
        self.count_step()
        return self.on_new_stack(call) if depth % _DEPTH_PER_STACK == 0 else call

    def returned(self) -> Any:
        return self.runtime.fiber.returned

    def sibling(self, patch: Patch) -> "GraphView":
        """For an answer that has this view to itself: a second one, of another version."""
        other = GraphView(self.runtime, self.salt, self.weighted)
        other.patch = patch
        other.memos = self.memos  # A fiber's claims name their memos by number.
        other.relative = self
        self.relative = other
        self._sibling = other
        return other

    def share_list(self, v: i64, room: i64) -> None:
        """Give the relative a list that took a round trip, for the next what-if to use too."""
        relative = self.relative
        if relative is None or relative.bytes_used >= room or self.record_of(v) != NOWHERE:
            return
        u = relative.intern_from(self, v)
        if not relative.has_list(u) and not relative.is_partly_kept(u):
            relative.copy_list(u, self)

    def new_memo(self) -> Memo:
        memo = Memo(len(self.memos))
        self.memos.append(memo)
        return memo

    def discard(self) -> None:
        """Break the cycle with the solvers, so that memory is freed now and not by the GC."""
        self._solvers.clear()
        self.relative = None
        if self._sibling is not None:
            self._sibling.discard()

    def _must_pause(self, work: i64) -> bool:
        return self.runtime.fiber.awaited > 0 or self.runtime.tick(work)

    def _need_list(self, v: i64) -> i64:
        """Read or request v's list, and say how much work it stands for."""
        runtime = self.runtime
        fiber = runtime.fiber
        if self.has_list(v):
            fiber.ledger.cache_hits += 1
            return 1 + self.known_degree(v)
        if self._is_unnumbered(v):
            self._unnumbered.pop(v).put(self, v, 0)
            return self._need_list(v)
        if self._copy_from_relative(v):
            return self._need_list(v)
        resident = self._resident_for(v)
        if resident is None:
            self._request_list(v, None)
            return 1
        if self.is_partly_kept(v):
            resident.read_list(self, v)
            return self._need_list(v)
        fiber.afford_lists(1)
        if fiber.group.max_queries != UNLIMITED:
            fiber.afford_queries(resident.degree(self, v))
        seen = self.vertices_seen
        resident.read_list(self, v)
        runtime.charge(fiber, 1, self.known_degree(v), self.vertices_seen - seen)
        return 1 + self.known_degree(v)

    def _is_huge_and_unread(self, v: i64) -> bool:
        resident = None if self.has_list(v) else self._resident_for(v)
        return resident is not None and resident.degree(self, v) > ENTRIES_BETWEEN_PAUSES

    async def _read_in_pieces(self, v: i64) -> None:
        """Read a mapped list with pauses, unless meanwhile it comes some other way."""
        runtime = self.runtime
        neighbors = vec[i64]()
        coins: i64 = 0
        while not self.has_list(v) and (resident := self._resident_for(v)) is not None:
            degree = resident.degree(self, v)
            is_paid = self.is_partly_kept(v)
            if not is_paid:
                runtime.fiber.afford_lists(1)
                runtime.fiber.afford_queries(degree)
            seen = self.vertices_seen
            piece = resident.read_piece(self, v, len(neighbors), ENTRIES_BETWEEN_PAUSES)
            neighbors = extend(neighbors, piece)
            coins += self.vertices_seen - seen
            if len(piece) < ENTRIES_BETWEEN_PAUSES:
                resident.put_pieces(self, v, neighbors)
                if not is_paid:
                    runtime.charge(runtime.fiber, 1, degree, coins)
                    runtime.fiber.ledger.cache_hits -= 1  # The caller is about to find it.
            await self.pause_if_due()

    def _lowest_of_relative(self, v: i64, tag: i64) -> list[int]:
        relative = self.relative
        u = ABSENT if relative is None else relative.number_of(self.handle(v))
        if relative is None or u == ABSENT or not self.has_same_list(v, relative, u):
            return []
        return [self.intern_from(relative, w) for w in relative._lowest.get((u, tag), [])]

    def _copy_from_relative(self, v: i64) -> bool:
        relative = self.relative
        return relative is not None and v not in self._pending_lists and self.copy_list(v, relative)

    def _resident_for(self, v: i64) -> ResidentLists | None:
        """The arrays to read v's list from, unless it comes, or has come, in a batch."""
        if (self._pending_lists and v in self._pending_lists) or self._is_unnumbered(v):
            return None
        return self.runtime.resident

    def _is_unnumbered(self, v: i64) -> bool:
        return self.is_partly_kept(v) and v in self._unnumbered

    def _request_list(self, v: i64, unnumbered: dict[int, ListBatch] | None) -> None:
        read = self._pending_lists.get(v)
        if read is None:
            self.runtime.fiber.afford_lists(1)
            read = Read(self, v, self._pending_lists)
            read.unnumbered = unnumbered
            self.runtime.unsent_lists.append(read)
        elif unnumbered is None:
            read.unnumbered = None
        self._wait_for(read)

    def _need_degree(self, v: i64) -> None:
        if self.has_degree(v):
            return
        runtime = self.runtime
        if runtime.resident is not None:
            self.put_degree(v, runtime.resident.degree(self, v))
            runtime.charge(runtime.fiber, 0, 1, 0)
        elif self.patch is not None and self.record_of(v) != NOWHERE:
            self.put_degree(v, self.patch.degree(self.record_of(v)))
            runtime.charge(runtime.fiber, 0, 1, 0)
        elif v in self._pending_degrees:
            self._wait_for(self._pending_degrees[v])
        else:
            read = Read(self, v, self._pending_degrees)
            runtime.unsent_degrees.append(read)
            self._wait_for(read)

    def _wait_for(self, read: Read) -> None:
        read.waiters.append(self.runtime.fiber)
        self.runtime.fiber.awaited += 1

    def _count_unrequested(self, vertices: vec[i64]) -> i64:
        unread = {v for v in vertices if not (self.has_list(v) or self._is_unnumbered(v))}
        return len(
            {v for v in unread if v not in self._pending_lists and not self._copy_from_relative(v)}
        )


def highest_kept(degree: i64) -> i64:
    """The coin up to which a few of that many neighbours are to be expected."""
    return MASK // degree * _KEPT_OF_A_HUB
