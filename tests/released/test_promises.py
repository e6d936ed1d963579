"""Programs written against a release keep working, and what it stored keeps opening."""

import json
import shutil
from pathlib import Path

import pytest

import graphlocal
from graphlocal import custom
from graphlocal.engine.mode import is_compiled
from graphlocal.engine.runtime import Runtime
from graphlocal.engine.view import GraphView
from tests.released import answers, exports, surface

RELEASE = Path(__file__).parent / "d75b311"
VIEW = "graphlocal.custom.GraphView."
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def released(name):
    text = (RELEASE / name).read_text()
    return json.loads(text) if name.endswith(".json") else set(text.splitlines())


def takes_every_call(old, new):
    """Whether each call of the `old` signature means the same to the `new` one."""
    places = [p for p in old if p[1] in POSITIONAL]
    return (
        new[: len(places)] == places
        and all(p in new for p in old)
        and all(p in old or p[2] is not None or p[1].startswith("VAR_") for p in new)
    )


@pytest.mark.parametrize(
    ("new", "compatible"),
    [
        (lambda a, b=1, d=0, *, c=2, **more: 0, True),
        (lambda a, b=2, *, c=2: 0, False),
        (lambda a, d=0, b=1, *, c=2: 0, False),
        (lambda a, b=1: 0, False),
        (lambda a, b=1, *, c=2, d: 0, False),
    ],
)
def test_the_comparison_of_signatures(new, compatible):
    old = surface.signature(lambda a, b=1, *, c=2: 0)
    assert takes_every_call(old, surface.signature(new)) == compatible


def test_names_and_signatures():
    now, then = surface.python_names(), released("python.json")
    # Its undocumented members are reached through an instance, and checked by the next test.
    then = {k: v for k, v in then.items() if k in now or not k.startswith(VIEW)}
    assert then.keys() - now.keys() == set()
    for name, old in then.items():
        if old is not None and not (now[name] is None and is_compiled()):
            assert takes_every_call(old, now[name]), name


def test_the_views_undocumented_members():
    view = custom.GraphView(GraphView(Runtime(), 0, False))
    for name, old in released("python.json").items():
        if name.startswith(VIEW):
            member = getattr(view, name.removeprefix(VIEW))
            if old is not None and (new := surface.signature(member)) is not None:
                assert takes_every_call(old[1:], new), name


def test_flags():
    assert released("flags.txt") - set(surface.flags()) == set()


def test_the_commands_json_fields():
    assert released("fields.txt") - set(surface.command_fields()) == set()


async def test_routes_and_their_fields():
    now = await surface.routes()
    for entry in released("routes.txt") - set(now):
        method, path, *parameters = entry.split()
        [wider] = [line.split() for line in now if line.split()[:2] == [method, path]]
        assert method in ("get", "post") and set(parameters) <= set(wider), entry


async def test_answers():
    assert await answers.digests() == released("answers.json")


@pytest.mark.parametrize("name", exports.EXPORTS)
async def test_a_half_finished_export_goes_on(name, tmp_path):
    shutil.copytree(RELEASE / "exports" / name, tmp_path / name)
    resumed = await exports.export(name, tmp_path)
    (tmp_path / "anew").mkdir()
    fresh = await exports.export(name, tmp_path / "anew")
    assert (resumed.resumed_shards, resumed.answers) == (exports.SHARDS - 1, fresh.answers)
    assert (tmp_path / name / "_SUCCESS").exists()


@pytest.mark.parametrize(
    ("layout", "vertices", "edges"),
    [("dense", 5, 4), ("sparse", 4, 3), ("text", 6, 4), ("sets", 4, 3)],
)
async def test_a_stored_graph_opens(layout, vertices, edges):
    async with graphlocal.open(exports.FIXTURES / f"store-v1-{layout}.glg") as graph:
        assert (graph.facts.vertices, graph.facts.edges) == (vertices, edges)
        oracle = graph.oracle("set-cover" if layout == "sets" else "matching")
        assert [batch.decided.all() async for batch in oracle.export()] == [True]


async def test_a_coin_store_gives_the_solution_of_its_seed(tmp_path):
    path = shutil.copy(exports.FIXTURES / "coins-v1.sqlite", tmp_path)
    url = f"sqlite:///{path}?create=false&namespace=seeded"
    values = []
    for coins in (url, None):
        async with graphlocal.open("grid:5x5", seed=7, coins=coins) as graph:
            values.append((await graph.oracle("matching").ask_many(range(25))).values.tolist())
    assert values[0] == values[1]
