"""An answer depends on the graph, the coins and the parameters, and on nothing else."""

import asyncio
import json
import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import graphlocal
from graphlocal.coins.derived import derived_words, seed_salt
from graphlocal.engine import mixing
from graphlocal.importing.resolve import open_backend
from graphlocal.testing import ShuffledBackend, SuspendingBackend
from tests.fixtures import answers as pinned
from tests.graphs import awkward_graph, with_weights
from tests.reference import coins
from tests.solving import solution

SPECS = [spec for spec in pinned.SPECS if spec.item != "set"]
KEYS = [0, 1, -1, 17, 2**62, 2**63 - 1, -(2**63)]


def test_the_hash_is_the_documented_one():
    expected = [coins.Coins(7).word(key) for key in KEYS]
    assert [mixing.derive_word(seed_salt(7), key) for key in KEYS] == expected
    assert derived_words(7, np.array(KEYS)).tolist() == expected
    assert mixing.mix(mixing.purpose("x"), expected[0]) == coins.mix(coins.tag("x"), expected[0])


@pytest.mark.parametrize("spec", SPECS, ids=lambda spec: spec.describe())
async def test_delivery_changes_no_answer(spec):
    graph = with_weights(awkward_graph(8, size=30), 1)
    expected = await solution(graph, spec)
    assert await solution(graph, spec, cache_mb=0) == expected
    items = list(expected)
    random.Random(0).shuffle(items)
    questions = [tuple(item) if spec.item == "edge" else item for item in items]
    slow = SuspendingBackend(ShuffledBackend(await open_backend(graph)), batch_size=3)
    async with graphlocal.open(slow) as opened:
        # Answers that give up half-way must leave nothing wrong behind for the others.
        starved, oracle = opened.oracle(spec, budget=2), opened.oracle(spec)
        early, *answers = await asyncio.gather(
            starved.ask_many(questions), *map(oracle.ask, questions)
        )
    assert [answer.value for answer in answers] == [expected[item] for item in items]
    assert all(a.value == expected[i] for a, i in zip(early, items, strict=True) if a.decided)


async def test_the_order_of_input_lines_changes_no_answer(tmp_path):
    edges = list(awkward_graph(2).edges)
    solutions = []
    for seed in range(2):
        rng = random.Random(seed)
        rng.shuffle(edges)
        path = tmp_path / f"{seed}.txt"
        path.write_text("".join("{} {}\n".format(*rng.sample(edge, 2)) for edge in edges))
        solutions.append([await solution(path, name) for name in ("independent-set", "matching")])
    assert solutions[0] == solutions[1]


async def test_another_seed_gives_another_solution():
    assert await solution("grid:9x9", "matching", 1) != await solution("grid:9x9", "matching", 2)


async def test_the_released_answers_still_stand():
    assert await pinned.answers() == json.loads(pinned.FILE.read_text())


def test_plain_python_in_another_process_gives_the_released_answers(tmp_path):
    plain = shutil.ignore_patterns("*.so", "*.pyd")
    shutil.copytree(Path(graphlocal.__file__).parent, tmp_path / "graphlocal", ignore=plain)
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "PYTHONHASHSEED": "123"}

    def run(*arguments):
        command = [sys.executable, *arguments]
        return subprocess.check_output(command, env=environment, cwd=tmp_path, text=True)

    assert "interpreted" in run("-m", "graphlocal", "--version")
    assert json.loads(run(pinned.__file__)) == json.loads(pinned.FILE.read_text())


@pytest.mark.parametrize("name", ["matching", "clustering", "vertex-cover"])
async def test_a_bulk_call_agrees_with_small_ones_in_values_and_costs(name):
    edges = np.random.default_rng(0).integers(5000, size=(6000, 2))
    edges = np.vstack([edges, np.column_stack([np.arange(5000)] * 2)]) - 7
    vertices = np.arange(-7, 4993)
    async with graphlocal.open(edges) as whole, graphlocal.open(edges) as piecewise:
        bulk = await whole.oracle(name).ask_many(vertices)
        pieces = [await piecewise.oracle(name).ask_many(piece) for piece in np.split(vertices, 10)]
        assert bulk.values.tolist() == [value for piece in pieces for value in piece.values]
        assert (whole.cost.queries, whole.cost.coins) == (piecewise.cost.queries, 5000)
