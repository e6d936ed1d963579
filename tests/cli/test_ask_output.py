"""`ask` as CSV, and with unknown names marked."""

import csv
import io
import json

import pytest

from tests.cli.test_commands import records, run


def rows(*arguments, input=None):
    result = run("ask", *arguments, "--csv", input=input)
    assert result.exit_code == 0, result.output
    return list(csv.DictReader(io.StringIO(result.stdout)))


@pytest.fixture
def people(tmp_path):
    path = tmp_path / "people.csv"
    path.write_text('source,target\n=cmd(),"Zoë, Z"\nunknown,7\n', encoding="utf-8")
    return path


@pytest.mark.parametrize("oracle", ["matching", "coloring", "triangles", "personalized-pagerank"])
def test_the_cells_are_those_of_an_export(oracle, people):
    exported = run("export", oracle, people, "--format", "csv").stdout
    expected = {row["item"]: row["value"] for row in csv.DictReader(io.StringIO(exported))}
    asked = rows(oracle, people, "=cmd()", "Zoë, Z", "unknown", 7)
    assert {row["item"]: row["value"] for row in asked} == expected
    assert asked[0]["item"] == "'=cmd()"


def test_the_guard_can_be_left_off(people):
    assert rows("matching", people, "Zoë, Z", "--no-formula-guard")[0]["value"] == "=cmd()"


def test_pairs_and_places_have_their_own_columns():
    [far] = rows("distance", "grid:1x5", 0, 3)
    assert [far[name] for name in ("source", "target", "value")] == ["0", "3", "3"]
    assert json.loads(far["path"]) == [0, 1, 2, 3]
    [near] = rows("neighborhood", "grid:1x5", 0)
    assert (near["value"], near["members"], near["truncated"]) == ("2", "[1, 2]", "false")
    assert rows("personalized-pagerank", "grid:1x5", 0, 4, "--together")[0]["item"] == "[0, 4]"
    assert rows("spanning-graph", "grid:1x5", 0, 1)[0]["value"] == "true"


def test_unknown_names_are_marked_and_counted(people):
    question = ("matching", people, 7, "nobody", "--unknown", "mark")
    table = run("ask", *question)
    assert [line.split()[1] for line in table.stdout.splitlines()[1:]] == ['"unknown"', "unknown"]
    assert table.exit_code == 0 and "1 of 2 items is not in the graph" in table.stderr
    assert "budget" not in table.stderr
    assert [row["known"] for row in rows(*question)] == ["true", "false"]
    assert [record.get("known") for record in records("ask", *question)] == [None, False]
    assert run("ask", *question[:-2]).exit_code == 2


@pytest.mark.parametrize("oracle", ["distance", "spanning-graph"])
def test_unknown_pairs_are_marked(oracle):
    question = (oracle, "grid:1x5", 0, 9, 0, 1, "--unknown", "mark")
    assert [row["known"] for row in rows(*question)] == ["false", "true"]
    assert "unknown" in run("ask", *question).stdout.splitlines()[1]


def test_two_formats_are_refused():
    result = run("ask", "matching", "grid:2x2", 0, "--json", "--csv")
    assert result.exit_code == 2 and "not both" in result.stderr


def test_format_names_the_input_as_it_did_in_the_first_release(tmp_path):
    (tmp_path / "graph.csv").write_text("2 1\n2\n1\n")
    result = run("ask", "matching", tmp_path / "graph.csv", 1, "--format", "metis", "--csv")
    assert result.stdout.splitlines()[1].startswith("1,2,")
