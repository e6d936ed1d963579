import pytest

from graphlocal.backends.sql import sampling
from graphlocal.importing.resolve import open_backend
from graphlocal.testing import BackendConformance, conformance, samples
from tests.plugins.sql import new_tables


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def database(request, tmp_path_factory):
    return new_tables(request.param, request, tmp_path_factory.mktemp("sql")), {}


class TestSql(BackendConformance):
    @pytest.fixture(params=["vertices", "edges", "view"])
    def make_backend(self, request, database, monkeypatch):
        tables, urls = database
        # As if the graphs were large, so that keys and slots are drawn.
        monkeypatch.setattr(sampling, "_MOST_LISTED_ANYWAY", 0)
        monkeypatch.setattr(conformance, "_MANY_SAMPLES", 40_000)

        async def make(graph):
            content = request.param, repr(samples.lists_of(graph))
            if content not in urls:
                names = tables.store(graph, with_vertices=request.param == "vertices")
                if request.param == "view":
                    table = names["table"]
                    tables.run(f"CREATE VIEW view_of_{table} AS SELECT * FROM {table}")
                    names["table"] = f"view_of_{table}"
                urls[content] = tables.url(**names)
            return await open_backend(urls[content])

        return make
