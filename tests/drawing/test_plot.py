"""`graphlocal.plot`, for each result that has a picture."""

import pytest
from matplotlib.figure import Figure

import graphlocal

DRAWN = {
    "trace": (lambda graph: graph.oracle("matching").trace(4242), "vertex 4242"),
    "estimate": (lambda graph: graph.estimate("matching", epsilon=0.1), "between"),
    "steps": (lambda graph: graph.stream_estimate("matching", epsilon=0.02), "between"),
    "several": (
        lambda graph: [graph.estimate(q, epsilon=0.1) for q in ("matching", "independent-set")],
        "Estimates",
    ),
    "description": (lambda graph: graph.describe(samples=100), "90,000 vertices"),
}


@pytest.mark.parametrize("name", DRAWN)
def test_a_result_becomes_a_figure_that_a_notebook_shows(name):
    result_of, title = DRAWN[name]
    with graphlocal.sync.open("grid:300x300") as graph:
        figure = graphlocal.plot(result_of(graph))
    assert isinstance(figure, Figure) and title in figure.get_suptitle()
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_a_name_is_never_taken_for_mathematics(tmp_path):
    with graphlocal.sync.open([(r"$\oops$", "b")]) as graph:
        figure = graphlocal.plot(graph.oracle("matching").trace("b"))
    figure.savefig(tmp_path / "trace.png")
    assert r"$\oops$" in figure.get_suptitle()


@pytest.mark.parametrize("other", [[], "text", 3])
def test_anything_else_is_refused(other):
    with pytest.raises(graphlocal.UsageError, match=r"plot takes oracle\.trace"):
        graphlocal.plot(other)
