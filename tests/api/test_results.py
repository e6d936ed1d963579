"""Results as conditions, as JSON, from a FastAPI route and in a notebook."""

import copy
import json
import pickle

import networkx as nx
import pandas as pd
import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient

import graphlocal
from graphlocal import sync

MARKUP = "<script>alert(1)</script>"
NAMES = [
    "answer", "undecided", "unknown", "ranking", "edge", "answers", "no answers", "flip",
    "estimate", "stopped estimate", "verdict", "description", "suggestion", "facts", "cost",
    "import", "update", "export",
]  # fmt: skip


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    path = tmp_path_factory.mktemp("results") / "grid.glg"
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 9))
    found = {"import": sync.import_graph(grid, path), "update": sync.update(path, [("-", 0, 1)])}
    with sync.open(path) as graph:
        matching, starved = graph.oracle("matching"), graph.oracle("coloring", budget=1, cold=True)
        marked = starved.ask_many([*range(20), "x"], unknown="mark")
        return found | {
            "answer": matching.ask(4),
            "undecided": next(a for a in marked if not a.decided),
            "unknown": marked[-1],
            "ranking": graph.oracle("personalized-pagerank").ask(4),
            "edge": graph.oracle("spanning-graph").ask((1, 2)),
            "answers": marked,
            "no answers": matching.ask_many([]),
            "flip": next(matching.watch([("-", 4)])),
            "estimate": graph.estimate("max-matching"),
            "stopped estimate": graph.estimate("max-matching", budget=1, max_samples=5),
            "verdict": graph.test("planar"),
            "description": graph.describe(),
            "suggestion": graph.suggest(),
            "facts": graph.facts,
            "cost": graph.cost,
            "export": sync.export(matching, path.with_suffix(".csv")),
        }


@pytest.mark.parametrize("annotated", [False, True])
@pytest.mark.parametrize("name", NAMES)
def test_a_route_returns_any_result_as_it_is(results, name, annotated):
    result, app = results[name], FastAPI()

    def route():
        return result

    if annotated:
        route.__annotations__["return"] = type(result)
    app.get("/")(route)
    client = TestClient(app)
    sent, own = client.get("/").json(), json.loads(json.dumps(result.to_json(), allow_nan=False))
    assert client.get("/openapi.json").status_code == 200
    if isinstance(result, graphlocal.Answer | graphlocal.Answers):
        assert sent == own
    else:
        # A dataclass goes field by field.
        shared = (sent.keys() & own.keys()) - {"files", "oracle", "tried"}
        assert shared and all(sent[field] == own[field] for field in shared)


def test_answers_inside_other_things_and_with_their_type_are_sent(results):
    app, answer = FastAPI(), results["answer"]

    @app.get("/typed")
    def typed() -> list[graphlocal.Answer[int]]:
        return [answer]

    app.get("/nested")(lambda: {"found": [answer]})
    assert TestClient(app).get("/typed").json() == [answer.to_json()]
    assert TestClient(app).get("/nested").json() == {"found": [answer.to_json()]}


@pytest.mark.parametrize("name", ["answer", "unknown", "answers", "no answers"])
def test_answers_survive_copying(results, name):
    for same in (copy.deepcopy(results[name]), pickle.loads(pickle.dumps(results[name]))):
        assert same.to_json() == results[name].to_json()


def test_an_answer_as_a_condition_is_true_and_warns(results):
    with pytest.warns(UserWarning, match=r"\.value") as caught:
        assert results["undecided"]
    assert caught[0].filename == __file__


def test_answers_repeat_the_doubts_about_reading():
    frame = pd.DataFrame({"userId": [1, 2, 3], "itemId": [2, 3, 3]})
    with sync.open(frame) as graph:
        doubts, answers = graph.facts.warnings, graph.oracle("matching").ask_many([1])
    assert doubts and answers.warnings == answers[0].warnings == doubts
    assert answers.to_json()["warnings"] == answers[0].to_json()["warnings"] == list(doubts)
    assert "Warning: " in answers._repr_html_()


def test_tables_in_a_notebook_are_escaped_and_cut():
    with sync.open([(MARKUP, v) for v in range(500)]) as graph:
        oracle = graph.oracle("neighborhood", hops=1)
        answers = oracle.ask_many([MARKUP, *range(500), "x"], members=True, unknown="mark")
    for shown in (answers._repr_html_(), answers[0]._repr_html_(), answers[1]._repr_html_()):
        assert "<script" not in shown and "&lt;script&gt;" in shown and len(shown) < 2000
    assert "502 answers of neighborhood, 1 unknown" in answers._repr_html_()
    assert "and 490 more" in answers._repr_html_()


def test_a_ranking_shows_a_row_for_each_name(results):
    ranking = results["ranking"]
    assert ranking._repr_html_().count("<tr>") == 1 + len(ranking.value) > 1


def test_reprs_say_what_a_thing_is():
    with sync.open([(1, 1, 2.0), (2, 3, 1.0)], kinds=("user", "item")) as graph:
        oracle = graph.oracle("matching", phases=2, budget=50)
        assert repr(graph) == "<Graph: 4 vertices (2 item, 2 user), 2 edges, weighted>"
        assert repr(oracle) == "<Oracle matching, phases=2, budget=50>"
        assert repr(oracle.ask_many(["user:2"])) == "<1 answer of matching: user:2: item:3>"
    assert repr(graph).endswith("closed>")


def test_a_forgotten_await_names_the_blocking_api():
    with pytest.raises(AttributeError, match=r"graphlocal\.sync\.open"):
        graphlocal.open("grid:2x2").oracle("matching")
    with pytest.raises(TypeError, match=r"graphlocal\.sync\.open"), graphlocal.open("grid:2x2"):
        pass
