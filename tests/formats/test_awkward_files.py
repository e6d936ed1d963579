"""The files of tests/fixtures/inputs, as its expected.tsv says."""

import csv
import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from graphlocal.cli import cli

INPUTS = Path(__file__).parents[1] / "fixtures" / "inputs"
with (INPUTS / "expected.tsv").open() as table:
    ROWS = {row["file"]: row for row in csv.DictReader(table, delimiter="\t")}
del ROWS["long-names.parquet"]  # read under a cap, in test_expansion.py
REFUSED = {"points.adjlist": "blanks", "nodes.csv": "table of vertices", "empty.csv": "no edges"}


def imported(name, flags, folder):
    words = ["import", str(INPUTS / name), str(folder / "g.glg"), "--json", *flags]
    result = CliRunner().invoke(cli, words, catch_exceptions=False)
    report = json.loads(result.stdout or "{}")
    return (str(report.get("vertices")), str(report.get("edges"))), result


@pytest.mark.parametrize("name", sorted(ROWS.keys() - REFUSED.keys()))
def test_the_graph_or_the_flag_that_gives_it(name, tmp_path):
    row = ROWS[name]
    flags, expected = row["flags"].split(), (row["vertices"], row["edges"])
    counts, result = imported(name, flags, tmp_path)
    assert counts == expected, result.stderr
    counts, result = imported(name, [], tmp_path)
    assert counts == expected or all(flag in result.stderr for flag in flags if flag[:2] == "--")
    if counts != expected and result.exit_code == 0:
        assert flags[0] in CliRunner().invoke(cli, ["info", str(tmp_path / "g.glg")]).stdout


@pytest.mark.parametrize("name", REFUSED)
def test_what_is_no_graph_is_refused(name, tmp_path):
    _, result = imported(name, [], tmp_path)
    assert ROWS[name]["edges"] == "-" and result.exit_code == 1 and REFUSED[name] in result.stderr
