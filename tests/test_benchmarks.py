"""The benchmarks reject wrong results, and their page reports gaps as such."""

import numpy as np
import pytest

from benchmarks import page, verify

# The path 0 - 1 - 2 - 3.
U, V = np.array([0, 1, 2]), np.array([1, 2, 3])
ESTIMATE = {
    "quantity": "matching",
    "low": 400,
    "high": 420,
    "vertices": 1000,
    "exhaustive": False,
    "converged": True,
}


def test_right_results_pass():
    assert verify.maximal_matching(np.array([1, 0, 3, 2]), U, V) == 2
    assert verify.maximal_matching(np.array([-1, 2, 1, -1]), U, V) == 1
    assert verify.maximal_independent_set(np.array([1, 0, 0, 1], bool), U, V) == 2
    verify.interval(ESTIMATE, 410, 410)


@pytest.mark.parametrize("partners", [[1, 0, -1, -1], [3, 2, 1, 0], [1, 2, 1, -1], [0, 2, 1, -1]])
def test_a_wrong_matching_is_rejected(partners):
    with pytest.raises(verify.WrongResult):
        verify.maximal_matching(np.array(partners), U, V)


@pytest.mark.parametrize("chosen", [[1, 1, 0, 1], [1, 0, 0, 0], [0, 0, 0, 0]])
def test_a_wrong_independent_set_is_rejected(chosen):
    with pytest.raises(verify.WrongResult):
        verify.maximal_independent_set(np.array(chosen, bool), U, V)


@pytest.mark.parametrize(
    ("change", "truth"),
    [({}, 394), ({}, 426), ({"exhaustive": True}, 421), ({"converged": False}, 410)],
)
def test_a_wrong_interval_is_rejected(change, truth):
    with pytest.raises(verify.WrongResult):
        verify.interval(ESTIMATE | change, truth, truth)


def test_the_page_gives_what_was_run_and_names_what_was_not(tmp_path):
    parts = {"rare": {"median": 500, "hoeffding": 1000}}
    results = {
        "samples": {"parts": parts, "problem": None, "date": "today", "machine": "this one"},
        "http": {"parts": {}, "problem": "wrk is not installed"},
    }
    text = page.write(results, tmp_path).read_text()
    assert "**0.5** = 500 / 1,000 | `samples` |" in text
    assert "| not measured: wrk is not installed | `http` |" in text
    assert "| not run | `headline` |" in text
