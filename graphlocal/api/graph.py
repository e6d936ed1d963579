"""An open graph."""

from __future__ import annotations

from collections.abc import AsyncGenerator, Awaitable, Callable, Generator
from contextlib import AsyncExitStack
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self, TypedDict, TypeVar, Unpack, overload

from graphlocal.api.bound_oracle import BoundOracle
from graphlocal.api.live import LiveCalls, Work
from graphlocal.api.oracle import Oracle
from graphlocal.api.places import BoundPlaces
from graphlocal.api.sharing import Shared
from graphlocal.backends.base import GraphFacts
from graphlocal.backends.live.forecast import A_TEST, Forecast
from graphlocal.backends.versions.stored import open_store, origin_of
from graphlocal.backends.versions.version import Version
from graphlocal.cost import Cost
from graphlocal.engine.session import Session
from graphlocal.errors import UsageError
from graphlocal.estimators.options import COLD_HELP, MAX_QUERIES_HELP, Sampling
from graphlocal.oracles.catalog import ORACLES
from graphlocal.oracles.catalog.base import OracleSpec
from graphlocal.oracles.catalog.places import PlaceSpec
from graphlocal.parameters import Parameters, parameter
from graphlocal.wording import counted

# The estimators and testers are imported when first used, so that a first answer comes sooner.
if TYPE_CHECKING:
    from graphlocal.backends.versions.changes import Changes
    from graphlocal.estimators.description import Description
    from graphlocal.estimators.quantities.base import Estimable
    from graphlocal.estimators.results import Estimate
    from graphlocal.estimators.sampler import Sampler
    from graphlocal.estimators.suggestion.search import Suggestion
    from graphlocal.testers.base import Property
    from graphlocal.testers.verdict import Verdict

ValueT = TypeVar("ValueT")
ResultT = TypeVar("ResultT", "Verdict", "Suggestion", "Description")
OptionsT = TypeVar("OptionsT", bound=Parameters)


@dataclass(frozen=True)
class Limits(Parameters):
    """The options that every oracle takes. They change the cost, never a decided answer."""

    name: ClassVar[str] = "ask"
    budget: int = parameter(
        1_000_000, "The most lists that one answer may read before it is undecided.", minimum=1
    )
    cold: bool = parameter(False, COLD_HELP)
    max_queries: int | None = parameter(None, MAX_QUERIES_HELP, minimum=1)


class LimitOptions(TypedDict, total=False):
    budget: int
    cold: bool
    max_queries: int | None


class SamplingOptions(LimitOptions, total=False):
    epsilon: float
    confidence: float
    relative: bool
    all: bool
    max_passes: float | None
    width: float | None
    timeout: float | None
    dry_run: bool
    max_samples: int


class DecidingOptions(LimitOptions, total=False):
    timeout: float | None
    epsilon: float
    confidence: float
    max_samples: int


class SuggestingOptions(TypedDict, total=False):
    epsilon: float
    confidence: float
    method: Literal["kruskal", "centers"] | None
    budget: int
    max_samples: int


class DescribingOptions(TypedDict, total=False):
    samples: int
    confidence: float


class Graph:
    """A graph to ask, estimate and test. Get one from `graphlocal.open`.

    It may serve any number of concurrent tasks on one event loop, which share its reads.
    """

    def __init__(
        self,
        session: Session,
        resources: AsyncExitStack,
        shared: dict[str, Shared] | None = None,
        live: LiveCalls | None = None,
    ) -> None:
        self._live = live
        self._session = session
        self._resources = resources
        self._shared = shared or {}

    @property
    def facts(self) -> GraphFacts:
        """What the backend knows without reading. For a table in SQL, see `count`."""
        return (self._live or self._session).facts

    @property
    def cost(self) -> Cost:
        """Everything that has been read through this handle so far."""
        return (self._live or self._session).cost

    @property
    def version(self) -> int | None:
        """Which state of a graph that can change this handle sees, for its whole life.

        One that follows a database has none: each answer says its own.
        """
        if self._live is not None and self._live.follows:
            return None
        return self._session.backend.graph_version

    async def count(self) -> GraphFacts:
        """`facts` with the number of vertices as it is now. A table in SQL is scanned for it."""
        self._session.check_open()
        if self._live is not None and (self._live.follows or not self.facts.is_counted):
            await self._live.recount()
        return self.facts

    def is_latest(self) -> bool:
        """False once a stored graph's file has a newer version, or has been replaced."""
        origin = origin_of(self._session.backend)
        return origin is None or origin.is_latest()

    def latest(self) -> Opening:
        """Open a stored graph's newest version, with these coins and the lists that still hold."""

        async def start() -> Graph:
            self._session.check_open()
            old = origin_of(self._session.backend)
            if old is None:
                raise UsageError("only a stored graph (NAME.glg), opened as it is, has versions")
            backend = open_store(old.path)
            is_related = (new := origin_of(backend)) is not None and new.follows(old)
            session = self._session.over(backend, await backend.facts(), is_related=is_related)
            return self._derived(session, backend=Shared(backend.close))

        return Opening(start)

    def with_changes(self, changes: Changes) -> Opening:
        """What if: this graph as `changes` would leave it. Nothing is written anywhere.

        `changes` are as for `graphlocal.update`. The two graphs share the lists that they read,
        and either may be closed first.
        """

        async def start() -> Graph:
            from graphlocal.backends.versions.changes import all_changes
            from graphlocal.backends.versions.editor import Editor

            batch = await all_changes(changes)
            self._session.check_open()
            if self._live is not None:
                live = await self._live.with_changes(batch)
                what_if = self._derived(live.session)
                what_if._live = live
                return what_if
            editor = Editor(self._session.backend, self.facts)
            await self._session.guard(editor.apply_all(batch))
            changed = editor.version()
            session = self._session.over(changed, await changed.facts(), is_related=True)
            session.add_cost(editor.cost)
            return self._derived(session)

        return Opening(start)

    @overload
    def oracle(
        self, oracle: OracleSpec[ValueT], /, **limits: Unpack[LimitOptions]
    ) -> Oracle[ValueT]: ...
    @overload
    def oracle(self, oracle: str, /, **options: Any) -> Oracle[Any]: ...
    def oracle(self, oracle: OracleSpec[Any] | str, /, **options: Any) -> Oracle[Any]:
        """An oracle, as ``oracle("matching", phases=3)`` or ``oracle(Matching(phases=3))``.

        `budget` is the most lists that one answer may read, and `max_queries` the most entries and
        degrees. With `cold`, each answer starts with empty caches.
        Nothing is read until a question is asked.
        """
        limits = _take(Limits, options)
        spec = ORACLES.resolve(oracle, options, Limits.parameters())
        spec.check(self.facts)
        bind: type[BoundOracle] = BoundPlaces if isinstance(spec, PlaceSpec) else BoundOracle
        return self._oracle(bind(self._session, spec, **vars(limits), live=self._live))

    @overload
    async def estimate(
        self, quantity: Estimable, /, **options: Unpack[SamplingOptions]
    ) -> Estimate: ...
    @overload
    async def estimate(self, quantity: str, /, **options: Any) -> Estimate: ...
    async def estimate(self, quantity: Estimable | str, /, **options: Any) -> Estimate:
        """An interval for a quantity of the graph, or for the size of an oracle's solution.

        The sampling error at each end is at most `epsilon` (0.01) times the number of
        vertices, or with `relative` times the value, at the given `confidence` (0.95).
        `all` counts every vertex instead. `width` bounds the whole interval in the same terms,
        and tries stronger methods until it is met. `timeout` stops with the best so far.
        """
        return [step async for step in self._intervals(quantity, options)][-1]

    @overload
    def stream_estimate(
        self, quantity: Estimable, /, **options: Unpack[SamplingOptions]
    ) -> AsyncGenerator[Estimate, None]: ...
    @overload
    def stream_estimate(
        self, quantity: str, /, **options: Any
    ) -> AsyncGenerator[Estimate, None]: ...
    def stream_estimate(
        self, quantity: Estimable | str, /, **options: Any
    ) -> AsyncGenerator[Estimate, None]:
        """The intervals of `estimate` as they narrow. It is sound to stop at any of them."""
        return self._intervals(quantity, options)

    @overload
    async def test(self, what: Property, /, **options: Unpack[DecidingOptions]) -> Verdict: ...
    @overload
    async def test(self, what: str, /, **options: Any) -> Verdict: ...
    async def test(self, what: Property | str, /, **options: Any) -> Verdict:
        """A verdict on a property, as ``test("treewidth", width=3)`` or ``test(Planar())``.

        "accept" says that the graph is within `epsilon` (0.1) of the property, and "reject"
        that it does not have it, at the given `confidence` (0.95).
        """
        from graphlocal.testers.base import PROPERTIES, run_test
        from graphlocal.testers.options import Deciding

        self._session.check_open()
        deciding = _take(Deciding, options)
        tested = PROPERTIES.resolve(what, options, Deciding.parameters())

        def work(session: Session) -> Awaitable[Verdict]:
            sampler = self._sampler(session, deciding.budget, deciding.cold)
            sampler.sampling = Sampling(max_queries=deciding.max_queries)
            return run_test(tested, sampler, deciding)

        return await self._sampled(work, deciding.cold, A_TEST)

    async def suggest(self, **options: Unpack[SuggestingOptions]) -> Suggestion:
        """A `spanning-graph` method and parameters that keep at most (1 + `epsilon`) n edges.

        Pass the result's `oracle` to `Graph.oracle`. It holds for this handle's coins, at the
        given `confidence` (0.95), if the result's `met` is true. `epsilon` is 0.1 by default.
        """
        from graphlocal.estimators.suggestion.search import Suggesting, suggest

        self._session.check_open()
        wish = Suggesting.from_values(options)

        def work(session: Session) -> Awaitable[Suggestion]:
            warm, cold = (self._sampler(session, wish.budget, cold) for cold in (False, True))
            return suggest(wish, warm, cold)

        return await self._sampled(work, False, A_TEST)

    async def describe(self, **options: Unpack[DescribingOptions]) -> Description:
        """A first look: degrees, hubs, clustering, small components, and what is cheap to ask.

        It draws `samples` (2,000) vertices. All its intervals hold at the `confidence` (0.95).
        """
        from graphlocal.estimators.description import Describing, describe

        self._session.check_open()
        wish = Describing.from_values(options)
        return await self._sampled(lambda session: describe(session, wish), False, None)

    async def close(self) -> None:
        """End the questions under way, and release what `open` opened."""
        await self._session.close()
        if self._live is not None:
            await self._live.close()
        await self._resources.aclose()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.close()

    def __repr__(self) -> str:
        facts = self.facts
        parts = [counted(facts.vertices, "vertices") if facts.is_counted else "not counted"]
        if facts.is_counted and facts.kinds:
            parts[0] += f" ({', '.join(f'{n:,} {kind}' for kind, n in facts.kinds.items())})"
        if facts.sets is not None:
            parts.append(counted(facts.sets, "sets"))
        if facts.edges is not None:
            parts.append("at most " * (not facts.edges_exact) + counted(facts.edges, "edges"))
        parts += ["weighted"] * facts.weighted
        if self._session.closed:
            parts.append("closed")
        elif self.version:
            parts.append(f"version {self.version}")
        return f"<Graph: {', '.join(parts)}>"

    async def _follow_by_default(self) -> None:
        """For a command or a server, which promises one solution for each call only."""
        if self._live is not None:
            await self._live.follow_by_default()

    async def _sampled(self, work: Work[ResultT], cold: bool, forecast: Forecast | None) -> ResultT:
        if self._live is None:
            return await work(self._session)
        result, meter = await self._live.call(work, cold=cold, is_sized=True, forecast=forecast)
        return replace(result, cost=meter.in_place_of(result.cost))

    def _summary(self) -> dict[str, object]:
        """What `info` prints as JSON."""
        record = self.facts.to_json()
        version = self.version if self._live is None else self._live.version
        if version is not None:
            record["version"] = version
        if isinstance(self._session.backend, Version):
            record["bounds_only"] = ["max_degree", "min_weight", "max_weight"]
        return record

    # A graph that is spread over workers overrides these three.
    def _derived(self, session: Session, **own: Shared) -> Graph:
        resources = AsyncExitStack()
        shared = {name: each.held_by(resources) for name, each in (self._shared | own).items()}
        return Graph(session, resources, shared)

    def _oracle(self, bound: BoundOracle) -> Oracle[Any]:
        return Oracle(bound)

    def _sampler(
        self, session: Session, budget: int, cold: bool, sampling: Sampling | None = None
    ) -> Sampler:
        from graphlocal.estimators.sampler import Sampler

        return Sampler(session, budget, cold, sampling)

    def _intervals(
        self, quantity: Estimable | str, options: dict[str, Any]
    ) -> AsyncGenerator[Estimate, None]:
        from graphlocal.estimators.quantities.base import intervals, split_options

        self._session.check_open()
        what, sampling = split_options(quantity, options)

        def on(session: Session) -> AsyncGenerator[Estimate, None]:
            sampler = self._sampler(session, sampling.budget, sampling.cold, sampling)
            return intervals(what, sampler, sampling)

        if self._live is None:
            return on(self._session)
        from graphlocal.api.live_estimates import live_intervals

        return live_intervals(self._live, on, what, sampling)


def _take(kind: type[OptionsT], options: dict[str, Any]) -> OptionsT:
    """Remove from `options` those that belong to `kind`."""
    return kind(**{name: options.pop(name) for name in kind.parameters() if name in options})


class Opening:
    """What `open` returns: use it in ``async with``, or await it and close the graph later."""

    def __init__(self, start: Callable[[], Awaitable[Graph]]) -> None:
        self._start = start

    def __repr__(self) -> str:
        return "<A graph not yet open: use `async with` or `await`, or graphlocal.sync.open>"

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            hint = f"; this is {repr(self)[1:-1].lower()}" if hasattr(Graph, name) else ""
            raise AttributeError(f"'Opening' object has no attribute {name!r}{hint}")

        def __enter__(self):
            raise TypeError("use `async with`, or else `with graphlocal.sync.open(...)`")

        def __exit__(self, *exception): ...

    def __await__(self) -> Generator[Any, None, Graph]:
        return self._start().__await__()

    async def __aenter__(self) -> Graph:
        self._graph = await self._start()
        return self._graph

    async def __aexit__(self, *exception: object) -> None:
        await self._graph.close()
