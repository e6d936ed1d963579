"""Choosing a graph in a database: labels as kinds, keys, filters, and help with the URL."""

import json
import re

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner
from scipy.stats import chisquare

import graphlocal
from graphlocal.cli import cli
from graphlocal.errors import DataError, UnknownVertexError, UsageError
from tests.backends.reading import read_lists
from tests.solving import solution

ROLES = [(f"p|{p}", m) for p, m in np.random.default_rng(0).integers(20, size=(50, 2)).tolist()]


class Movies:
    """People with names act in movies with numbers. Each has a year, and so has each role."""

    def __init__(self, database):
        self.database = database
        self.person, self.movie, self.role = (database.new_label(suffix) for suffix in "PMR")
        self.run("CREATE CONSTRAINT FOR (n:Person) REQUIRE n.name IS UNIQUE")
        self.run("CREATE CONSTRAINT FOR (n:Person) REQUIRE (n.year, n.name) IS UNIQUE")
        self.run("CREATE CONSTRAINT FOR (n:Movie) REQUIRE n.id IS UNIQUE")
        self.run(
            "UNWIND $roles AS role MERGE (p:Person {name: role[0], year: size(role[0])}) "
            "MERGE (m:Movie {id: role[1], year: date({year: 2000 + role[1]})}) "
            "CREATE (p)-[:ROLE {pay: role[1]}]->(m)",
            roles=ROLES,
        )

    def spelled(self, text):
        for name, own in (("Person", self.person), ("Movie", self.movie), ("ROLE", self.role)):
            text = text.replace(name, own)
        return text

    def run(self, query, **parameters):
        return self.database.run(self.spelled(query), **parameters)

    def url(self, rest="", start="label=Person&label=Movie&key=Person.name&type=ROLE"):
        return self.spelled(f"{self.database.url()}&{start}{rest}")

    def graph(self, roles=ROLES):
        return nx.Graph((f"{self.person}:{p}", f"{self.movie}:{m}") for p, m in roles)


@pytest.fixture(scope="module")
def movies(neo4j_database):
    return Movies(neo4j_database)


def edges_in(lists):
    return {frozenset((u, v)) for u in lists for v in lists[u]}


async def test_two_labels_give_the_answers_of_their_csv(movies, tmp_path):
    path = tmp_path / "roles.csv"
    path.write_text("source,target\n" + "".join(f"{p},{m}\n" for p, m in ROLES))
    await graphlocal.import_graph(path, tmp_path / "csv.glg", kinds=(movies.person, movies.movie))
    for oracle in ("matching", "independent-set", "coloring", "vertex-cover"):
        assert await solution(movies.url(), oracle) == await solution(tmp_path / "csv.glg", oracle)
    async with graphlocal.open(movies.url()) as graph, graphlocal.open(tmp_path / "csv.glg") as csv:
        assert graph.facts.kinds == csv.facts.kinds
        with pytest.raises(UnknownVertexError, match=f"did you mean '{movies.movie}:3'"):
            await graph.oracle("matching").ask(3)


async def test_filters_choose_vertices_and_edges_and_sampling_stays_uniform(movies, open_url):
    filters = "&where=Movie.year>=2005-01-01&where=Person.year=4&edge_where=ROLE.pay<15"
    backend = await open_url(movies.url(filters))
    lists = await read_lists(backend)
    assert lists.keys() == set(movies.graph((p, m) for p, m in ROLES)) - {
        *(f"{movies.movie}:{m}" for m in range(5)),
        *(f"{movies.person}:p|{p}" for p in range(10)),
    }
    kept = movies.graph((p, m) for p, m in ROLES if len(p) == 4 and 5 <= m < 15)
    assert edges_in(lists) == edges_in(kept)
    assert (await backend.facts()).vertices == len(lists)
    drawn = await backend.sample(50 * len(lists), np.random.default_rng(0))
    names, counts = np.unique(drawn, return_counts=True)
    assert set(names) == lists.keys() and chisquare(counts).pvalue > 1e-6


async def test_a_filters_value_stays_a_value_and_a_useless_one_is_named(movies, open_url):
    facts = await (await open_url(movies.url("&where=Person.name=x' OR true //"))).facts()
    assert facts.kinds[movies.person] == 0
    facts = await (await open_url(movies.url("&where=Movie.year>2005&edge_where=pey=1"))).facts()
    assert "compares with a number, but" in facts.warnings[0] and "a date" in facts.warnings[0]
    assert "has the property 'pey'" in facts.warnings[1]


async def test_composite_keys_and_element_ids_name_vertices(movies, open_url):
    keys = "key=Person.year&key=Person.name&key=Movie.elementId()"
    backend = await open_url(movies.url(start=f"label=Person&label=Movie&type=ROLE&{keys}"))
    assert "for this database only" in (await backend.facts()).warnings[0]
    ids = dict(movies.run("MATCH (m:Movie) RETURN m.id, elementId(m)"))
    expected = movies.graph((f"{len(p)}|" + p.replace("|", "\\|"), ids[m]) for p, m in ROLES)
    assert edges_in(await read_lists(backend)) == edges_in(expected)
    assert set(await backend.sample(2000, np.random.default_rng(0))) == set(expected)
    odd = [f"{movies.person}:3|p|1", f"{movies.person}:3", f"{movies.movie}:x", 7]
    assert not (await backend.locate(odd))[1].any()
    assert await solution(backend, "matching") == await solution(expected, "matching")


async def test_a_node_with_both_labels_is_one_vertex(create, neo4j_database, open_url):
    second = create()
    first = create(f"CREATE (:V:{second} {{id: 1}})-[:A]->(:{second} {{id: 2}})")
    backend = await open_url(neo4j_database.url(label=[first, second], type="A"))
    assert edges_in(await read_lists(backend)) == {frozenset((f"{first}:1", f"{second}:2"))}
    assert (await backend.facts()).kinds == {first: 1, second: 1}


async def test_relationships_that_leave_the_labels_are_refused_or_doubted(movies, open_url):
    url = movies.url(start="label=Person&key=name&type=ROLE")
    with pytest.raises(UsageError, match=f"all .* lead to :{movies.movie} nodes") as caught:
        await open_url(url)
    meant = re.search("mean '(.*)'", str(caught.value))[1]
    assert edges_in(await read_lists(await open_url(meant))) == edges_in(movies.graph())
    movies.run(
        "MATCH (a:Person), (b:Person) WHERE a <> b WITH a, b LIMIT 1 CREATE (a)-[:ROLE]->(b)"
    )
    try:
        [warning] = (await (await open_url(url)).facts()).warnings
        assert warning.startswith("most") and meant in warning
    finally:
        movies.run("MATCH (:Person)-[r]->(:Person) DELETE r")


def test_info_on_a_bare_url_gives_urls_that_open(movies):
    found = json.loads(CliRunner().invoke(cli, ["info", movies.database.uri, "--json"]).stdout)
    people = {
        "name": movies.person,
        "nodes": len(dict(ROLES)),
        "keys": [["name"], ["year", "name"]],
    }
    assert people in found["labels"] and found["types"][movies.role] == len(ROLES)
    [url] = [graph["url"] for graph in found["graphs"] if graph["type"] == movies.role]
    shown = CliRunner().invoke(cli, ["info", url]).stdout
    assert shown.startswith(f"{len(movies.graph())} vertices")


async def test_uncovered_elements_are_counted_and_can_be_left_out(movies):
    system = movies.url(start="label=Person&key=name&elements=Movie&element_key=id&type=ROLE")
    system += "&edge_where=pay>2"
    with pytest.raises(DataError, match=r"3 of the \d+ .* add uncovered=skip"):
        await solution(system, "set-cover")
    sets = {p: [m for q, m in ROLES if q == p and m > 2] for p, _ in ROLES}
    expected = await solution(graphlocal.SetSystem(sets), "set-cover")
    assert await solution(system + "&uncovered=skip", "set-cover") == expected


async def write(url, oracle, name, **options):
    async with graphlocal.open(url, seed=options.pop("seed", 0)) as graph:
        return await graphlocal.write_back(graph.oracle(oracle), name, **options)


async def test_a_solution_is_written_as_a_property_that_is_ours(movies):
    def stored():
        rows = movies.run("MATCH (n:Person) RETURN 'Person:' + n.name, n.chosen")
        return dict(rows + movies.run("MATCH (n:Movie) RETURN 'Movie:' + n.id, n.chosen"))

    movies.run("MATCH (n:Movie {id: 3}) SET n.chosen = 'mine'")
    with pytest.raises(UsageError, match=r"did not write.* --overwrite"):
        await write(movies.url(), "independent-set", "chosen")
    assert set(stored().values()) == {None, "mine"}
    with pytest.raises(UsageError, match="part of the graph itself"):
        await write(movies.url(), "independent-set", "name", overwrite=True)
    await write(movies.url(), "coloring", "chosen", overwrite=True)
    report = await write(movies.url(), "independent-set", "chosen")
    assert stored() == await solution(movies.graph(), "independent-set")
    assert report.written == len(movies.graph())


async def test_a_matching_is_written_as_relationships_even_after_a_failure(movies):
    def interrupt(stage, done, total):
        if stage == "Writing":
            raise InterruptedError

    name = movies.database.new_label()
    pairs = f"MATCH (p:Person)-[:{name}]-(m:Movie) RETURN 'Person:' + p.name, 'Movie:' + m.id"
    await write(movies.url(), "matching", name, seed=1)
    with pytest.raises(InterruptedError):
        await write(movies.url(), "matching", name, progress=interrupt)
    for _ in range(2):
        await write(movies.url(), "matching", name)
    mates = await solution(movies.graph(), "matching")
    expected = [[v, mate] for v, mate in mates.items() if mate and v.startswith(movies.person)]
    assert sorted(movies.run(pairs)) == sorted(expected)
    movies.run(f"MATCH (p:Person), (m:Movie) WITH p, m LIMIT 1 CREATE (p)-[:{name}]->(m)")
    with pytest.raises(UsageError, match="did not write"):
        await write(movies.url(), "matching", name)
    await write(movies.url(), "matching", name, overwrite=True)
    assert sorted(movies.run(pairs)) == sorted(expected)
