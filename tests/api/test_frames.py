"""Tables of pandas, Polars and Arrow as graphs, as items and as answers."""

import subprocess
import sys

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import graphlocal
from graphlocal import UndecidedError, UsageError, sync

BIG = 2**62 + 1
PURCHASES = {
    "when": ["mon", "tue", "wed", "thu"],
    "user_id": [1, 1, 2, BIG],
    "item_id": [1, 2, 2, 2],
    "stars": [5.0, 1.0, 4.0, 2.0],
}
READING = {"columns": ("user_id", "item_id"), "weight": "stars", "kinds": ("user", "item")}
TABLES = {"pandas": pd.DataFrame, "polars": pl.DataFrame, "lazy": pl.LazyFrame, "arrow": pa.table}
COLUMNS = {
    "pandas": pd.Series,
    "polars": pl.Series,
    "arrow": pa.array,
    "chunked": lambda values: pa.chunked_array([values[:1], values[1:]]),
}


@pytest.fixture(params=["pandas", "polars", "arrow"])
def rows(request):
    """`rows(answers)` gives the table that one library gets, as a dictionary of lists."""

    def convert(answers, **options):
        table = getattr(answers, f"to_{request.param}")(**options)
        if request.param == "pandas":
            return {c: [None if v is pd.NA else v for v in table[c].tolist()] for c in table}
        return table.to_dict(as_series=False) if request.param == "polars" else table.to_pydict()

    return convert


@pytest.mark.parametrize("library", TABLES)
def test_a_table_becomes_pairs_of_its_own_ids(library, rows):
    with sync.open(TABLES[library](PURCHASES), **READING) as graph:
        assert graph.facts.kinds == {"user": 3, "item": 2} and graph.facts.max_weight == 5
        pairs = graph.oracle("weighted-matching").ask_all().pairs()
    table = rows(pairs, by_kind=True)
    assert sorted(zip(table["user"], table["item"], strict=True)) == [(1, 1), (2, 2)]
    assert list(rows(pairs)) == ["source", "target", "value", "decided"]
    assert len({name.partition(":")[0] for name in rows(pairs)["source"]}) == 1


@pytest.mark.parametrize("library", TABLES)
def test_missing_names_in_a_table_are_refused_or_skipped(library):
    table = TABLES[library]({"a": ["x", "y", None], "b": ["y", "z", "x"]})
    with pytest.raises(graphlocal.DataError, match="row 3"):
        sync.open(table)
    with sync.open(table, skip_incomplete=True) as graph:
        assert graph.facts.edges == 2


def test_pandas_and_polars_need_no_arrow():
    script = """
import sys
sys.modules["pyarrow"] = None
import graphlocal, pandas, polars
for library in (pandas, polars):
    frame = library.DataFrame({"a": ["x", "y"], "b": [1, 2]})
    answers = graphlocal.sync.open(frame).oracle("matching").ask_many(frame["a"])
    print(answers.to_pandas()["value"].tolist(), answers.to_polars()["value"].to_list())
"""
    done = subprocess.run([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True)
    assert done.stdout == "['1', '2'] ['1', '2']\n" * 2


def test_large_ids_stay_integers_beside_nulls(rows):
    with sync.open([(BIG, BIG + 2)], with_changes=[("+", 7)]) as graph:
        answers = graph.oracle("matching").ask_many([BIG, 7, 8], unknown="mark")
        ranking = graph.oracle("personalized-pagerank").ask_many([BIG, 8], unknown="mark")
    assert rows(answers) == {
        "item": [BIG, 7, 8],
        "value": [BIG + 2, None, None],
        "decided": [True, True, False],
        "known": [True, True, False],
    }
    assert answers.to_pandas()["value"].dtype == "Int64"
    best, missing = rows(ranking)["value"]
    assert missing is None and BIG + 2 in [row["name"] for row in best]


def test_undecided_is_null_and_never_dropped_unasked(rows):
    with sync.open("grid:30x30") as graph:
        flags = graph.oracle("independent-set", budget=1, cold=True).ask_many(range(60))
        partners = graph.oracle("matching", budget=3, cold=True).ask_many(range(60))
    assert rows(flags)["value"] == [a.value if a.decided else None for a in flags]
    assert None in rows(flags)["value"] and flags.to_pandas()["value"].dtype == "boolean"
    with pytest.raises(UndecidedError, match="only_decided"):
        partners.pairs()
    found = {frozenset((a.item, a.value)) for a in partners if a.decided and a.value is not None}
    assert {frozenset(a.item) for a in partners.only_decided().pairs()} == found != set()
    with pytest.raises(UsageError, match="not independent-set"):
        flags.pairs()


def test_other_values_and_members(rows):
    with sync.open([(1, 2, 0.5), (2, "x", 2), (8, 9, 1)]) as graph:
        lengths = graph.oracle("distance").ask_many([(1, "x"), (1, 9)])
        near = graph.oracle("neighborhood", hops=1).ask_many([2, 8], members=True)
        nothing = graph.oracle("matching").ask_many([])
        forest = graph.oracle("spanning-graph").ask_all().pairs()
    assert rows(lengths)["value"] == [2.5, None] and rows(lengths)["target"] == ["x", "9"]
    assert [sorted(part) for part in rows(near)["members"]] == [["1", "x"], ["9"]]
    assert rows(nothing) == {"item": [], "value": [], "decided": []} and len(nothing.pairs()) == 0
    assert rows(forest)["value"] == [True] * 3


@pytest.mark.parametrize("library", COLUMNS)
def test_a_column_gives_the_items(library, rows):
    with sync.open(pd.DataFrame(PURCHASES), **READING) as graph:
        oracle = graph.oracle("weighted-matching")
        answers = oracle.ask_many(COLUMNS[library]([2, None, 1, 9]), kind="user", unknown="mark")
        streamed = oracle.stream(COLUMNS[library](["user:2", "item:1"]))
        assert [answer.value for answer in streamed] == ["item:2", "user:1"]
    assert rows(answers, by_kind=True) == {
        "user": [2, None, 1, 9],
        "item": [2, None, 1, None],
        "decided": [True, False, True, False],
        "known": [True, False, True, False],
    }


@pytest.mark.parametrize("library", TABLES)
def test_two_columns_give_edges(library):
    ends = TABLES[library]({"a": [1, BIG], "b": ["x", "y"]})
    with sync.open(ends) as graph:
        answers = graph.oracle("spanning-graph").ask_many(ends)
        assert [answer.item for answer in answers] == [(1, "x"), (BIG, "y")]
        with pytest.raises(UsageError, match="one column of names, not a table of 2"):
            graph.oracle("matching").ask_many(ends)
        with pytest.raises(UsageError, match="by_kind is for a graph with kinds"):
            answers.to_pandas(by_kind=True)
    with sync.open(ends, kinds=("a", "b")) as graph:
        assert graph.oracle("spanning-graph").ask_many(ends, kind=("a", "b")).values.all()
