import networkx as nx
import pytest

from graphlocal.backends.neo4j.loading import load_graph
from graphlocal.errors import DataError, UsageError
from graphlocal.importing.resolve import open_backend
from graphlocal.testing import samples
from tests.backends.reading import read_lists


@pytest.fixture
def url(neo4j_database):
    return neo4j_database.url(label=neo4j_database.new_label())


async def load(graph, url, **options):
    return await load_graph(await open_backend(graph), url, **options)


async def test_existing_nodes_are_joined_only_when_asked(url, open_url):
    await load(nx.path_graph(3), url)
    with pytest.raises(UsageError, match=r"already has 3 .* --append"):
        await load(nx.path_graph([1, 2, 3, 0]), url)
    assert await read_lists(await open_url(url)) == samples.lists_of(nx.path_graph(3))
    await load(nx.path_graph([1, 2, 3, 0]), url, append=True)
    backend = await open_url(url)
    assert await read_lists(backend) == samples.lists_of(nx.cycle_graph(4))
    assert (await backend.facts()).edges == 4
    with pytest.raises(DataError, match="are integers, but this graph has text names"):
        await load(nx.path_graph("ab"), url, append=True)


async def test_an_interrupted_import_is_refused_until_finished(url, open_url):
    def interrupt(stage, done, total):
        if stage == "Writing relationships":
            raise InterruptedError

    with pytest.raises(InterruptedError):
        await load(nx.path_graph(5), url, progress=interrupt)
    with pytest.raises(DataError, match="interrupted"):
        await open_url(url)
    await load(nx.path_graph(5), url, append=True)
    assert await read_lists(await open_url(url)) == samples.lists_of(nx.path_graph(5))


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ("&type=A&type=B", "one relationship type"),
        ("&weight=w", "has no weights"),
        ("&elements=E", "not a set system"),
    ],
)
async def test_a_url_that_does_not_fit_the_graph_is_refused(url, parameters, message):
    with pytest.raises(UsageError, match=message):
        await load(nx.path_graph(2), url + parameters)
