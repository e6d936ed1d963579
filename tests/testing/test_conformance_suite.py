import subprocess
import sys
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from graphlocal import Adjacency
from graphlocal.backends.memory import MemoryBackend
from graphlocal.importing.resolve import open_backend
from graphlocal.testing import (
    BackendConformance,
    BackendWrapper,
    CountingBackend,
    ShuffledBackend,
    SuspendingBackend,
)


class TestWrappers(BackendConformance):
    supports_set_systems = True

    @pytest.fixture
    def make_backend(self):
        async def make(graph):
            return CountingBackend(SuspendingBackend(ShuffledBackend(await open_backend(graph))))

        return make


async def test_counts_are_what_was_served():
    backend = CountingBackend(MemoryBackend.from_networkx(nx.star_graph(4)), batch_size=2)
    await backend.neighbors(np.array([0, 1]))
    await backend.degrees(np.array([0, 1, 2]))
    assert (backend.lists, backend.entries, backend.queries, backend.round_trips) == (2, 5, 8, 2)
    assert [batch.tolist() for batch in backend.batches] == [[0, 1]]
    assert backend.resident() is None


async def test_lists_are_shuffled():
    backend = ShuffledBackend(MemoryBackend.from_networkx(nx.star_graph(30)))
    targets = (await backend.neighbors(np.array([0]))).targets.tolist()
    assert targets != sorted(targets) == list(range(1, 31))


def test_the_wrappers_do_not_need_pytest():
    script = "import sys, graphlocal.testing; sys.exit('pytest' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)


class SortsSamples(BackendWrapper):
    async def sample(self, count, rng):
        return np.sort(await super().sample(count, rng))


class SortsBatches(BackendWrapper):
    async def neighbors(self, vertices):
        return await super().neighbors(np.sort(vertices))


class KeysByPosition(BackendWrapper):
    async def keys(self, vertices):
        return vertices + 1


class MiscountsVertices(BackendWrapper):
    async def facts(self):
        return replace(await super().facts(), vertices=59)


def rebuilt(lists, keep):
    rows = np.split(lists.targets, lists.offsets[1:-1])
    return Adjacency.from_lists([keep(index, row).tolist() for index, row in enumerate(rows)])


class CutsAtAPage(BackendWrapper):
    async def neighbors(self, vertices):
        return rebuilt(await super().neighbors(vertices), lambda _, row: row[:65_536])


class MirrorsWithinABatch(BackendWrapper):
    """Keeps each edge at its lower end, and finds the other direction only by luck."""

    async def neighbors(self, vertices):
        def keep(index, row):
            return row[(row > vertices[index]) | np.isin(row, vertices)]

        return rebuilt(await super().neighbors(vertices), keep)


class FavoursLowIds(BackendWrapper):
    async def sample(self, count, rng):
        drawn = await super().sample(count, rng)
        return np.where(rng.random(count) < 0.02, drawn // 2, drawn)


class SwallowsErrors(BackendWrapper):
    is_closed = False

    async def close(self):
        self.is_closed = True

    async def before(self, method):
        if self.is_closed:
            raise ConnectionError

    async def neighbors(self, vertices):
        try:
            return await super().neighbors(vertices)
        except ConnectionError:
            return Adjacency.from_lists([[]] * len(vertices))


@pytest.mark.parametrize(
    ("broken", "test"),
    [
        (SortsSamples, "test_samples_are_uniform_and_in_random_order"),
        (SortsBatches, "test_lists_and_degrees"),
        (KeysByPosition, "test_names_and_keys"),
        (MiscountsVertices, "test_facts"),
        (CutsAtAPage, "test_a_list_longer_than_any_page_comes_whole"),
        (MirrorsWithinABatch, "test_lists_are_symmetric"),
        (FavoursLowIds, "test_samples_have_no_slight_bias"),
        (SwallowsErrors, "test_a_failed_read_raises"),
    ],
)
def test_the_suite_catches_a_broken_backend(broken, test):
    async def make(graph):
        return broken(await open_backend(graph))

    suite = BackendConformance()
    graphs = [] if broken is CutsAtAPage else [suite.graphs()["random"]]
    getattr(suite, test)(open_backend, *graphs)
    with pytest.raises(AssertionError):
        getattr(suite, test)(make, *graphs)
