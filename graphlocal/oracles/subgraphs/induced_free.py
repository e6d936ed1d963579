"""Editing a graph, part by part, until it has no induced copy of some connected patterns.

Each part needs its own edits whatever happens outside it, which bounds the distance from below.
Mending each part and deleting the edges between parts bounds it from above. Here those edges stay
wherever they provably do no harm.
"""

from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

from graphlocal.engine.rules import ObjectRule, Rule
from graphlocal.engine.view import GraphView
from graphlocal.oracles.common.balls import nearest
from graphlocal.oracles.common.parts import PartSolver
from graphlocal.oracles.exact.hitting import HittingProblem
from graphlocal.oracles.exact.search import Solution, minimize
from graphlocal.oracles.subgraphs.copies import CopySearch, masks_of
from graphlocal.oracles.subgraphs.pieces import induced_piece, positions

_MOST_COPIES: Final = 5000
_MOST_COPIES_SOLVED_EXACTLY: Final = 200
_SEARCH_STEPS: Final = 50_000
_WORK_PER_SEARCH_STEP: Final = 8
_NODE_LIMIT: Final = 20
_SURROUNDINGS: Final = 256


class Copies:
    """The vertex sets of induced copies: all of them if `complete`."""

    def __init__(self, found: list[list[int]], complete: bool) -> None:
        self.found = found
        self.complete = complete


class Editor:
    """Edits small graphs, given as bit masks. A pair u < v is the number u × size + v."""

    def __init__(self, graph: GraphView, patterns: list[list[int]]) -> None:
        self.patterns = patterns
        self._graph = graph

    async def copies(self, masks: list[int], most: int) -> Copies:
        found: set[tuple[int, ...]] = set()
        complete = True
        for pattern in self.patterns:
            steps = max(_SEARCH_STEPS, 64 * len(masks))
            search = CopySearch(masks, pattern, True, most, steps)
            await self._graph.work(_WORK_PER_SEARCH_STEP * (steps - search.steps_left))
            found.update([tuple(sorted(images)) for images in search.maps])
            complete = complete and search.complete
        return Copies([list(vertices) for vertices in sorted(found)], complete)

    async def distance(self, masks: list[int]) -> tuple[int, int]:
        """A lower bound, and the size of a set of edits that leaves no copy."""
        copies = await self.copies(masks, _MOST_COPIES)
        if copies.complete and not copies.found:
            return 0, 0
        # Some pair in each copy must change. But changing those may make new copies.
        needed = await self._hit(_pairs(masks, copies, False))
        edits = await self._finish(masks, needed.chosen)
        if edits > needed.bound and _pairs(masks, copies, True) != _pairs(masks, copies, False):
            edits = min(edits, await self._finish(masks, set()))
        return needed.bound, min(edits, _edge_count(masks))

    async def _finish(self, masks: list[int], flips: set[int]) -> int:
        """Flip the pairs, delete edges until no copy is left, and count the changes."""
        edited = masks.copy()
        while True:
            for pair in flips:
                u, v = divmod(pair, len(masks))
                edited[u] ^= 1 << v
                edited[v] ^= 1 << u
            copies = await self.copies(edited, _MOST_COPIES)
            if not copies.found:
                changes = [masks[v] ^ edited[v] for v in range(len(masks))]
                return _edge_count(changes if copies.complete else masks)
            flips = (await self._hit(_pairs(edited, copies, True))).chosen

    async def _hit(self, rows: list[list[int]]) -> Solution:
        await self._graph.work(20 * sum([len(row) for row in rows]))
        problem = HittingProblem({number: set(rows[number]) for number in range(len(rows))})
        if len(rows) <= _MOST_COPIES_SOLVED_EXACTLY:
            return await minimize(self._graph, problem, _NODE_LIMIT)
        return Solution(_hit_greedily(rows), problem.lower_bound())


def _pairs(masks: list[int], copies: Copies, edges_only: bool) -> list[list[int]]:
    size = len(masks)
    allowed = masks if edges_only else [(1 << size) - 1] * size
    return [
        [u * size + v for u in copy for v in copy if u < v and allowed[u] >> v & 1]
        for copy in copies.found
    ]


def _edge_count(masks: list[int]) -> int:
    return sum([mask.bit_count() for mask in masks]) // 2


def _hit_greedily(rows: list[list[int]]) -> set[int]:
    """For each row that is not yet hit, its pair that is in most such rows."""
    rows_of: dict[int, list[int]] = {}
    for number, row in enumerate(rows):
        for pair in row:
            rows_of.setdefault(pair, []).append(number)
    open_rows = {pair: len(numbers) for pair, numbers in rows_of.items()}
    hit = [False] * len(rows)
    chosen: set[int] = set()
    for number, row in enumerate(rows):
        if not hit[number]:
            best = max([(open_rows[pair], pair) for pair in row])[1]
            chosen.add(best)
            for other in rows_of[best]:
                if not hit[other]:
                    hit[other] = True
                    for pair in rows[other]:
                        open_rows[pair] -= 1
    return chosen


class Bill:
    """What a part adds to each sum, per member."""

    def __init__(self, needed: float, edits: float, edges: float) -> None:
        self.needed = needed
        self.edits = edits
        self.edges = edges


class PartEdits(ObjectRule[Bill]):
    """The sums. An edge between parts is charged to its end of lower degree, to spare hubs."""

    def __init__(self, partition: PartSolver, patterns: list[list[int]]) -> None:
        super().__init__(partition.graph)
        self._partition = partition
        self._editor = Editor(partition.graph, patterns)
        self._far_from_copies = _FarFromCopies(partition, self._editor)
        self._only_cliques = all(
            len(p) >= 3 and 2 * _edge_count(p) == len(p) * (len(p) - 1) for p in patterns
        )

    async def bill(self, v: i64) -> Bill:
        return await self.get(await self._partition.leader(v))

    async def make(self, leader: i64) -> Bill:
        graph = self.graph
        members = await self._partition.members(leader)
        piece = await induced_piece(graph, members)
        needed, inner_edits = await self._editor.distance(masks_of(len(members), piece.edges()))
        inside = positions(members)
        cut: i64 = 0  # in halves of an edge, like `deleted`
        deleted: i64 = 0
        for v in members:
            outside = vec[i64]([u for u in graph.known_neighbors(v) if not inside.has(u)])
            await graph.read_degrees(outside)
            for u in outside:
                if graph.known_degree(v) <= graph.known_degree(u):
                    halves: i64 = 1 if graph.known_degree(v) == graph.known_degree(u) else 2
                    cut += halves
                    if not await self._may_stay(v, u, inner_edits > 0):
                        deleted += halves
        size = float(len(members))
        return Bill(
            needed / size,
            (inner_edits + float(deleted) / 2) / size,
            (piece.edge_count + float(cut) / 2) / size,
        )

    async def _may_stay(self, v: i64, u: i64, part_is_edited: bool) -> bool:
        """Whether the edge between two parts can be in no copy after all the edits."""
        if self._only_cliques:
            return not await self._in_triangle(v, u)
        if part_is_edited or not await self._far_from_copies.of(await self._partition.leader(v)):
            return False
        return await self._far_from_copies.of(await self._partition.leader(u)) == 1

    async def _in_triangle(self, v: i64, u: i64) -> bool:
        graph = self.graph
        await graph.work(graph.known_degree(v))
        await graph.read_degrees(graph.known_neighbors(v))
        for w in graph.known_neighbors(v):
            if w != u and await graph.has_edge(u, w):
                return True
        return False


class _FarFromCopies(Rule):
    """1 for the leader of a part that surely has no vertex in any copy.

    Such parts are left as they are, with the edges among them: an induced subgraph, so no
    new copy appears there.
    """

    def __init__(self, partition: PartSolver, editor: Editor) -> None:
        super().__init__(partition.graph)
        self._partition = partition
        self._editor = editor
        self._radius: i64 = max([len(pattern) for pattern in editor.patterns]) - 1

    async def compute(self, leader: i64) -> i64:
        members = await self._partition.members(leader)
        limit = _SURROUNDINGS + 8 * len(members)
        around = await nearest(self.graph, members, self._radius, limit)
        if len(around) >= limit:
            return 0
        piece = await induced_piece(self.graph, around)
        copies = await self._editor.copies(masks_of(len(around), piece.edges()), 1)
        return 1 if copies.complete and not copies.found else 0
