import json
import subprocess
import sys

import pytest

from tests.cli.test_commands import records, run


@pytest.fixture
def store(path):
    run("import", "-", path, input="1 2\n3 4\n")
    return path


def test_update_check_and_compact(store):
    assert "version 1, with 5 vertices and 2 edges: 1 edge added, 1 edge removed" in (
        run("update", store, "-", input="+ 4 x\n- 3 4\n").stdout
    )
    for command in (["info", store], ["check", store], ["compact", store], ["info", store]):
        [record] = records(*command)
        assert (record["version"], record["vertices"]) == (1, 5)
    [answer] = records("ask", "matching", store, "x")
    assert (answer["value"], answer["version"]) == (4, 1)
    result = run("update", store, "-", input="+ 8 9\n8 9\n")
    assert result.exit_code == 1 and "line 2" in result.stderr


def test_what_if_leaves_the_graph_alone(store):
    stored, changes = store.read_bytes(), "+ 2 3\n+ 1 3\n- 4\n"
    ask = lambda *words: records(*words, "--with", "-", input=changes)  # noqa: E731
    assert ask("info", store)[0]["edges"] == 3
    assert ask("estimate", "components", store)[0]["high"] == 1
    assert ask("test", "forest", store)[0]["verdict"] == "reject"
    assert sorted(row["value"] for row in ask("export", "coloring", store)) == [0, 1, 2]
    assert "version" not in ask("ask", "matching", store, 1)[0]
    assert run("ask", "matching", store, "-", "--with", "-").exit_code == 2
    assert store.read_bytes() == stored


@pytest.mark.parametrize("flags", [[], ["--commit"]])
def test_watch_answers_each_line_of_a_pipe_at_once(store, flags):
    command = [
        sys.executable,
        "-m",
        "graphlocal",
        "watch",
        "matching",
        store,
        "-",
        "--json",
        *flags,
    ]
    with subprocess.Popen(command, stdin=-1, stdout=-1, stderr=-1, text=True, bufsize=1) as watch:
        for number in (1, 2):
            print(f"# note\n+ {10 + number}", file=watch.stdin)
            version = {"version": number} if flags else {}
            flip = {"change": number, **version, "item": 10 + number, "after": None}
            assert json.loads(watch.stdout.readline()) == flip
        out, error = watch.communicate("+ 13\n+ 1 2 9\n+ 14\n")
    assert json.loads(out)["item"] == 13 and "line 6" in error and watch.returncode == 1
    assert records("info", store)[0]["vertices"] == (7 if flags else 4)


@pytest.mark.parametrize("words", ["partition", "vertex-cover", "weighted-matching --phases 1"])
def test_other_oracles_cannot_be_watched(store, words):
    result = run("watch", *words.split(), store, "-")
    assert result.exit_code == 2 and "cannot be watched" in result.stderr
