"""Searching a small graph for a model of a connected minor."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from graphlocal.oracles.subgraphs.copies import CopySearch, masks_of
from graphlocal.testers.classes.planar import OuterplanarGraphs, PlanarGraphs
from graphlocal.testers.classes.small import (
    Effort,
    GaveUp,
    Small,
    by_least_degree,
    contract,
    copied,
    edge_count,
    edges_of,
    induced,
    least_shared,
    to_networkx,
)
from graphlocal.testers.classes.treewidth import BoundedTreewidth

Model = dict[int, set[int]]
"""The bag of each vertex of the minor."""

_SPARE_VERTICES = 3
_QUICK_STEPS = 2000
_MAPPING_STEPS = 100_000


@dataclass
class _Contraction:
    """A connected graph, some of whose edges have been contracted."""

    graph: Small
    merged: dict[int, int]
    """For each vertex that is gone, in order, the one that it went into."""
    final: frozenset[int] = frozenset()
    """Vertices that the search has chosen to be whole bags."""

    def copy(self) -> "_Contraction":
        return _Contraction(copied(self.graph), self.merged.copy(), self.final)

    def merge(self, v: int, into: int) -> None:
        contract(self.graph, v, into)
        self.merged[v] = into

    def merge_greedily(self, count: int) -> None:
        for v in islice(by_least_degree(self.graph), count):
            self.merge(v, least_shared(self.graph, v)[0])

    def merge_low_degrees(self, degree: int) -> None:
        for v in by_least_degree(self.graph, skip=self.final):
            if not 0 < len(self.graph[v]) <= degree:
                break
            self.merge(v, min(self.graph[v]))

    def bags(self) -> dict[int, set[int]]:
        bags = {v: {v} for v in self.graph}
        for v, into in reversed(self.merged.items()):
            bags[v] = bags[into]
            bags[v].add(v)
        return bags


class MinorSearch:
    """A connected graph has the minor just if it contracts to the minor plus some edges."""

    def __init__(self, minor: Small) -> None:
        """`minor` is connected, and has the vertices 0, 1, 2, ..."""
        import networkx as nx

        self.biconnected = len(minor) > 2 and bool(nx.is_biconnected(to_networkx(minor)))
        self._size = len(minor)
        self._edges = edge_count(minor)
        self._masks = masks_of(len(minor), edges_of(minor))
        self._least_degree = min(map(len, minor.values()))
        self._branches = max(map(len, minor.values())) > 2
        unlimited = Effort(2**62)
        widths = map(BoundedTreewidth, reversed(range(len(minor))))
        self._too_narrow = next(w for w in widths if not w.contains(copied(minor), unlimited))
        flat = (PlanarGraphs(), OuterplanarGraphs())
        self._too_flat = next((c for c in flat if not c.contains(copied(minor), unlimited)), None)

    def find(self, graph: Small, effort: Effort) -> Model | None:
        """Raises `GaveUp` only if some block is in doubt, and no other has the minor."""
        doubtful = []
        for block in self._blocks(graph):
            if self._may_hold_minor(block, effort):
                with suppress(GaveUp):
                    guess = self._descend(block, effort)
                    if model := self._search(guess, effort.separate(_QUICK_STEPS)):
                        return model
                doubtful.append(block)
        for block in sorted(doubtful, key=lambda block: len(block.graph)):
            if model := self._search(block, effort):
                return model
        return None

    def _blocks(self, graph: Small) -> Iterator[_Contraction]:
        import networkx as nx

        split = nx.biconnected_components if self.biconnected else nx.connected_components
        for vertices in split(to_networkx(graph)):
            if len(vertices) >= self._size:
                yield _Contraction(induced(graph, vertices), {})

    def _may_hold_minor(self, state: _Contraction, effort: Effort) -> bool:
        """Contract what cannot be a bag by itself, then look for a reason to say no."""
        state.merge_low_degrees(min(2, self._least_degree - 1))
        graph = state.graph
        return not (
            len(graph) < self._size
            or edge_count(graph) - len(graph) < self._edges - self._size
            or any(len(graph[v]) < self._least_degree for v in state.final)
            or (self._branches and max(map(len, graph.values())) <= 2)
            or self._too_narrow.greedy_succeeds(copied(graph))
            or (self._too_flat is not None and self._too_flat.contains(copied(graph), effort))
        )

    def _descend(self, state: _Contraction, effort: Effort) -> _Contraction:
        """Contract greedily, in strides, for as long as the minor may survive."""
        stride = len(state.graph)
        while (stride := min(stride, (len(state.graph) - self._size - _SPARE_VERTICES) // 2)) > 0:
            effort.spend(0)
            smaller = state.copy()
            smaller.merge_greedily(stride)
            if self._may_hold_minor(smaller, effort):
                state = smaller
            else:
                stride //= 2
        return state

    def _search(self, start: _Contraction, effort: Effort) -> Model | None:
        seen = set()
        stack = [iter([start.copy()])]
        while stack:
            state = next(stack[-1], None)
            if state is None:
                stack.pop()
                continue
            effort.spend(len(state.graph) + len(state.merged) // 100)
            signature = frozenset(edges_of(state.graph)), state.final
            if signature in seen or not self._may_hold_minor(state, effort):
                continue
            seen.add(signature)
            if len(state.graph) > self._size:
                stack.append(self._options(state))
            elif model := self._as_subgraph(state, effort):
                return model
        return None

    def _options(self, state: _Contraction) -> Iterator[_Contraction]:
        """A vertex either shares its bag with one of its neighbours, or is a whole bag."""
        v = next(by_least_degree(state.graph, skip=state.final))
        for u in least_shared(state.graph, v):
            if u not in state.final:
                option = state.copy()
                option.merge(max(u, v), min(u, v))
                yield option
        if len(state.final) < self._size - 1:
            option = state.copy()
            option.final |= {v}
            yield option

    def _as_subgraph(self, state: _Contraction, effort: Effort) -> Model | None:
        vertices = sorted(state.graph)
        edges = [(vertices.index(u), vertices.index(v)) for u, v in edges_of(state.graph)]
        search = CopySearch(masks_of(self._size, edges), self._masks, False, 1, _MAPPING_STEPS)
        if search.maps:
            bags = state.bags()
            return {x: bags[vertices[image]] for x, image in enumerate(search.maps[0])}
        if not search.complete:
            raise GaveUp
        effort.spend((_MAPPING_STEPS - search.steps_left) // 20)
        return None
