"""The graph as the author of an oracle outside this package sees it."""

from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, TypeVar

from librt.vecs import vec
from mypy_extensions import i64

from graphlocal.engine.cache import DERIVE
from graphlocal.engine.rules import Solver
from graphlocal.engine.view import GraphView

T = TypeVar("T")

RENAMED = {
    "can_skim": "can_keep_partly",
    "detour": "on_new_stack",
    "put_skimmed": "put_partly_kept",
    "skim": "lowest_by_coin",
    "skims": "keeps_partly",
    "was_skimmed": "is_partly_kept",
}
"""Members that release 0.1 showed, and what the engine calls them."""


class _Vertex(int):
    """A view number, told from a handle by its type."""

    __slots__ = ()


class _Answer:
    """Another oracle's answer. It is a handle, which stands for its vertex among vertices."""

    vertex: int
    plain: Any

    def __eq__(self, other: object) -> bool:
        if type(other) is _Vertex:
            return self.vertex == other
        return bool(self.plain == (other.plain if isinstance(other, _Answer) else other))

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.plain)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self.plain), (self.plain,)


# As a subclass of `_Vertex`, it decides a comparison with one from either side.
_ANSWER_TYPES = {
    int: type("_IntegerAnswer", (_Answer, _Vertex), {}),
    str: type("_TextAnswer", (_Answer, str), {}),
}


def _number(v: int) -> int:
    return v.vertex if isinstance(v, _Answer) else v


def vertex_list(vertices: Iterable[int]) -> "vec[i64]":
    """Vertices in a compact form. `GraphView.read_lists` and `read_degrees` take any other too."""
    return vec[i64](map(_number, vertices))


class CustomView:
    """Reads, coins and memos for the answers that share one cache.

    A vertex is a small integer that means something in this view only.
    """

    def __init__(self, view: GraphView) -> None:
        self._view = view

    async def neighbors(self, v: int) -> list[int]:
        """The neighbours of v, sorted by key."""
        return list(map(_Vertex, await self._view.neighbors(_number(v))))

    async def degree(self, v: int) -> int:
        """The number of v's neighbours, for one query."""
        return await self._view.degree(_number(v))

    async def has_edge(self, u: int, v: int) -> bool:
        """Whether two vertices are adjacent. It reads at most the shorter of their lists."""
        return await self._view.has_edge(_number(u), _number(v))

    async def read_lists(self, vertices: Iterable[int]) -> None:
        """Read many lists in one round trip; then `known_neighbors` has them."""
        await self._view.read_lists(vertex_list(vertices))

    async def read_degrees(self, vertices: Iterable[int]) -> None:
        """Look up many degrees in one round trip; then `known_degree` has them."""
        await self._view.read_degrees(vertex_list(vertices))

    def known_neighbors(self, v: int) -> list[int]:
        return list(map(_Vertex, self._view.known_neighbors(_number(v))))

    def known_degree(self, v: int) -> int:
        return self._view.known_degree(_number(v))

    def weight(self, v: int, u: int) -> float:
        """The weight of the edge between u and v, whose list has been read."""
        return self._view.weight(_number(v), _number(u))

    def word(self, v: int) -> int:
        """The vertex's random word. Mix it with a purpose before use."""
        return self._view.word(_number(v))

    def key(self, v: int) -> int:
        """The 64-bit key of the vertex's name."""
        return self._view.key(_number(v))

    def handle(self, v: int) -> object:
        """What to return for a vertex, so that the caller gets its name."""
        return self._view.handle(_number(v))

    def solver(self, plan: Any) -> Any:
        """Another oracle's solver. Equal specs share their memos."""
        return _Below(self._view, plan)

    async def ask(self, spec: Any, v: int) -> Any:
        """Another oracle's answer. If that is a vertex, it comes as one of this view."""
        value = await self.solver(spec).answer(v)
        return _Vertex(value.vertex) if isinstance(value, _Answer) else value

    async def work(self, steps: int) -> None:
        """Declare computing that reads nothing, so that it is bounded and can be interrupted."""
        await self._view.work(steps)

    async def in_thread(self, function: Callable[[], T]) -> T:
        """Run long computing off the event loop. `function` must not touch this view."""
        return await self._view.in_thread(function)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._view, RENAMED.get(name, name))


class _Solving:
    """A solver whose questions are marked as vertices."""

    def __init__(self, solver: Any) -> None:
        self._solver = solver

    async def answer(self, v: int) -> Any:
        return await self._solver.answer(_Vertex(_number(v)))

    async def answer_edge(self, u: int, v: int) -> Any:
        return await self._solver.answer_edge(_Vertex(_number(u)), _Vertex(_number(v)))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._solver, name)


class _Below(_Solving):
    def __init__(self, view: GraphView, plan: Any) -> None:
        super().__init__(view.solver(plan))
        self._view = view
        self._gives_vertices = getattr(plan, "value", None) in ("vertex", "part")

    async def answer(self, v: int) -> Any:
        value = await super().answer(v)
        if not self._gives_vertices or type(value) not in _ANSWER_TYPES:
            return value
        answer = _ANSWER_TYPES[type(value)](value)
        # The view made this handle, so it is found and not added.
        answer.vertex, answer.plain = self._view.intern(value, 0, DERIVE), value
        return answer


def engine_view(graph: "CustomView | GraphView") -> GraphView:
    return graph._view if isinstance(graph, CustomView) else graph


def with_its_view(build: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """Give a spec's `build` the view that it was written for, whoever calls it."""
    is_built_in = build.__module__.startswith("graphlocal.")

    @wraps(build)
    def adapted(self: Any, graph: CustomView | GraphView) -> Any:
        if is_built_in:
            return build(self, engine_view(graph))
        if isinstance(graph, CustomView):
            return build(self, graph)
        solver = build(self, CustomView(graph))
        # A built-in solver that is handed on may be given to compiled code.
        solver = solver._solver if isinstance(solver, _Solving) else solver
        return solver if isinstance(solver, Solver) else _Solving(solver)

    return adapted
