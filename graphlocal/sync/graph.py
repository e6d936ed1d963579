"""An open graph whose methods wait for their results."""

from __future__ import annotations

from collections.abc import Generator
from typing import TYPE_CHECKING, Any, Self, TypeVar, Unpack, overload

from graphlocal.api import graph as awaited
from graphlocal.api.graph import (
    DecidingOptions,
    DescribingOptions,
    LimitOptions,
    SamplingOptions,
    SuggestingOptions,
)
from graphlocal.backends.base import GraphFacts
from graphlocal.cost import Cost
from graphlocal.oracles.catalog.base import OracleSpec
from graphlocal.sync.arguments import changes_for_loop
from graphlocal.sync.loop import iterate, run
from graphlocal.sync.oracle import Oracle
from graphlocal.sync.status import Status

if TYPE_CHECKING:
    from graphlocal.backends.versions.changes import Changes
    from graphlocal.estimators.description import Description
    from graphlocal.estimators.quantities.base import Estimable
    from graphlocal.estimators.results import Estimate
    from graphlocal.estimators.suggestion.search import Suggestion
    from graphlocal.testers.base import Property
    from graphlocal.testers.verdict import Verdict

ValueT = TypeVar("ValueT")


class Graph:
    """`graphlocal.Graph` without ``await``. Get one from `graphlocal.sync.open`.

    Any number of threads may use it at once. Close it with `close` or by ``with``, or leave it
    open until the program ends.
    """

    def __init__(self, inner: awaited.Graph) -> None:
        self._inner = inner

    @property
    def facts(self) -> GraphFacts:
        """What the backend knows without reading. For a table in SQL, see `count`."""
        return self._inner.facts

    @property
    def cost(self) -> Cost:
        """Everything that has been read through this handle so far."""
        return self._inner.cost

    @property
    def version(self) -> int | None:
        """Which state of a graph that can change this handle sees."""
        return self._inner.version

    def count(self) -> GraphFacts:
        """`facts` with the number of vertices as it is now. A table in SQL is scanned for it."""
        return run(self._inner.count, Status("Counting"))

    def is_latest(self) -> bool:
        """False once a stored graph's file has a newer version, or has been replaced."""
        return self._inner.is_latest()

    def latest(self) -> Graph:
        """Open a stored graph's newest version."""
        return Graph(run(self._inner.latest))

    def with_changes(self, changes: Changes) -> Graph:
        """What if: this graph as `changes` would leave it. Nothing is written anywhere."""
        source = changes_for_loop(changes)
        return Graph(run(lambda: self._inner.with_changes(source), Status("Applying changes")))

    @overload
    def oracle(
        self, oracle: OracleSpec[ValueT], /, **limits: Unpack[LimitOptions]
    ) -> Oracle[ValueT]: ...
    @overload
    def oracle(self, oracle: str, /, **options: Any) -> Oracle[Any]: ...
    def oracle(self, oracle: Any, /, **options: Any) -> Oracle[Any]:
        """An oracle, as ``oracle("matching", phases=3)`` or ``oracle(Matching(phases=3))``."""
        return Oracle(self._inner.oracle(oracle, **options))

    @overload
    def estimate(self, quantity: Estimable, /, **options: Unpack[SamplingOptions]) -> Estimate: ...
    @overload
    def estimate(self, quantity: str, /, **options: Any) -> Estimate: ...
    def estimate(self, quantity: Any, /, **options: Any) -> Estimate:
        """An interval for a quantity of the graph, or for the size of an oracle's solution."""
        return run(lambda: self._inner.estimate(quantity, **options), self._status("Estimating"))

    @overload
    def stream_estimate(
        self, quantity: Estimable, /, **options: Unpack[SamplingOptions]
    ) -> Generator[Estimate, None, None]: ...
    @overload
    def stream_estimate(
        self, quantity: str, /, **options: Any
    ) -> Generator[Estimate, None, None]: ...
    def stream_estimate(self, quantity: Any, /, **options: Any) -> Generator[Estimate, None, None]:
        """The intervals of `estimate` as they narrow. It is sound to stop at any of them."""
        return iterate(self._inner.stream_estimate(quantity, **options))

    @overload
    def test(self, what: Property, /, **options: Unpack[DecidingOptions]) -> Verdict: ...
    @overload
    def test(self, what: str, /, **options: Any) -> Verdict: ...
    def test(self, what: Any, /, **options: Any) -> Verdict:
        """A verdict on a property, as ``test("treewidth", width=3)`` or ``test(Planar())``."""
        return run(lambda: self._inner.test(what, **options), self._status("Testing"))

    def suggest(self, **options: Unpack[SuggestingOptions]) -> Suggestion:
        """A `spanning-graph` method and parameters that keep at most (1 + `epsilon`) n edges."""
        return run(lambda: self._inner.suggest(**options), self._status("Trying methods"))

    def describe(self, **options: Unpack[DescribingOptions]) -> Description:
        """A first look: degrees, hubs, clustering, small components, and what is cheap to ask."""
        return run(lambda: self._inner.describe(**options), self._status("Describing"))

    def close(self) -> None:
        """End the questions under way, and release what `open` opened."""
        run(self._inner.close)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return repr(self._inner)

    def _status(self, stage: str) -> Status:
        return Status(stage, lambda: self.cost)
