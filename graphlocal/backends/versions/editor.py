"""Applying changes to a graph, which gives a new version and leaves the old one as it is."""

import asyncio
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from graphlocal.backends.base import Backend, GraphFacts, UncountedFacts
from graphlocal.backends.versions.changes import Change
from graphlocal.backends.versions.lookup import BaseFacts
from graphlocal.backends.versions.patch import Patch, empty_patch
from graphlocal.backends.versions.version import Version
from graphlocal.backends.versions.vertices import GONE, Added, Touched
from graphlocal.cost import Cost
from graphlocal.names import Element, handle_array

AT_ONCE = 1024
"""As many changes as take a few milliseconds."""
_MOST_LOADED = 20_000


class Editor:
    """A draft of the next version. A change that is refused leaves it as it was."""

    def __init__(self, graph: Backend, facts: GraphFacts, first: Patch | None = None) -> None:
        """`first` is the patch to start from, if the graph has none."""
        self.base = graph.inner if isinstance(graph, Version) else graph
        self.counts: Counter[str] = Counter()
        self.cost = Cost()
        self._draft = (
            graph.patch if isinstance(graph, Version) else first or empty_patch()
        ).draft()
        self._facts = facts
        self._weighted = facts.weighted
        self._max_degree = facts.max_degree
        self._weights = facts.min_weight, facts.max_weight
        self._knows_weights = facts.max_weight is not None or facts.edges == 0
        self._sets = facts.sets
        self._kinds = {kind: count or 0 for kind, count in (facts.kinds or {}).items()}
        self._needs_kinds = bool(self._kinds) and (
            not facts.is_counted or sum(self._kinds.values()) == facts.vertices
        )
        self._known = BaseFacts(self.base, facts)
        self._loaded: dict[int, Touched] = {}
        self._dirty: dict[int, Touched] = {}
        self._uncovered: dict[int, Change] = {}

    async def apply_all(self, changes: Sequence[Change]) -> None:
        for start in range(0, len(changes), AT_ONCE):
            for change in await self.prepare(changes[start : start + AT_ONCE]):
                self.apply(change)
            await asyncio.sleep(0)
        for key, change in self._uncovered.items():
            self._flush()
            vertex = self._draft.read(self._draft.record_of(key))
            if vertex.degree == 0:
                [element] = await self.version().names(handle_array([vertex.handle]))
                raise change.refused(
                    f"it leaves the element {element.name!r} in no set; add it to one, or remove "
                    f"it too with: - * {element.name}"
                )

    async def prepare(self, changes: Sequence[Change]) -> list[Change]:
        """Read what these changes need. Pass them to `apply` as they are returned."""
        if len(self._loaded) > _MOST_LOADED:
            self._flush()
            self._loaded.clear()
        if self._sets is not None:
            changes = [_with_element(change) for change in changes]
        known = self._known = BaseFacts(self.base, self._facts)
        await known.read_names(name for change in changes for name in change.ends)
        wanted, whole = [], []
        has_costs = self._sets is not None and (self._weighted or self._was_always_edgeless())
        for change in changes:
            ends = [known.handles[name] for name in change.ends if name in known.handles]
            if len(ends) == 2:
                wanted.append(min(ends, key=known.degrees.__getitem__))
            if len(change.ends) == 1 and not change.adds:
                whole += ends
            elif has_costs and change.ends[0] in known.handles:
                whole.append(ends[0])
        await known.read_lists(wanted + whole)
        await known.read_degrees(u for v in whole for u, _ in known.lists[v].values())
        self.cost += known.cost
        return list(changes)

    def apply(self, change: Change) -> None:
        ends = [self._named(name, change) for name in change.ends]
        if len(ends) == 2 and ends[0].key == ends[1].key and change.ends[0] != change.ends[1]:
            raise change.refused("its two names have the same key; rename one")
        is_edge = len(ends) == 2 and change.ends[0] != change.ends[1]
        done = self.counts.total()
        if change.adds:
            weight = self._weight_for(change, *ends) if is_edge else None
            for name, vertex in zip(change.ends[: 1 + is_edge], ends, strict=False):
                if vertex.degree == GONE:
                    self._add_vertex(vertex, name, change)
            if weight is not None:
                self._add_edge(ends[0], ends[1], weight)
        elif is_edge:
            self._set_edge(ends[0], ends[1], None, change)
        elif len(ends) == 1 and ends[0].degree != GONE:
            self._remove_vertex(ends[0], change)
        self.counts["unchanged"] += self.counts.total() == done

    def patch(self) -> Patch:
        self._flush()
        return self._draft.frozen()

    def drop_garbage(self) -> None:
        """Forget the states that the draft has passed through. Those handed out stay valid."""
        self._flush()
        self._draft = self._draft.without_garbage()

    def version(self) -> Version:
        """Its largest degree and range of weights are bounds, which no removal shrinks."""
        counts, old = self.counts, self._facts
        if isinstance(old, UncountedFacts):
            fewest = old.fewest_vertices - counts["vertices_removed"]
            return Version(self.base, self.patch(), old.with_fewest(fewest))
        edges = counts["edges_added"] - counts["edges_removed"]
        facts = replace(
            old,
            vertices=old.vertices + counts["vertices_added"] - counts["vertices_removed"],
            edges=None if old.edges is None else old.edges + edges,
            weighted=self._weighted,
            max_degree=self._max_degree,
            min_weight=self._weights[0],
            max_weight=self._weights[1],
            sets=self._sets,
            kinds=dict(self._kinds) or None,
        )
        return Version(self.base, self.patch(), facts)

    def _flush(self) -> None:
        for vertex in self._dirty.values():
            self._draft.write(vertex)
        self._dirty.clear()

    def _named(self, name: Any, change: Change) -> Touched:
        """A vertex that the graph never had comes without a handle."""
        key, handle = self._known.keys[name], self._known.handles.get(name)
        if isinstance(name, Element) and self._sets is None:
            raise change.refused('only a set system has elements; write the name * as "*"')
        vertex = self._vertex(key, handle)
        if isinstance(vertex.handle, Added):
            plain = name.name if isinstance(name, Element) else name
            is_same = handle is None and self._draft.slot_name(vertex.handle.slot) == plain
        else:
            is_same = vertex.handle == handle
        if not is_same:
            raise change.refused(f"the name {name!r} has the same key as another; rename it")
        if vertex.handle is None and self._needs_kinds and _kind_of(name) not in self._kinds:
            kinds = " or ".join(f"{kind}:" for kind in self._kinds)
            raise change.refused(f"this graph's names start with {kinds}, and {name!r} does not")
        return vertex

    def _vertex(self, key: int, handle: object) -> Touched:
        vertex = self._loaded.get(key)
        if vertex is None:
            if record := self._draft.record_of(key):
                vertex = self._draft.read(record)
            elif handle is None:
                return Touched(key, None, GONE, hides_base=True)
            else:
                vertex = Touched(key, handle, self._known.degrees[handle])
            self._loaded[key] = vertex
        return vertex

    def _weight_for(self, change: Change, u: Touched, v: Touched) -> float:
        if change.weight is not None:
            if not self._weighted and change.weight != 1 and not self._was_always_edgeless():
                raise change.refused("the graph has no weights; import it with some first")
            self._weighted |= self._was_always_edgeless()
            return change.weight
        if not self._weighted:
            return 1.0
        costs = (
            [weight for _, weight in self._list_of(u).values()] if self._sets is not None else []
        )
        weight = costs[0] if costs else self._weight_between(u, v)
        if weight is None:
            raise change.refused("the graph is weighted, so a new edge needs a weight")
        return weight

    def _was_always_edgeless(self) -> bool:
        return self._max_degree == 0

    def _add_vertex(self, vertex: Touched, name: Any, change: Change) -> None:
        if vertex.handle is None:
            plain = name.name if isinstance(name, Element) else name
            vertex.handle = self._draft.add_slot(vertex.key, plain)
        vertex.degree = 0
        self._loaded[vertex.key] = self._dirty[vertex.key] = vertex
        self._count_vertex(name, 1)
        if isinstance(name, Element):
            self._uncovered[vertex.key] = change

    def _remove_vertex(self, vertex: Touched, change: Change) -> None:
        for key, (handle, _) in self._list_of(vertex).items():
            self._set_edge(vertex, self._vertex(key, handle), None, change)
        vertex.degree, vertex.hides_base, vertex.edits = GONE, True, {}
        self._dirty[vertex.key] = vertex
        self._count_vertex(change.ends[0], -1)

    def _count_vertex(self, name: Any, step: int) -> None:
        self.counts["vertices_added" if step > 0 else "vertices_removed"] += 1
        if self._sets is not None and not isinstance(name, Element):
            self._sets += step
        if (kind := _kind_of(name)) in self._kinds:
            self._kinds[kind] += step

    def _add_edge(self, u: Touched, v: Touched, weight: float) -> None:
        self._set_edge(u, v, weight)
        if self._sets is not None and self._weighted:  # Each edge of a set holds its cost.
            for key, (handle, _) in self._list_of(u).items():
                self._set_edge(u, self._vertex(key, handle), weight)
        if self._max_degree is not None:
            self._max_degree = max(self._max_degree, u.degree, v.degree)
        if self._weighted and self._knows_weights:
            bounds = [weight, *(bound for bound in self._weights if bound is not None)]
            self._weights = min(bounds), max(bounds)

    def _set_edge(
        self, u: Touched, v: Touched, weight: float | None, change: Change | None = None
    ) -> None:
        before = self._weight_between(u, v)
        if weight == before:
            return
        step = (weight is not None) - (before is not None)
        self.counts[("weights_changed", "edges_added", "edges_removed")[step]] += 1
        in_base = self._weight_in_base(u, v)
        for one, other in ((u, v), (v, u)):
            if weight == (None if one.hides_base else in_base):
                del one.edits[other.key]
            else:
                one.edits[other.key] = other.handle, weight
            one.degree += step
            self._dirty[one.key] = one
            if change is not None and self._sets is not None and one.key & 1 and not one.degree:
                self._uncovered[one.key] = change

    def _weight_between(self, u: Touched, v: Touched) -> float | None:
        if v.key in u.edits:
            return u.edits[v.key][1]
        return None if u.hides_base else self._weight_in_base(u, v)

    def _weight_in_base(self, u: Touched, v: Touched) -> float | None:
        for one, other in ((u, v), (v, u)):
            if (entries := self._known.lists.get(one.handle)) is not None:
                handle, weight = entries.get(other.key, (None, None))
                return weight if handle == other.handle else None
        return None  # One of them was added.

    def _list_of(self, vertex: Touched) -> dict[int, tuple[object, float]]:
        entries = ({} if vertex.hides_base else self._known.lists[vertex.handle]) | vertex.edits
        return {key: (h, weight) for key, (h, weight) in entries.items() if weight is not None}


def _with_element(change: Change) -> Change:
    """In a set system, an edge goes from a set to an element."""
    first, *rest = change.ends
    if rest and isinstance(first, Element):
        raise change.refused("name the set first, and then the element")
    elements = (end if isinstance(end, Element) else Element(end) for end in rest)
    return change._replace(ends=(first, *elements))


def _kind_of(name: object) -> str:
    return name.partition(":")[0] if isinstance(name, str) and ":" in name else ""
