import subprocess
import sys
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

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


@pytest.mark.parametrize(
    ("broken", "test"),
    [
        (SortsSamples, "test_samples_are_uniform_and_in_random_order"),
        (SortsBatches, "test_lists_and_degrees"),
        (KeysByPosition, "test_names_and_keys"),
        (MiscountsVertices, "test_facts"),
    ],
)
def test_the_suite_catches_a_broken_backend(broken, test):
    async def make(graph):
        return broken(await open_backend(graph))

    suite = BackendConformance()
    with pytest.raises(AssertionError):
        getattr(suite, test)(make, suite.graphs()["random"])
