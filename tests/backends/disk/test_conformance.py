import pytest

from graphlocal import import_graph
from graphlocal.backends.disk import DiskBackend
from graphlocal.testing import BackendConformance


class TestSmallStore(BackendConformance):
    supports_set_systems = True

    @pytest.fixture
    def make_backend(self, path):
        async def make(graph):
            await import_graph(graph, path)
            return DiskBackend(path)

        return make


@pytest.mark.usefixtures("mapped")
class TestMappedStore(TestSmallStore):
    pass


@pytest.mark.usefixtures("cold")
class TestColdStore(TestSmallStore):
    pass
