"""Borůvka's algorithm with parts of bounded size (Levi, Ron and Rubinfeld, section 7).

In each round every part flips a coin. One with heads joins the part at the end of its lightest
edge, if that has tails. A part that has grown too large is then broken up.

The paper breaks it with a separator of the graph, after which the contracted edges may no
longer connect the pieces. Here it is cut along its own tree. Every part then stays a subtree
of the minimum spanning forest, and there are as few pieces as such cuts can give.
"""

from typing import Final

from librt.vecs import append, extend, vec
from mypy_extensions import i64

from graphlocal.engine.heap import RankHeap
from graphlocal.engine.mixing import mix, purpose, unit
from graphlocal.engine.tables import ABSENT, IntMap, pair
from graphlocal.engine.view import GraphView
from graphlocal.oracles.common.parts import PartSolver
from graphlocal.oracles.spanning.kruskal import KruskalSpanning
from graphlocal.oracles.spanning.part_trees import PartTree
from graphlocal.oracles.spanning.ranks import RankedEdges

_HEADS: Final = purpose("boruvka heads")
_NO_EDGE: Final = -1
_SCREENING_RADIUS: Final = 8
_PART_BYTES: Final = 200
_ENTRY_BYTES: Final = 48


class _Part:
    """A part, for as many rounds as it stays the same."""

    def __init__(self, number: i64, members: vec[i64]) -> None:
        self.number = number
        self.members = members
        """Sorted by key. The first is the leader."""
        self.exit: i64 = ABSENT
        """The far end of the lightest edge that leaves the part, once that is known."""


class BoruvkaParts(PartSolver):
    """The parts after some rounds.

    Each step takes many vertices at once, so that their lists share round trips. All members
    of a part are recorded together, and what is recorded is final.
    """

    def __init__(self, edges: RankedEdges, rounds: i64, max_size: i64) -> None:
        super().__init__(edges.graph)
        self._edges = edges
        self._rounds = rounds
        self._max_size = max_size
        self._screen = KruskalSpanning(edges, _SCREENING_RADIUS)
        self._parts: list[_Part] = []
        self._numbers = IntMap()  # by round and vertex

    async def leader(self, v: i64) -> i64:
        members = await self.members(v)
        return members[0]

    async def members(self, v: i64) -> vec[i64]:
        await self._settle(self._rounds, vec[i64]([v]))
        return self._part_of(self._rounds, v).members

    async def _settle(self, after: i64, vertices: vec[i64]) -> None:
        """Find the parts of the vertices after that many rounds."""
        unknown = vec[i64]()
        for v in vertices:
            if not self._numbers.has(pair(after, v)):
                if after == 0:
                    self._record(0, self._new_part(vec[i64]([v])))
                else:
                    unknown = append(unknown, v)
        if len(unknown) == 0:
            return
        before = after - 1
        parts = await self._survey(before, unknown)
        wanted = vec[i64]()
        for part in parts:
            if self._has_heads(before, part) and part.exit != _NO_EDGE:
                wanted = append(wanted, part.exit)
        parts += await self._survey(before, wanted)
        await self._merge_into(before, parts)
        for v in unknown:
            if not self._numbers.has(pair(after, v)):  # heads that met heads
                self._record(after, self._part_of(before, v))

    async def _merge_into(self, before: i64, parts: list[_Part]) -> None:
        """Let each of the parts that has tails take in the neighbours that choose it."""
        hosts = [part for part in parts if not self._has_heads(before, part)]
        borders: list[vec[i64]] = []
        everyone = vec[i64]()
        for host in hosts:
            border = await self._border(before, host)
            borders.append(border)
            everyone = extend(everyone, border)
        await self._survey(before, everyone)
        for index in range(len(hosts)):
            host = hosts[index]
            if not self._numbers.has(pair(before + 1, host.members[0])):
                for piece in self._grown(before, host, borders[index]):
                    self._record(before + 1, piece)
                await self.graph.work(len(host.members))

    async def _survey(self, after: i64, vertices: vec[i64]) -> list[_Part]:
        """The distinct parts of the vertices, with their lists read and their exits known."""
        await self._settle(after, vertices)
        parts: list[_Part] = []
        seen = IntMap()
        unread = vec[i64]()
        for v in vertices:
            part = self._part_of(after, v)
            if not seen.has(part.number):
                seen.set(part.number, 1)
                parts.append(part)
                if part.exit == ABSENT:
                    unread = extend(unread, part.members)
        await self.graph.read_lists(unread)
        for part in parts:
            if part.exit == ABSENT:
                part.exit = self._find_exit(after, part)
        return parts

    def _find_exit(self, after: i64, part: _Part) -> i64:
        edges = self._edges
        lightest: i64 = _NO_EDGE
        for v in part.members:
            first = edges.first_slot(v)
            for slot in range(first, first + self.graph.known_degree(v)):
                if not self._contains(after, part, edges.targets[slot]):
                    if lightest == _NO_EDGE or edges.precedes(slot, lightest):
                        lightest = slot
                    break
        return _NO_EDGE if lightest == _NO_EDGE else edges.targets[lightest]

    async def _border(self, before: i64, host: _Part) -> vec[i64]:
        """The host's neighbours whose parts might choose it.

        A lightest edge is in the minimum spanning forest, so one that Kruskal drops is not
        worth finding the part behind it. This changes only the cost.
        """
        border = vec[i64]()
        for v in host.members:
            for u in self.graph.known_neighbors(v):
                if not self._contains(before, host, u) and await self._screen.keeps(v, u):
                    border = append(border, u)
        return border

    def _grown(self, before: i64, host: _Part, border: vec[i64]) -> list[_Part]:
        members = extend(vec[i64](), host.members)
        joined = IntMap()
        for v in border:
            guest = self._part_of(before, v)
            chooses = self._has_heads(before, guest) and self._contains(before, host, guest.exit)
            if chooses and not joined.has(guest.number):
                joined.set(guest.number, 1)
                members = extend(members, guest.members)
        if joined.count == 0:
            return [host]
        members = _sorted_by_key(self.graph, members)
        if len(members) <= self._max_size:
            return [self._new_part(members)]
        tree = PartTree(self._edges, members, members[0])
        return [self._new_part(piece) for piece in _cut(self.graph, tree, members, self._max_size)]

    def _has_heads(self, before: i64, part: _Part) -> bool:
        return unit(mix(mix(_HEADS, self.graph.word(part.members[0])), before)) < 0.5

    def _part_of(self, after: i64, v: i64) -> _Part:
        return self._parts[self._numbers.get(pair(after, v))]

    def _contains(self, after: i64, part: _Part, v: i64) -> bool:
        return self._numbers.get(pair(after, v)) == part.number

    def _new_part(self, members: vec[i64]) -> _Part:
        part = _Part(len(self._parts), members)
        self._parts.append(part)
        self.graph.use_memory(_PART_BYTES + 8 * len(members))
        return part

    def _record(self, after: i64, part: _Part) -> None:
        for v in part.members:
            self._numbers.set(pair(after, v), part.number)
        self.graph.use_memory(_ENTRY_BYTES * len(part.members))


def _sorted_by_key(graph: GraphView, vertices: vec[i64]) -> vec[i64]:
    heap = graph.scratch_heap
    for index in range(len(vertices)):
        heap.push(0.0, graph.key(vertices[index]), index)
    return heap.drain(vertices)


def _cut(graph: GraphView, tree: PartTree, members: vec[i64], max_size: i64) -> list[vec[i64]]:
    """The tree in the fewest pieces of at most `max_size`, each in the order of `members`.

    From the leaves up, a vertex keeps its smallest branches while they fit (Kundu and Misra,
    "A Linear Tree Partitioning Algorithm").
    """
    branches: dict[int, RankHeap] = {}
    attached = IntMap()
    for index in range(len(tree.order) - 1, -1, -1):
        v = tree.order[index]
        size: i64 = 1
        own = branches.pop(v, None)
        while own is not None and own.size > 0 and size + int(own.lowest_level()) <= max_size:
            size += int(own.lowest_level())
            attached.set(own.pop(), 1)
        branches.setdefault(tree.parents.get(v), RankHeap()).push(float(size), graph.key(v), v)
    pieces: list[vec[i64]] = []
    piece_of = IntMap()
    for v in tree.order:
        if attached.has(v):
            piece_of.set(v, piece_of.get(tree.parents.get(v)))
        else:
            piece_of.set(v, len(pieces))
            pieces.append(vec[i64]())
    for v in members:
        pieces[piece_of.get(v)] = append(pieces[piece_of.get(v)], v)
    return pieces
