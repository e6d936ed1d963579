import networkx as nx
import pytest

import graphlocal
from graphlocal import DelegatingBackend
from graphlocal.backends.memory import MemoryBackend


class Named(DelegatingBackend):
    async def names(self, vertices):
        return vertices


class Watched(DelegatingBackend):
    async def neighbors(self, vertices):
        return await super().neighbors(vertices)


@pytest.mark.parametrize(("wrapper", "trips"), [(DelegatingBackend, 0), (Named, 0), (Watched, 1)])
async def test_the_arrays_are_read_directly_unless_that_would_go_around_a_method(wrapper, trips):
    async with graphlocal.open(wrapper(MemoryBackend.from_networkx(nx.empty_graph(2)))) as graph:
        assert (await graph.oracle("matching").ask(0)).cost.round_trips == trips
