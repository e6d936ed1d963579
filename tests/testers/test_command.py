import json

import networkx as nx
import pytest
from click.testing import CliRunner

from graphlocal import MinorFree, UsageError
from graphlocal.cli import cli
from graphlocal.estimators.patterns import as_pattern, spelled_pattern


def run(*arguments):
    return CliRunner().invoke(cli, ["test", *map(str, arguments)])


def test_json_has_the_agreed_fields():
    record = json.loads(run("forest", "grid:5x5", "--json").stdout)
    assert (record["property"], record["verdict"]) == ("forest", "reject")
    assert "not a forest" in record["evidence"]
    assert {degree for _, degree in nx.Graph(map(tuple, record["witness"])).degree} == {2}
    assert record["cost"]["lists"] == 25
    assert json.loads(run("planar", "grid:5x5", "--json").stdout)["witness"] is None


def test_text_gives_the_verdict_and_the_witness():
    result = run("treewidth", "grid:9x9", "--width", 2)
    assert result.exit_code == 0
    assert result.stdout.startswith("treewidth: reject, for certain.")
    assert "witness:  [" in result.stdout


def test_undecided_is_a_warning():
    result = run("planar", "grid:1000x1000", "--budget", 5)
    assert (result.exit_code, result.stdout.splitlines()[0]) == (0, "planar: undecided.")
    assert "Warning" in result.stderr


def test_the_minor_may_be_a_file(tmp_path):
    path = tmp_path / "k4.txt"
    path.write_text("a b\na c\na d\nb c\nb d\nc d\n")
    assert "reject" in run("minor-free", "grid:3x3", "--minor", path).stdout
    assert "accept" in run("minor-free", "grid:2x9", "--minor", path).stdout
    assert spelled_pattern(str(path)) is None
    assert MinorFree.parameters()["minor"].names_file


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["planer"], "Did you mean planar?"),
        (["treewidth"], "--width"),
        (["treewidth", "--width", "-1"], "at least 0"),
        (["minor-free"], "--minor"),
        (["minor-free", "--minor", "k5x"], "there is no file 'k5x'"),
        (["minor-free", "--minor", "K13"], "up to 12 vertices"),
        (["minor-free", "--minor", "K1"], "must have an edge"),
        (["minor-free", "--minor", "1-1"], "loop"),
        (["planar", "--epsilon", "0"], "epsilon"),
    ],
)
def test_mistakes_exit_with_2(arguments, message):
    result = run(arguments[0], "grid:3x3", *arguments[1:])
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize(
    ("text", "graph"),
    [
        ("K5", nx.complete_graph(5)),
        ("k3,3", nx.complete_bipartite_graph(3, 3)),
        ("C6", nx.cycle_graph(6)),
        ("P4", nx.path_graph(4)),
        ("claw", nx.star_graph(3)),
        ("diamond", nx.diamond_graph()),
        ("petersen", nx.petersen_graph()),
        ("7-8,8-9 + triangle", nx.disjoint_union(nx.path_graph(3), nx.cycle_graph(3))),
    ],
)
def test_spellings(text, graph):
    for pattern in as_pattern(text), as_pattern(graph):
        assert nx.is_isomorphic(nx.Graph(pattern.edges), graph)
        sizes = sorted(each.size for each in pattern.components())
        assert sizes == sorted(map(len, nx.connected_components(graph)))


def test_an_isolated_vertex_in_a_minor_is_refused():
    with pytest.raises(UsageError, match="isolated"):
        MinorFree(nx.disjoint_union(nx.complete_graph(3), nx.empty_graph(1)))
