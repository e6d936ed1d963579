"""The neighbourhood that one answer reads, with the oracle's answers all over it."""

from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from graphlocal.api.answer import Answer
from graphlocal.api.bound_oracle import BoundOracle
from graphlocal.api.places import BoundPlaces
from graphlocal.backends.base import Handles
from graphlocal.engine.plan import Plan
from graphlocal.engine.view import GraphView
from graphlocal.names import handle_array
from graphlocal.oracles.catalog.base import Measure, OracleSpec
from graphlocal.oracles.common.parts import PartSolver
from graphlocal.wording import counted

MOST_VERTICES = 800
_EDGES_PER_VERTEX = 6
_UNREAD_PER_LIST = 48
_ENTRIES_LOOKED_AT = 500_000

Edge = tuple[int, int]


@dataclass(frozen=True)
class Trace:
    """What one answer read. `graphlocal.plot` draws it.

    Vertices go by their position in `names`: those asked about, those read, the rest.
    """

    spec: OracleSpec[Any]
    answer: Answer[Any]
    """With the cost of answering from empty caches."""
    graph_vertices: int | None
    names: list[Any]
    read: list[bool]
    """Whether the vertex's list was read, or the vertex was only seen in one."""
    edges: list[Edge]
    answers: dict[int | Edge, Answer[Any]]
    """For the vertices that were read, or for the edges between them."""
    seen: int
    """All the vertices that the answer met, of which `names` may hold only the nearest."""
    asked: int

    def __repr__(self) -> str:
        read = counted(self.answer.cost.lists, "lists")
        return f"<Trace of {self.answer!r} by {self.spec.describe()}: {read} read>"


class _Watched:
    """A plan that keeps the view it is built in. A cold answer's view holds its reads alone."""

    view: GraphView

    def __init__(self, plan: Plan[Any]) -> None:
        self._plan = plan

    def build(self, graph: GraphView) -> Any:
        self.view = graph
        graph.keeps_partly = False
        return graph.solver(self._plan)


async def trace_of(bound: BoundOracle, item: Any, most_vertices: int) -> Trace:
    """Answer for `item` from empty caches, and keep what was read nearest to it."""
    bound = replace(bound, cold=False)
    if bound.live is None:
        return await _trace(bound, item, most_vertices)
    return (await bound.live.call(lambda on: _trace(bound.on(on), item, most_vertices)))[0]


async def _trace(bound: BoundOracle, item: Any, most_vertices: int) -> Trace:
    session, spec = bound.session, bound.spec
    handles = await bound.locate([item])
    if isinstance(bound, BoundPlaces):
        return await _trace_place(bound, handles, most_vertices)
    answer = (await bound.by_handle(handles, members=True))[0]
    watched = _Watched(
        Measure(spec, PartSolver.answer_with_members) if spec.value == "part" else spec
    )
    questions = await session.run(
        watched,
        handles,
        budget=bound.budget,
        cold=True,
        arity=bound.arity,
        max_queries=bound.max_queries,
    )
    if questions.undecided:
        answer = Answer(answer.item, None, False, answer.cost)
    answer.cost = questions.ledger.cost()

    view = watched.view
    # The vertices asked about are the first that a new view numbers.
    parents = _nearest(view, {v: 0 if v else None for v in range(bound.arity)}, most_vertices)
    shown = handle_array([view.handle(v) for v in parents])
    read = [view.has_list(v) for v in parents]
    edges = _edges_among(view, parents)
    if spec.item == "edge":
        answers = await _answer_edges(bound, shown, [e for e in edges if read[e[0]] & read[e[1]]])
    else:
        is_item = [spec.item == "vertex" or view.key(v) & 1 == 0 for v in parents]
        answers = await _answer_vertices(
            bound, shown, np.flatnonzero(np.logical_and(read, is_item))
        )
    answers[(0, 1) if spec.item == "edge" else 0] = answer
    names = (await session.guard(session.backend.names(shown))).tolist()
    vertices = session.facts.vertices if session.facts.is_counted else None
    return Trace(
        spec, answer, vertices, names, read, edges, answers, view.vertex_count, bound.arity
    )


async def _trace_place(bound: BoundPlaces, handles: Handles, most_vertices: int) -> Trace:
    """Such an answer says nothing of other items. What it names is drawn before all else."""
    session, watched = bound.session, _Watched(bound.spec)
    answer = (await replace(bound, cold=True).by_plan(watched, handles, members=True))[0]
    view = watched.view
    asked = len(set(bound.groups(handles)[0]))
    located, _ = await session.guard(session.backend.locate(names_in(answer)[:most_vertices]))
    numbers = {view.handle(v): v for v in range(view.vertex_count)}
    parents = _around(view, asked, [numbers[h] for h in located.tolist()], most_vertices)
    shown = handle_array([view.handle(v) for v in parents])
    names = (await session.guard(session.backend.names(shown))).tolist()
    read, edges = [view.has_list(v) for v in parents], _edges_among(view, parents)
    vertices = session.facts.vertices if session.facts.is_counted else None
    return Trace(bound.spec, answer, vertices, names, read, edges, {}, view.vertex_count, asked)


def names_in(answer: Answer[Any]) -> list[Any]:
    """The vertices that an answer about one place gives."""
    ranking = answer.value if answer.decided and isinstance(answer.value, list) else answer.so_far
    return answer.members or answer.path or [row[0] for row in ranking or ()]


def _around(view: GraphView, asked: int, named: list[int], most: int) -> dict[int, int | None]:
    """As `_nearest`, after the named vertices and the ways to them through the lists read."""
    reached: dict[int, int | None] = dict.fromkeys(range(asked))
    wanted = set(named)
    queue = [v for v in reached if view.has_list(v)]
    for v in queue:
        if not wanted:
            break
        for u in view.known_neighbors(v):
            if u not in reached and (u in wanted or view.has_list(u)):
                reached[u] = v
                queue += [u] * view.has_list(u)
            wanted.discard(u)
        wanted.discard(v)
    parents: dict[int, int | None] = dict.fromkeys(range(asked))
    for v in named:
        way: list[int] = []
        step: int | None = v
        while step is not None and step not in parents:
            way.append(step)
            step = reached.get(step)
        if len(parents) + len(way) <= max(most, asked):
            parents.update({u: reached.get(u) for u in reversed(way)})
    return _nearest(view, parents, most)


def _nearest(view: GraphView, parents: dict[int, int | None], most: int) -> dict[int, int | None]:
    """Breadth first through the lists read, and then their other entries: vertex to parent."""
    queue = [v for v in parents if view.has_list(v)]
    for v in queue:
        for u in _entries(view, v, len(queue)):
            if len(parents) < most and u not in parents and view.has_list(u):
                parents[u] = v
                queue.append(u)
    if len(parents) >= most:
        return parents
    quota = min(_UNREAD_PER_LIST, 3 + (most - len(parents)) // max(1, len(queue)))
    for v in queue:
        unread = (u for u in _entries(view, v, len(queue)) if u not in parents)
        parents.update(dict.fromkeys(list(islice(unread, min(quota, most - len(parents)))), v))
    return parents


def _entries(view: GraphView, v: int, lists: int) -> list[int]:
    """The start of a list, so that hubs cannot make drawing slow."""
    return list(islice(view.known_neighbors(v), _ENTRIES_LOOKED_AT // lists))


def _edges_among(view: GraphView, parents: dict[int, int | None]) -> list[Edge]:
    """The search tree first, so that a picture with too many edges stays in one piece."""
    position = {v: index for index, v in enumerate(parents)}
    edges = {(position[p], position[v]): None for v, p in parents.items() if p is not None}
    most = _EDGES_PER_VERTEX * max(len(parents), MOST_VERTICES)
    for v, i in position.items():
        if view.has_list(v) and len(edges) < most:
            others = [position[u] for u in _entries(view, v, len(parents)) if u in position]
            edges.update({(min(i, j), max(i, j)): None for j in others})
    return list(edges)


async def _answer_vertices(
    bound: BoundOracle, shown: Handles, positions: Any
) -> dict[int | Edge, Answer[Any]]:
    answers = await bound.by_handle(shown[positions], members=False)
    return dict(zip(positions.tolist(), answers, strict=True))


async def _answer_edges(
    bound: BoundOracle, shown: Handles, edges: list[Edge]
) -> dict[int | Edge, Answer[Any]]:
    answers = await bound.by_handle(shown[np.array(edges, np.int64).reshape(-1)], members=False)
    return dict(zip(edges, answers, strict=True))
