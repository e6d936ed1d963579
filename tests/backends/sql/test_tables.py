"""A table as it is gives the answers of the same edges in memory and on disk."""

import json
import subprocess
import sys
import uuid

import networkx as nx
import numpy as np
import pytest

import graphlocal
from graphlocal.backends.sql import sampling
from graphlocal.importing.resolve import open_backend
from graphlocal.testing.samples import lists_of
from tests.backends.reading import read_lists


async def lists(source):
    backend = await open_backend(source)
    try:
        await backend.facts()
        return await read_lists(backend)
    finally:
        await backend.close()


async def assert_is(url, expected, folder):
    """In place, by single questions that read ahead, and imported."""
    assert await lists(url) == lists_of(expected)
    await graphlocal.import_graph(url, folder / "copy.glg")
    assert await lists(folder / "copy.glg") == lists_of(expected)
    for v in expected:
        backend = await open_backend(url)
        backend.lists_per_trip = 20
        async with graphlocal.open(backend) as graph:
            near = await graph.oracle("neighborhood", hops=2).ask(v)
        await backend.close()
        assert set(near.members) == set(nx.ego_graph(expected, v, 2)) - {v}


def command(*words):
    line = [sys.executable, "-m", "graphlocal", *words]
    return subprocess.run(line, capture_output=True, text=True, check=True)


async def test_directions_repeats_loops_and_nulls(tables, tmp_path):
    rows = [(1, 2), (2, 1), (1, 2), (3, 2), (4, 4), (5, None), (None, 6), (None, None), (3, 3)]
    expected = nx.Graph([(1, 2), (2, 3)])
    expected.add_nodes_from([4, 5, 6])
    await assert_is(tables.url(**tables.edges(rows, "a integer, b bigint")), expected, tmp_path)


@pytest.mark.parametrize(
    ("merge", "weight"), [("min", 0.1), ("max", 0.3), ("sum", 0.1 + 0.2 + 0.3)]
)
async def test_weights_merge(tables, tmp_path, merge, weight):
    rows = [(1, 2, 0.3), (2, 1, 0.1), (1, 2, 0.2), (2, 3, 7), (3, 3, None)]
    names = tables.edges(rows, "a int, b int, w real")
    url = tables.url(**names, weight="w", merge=merge)
    assert (await lists(url))[1][2] == pytest.approx(weight)
    await graphlocal.import_graph(url, tmp_path / "copy.glg")
    assert await lists(tmp_path / "copy.glg") == await lists(url)


async def test_a_null_weight_is_named(tables, tmp_path):
    url = tables.url(**tables.edges([(1, 2, None)], "a int, b int, w real"), weight="w")
    for reading in (lists(url), graphlocal.import_graph(url, tmp_path / "copy.glg")):
        with pytest.raises(graphlocal.DataError, match="between 1 and 2 is null"):
            await reading


async def test_kinds_with_two_tables_of_vertices_and_filters(tables, tmp_path):
    tables.run("CREATE TABLE users (id int PRIMARY KEY, age int)")
    tables.run("CREATE TABLE items (code text PRIMARY KEY)")
    tables.insert("users", [(1, 30), (2, 12), (3, 40), (4, None)])
    tables.insert("items", [("1",), ("x",), ("unsold",)])
    rows = [(1, "1", "1.50"), (1, "x", "1.50"), (2, "x", "1.50"), (3, "x", "1.5"), (9, "x", "1.50")]
    names = tables.edges([*rows, (3, "gone", "1.50")], "a int, b text, tag text")
    names |= {"kinds": "user,item", "vertices": ["users", "items"], "key": ["id", "code"]}
    url = tables.url(**names, where="users.age>=17.5", edge_where="tag=1.50")
    expected = nx.Graph([("user:1", "item:1"), ("user:1", "item:x")])
    expected.add_nodes_from(["user:3", "item:unsold"])
    await assert_is(url, expected, tmp_path)
    async with graphlocal.open(url) as graph:
        with pytest.raises(graphlocal.UnknownVertexError, match="'user:3'"):
            await graph.oracle("matching").ask(3)
        assert (await graph.count()).kinds == {"user": 2, "item": 3}


async def test_dates_filter(tables, tmp_path):
    names = tables.edges([], "a int, b int, at timestamp")
    rows = "(1, 2, '2020-01-01 09:00:00'), (2, 3, '2020-01-01 11:00:00')"
    tables.run(f"INSERT INTO {names['table']} VALUES {rows}")
    await assert_is(
        tables.url(**names, edge_where="at>2020-01-01T10:00"), nx.Graph([(2, 3)]), tmp_path
    )


async def test_names_and_values_never_become_sql(tables, tmp_path):
    table, column = 'a"; DROP TABLE x; --.b', "from $1 ?1 %s {}"
    sql = '"' + table.replace('"', '""') + '"'
    tables.run(f'CREATE TABLE {sql} ("{column}" text, "To" text, note text)')
    tables.run(f'CREATE INDEX one ON {sql} ("{column}")')
    tables.run(f'CREATE INDEX other ON {sql} ("To")')
    odd = ["'; --", "tab\there", "line\nbreak", "\\N", "", "{a,b}"]
    for u, v in nx.utils.pairwise(odd):
        values = ", ".join("'" + text.replace("'", "''") + "'" for text in (u, v, "x' OR 'a'='a"))
        tables.run(f"INSERT INTO {sql} VALUES ({values})")
    tables.run(f"INSERT INTO {sql} VALUES ('left', 'out', 'other')")
    url = tables.url(table=table, source=column, target="to", edge_where="note=x' OR 'a'='a")
    await assert_is(url, nx.path_graph(odd), tmp_path)
    async with graphlocal.open(url) as graph:
        with pytest.raises(graphlocal.UnknownVertexError):
            await graph.oracle("matching").ask("nul\0")


async def test_uuids_in_a_schema(postgres, tmp_path):
    ids = [uuid.UUID(int=i * 2**120 + 10) for i in range(4)]
    postgres.run('CREATE SCHEMA "My App"')
    postgres.run('SET search_path = "My App"')
    postgres.edges(nx.path_graph(ids).edges, "a uuid, b uuid", name="links")
    url = postgres.url(table='"My App".Links', source="a", target="b")
    await assert_is(url, nx.path_graph(map(str, ids)), tmp_path)
    async with graphlocal.open(url) as graph:
        for name in ("no uuid", str(ids[0]).upper(), 5):
            with pytest.raises(graphlocal.UnknownVertexError):
                await graph.oracle("matching").ask(name)


@pytest.mark.parametrize(
    "column", ["citext", "text COLLATE blind", "char(5)", "varchar(3)", "sqlite"]
)
async def test_names_compare_bytewise(request, column, tmp_path, monkeypatch):
    tables = request.getfixturevalue("sqlite" if column == "sqlite" else "postgres")
    if column == "sqlite":
        column = "text COLLATE NOCASE"
    else:
        tables.run("CREATE EXTENSION citext")
        blind = "provider = icu, locale = 'und-u-ks-level2', deterministic = false"
        tables.run(f"CREATE COLLATION blind ({blind})")
    names = tables.edges([], f"a {column}, b {column}")
    tables.run(
        f"INSERT INTO {names['table']} VALUES ('ann', 'Ann'), ('ANN', 'bob'), ('Bob', 'ann')"
    )
    url, expected = tables.url(**names), nx.Graph([("ann", "Ann"), ("ANN", "bob"), ("Bob", "ann")])
    await assert_is(url, expected, tmp_path)
    monkeypatch.setattr(sampling, "_MOST_LISTED_ANYWAY", 0)
    backend = await open_backend(url)
    assert set(await backend.sample(100, np.random.default_rng(0))) == set(expected)
    assert not (await backend.locate(["aNN", "ann ", "annex"]))[1].any()
    await backend.close()


async def test_sqlite_columns_hold_anything(sqlite, tmp_path):
    mixed = sqlite.edges([(1, "1"), ("1", "007"), (7, "x"), ("x", 1)], "a, b")
    await assert_is(sqlite.url(**mixed), nx.Graph([(1, "007"), (7, "x"), ("x", 1)]), tmp_path)
    from_pandas = sqlite.edges([(1, 2.0), (2, None)], "a integer, b real")
    await assert_is(sqlite.url(**from_pandas), nx.Graph([(1, 2)]), tmp_path)
    with pytest.raises(graphlocal.DataError, match=r"1\.5"):
        await lists(sqlite.url(**sqlite.edges([(1, 1.5), (1, 2)])))
    with pytest.raises(graphlocal.UsageError, match="blobs"):
        await lists(sqlite.url(**sqlite.edges([(b"a", b"b")], "a, b")))


async def test_a_view_of_two_tables(tables, tmp_path):
    one, other = (tables.edges([row])["table"] for row in ((1, 2), (2, 3)))
    tables.run(f"CREATE VIEW both_ AS SELECT * FROM {one} UNION ALL SELECT * FROM {other}")
    url = tables.url(table="both_", source="a", target="b")
    await assert_is(url, nx.path_graph([1, 2, 3]), tmp_path)


async def test_a_view_that_reads_the_clock(tables):
    table = tables.edges([(1, 2)])["table"]
    tables.run(
        f"CREATE VIEW recent AS SELECT * FROM {table} WHERE CURRENT_TIMESTAMP > '2000-01-01'"
    )
    url = tables.url(table="recent", source="a", target="b", changes="follow")
    async with graphlocal.open(url) as graph:
        assert bool(graph.facts.warnings) == (tables.dialect == "sqlite")
        assert all([(await graph.oracle("matching").ask(1)).cost.lists for _ in range(2)])


async def test_partitions_and_materialized_views(postgres, tmp_path):
    postgres.run("CREATE TABLE parts (a int, b int) PARTITION BY HASH (a)")
    for rest in (0, 1):
        postgres.run(
            f"CREATE TABLE p{rest} PARTITION OF parts FOR VALUES WITH (MODULUS 2, REMAINDER {rest})"
        )
    postgres.insert("parts", nx.path_graph(6).edges)
    postgres.run("CREATE MATERIALIZED VIEW kept AS SELECT * FROM parts")
    for table in ("parts", "kept"):
        for column in "ab":
            postgres.run(f"CREATE INDEX ON {table} ({column})")
        await assert_is(
            postgres.url(table=table, source="a", target="b"), nx.path_graph(6), tmp_path
        )


@pytest.mark.parametrize("through_view", [False, True])
async def test_a_missing_index_prints_the_statement_that_mends_it(tables, tmp_path, through_view):
    rows = nx.path_graph(20_000).edges
    names = tables.edges(rows, "a int, b int, PRIMARY KEY (a, b)", name="links", indexed="")
    if through_view:
        tables.run("CREATE VIEW shown AS SELECT * FROM links")
        names["table"] = "shown"
    with pytest.raises(graphlocal.UsageError, match=r"no index starts with \w+\.b,") as refusal:
        await graphlocal.open(tables.url(**names))
    assert (await graphlocal.import_graph(tables.url(**names), tmp_path / "a.glg")).edges == len(
        rows
    )
    tables.run(str(refusal.value).splitlines()[-1])
    async with graphlocal.open(tables.url(**names)) as graph:
        assert (await graph.oracle("triangles").ask(5)).value == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"table": "linsk"}, "no table 'linsk'. Did you mean links"),
        ({"source": "aa"}, "no column of links named 'aa'"),
        ({"edge_where": "c>1"}, "no column of links named 'c'"),
        ({"vertices": "people"}, "no table 'people'"),
        ({"where": "a>1"}, "edges have edge_where"),
        ({"kinds": "user"}, "two different words"),
        ({"changes": "ignore"}, "snapshot or follow"),
        ({"tabel": "links"}, "'tabel' is not one of"),
    ],
)
async def test_mistakes_are_named(tables, change, message):
    with pytest.raises(graphlocal.UsageError, match=message):
        await graphlocal.open(tables.url(**tables.edges([(1, 2)], name="links") | change))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"edge_where": "a>soon"}, "soon"),
        ({"target": "f"}, "cannot name vertices"),
        ({"target": "t"}, "different types"),
        ({"weight": "t"}, "not a number"),
    ],
)
async def test_wrong_types_are_named(postgres, change, message):
    names = postgres.edges([(1, 2, 0.5, "x")], "a int, b int, f float8, t text")
    with pytest.raises(graphlocal.UsageError, match=message):
        await graphlocal.open(postgres.url(**names | change))


def make_shop(tables):
    tables.run("CREATE TABLE customers (id int PRIMARY KEY, referrer int REFERENCES customers)")
    tables.run("CREATE TABLE products (sku int PRIMARY KEY, title text)")
    tables.run(
        "CREATE TABLE orders (id int PRIMARY KEY, customer_id int REFERENCES customers, "
        "product_id int REFERENCES products)"
    )
    tables.insert("customers", [(1, None), (2, 1)])
    tables.insert("products", [(1, "a"), (2, "b"), (3, "c")])
    tables.insert("orders", [(1, 1, 1), (2, 2, 1)])


def test_info_lists_urls_that_work(tables, monkeypatch):
    make_shop(tables)
    secret = tables.address.partition("@")[0].rpartition(":")[2]
    monkeypatch.setenv("PGUSER", tables.address.partition("//")[2].partition(":")[0])
    monkeypatch.setenv("PGPASSWORD", secret)
    listed = command("info", tables.url())
    assert "orders (customer_id, product_id)" in listed.stdout
    assert tables.dialect == "sqlite" or secret not in listed.stdout
    sizes = {}
    for found in json.loads(command("info", tables.url(), "--json").stdout)["graphs"]:
        for statement in found["missing_indexes"]:
            tables.run(statement)
        facts = json.loads(command("info", found["url"], "--json").stdout)
        sizes[found["table"]] = facts["vertices"], facts.get("kinds"), facts.get("warnings")
    assert sizes == {
        "customers": (2, None, None),
        "orders": (5, {"customer": 2, "product": 3}, None),
    }


async def test_two_kinds_read_as_one_are_doubted(tables, tmp_path):
    make_shop(tables)
    tables.run("CREATE TABLE copied AS SELECT * FROM orders")
    for table in ("orders", "copied"):
        names = {"table": table, "source": "customer_id", "target": "product_id"}
        report = await graphlocal.import_graph(tables.url(**names), tmp_path / "a.glg")
        assert "kinds=customer,product" in report.warnings[0]
        url = tables.url(**names, kinds="none")
        assert not (await graphlocal.import_graph(url, tmp_path / "a.glg")).warnings


async def test_a_solution_is_written_as_a_table(tables):
    source = nx.gnm_random_graph(60, 90, seed=1)
    url = tables.url(**tables.store(source))
    async with graphlocal.open(source) as memory, graphlocal.open(url) as graph:
        colours = {a.item: a.value for a in await memory.oracle("coloring").ask_many(source)}
        mates = {a.item: a.value for a in await memory.oracle("matching").ask_many(source)}
        await graphlocal.write_back(graph.oracle("coloring"), "result")
        assert dict(tables.run("SELECT vertex, value FROM result")) == colours
        with pytest.raises(graphlocal.UsageError, match="--overwrite"):
            await graphlocal.write_back(graph.oracle("matching"), "result")
        for _ in range(2):
            report = await graphlocal.write_back(graph.oracle("matching"), "result", overwrite=True)
            pairs = tables.run("SELECT a, b FROM result")
            assert len(pairs) == report.written
            assert dict(pairs) | {b: a for a, b in pairs} == {
                v: u for v, u in mates.items() if u is not None
            }


async def test_writing_is_all_or_nothing_and_spares_the_graph(tables):
    names = tables.edges([(1, 1), (2, 1), (3, 2)])
    tables.run("CREATE TABLE result (old int)")
    tables.insert("result", [(7,)])

    def fail(stage, done, total):
        if stage == "Writing" and done:
            raise KeyError

    url = tables.url(**names, kinds="user,item", changes="follow")
    large = tables.url(**tables.store(nx.path_graph(3000)), changes="follow")
    async with graphlocal.open(url) as graph, graphlocal.open(large) as other:
        with pytest.raises(graphlocal.UsageError, match="part of the graph"):
            await graphlocal.write_back(graph.oracle("matching"), names["table"], overwrite=True)
        with pytest.raises(KeyError):
            await graphlocal.write_back(
                other.oracle("coloring"), "result", overwrite=True, progress=fail
            )
        assert tables.run("SELECT old FROM result") == [(7,)]
        await graphlocal.write_back(graph.oracle("matching"), "pairs")
        await graphlocal.write_back(graph.oracle("independent-set"), "chosen")
    assert (3, 2) in tables.run("SELECT a, b FROM pairs")
    assert tables.run("SELECT count(*) FROM chosen WHERE kind = 'item' AND vertex = 2") == [(1,)]


@pytest.mark.parametrize(
    ("column", "kept", "dropped", "rule"),
    [
        ("real", 1735000000.5, 1635000000.5, "t>=2024-01-01"),
        ("timestamp", 1735000001, None, "t>=2024-01-01"),
        ("real", 2460500.5, 2450000.5, "t>=2024-01-01"),
        ("real", 0.2, 0.9, "t<.5"),
        ("int", 7, 50, "t<08"),
        ("int", 7, 50, "t<'18'"),
        ("boolean", 1, 0, "t=True"),
        ("text", "10", "4", "t>=5"),
        ("text", "10", "", "t>=5"),
        ("text", "9", "10", "t>='5'"),
        ("", "2025", "2020", "t>=2024"),
        ("text", "0150", "150", "t=0150"),
        ("", "x", 3, "t=x"),
    ],
)
async def test_sqlite_filters_read_each_value_by_what_it_is(sqlite, column, kept, dropped, rule):
    names = sqlite.edges([(1, 2, kept), (3, 4, dropped)], f"a int, b int, t {column}")
    assert await lists(sqlite.url(**names, edge_where=rule)) == lists_of(nx.Graph([(1, 2)]))


@pytest.mark.parametrize(
    ("value", "rule"),
    [(1735000000000, "t>2024-01-01"), (20240102, "t>2024-01-01"), ("n/a", "t>1"), (3, "t>old")],
)
async def test_sqlite_filters_refuse_what_they_cannot_compare(sqlite, value, rule):
    names = sqlite.edges([(1, 2, value)], "a int, b int, t")
    with pytest.raises(graphlocal.DataError, match=f"{value}'? where"):
        await lists(sqlite.url(**names, edge_where=rule))


async def test_whole_floats_stay_integers_beside_text(sqlite, tmp_path):
    names = sqlite.edges([(1, 2), (2, 3), ("n/a", 1)], "a integer, b real")
    await assert_is(sqlite.url(**names), nx.Graph([(1, 2), (2, 3), ("n/a", 1)]), tmp_path)
    url = sqlite.url(**sqlite.edges([("x", 1.5), (1.5, "z")], "a, b"))
    for reading in (lists(url), graphlocal.import_graph(url, tmp_path / "copy.glg")):
        with pytest.raises(graphlocal.DataError, match=r"1\.5.? where a key"):
            await reading


async def test_postgresql_filters_that_would_mislead(postgres):
    names = postgres.edges([], "a int, b int, day date, t text")
    postgres.run(f"INSERT INTO {names['table']} VALUES (1, 2, '2024-01-02'), (3, 4, '2024-01-01')")
    url = postgres.url(**names, edge_where="day>=2024-01-01T12:00")
    assert await lists(url) == lists_of(nx.Graph([(1, 2)]))
    for rule, message in (("day>today", "would move"), ("t>=5", "is text")):
        with pytest.raises(graphlocal.UsageError, match=message):
            await lists(postgres.url(**names, edge_where=rule))


async def test_a_clock_is_found_under_other_views_and_functions(tables):
    table, now = tables.edges([(1, 2)])["table"], "CURRENT_TIMESTAMP"
    if tables.dialect == "postgresql":
        now = "my_time()"
        body = "'BEGIN RETURN now(); END'"
        tables.run(f"CREATE FUNCTION {now} RETURNS date STABLE LANGUAGE plpgsql AS {body}")
    tables.run(f"CREATE VIEW inner_ AS SELECT * FROM {table} WHERE {now} > '2000-01-01'")
    tables.run("CREATE VIEW outer_ AS SELECT * FROM inner_")
    url = tables.url(table="outer_", source="a", target="b", changes="follow")
    async with graphlocal.open(url) as graph:
        assert all([(await graph.oracle("matching").ask(1)).cost.lists for _ in range(2)])
        with pytest.raises(graphlocal.UsageError, match="part of the graph"):
            await graphlocal.write_back(graph.oracle("matching"), table, overwrite=True)
