import asyncio
import gzip
import json
import shlex

import networkx as nx
import pytest
from click.testing import CliRunner

import graphlocal
from graphlocal.cli import cli

COST = {"queries", "lists", "round_trips", "coins", "cache_hits"}


def run(*arguments, input=None):
    return CliRunner().invoke(cli, list(map(str, arguments)), input=input, catch_exceptions=False)


def records(*arguments, input=None):
    result = run(*arguments, "--json", input=input)
    assert result.exit_code == 0, result.output
    return [json.loads(line) for line in result.stdout.splitlines()]


@pytest.fixture
def people(tmp_path):
    path = tmp_path / "people.csv"
    path.write_text("source,target\nann,007\n7,bo b\n")
    return path


def test_info(people):
    [facts] = records("info", people)
    assert (facts["vertices"], facts["edges"], facts["weighted"]) == (4, 2, False)
    assert records("info", people, "--no-header")[0]["edges"] == 3


def test_ask_from_arguments_and_from_stdin(people):
    answers = records("ask", "matching", people, "007", "7")
    assert [(a["item"], a["value"], a["decided"]) for a in answers] == [
        ("007", "ann", True),
        (7, "bo b", True),
    ]
    assert set(answers[0]["cost"]) == COST
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        piped = records("ask", "matching", people, "-", input="007\r\n\r\n7".encode(encoding))
        assert [a["value"] for a in piped] == ["ann", "bo b"]
    assert '"bo b"' in run("ask", "matching", people, "7").stdout


def test_export_agrees_with_ask_and_estimate():
    exported = {r["item"]: r["value"] for r in records("export", "independent-set", "grid:6x5")}
    assert sorted(exported) == list(range(30))
    assert records("ask", "independent-set", "grid:6x5", 8)[0]["value"] == exported[8]
    [result] = records("estimate", "independent-set", "grid:6x5", "--all")
    assert result["low"] == result["high"] == sum(exported.values())
    promised = "quantity low high estimate confidence vertices samples undecided method cost"
    assert set(promised.split()) <= set(result)


def test_undecided_answers_warn_and_succeed():
    result = run("ask", "matching", "grid:9x9", 40, "--budget", 1, "--json")
    assert result.exit_code == 0 and "ran out of budget" in result.stderr
    assert json.loads(result.stdout)["decided"] is False


def test_an_empty_graph(tmp_path):
    asyncio.run(graphlocal.import_graph(nx.Graph(), tmp_path / "empty.glg"))
    assert records("estimate", "matching", tmp_path / "empty.glg")[0]["high"] == 0
    assert records("export", "matching", tmp_path / "empty.glg") == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("ask matching grid:3x3 9", "no vertex 9"),
        ("ask matchng grid:3x3 0", "Did you mean matching"),
        ("ask matching missing.txt 0", "missing.txt"),
        ("ask matching missing.glg 0", "missing.glg"),
        ("ask matching grid:3x3 0 --phases 0", "phases must be at least 1"),
        ("ask matching grid:3x3 0 --order best", "one of random, degree"),
        ("ask independent-set grid:3x3 0 --phases 2", "--phases"),
        ("estimate matching grid:3x3 --epsilon nan", "epsilon must be"),
        ("estimate matching grid:3x3 --confidence 95", "confidence must be at most"),
        ("estimate coloring grid:3x3", "no size to estimate"),
        ("info grid:3", "grid:WIDTHxHEIGHT"),
    ],
)
def test_a_mistake_is_named_and_exits_with_2(arguments, message):
    result = run(*arguments.split())
    assert result.exit_code == 2 and message in result.stderr


def test_a_truncated_file_exits_with_1(tmp_path):
    packed = gzip.compress("".join(f"{v} {v * v}\n" for v in range(5000)).encode())
    (tmp_path / "cut.gz").write_bytes(packed[:-500])
    result = run("estimate", "matching", tmp_path / "cut.gz")
    assert result.exit_code == 1 and "cut.gz" in result.stderr and not result.stdout


@pytest.mark.parametrize("command", cli.list_commands(None))
def test_every_command_has_help_with_an_example(command):
    result = run(command, "--help")
    assert result.exit_code == 0 and f"graphlocal {command}" in result.stdout


def test_help_lists_an_oracles_own_flags():
    assert "--phases" in run("ask", "matching", "--help").stdout
    assert "--phases" not in run("ask", "clustering", "--help").stdout


def test_flags_may_come_before_the_name():
    before = records("ask", "--method", "matching", "vertex-cover", "grid:4x4", 5)
    assert before == records("ask", "vertex-cover", "grid:4x4", 5, "--method", "matching")


def test_a_printed_method_can_be_pasted_back():
    flags = ["--method", "partition", "--partition", "contraction rounds=2"]
    [first] = records("estimate", "vertex-cover", "grid:6x6", *flags)
    assert records("estimate", *shlex.split(first["method"]), "grid:6x6") == [first]


@pytest.mark.parametrize(
    "words",
    [
        *(
            f"partition --method {m}"
            for m in ("isolated", "evolving-set", "treewidth", "contraction")
        ),
        "vertex-cover --method partition --partition isolated",
        "weighted-matching --phases 3 --classes 4 --min-gain 0.5 --start empty",
        "min-spanning-graph --method boruvka",
    ],
)
def test_a_reference_method_comes_with_advice_and_stops_at_its_budget(words):
    items = ["500500", "500501"][: 1 + ("spanning" in words)]
    words = ["ask", *words.split(), "grid:1000x1000", *items, "--budget", "20", "--json"]
    result = CliRunner().invoke(cli, words)
    answer = json.loads(result.stdout)
    assert not answer["decided"] and answer["cost"]["lists"] <= 20
    assert "is a reference method" in result.stderr


@pytest.mark.parametrize("oracle", ["partition", "weighted-matching", "min-spanning-graph"])
def test_the_help_marks_reference_methods(oracle):
    assert "reference" in CliRunner().invoke(cli, ["ask", oracle, "--help"]).stdout
