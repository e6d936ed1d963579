import networkx as nx
import numpy as np
import pytest

from graphlocal.errors import UsageError
from graphlocal.importing.resolve import open_backend
from graphlocal.testing import BackendConformance


def grid(width, height):
    graph = nx.relabel_nodes(nx.grid_2d_graph(width, height), lambda xy: xy[1] * width + xy[0])
    graph.name = f"grid:{width}x{height}"
    return graph


class TestGrid(BackendConformance):
    def graphs(self):
        return {g.name: g for g in (grid(1, 1), grid(1, 5), grid(6, 1), grid(7, 4))}

    @pytest.fixture
    def make_backend(self):
        return lambda graph: open_backend(graph.name)


async def test_the_last_corner_of_a_huge_grid():
    side = 3 * 10**9
    backend = await open_backend(f"grid:{side}x{side}")
    last = side * side - 1
    assert (await backend.neighbors(np.array([last]))).targets.tolist() == [last - side, last - 1]
    assert (await backend.sample(100, np.random.default_rng(0))).max() > last // 2


@pytest.mark.parametrize("url", ["grid:", "grid:5", "grid:0x4", "grid:-1x4", f"grid:{2**62}x2"])
async def test_a_bad_grid_is_refused(url):
    with pytest.raises(UsageError, match="grid"):
        await open_backend(url)
