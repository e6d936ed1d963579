"""What oracles are made of: solvers, and rules whose values are remembered."""

from collections.abc import Awaitable, Callable
from typing import Any, Final, Generic, TypeVar

from librt.vecs import vec
from mypy_extensions import i64

from graphlocal.engine.fiber import CLAIMED, DROPPED, PAUSE
from graphlocal.engine.view import GraphView

T = TypeVar("T")

_OBJECT_BYTES: Final = 100


class Solver:
    """An oracle at work in one view. It overrides the method for its kind of item."""

    def __init__(self, graph: GraphView) -> None:
        self.graph = graph
        self.takes_several = False
        """Whether an item of several handles is any vertices, and not an edge."""

    async def answer(self, v: i64) -> object:
        raise NotImplementedError

    async def answer_edge(self, u: i64, v: i64) -> object:
        """Called for adjacent vertices only, the one with the lower key first."""
        raise NotImplementedError

    async def answer_several(self, vertices: vec[i64]) -> object:
        raise NotImplementedError


class ForeignSolver(Solver):
    """Adapts a plain Python object, since that cannot inherit from a compiled class."""

    def __init__(self, graph: GraphView, solver: Any) -> None:
        super().__init__(graph)
        self._solver = solver

    async def answer(self, v: i64) -> object:
        return await self._solver.answer(v)

    async def answer_edge(self, u: i64, v: i64) -> object:
        return await self._solver.answer_edge(u, v)


class Rule(Solver):
    """A function from `i64` to `i64` that may call itself and other rules, to any depth.

    Override `compute` and call `of`. Each value is computed once per view, also when several
    answers need it at the same time. No value may depend on itself.
    """

    def __init__(self, graph: GraphView) -> None:
        super().__init__(graph)
        self._memo = graph.new_memo()

    async def compute(self, key: i64) -> i64:
        raise NotImplementedError

    def is_known_as(self, key: i64, value: i64) -> bool:
        """Whether the key has been computed already, with that value."""
        return self._memo.get(key) == value

    async def of(self, key: i64) -> i64:
        value = self._memo.get(key)
        if value > DROPPED:
            return value
        graph = self.graph
        fiber = graph.runtime.fiber
        while value == CLAIMED:
            self._memo.wait_for(key, fiber)
            await PAUSE
            value = self._memo.get(key)
        if value > DROPPED:
            return value
        fiber.claim(self._memo, key)
        if graph.enter():
            await graph.on_new_stack(self.compute(key))
            value = graph.returned()
        else:
            value = await self.compute(key)
        graph.leave()
        fiber.fulfil(self._memo, key, value)
        graph.use_memory(self._memo.growth())
        return value


class ObjectRule(Rule, Generic[T]):
    """A rule whose values are objects, such as paths and sets. Override `make`, call `get`.

    Report large values with `GraphView.use_memory`.
    """

    def __init__(self, graph: GraphView) -> None:
        super().__init__(graph)
        self._values: list[T] = []

    async def make(self, key: i64) -> T:
        raise NotImplementedError

    async def get(self, key: i64) -> T:
        index = await self.of(key)
        return self._values[index]

    async def compute(self, key: i64) -> i64:
        value = await self.make(key)
        self._values.append(value)
        self.graph.use_memory(_OBJECT_BYTES)
        return len(self._values) - 1


class _FunctionRule(ObjectRule[Any]):
    def __init__(self, graph: GraphView, function: Callable[..., Awaitable[Any]]) -> None:
        super().__init__(graph)
        self._function = function
        self._numbers: dict[tuple[object, ...], int] = {}
        self._arguments: list[tuple[object, ...]] = []

    async def make(self, key: i64) -> Any:
        return await self._function(*self._arguments[key])

    async def call(self, *arguments: object) -> Any:
        number = self._numbers.setdefault(arguments, len(self._arguments))
        if number == len(self._arguments):
            self._arguments.append(arguments)
            self.graph.use_memory(2 * _OBJECT_BYTES)
        return await self.get(number)


def memoized(
    graph: GraphView, function: Callable[..., Awaitable[T]]
) -> Callable[..., Awaitable[T]]:
    """Make a rule of a plain async function of hashable, positional arguments."""
    return _FunctionRule(graph, function).call
