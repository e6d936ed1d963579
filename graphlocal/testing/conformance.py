"""What every backend must do, as tests to inherit."""

import asyncio
import math
from collections import Counter
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import nullcontext, suppress
from itertools import pairwise
from typing import Any

import numpy as np
import pytest

from graphlocal.backends.base import Adjacency, Backend, Handles
from graphlocal.backends.csr import gather_lists
from graphlocal.backends.set_system import SetSystem
from graphlocal.names import Element, name_key, object_array, set_system_keys
from graphlocal.testing import samples
from graphlocal.testing.samples import Lists

MakeBackend = Callable[[Any], Awaitable[Backend]]
Check = Callable[[Backend, Lists], Awaitable[None]]

_MANY_SAMPLES = 400_000
"""Enough to notice that 2% of the samples come from one half of a small graph."""


class BackendConformance:
    """Subclass this in a pytest module, and give it the fixture `make_backend`.

    The fixture returns an async function that stores a simple NetworkX graph (or a `SetSystem`)
    by the store's own means, and returns a backend on it. No asyncio plug-in is needed::

        class TestMyBackend(BackendConformance):
            @pytest.fixture
            def make_backend(self, tmp_path):
                async def make(graph):
                    write_my_file(graph, tmp_path / "graph")
                    return MyBackend(tmp_path / "graph")

                return make
    """

    supports_text = True
    supports_weights = True
    supports_set_systems = False

    def graphs(self) -> dict[str, Any]:
        """The graphs to test with, by name. A backend that computes its graph overrides this."""
        return {
            **samples.integer_graphs(),
            **(samples.text_graphs() if self.supports_text else {}),
            **(samples.weighted_graphs() if self.supports_weights else {}),
            **(samples.set_systems() if self.supports_set_systems else {}),
        }

    async def break_store(self, backend: Backend) -> None:
        """Make reads fail. Override this to cut the connection or damage the files instead."""
        await backend.close()

    def pytest_generate_tests(self, metafunc: pytest.Metafunc) -> None:
        if "graph" in metafunc.fixturenames:
            graphs = self.graphs()
            metafunc.parametrize("graph", graphs.values(), ids=list(graphs))
        if "small_graph" in metafunc.fixturenames:
            graphs = {
                k: g for k, g in self.graphs().items() if 6 <= len(samples.lists_of(g)) <= 100
            }
            metafunc.parametrize("small_graph", list(graphs.values())[:2], ids=list(graphs)[:2])

    def test_facts(self, make_backend: MakeBackend, graph: Any) -> None:
        async def check(backend: Backend, lists: Lists) -> None:
            facts = await backend.facts()
            edges = sum(map(len, lists.values())) // 2
            weights = [w for row in lists.values() for w in row.values() if w is not None]
            assert facts.vertices == len(lists)
            assert facts.sets == (len(graph.sets) if isinstance(graph, SetSystem) else None)
            assert facts.weighted == bool(weights)
            if facts.edges is not None:
                assert facts.edges == edges if facts.edges_exact else facts.edges >= edges
            if facts.max_degree is not None:
                assert all(len(row) <= facts.max_degree for row in lists.values())
            assert facts.min_weight is None or all(w >= facts.min_weight for w in weights)
            assert facts.max_weight is None or all(w <= facts.max_weight for w in weights)

        _run(make_backend, graph, check)

    def test_names_and_keys(self, make_backend: MakeBackend, graph: Any) -> None:
        async def check(backend: Backend, lists: Lists) -> None:
            handles = await _handles(backend, list(lists))
            assert (await backend.names(handles)).tolist() == list(lists)
            assert (await backend.keys(handles)).tolist() == [_key(v, graph) for v in lists]
            integers = [name for name in lists if isinstance(name, int)]
            for spelling in ([str(name) for name in integers], np.array(integers, np.int64)):
                handles = await _handles(backend, spelling)
                assert (await backend.names(handles)).tolist() == integers

        _run(make_backend, graph, check)

    def test_unknown_names_are_not_found(self, make_backend: MakeBackend, graph: Any) -> None:
        async def check(backend: Backend, lists: Lists) -> None:
            # A text's key is an integer, but does not name that vertex.
            integers = [-77, 10**15, *(name_key(v) for v in lists if isinstance(v, str))]
            for unknown in (integers, ["no such vertex", "00", "", -77, 2**70]):
                names = [*unknown, *list(lists)[:3]]
                _, found = await backend.locate(names)
                assert found.tolist() == [name in lists for name in names]

        _run(make_backend, graph, check)

    def test_lists_and_degrees(self, make_backend: MakeBackend, graph: Any) -> None:
        async def check(backend: Backend, lists: Lists) -> None:
            with_repeats = [*reversed(lists), *list(lists)[:5]]
            for names in (with_repeats, with_repeats[:1], []):
                await _check_batch(backend, graph, lists, names)

        _run(make_backend, graph, check)

    def test_a_list_longer_than_any_page_comes_whole(self, make_backend: MakeBackend) -> None:
        async def check(backend: Backend, lists: Lists) -> None:
            await _check_batch(backend, graph, lists, [1, 0, len(lists) - 1])

        if "hub" not in self.graphs():
            pytest.skip("the backend computes its graphs")
        graph = samples.large_hub()
        _run(make_backend, graph, check)

    def test_lists_are_symmetric(self, make_backend: MakeBackend, graph: Any) -> None:
        async def check(backend: Backend, lists: Lists) -> None:
            names = list(lists)
            entries: dict[tuple[Any, Any], float | None] = {}
            # In the engine's batches: a backend may mirror only the edges that one call meets.
            size = min(backend.batch_size, 1 + len(names) // 7)
            for start in range(0, len(names), size):
                batch = names[start : start + size]
                rows = await _rows(backend, await backend.neighbors(await _handles(backend, batch)))
                for v, row in zip(batch, rows, strict=True):
                    entries |= {(v, u): weight for u, weight in row.items()}
            assert entries == {(u, v): weight for (v, u), weight in entries.items()}

        _run(make_backend, graph, check)

    def test_a_failed_read_raises(self, make_backend: MakeBackend, small_graph: Any) -> None:
        async def check(backend: Backend, lists: Lists) -> None:
            handles = await _handles(backend, object_array(lists))
            await self.break_store(backend)
            degrees = [len(row) for row in lists.values()]

            async def lengths() -> Any:
                return np.diff((await backend.neighbors(handles)).offsets)

            async def scanned() -> Any:
                return np.array([sum([len(batch) async for batch in backend.scan()])])

            async def found() -> Any:
                return (await backend.locate(object_array(lists)))[1]

            reads = lengths(), backend.degrees(handles), scanned(), found()
            rights = degrees, degrees, [len(lists)], [True] * len(lists)
            served = await asyncio.gather(*reads, return_exceptions=True)
            for result, right in zip(served, rights, strict=True):
                assert isinstance(result, BaseException) or result.tolist() == right

        _run(make_backend, small_graph, check, is_broken=True)

    def test_calls_may_overlap(self, make_backend: MakeBackend, graph: Any) -> None:
        async def check(backend: Backend, lists: Lists) -> None:
            batches = [list(lists)[start:80:8] for start in range(8)]
            await asyncio.gather(*(_check_batch(backend, graph, lists, b) for b in batches))

        _run(make_backend, graph, check)

    def test_scan_and_its_shards(self, make_backend: MakeBackend, graph: Any) -> None:
        async def check(backend: Backend, lists: Lists) -> None:
            scanned = await _collect(backend, backend.scan())
            assert Counter(scanned) == Counter(list(lists))
            assert await _collect(backend, backend.scan()) == scanned
            shards = [await _collect(backend, backend.scan_shard(i, 3)) for i in range(3)]
            assert Counter(name for shard in shards for name in shard) == Counter(scanned)

        _run(make_backend, graph, check)

    def test_samples_are_uniform_and_in_random_order(
        self, make_backend: MakeBackend, graph: Any
    ) -> None:
        async def check(backend: Backend, lists: Lists) -> None:
            if not lists:
                return
            count = max(3000, 5 * len(lists))
            handles = await backend.sample(count, np.random.default_rng(1))
            again = await backend.sample(count, np.random.default_rng(1))
            assert len(handles) == count
            assert handles.tolist() == again.tolist(), "the same seed must give the same sample"
            index = {name: i for i, name in enumerate(lists)}
            drawn = np.array([index[name] for name in (await backend.names(handles)).tolist()])
            assert _looks_uniform(drawn, len(lists))
            # Sorting or grouping the sample would skew its first half.
            assert _looks_uniform(drawn[: count // 2], len(lists))

        _run(make_backend, graph, check)

    def test_samples_have_no_slight_bias(self, make_backend: MakeBackend, small_graph: Any) -> None:
        async def check(backend: Backend, lists: Lists) -> None:
            rng = np.random.default_rng(2)
            handles = (await _handles(backend, object_array(lists))).tolist()
            index = {handle: i for i, handle in enumerate(handles)}
            drawn = [(await backend.sample(_MANY_SAMPLES // 8, rng)).tolist() for _ in range(8)]
            assert _looks_uniform(np.array([index[v] for part in drawn for v in part]), len(lists))

        _run(make_backend, small_graph, check)

    def test_resident_arrays_agree(self, make_backend: MakeBackend, graph: Any) -> None:
        async def check(backend: Backend, lists: Lists) -> None:
            csr = backend.resident()
            if csr is None:
                return
            assert len(csr.offsets) == len(lists) + 1
            adjacency = gather_lists(csr, await _handles(backend, list(lists)))
            await _check_lists(backend, graph, adjacency, list(lists.values()))
            keys = (adjacency.targets if adjacency.keys is None else adjacency.keys).tolist()
            for start, stop in pairwise(adjacency.offsets):
                assert keys[start:stop] == sorted(keys[start:stop])

        _run(make_backend, graph, check)


def _run(make_backend: MakeBackend, graph: Any, check: Check, is_broken: bool = False) -> None:
    async def main() -> None:
        backend = await make_backend(graph)
        try:
            await backend.facts()
            await check(backend, samples.lists_of(graph))
        finally:
            with suppress(Exception) if is_broken else nullcontext():
                await backend.close()

    # A loop of its own leaves the current one, which a plug-in may manage, untouched.
    with asyncio.Runner(loop_factory=asyncio.new_event_loop) as runner:
        runner.run(main())


def _key(name: Any, graph: Any) -> int:
    if not isinstance(graph, SetSystem):
        return name_key(name)
    is_element = isinstance(name, Element)
    keys = np.array([name_key(name.name if is_element else name)])
    return int(set_system_keys(keys, is_element)[0])


async def _handles(backend: Backend, names: Any) -> Handles:
    handles, found = await backend.locate(names)
    assert found.tolist() == [True] * len(names)
    return handles


async def _collect(backend: Backend, batches: AsyncIterator[Handles]) -> list[Any]:
    return [name async for batch in batches for name in (await backend.names(batch)).tolist()]


async def _check_batch(backend: Backend, graph: Any, lists: Lists, names: list[Any]) -> None:
    handles = await _handles(backend, object_array(names))
    expected = [lists[name] for name in names]
    await _check_lists(backend, graph, await backend.neighbors(handles), expected)
    assert (await backend.degrees(handles)).tolist() == [len(row) for row in expected]


async def _rows(backend: Backend, adjacency: Adjacency) -> list[dict[Any, float | None]]:
    names = (await backend.names(adjacency.targets)).tolist()
    weights = [None] * len(names) if adjacency.weights is None else adjacency.weights.tolist()
    entries = list(zip(names, weights, strict=True))
    return [dict(entries[a:b]) for a, b in pairwise(adjacency.offsets)]


async def _check_lists(
    backend: Backend, graph: Any, adjacency: Adjacency, expected: list[dict[Any, float | None]]
) -> None:
    assert adjacency.offsets.dtype == np.int64
    assert adjacency.offsets.tolist() == np.cumsum([0, *map(len, expected)]).tolist()
    assert await _rows(backend, adjacency) == expected
    names = (await backend.names(adjacency.targets)).tolist()
    keys = adjacency.keys
    if keys is None:
        assert adjacency.targets.tolist() == names, "keys are needed where handles are not names"
        keys = await backend.keys(adjacency.targets)
    assert keys.tolist() == [_key(name, graph) for name in names]


def _looks_uniform(drawn: Any, population: int) -> bool:
    """Pearson's test, at a level that a fair sampler fails about once in 10^7 times."""
    expected = len(drawn) / population
    statistic = float(((np.bincount(drawn, minlength=population) - expected) ** 2).sum() / expected)
    # The chi-squared tail at e^-16, by Laurent and Massart, "Adaptive Estimation of a Quadratic
    # Functional by Model Selection".
    return statistic <= population + 2 * math.sqrt(16 * population) + 32
