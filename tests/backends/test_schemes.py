import pytest
from click.testing import CliRunner

import graphlocal
from graphlocal.backends import schemes
from graphlocal.backends.grid import GridBackend
from graphlocal.cli import cli

PLUGIN = """
from graphlocal.backends.grid import GridBackend

def line(url):
    return GridBackend(int(url.partition("://")[2]), 1)
"""


@pytest.fixture
def installed(tmp_path, monkeypatch):
    (tmp_path / "line_plugin.py").write_text(PLUGIN)
    record = tmp_path / "line_plugin-1.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Name: line-plugin\nVersion: 1\n")
    points = ["line = line_plugin:line", "grid = line_plugin:line", "broken = not_there:line"]
    (record / "entry_points.txt").write_text("\n".join(["[graphlocal.backends]", *points]))
    monkeypatch.syspath_prepend(tmp_path)


def test_an_installed_package_adds_a_scheme_to_the_commands(installed, tmp_path):
    for words in (["info", "LINE://77"], ["import", "line://77", f"{tmp_path}/line.glg"]):
        assert '"vertices": 77' in CliRunner().invoke(cli, [*words, "--json"]).stdout


async def test_an_entry_point_replaces_no_built_in_scheme(installed):
    async with graphlocal.open("grid:3x4") as graph:
        assert graph.facts.vertices == 12


async def test_errors_name_the_cause(installed):
    with pytest.raises(graphlocal.BackendError, match=r"opens broken:// cannot load.*not_there"):
        await graphlocal.open("broken://x")
    with pytest.raises(graphlocal.UsageError, match=r"//\*\*\*@host.*neo4j://.*line://"):
        await graphlocal.open("unknown://ann:secret@host")


async def test_a_scheme_for_one_process(monkeypatch):
    monkeypatch.setattr(schemes, "_openers", dict(schemes._openers))
    graphlocal.register_scheme("square", lambda url: GridBackend(5, 5))
    async with graphlocal.open("square://") as graph:
        assert graph.facts.vertices == 25
    for taken in ("square", "neo4j", "memory", "No Scheme"):
        with pytest.raises(graphlocal.UsageError):
            graphlocal.register_scheme(taken, GridBackend.from_url)
