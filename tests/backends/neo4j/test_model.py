"""From what a user's database holds to a simple graph, or to an error that says why not."""

import neo4j
import networkx as nx
import numpy as np
import pytest

import graphlocal
from graphlocal.backends.neo4j import Neo4jBackend, Neo4jOptions, cypher
from graphlocal.backends.neo4j.loading import load_graph
from graphlocal.errors import DataError, UnknownVertexError, UsageError
from graphlocal.importing.resolve import open_backend
from graphlocal.testing import samples
from tests.backends.reading import read_lists

TANGLE = """CREATE (a:V {id: 1}), (b:V {id: 2}), (c:V {id: 3}), (d:V {id: 4}),
    (a)-[:A {w: 5}]->(b), (a)-[:A {w: 2}]->(b), (b)-[:A {w: 0.5}]->(a),
    (a)-[:A {w: 9}]->(a), (d)-[:A {w: 9}]->(d), (c)-[:B {w: 7}]->(b),
    (c)-[:A {w: 1}]->(:V_other {id: 1})"""


@pytest.fixture
def tangle(create, neo4j_database):
    label = create(TANGLE)
    neo4j_database.labels.append(f"{label}_other")
    return lambda **parameters: neo4j_database.url(label=label, **parameters)


@pytest.mark.parametrize("supernode", [cypher.SUPERNODE, 1], ids=["packed", "streamed"])
async def test_relationships_follow_the_graph_model(tangle, open_url, monkeypatch, supernode):
    monkeypatch.setattr(cypher, "SUPERNODE", supernode)
    backend = await open_url(tangle())
    assert await read_lists(backend) == {1: {2: None}, 2: {1: None, 3: None}, 3: {2: None}, 4: {}}
    assert (await backend.degrees(np.arange(1, 6))).tolist() == [1, 2, 1, 0, -1]
    for merge, weight in [("min", 0.5), ("max", 5), ("sum", 7.5)]:
        lists = await read_lists(await open_url(tangle(weight="w", merge=merge)))
        assert lists == {1: {2: weight}, 2: {1: weight, 3: 7}, 3: {2: 7}, 4: {}}


async def test_types_choose_the_edges(tangle, open_url):
    only_b = await read_lists(await open_url(tangle(type="B")))
    assert only_b == {1: {}, 2: {3: None}, 3: {2: None}, 4: {}}
    assert len((await read_lists(await open_url(tangle(type=["A", "B"]))))[2]) == 2
    with pytest.raises(UsageError, match="has a relationship of type 'A,B'"):
        await open_url(tangle(type="A,B"))


async def test_a_supernode_is_read_whole(create, neo4j_database, open_url):
    leaves = cypher.SUPERNODE + 500
    star = "CREATE (hub:V {id: 0}) FOREACH (i IN range(1, $n) | CREATE (hub)-[:A]->(:V {id: i}))"
    backend = await open_url(neo4j_database.url(label=create(star, n=leaves)))
    lists = await backend.neighbors(np.array([7, 0, 8]))
    assert lists.offsets.tolist() == [0, 1, leaves + 1, leaves + 2]
    assert sorted(lists.targets[1:-1].tolist()) == list(range(1, leaves + 1))


async def test_a_missing_index_is_refused_with_the_statement_that_makes_it(
    neo4j_database, open_url
):
    label = neo4j_database.new_label()
    neo4j_database.run(f"CREATE (:{label} {{name: 'ann'}})")
    url = neo4j_database.url(label=label, key="name")
    with pytest.raises(UsageError, match="has no index") as caught:
        await open_url(url)
    neo4j_database.run(str(caught.value).splitlines()[1])
    assert await read_lists(await open_url(url)) == {"ann": {}}


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ("(:V {id: 1})-[:A]->(:V)", "missing its key 'id'"),
        ("(:V {id: 1}), (:V)", "missing its key 'id'"),
        ("(:V {name: 1})", "missing its key 'id'"),
        ("(:V {id: 1}), (:V {id: 1})", "duplicate key: 2 .* id = 1"),
        ("(:V {id: 1}), (:V {id: 'a'})", "mixes types, such as 'a' and 1"),
        ("(:V {id: 1}), (:V {id: 1.5}), (:V {id: 2})", "mixes types, such as 1 and 1.5"),
        ("(:V {id: true})", "holds True"),
    ],
)
async def test_a_bad_key_is_named(create, neo4j_database, open_url, nodes, message):
    url = neo4j_database.url(label=create(f"CREATE {nodes}"))
    with pytest.raises(DataError, match=message):
        await read_lists(await open_url(url))
    with pytest.raises(DataError, match=message):
        await (await open_url(url)).sample(200, np.random.default_rng(0))


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ("(:V {id: 1})-[:A]->(:V)", "missing its key"),
        ("(:V {id: 1})-[:A]->(:V {id: 2}), (:V {id: 1})", "duplicate key"),
        ("(:V {id: 2})<-[:A]-(:V {id: 1})-[:A]->(:V {id: 2})", "duplicate key"),
    ],
)
async def test_a_question_that_meets_a_bad_key_fails(create, neo4j_database, nodes, message):
    async with graphlocal.open(neo4j_database.url(label=create(f"CREATE {nodes}"))) as graph:
        with pytest.raises(DataError, match=message):
            await graph.oracle("matching").ask(1)


@pytest.mark.parametrize(("weight", "message"), [(None, "is missing"), ("3", "not a finite")])
async def test_a_bad_weight_is_named(create, neo4j_database, open_url, weight, message):
    label = create("CREATE (:V {id: 1})-[:A {w: $w}]->(:V {id: 2})", w=weight)
    with pytest.raises(DataError, match=f"between 1 and 2, .*{message}"):
        await read_lists(await open_url(neo4j_database.url(label=label, weight="w")))


async def test_an_element_in_no_set_is_named(create, neo4j_database, open_url):
    sets, elements = create("CREATE (:V {id: 1})"), create("CREATE (:V {id: 'x'})")
    with pytest.raises(DataError, match="the element 'x' is in no set"):
        await read_lists(await open_url(neo4j_database.url(label=sets, elements=elements)))


async def test_odd_labels_and_keys_stay_text(neo4j_database):
    odd = "`) DETACH DELETE n // 'é\" 東京 {$x}&#"
    source = nx.path_graph([odd, "'", "\\u0060", "\0", "7"])
    nx.set_edge_attributes(source, 2.0, "weight")
    url = neo4j_database.url(label=neo4j_database.new_label(odd), key=odd, weight=odd + "w")
    url = await load_graph(await open_backend(source), url + f"&type={neo4j_database.new_label()}`")
    backend = await open_backend(url)
    try:
        assert await read_lists(backend) == samples.lists_of(nx.relabel_nodes(source, {"7": 7}))
        assert len(set(await backend.sample(200, np.random.default_rng(0)))) == 5
        with pytest.raises(UnknownVertexError):
            await (await graphlocal.open(backend)).oracle("matching").ask("\ud800")
    finally:
        await backend.close()


async def test_a_name_that_cypher_would_unescape_is_refused(neo4j_database, open_url):
    with pytest.raises(UsageError, match="free of backslashes"):
        await open_url(neo4j_database.url(label="a\\u0060"))


async def test_the_applications_driver_stays_open(create, neo4j_database):
    options = Neo4jOptions(label=create("CREATE (:V {id: 1})-[:A]->(:V {id: 2})"), changes="ignore")
    async with neo4j.AsyncGraphDatabase.driver(
        neo4j_database.uri, auth=neo4j_database.auth, telemetry_disabled=True
    ) as driver:
        backend = Neo4jBackend(driver, options)
        async with graphlocal.open(backend) as graph:
            assert (await graph.oracle("matching").ask(1)).value == 2
        await backend.close()
        assert (await driver.execute_query("RETURN 1")).records[0][0] == 1
    with pytest.raises(UsageError, match="AsyncGraphDatabase"):
        Neo4jBackend(neo4j_database.driver, options)
