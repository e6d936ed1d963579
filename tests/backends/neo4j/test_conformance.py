import pytest

from graphlocal.backends.set_system import SetSystem
from graphlocal.importing.resolve import open_backend
from graphlocal.testing import BackendConformance, samples
from tests.backends.reading import read_lists


def write_nodes(database, names):
    """Nodes under a new label, and the function that spells their keys."""
    label = database.new_label()
    spell = int if all(isinstance(name, int) for name in names) else str
    database.run(f"CREATE CONSTRAINT FOR (n:{label}) REQUIRE n.id IS UNIQUE")
    database.run(f"UNWIND $ids AS id CREATE (:{label} {{id: id}})", ids=[*map(spell, names)])
    return label, spell


def write_with_cypher(database, graph):
    if isinstance(graph, SetSystem):
        label, spell = write_nodes(database, graph.sets)
        other, spell_other = write_nodes(database, graph.elements)
        costs = graph.costs or {}
        edges = [(s, e, costs.get(s)) for s, members in graph.sets.items() for e in members]
        holder, parameters = "a", {"elements": other} | ({"cost": "w"} if costs else {})
    else:
        label, spell = other, spell_other = write_nodes(database, graph)
        edges = list(graph.edges(data="weight"))
        holder, parameters = "r", {"weight": "w"} if edges and edges[0][2] else {}
    database.run(
        f"UNWIND $edges AS e MATCH (a:{label} {{id: e[0]}}) MATCH (b:{other} {{id: e[1]}}) "
        f"CREATE (a)-[r:LINK]->(b) SET {holder}.w = e[2]",
        edges=[[spell(u), spell_other(v), w] for u, v, w in edges],
    )
    return database.url(label=label, type="LINK", **parameters)


class TestNeo4j(BackendConformance):
    supports_set_systems = True

    @pytest.fixture(scope="class")
    @classmethod
    def make_backend(cls, neo4j_database):
        urls = {}

        async def make(graph):
            content = repr(samples.lists_of(graph))
            if content not in urls:
                urls[content] = write_with_cypher(neo4j_database, graph)
            return await open_backend(urls[content])

        return make

    async def test_the_loader_keeps_the_graph(self, load_into_neo4j, graph):
        backend = await open_backend(await load_into_neo4j(graph))
        try:
            assert await read_lists(backend) == samples.lists_of(graph)
            facts, expected = await backend.facts(), await (await open_backend(graph)).facts()
            assert (facts.edges, facts.max_weight) == (expected.edges, expected.max_weight)
        finally:
            await backend.close()
