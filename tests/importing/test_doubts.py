"""A doubt about how a file was read stays with the graph, and every result repeats it."""

import json
from pathlib import Path

import pytest
from aiohttp.test_utils import TestClient, TestServer
from click.testing import CliRunner

import graphlocal
from graphlocal.backends.disk import DiskBackend
from graphlocal.cli import cli
from graphlocal.service import create_app

FIXTURE = Path(__file__).parents[1] / "fixtures" / "store-v1-remarks.glg"
RATINGS = "userId,itemId,weight\n5,5,1\n5,7,2\n6,5,3\n6,7,4\n"


@pytest.fixture(autouse=True)
def ratings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GRAPHLOCAL_CACHE", "cache")
    Path("r.csv").write_text(RATINGS)


def run(line):
    return CliRunner().invoke(cli, line.split(), catch_exceptions=False).stdout


@pytest.mark.parametrize("graph", ["r.csv", "r.glg", "memory:r.glg"])
def test_every_command_repeats_it_until_a_flag_settles_it(graph, caplog):
    run("import r.csv r.glg")
    for line in (
        "ask matching {} 5",
        "estimate matching {}",
        "test forest {}",
        "export matching {} -o m.csv",
    ):
        caplog.clear()
        [warning] = json.loads(run(line.format(graph) + " --json"))["warnings"]
        assert "--two-sided" in warning and caplog.text.count(warning) == 1
    assert "warnings" not in json.loads(run("ask matching r.csv 5 --one-sided --json"))


def test_info_shows_how_the_file_was_read():
    run("import r.csv r.glg")
    shown = run("info r.glg")
    assert "'userId' and 'itemId', weights from 'weight'" in shown and "--one-sided" in shown
    assert "5 - 5 (1), 5 - 7 (2), 6 - 5 (3)\n" in shown


async def test_the_service_repeats_it():
    async with TestClient(TestServer(create_app(graphlocal.open("r.csv")))) as client:
        for path in "info", "oracles/matching?item=5", "estimates/matching", "tests/forest":
            [warning] = (await (await client.get(f"/v1/{path}")).json())["warnings"]
            assert "--two-sided" in warning


async def test_long_names_do_not_overflow_the_header():
    long = "東" * 5000
    Path("r.csv").write_text(f"{long}a,b{long},c{long}\n" + f"{long},{long},1\n" * 3, "utf-8")
    await graphlocal.import_graph("r.csv", "r.glg", header=True)
    assert "--no-weight" in "".join((await DiskBackend("r.glg").facts()).warnings)


async def test_a_doubt_does_not_make_it_another_graph():
    await graphlocal.import_graph("r.csv", "a.glg")
    await graphlocal.import_graph("r.csv", "b.glg", one_sided=True)
    assert DiskBackend("a.glg").header_bytes() == Path("b.glg").read_bytes()[:4096]


async def test_stored_kinds_and_doubts_keep_opening():
    facts = await DiskBackend(FIXTURE).facts()
    assert (facts.edges, facts.kinds) == (2, {"item": 1, "user": 2})
    assert "'rating'" in facts.warnings[0]
    assert facts.reading == graphlocal.Reading(
        "csv", ("userId", "itemId"), (("user:5", "item:5"), ("user:6", "item:5"))
    )
