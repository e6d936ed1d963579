"""After any history of changes, the answers are those of a fresh import."""

import asyncio
import random
from contextlib import aclosing

import networkx as nx
import pytest

import graphlocal
from graphlocal.api.watching import Follower
from graphlocal.backends.disk import reader
from graphlocal.backends.versions.checker import check_store
from tests.changing import apply, as_set_system, lists_of, random_change, random_changes, values
from tests.graphs import random_sets, with_weights
from tests.released.answers import CHEAP, COSTLY
from tests.solving import solution

WATCHED = [
    ("independent-set", {}),
    ("independent-set", {"order": "degree"}),
    ("coloring", {}),
    ("coloring", {"order": "degree"}),
    ("clustering", {}),
    ("matching", {}),
    ("matching", {"order": "degree"}),
    ("matching", {"phases": 2, "max_degree": 4}),
    ("matching", {"phases": 3, "order": "degree"}),
    ("weighted-matching", {}),
    ("vertex-cover", {"method": "matching", "order": "degree"}),
]
NAMINGS = [int, lambda v: 1000 - 37 * v, lambda v: v if v % 3 else f"v {v}"]
GONE = object()


def start(seed, size=22):
    """A graph, and the names that changes may use."""
    name = NAMINGS[seed % 3]
    graph = nx.relabel_nodes(nx.gnm_random_graph(size, 3 * size // 2, seed), name)
    return with_weights(graph, seed) if seed % 2 else graph, [*map(name, range(-3, size + 3))]


def difference(before, after):
    pairs = {v: (before.get(v, GONE), after.get(v, GONE)) for v in before | after}
    return {v: pair for v, pair in pairs.items() if pair[0] != pair[1]}


def as_difference(flips):
    assert all(flip.decided for flip in flips) and len({f.item for f in flips}) == len(flips)
    return {
        f.item: (GONE if f.is_added else f.before, GONE if f.is_removed else f.after) for f in flips
    }


@pytest.mark.parametrize("seed", range(12))
async def test_a_store_through_updates_compactions_and_reopenings(seed, tmp_path, monkeypatch):
    rng, (model, names), weighted = random.Random(seed), start(seed), seed % 2 == 1
    monkeypatch.setattr(reader, "LOADED_WHOLE", seed % 4 // 2 << 20)
    coins = f"sqlite:///{tmp_path}/coins" if seed % 5 == 4 else None  # It reads in batches.
    path, fresh = tmp_path / "g.glg", tmp_path / "fresh.glg"
    await graphlocal.import_graph(model, path)
    graph = await graphlocal.open(path, seed=seed, coins=coins)
    watched, parameters = WATCHED[seed % len(WATCHED)]
    first = await graph.latest()
    follower = Follower(first.oracle(watched, **parameters)._bound)
    oracles = CHEAP + COSTLY
    for step in range(10):
        before = await values(graph, watched, **parameters)
        old = model.copy()
        changes = random_changes(rng, model, names, weighted, rng.choice([1, 4, 30]))
        async with graph.with_changes(changes) as what_if:
            tried = await values(what_if, watched, **parameters)
        report = await graphlocal.update(path, changes)
        if rng.random() < 0.3:
            assert (await graphlocal.compact(path)).version == report.version
        assert nx.utils.graphs_equal(await lists_of(graph), old)
        reopening = graph.latest() if step % 3 else graphlocal.open(path, seed=seed, coins=coins)
        newer = await reopening
        await graph.close()
        graph = newer
        assert graph.version == report.version == check_store(path, lambda *_: None)[1]
        assert (graph.facts.vertices, graph.facts.edges) == (len(model), len(model.edges))
        assert graph.facts.max_degree >= max(dict(model.degree).values())
        assert nx.utils.graphs_equal(await lists_of(graph), model)

        await graphlocal.import_graph(model, fresh)
        for name, chosen in oracles[step::10]:
            assert await values(graph, name, **chosen) == await solution(
                fresh, name, seed, **chosen
            )
        after = await solution(fresh, watched, seed, **parameters)
        assert tried == after == await values(graph, watched, **parameters)
        flips = [flip async for some in follower.catch_up() for flip in some]
        assert as_difference(flips) == difference(before, after)
    follower.close()
    await first.close()
    await graph.close()


@pytest.mark.parametrize(("oracle", "parameters"), WATCHED)
@pytest.mark.parametrize("seed", range(3))
async def test_each_change_flips_the_difference_of_two_exports(oracle, parameters, seed):
    rng, (model, names) = random.Random(seed), start(seed + len(oracle), size=30)
    await check_feed(model.copy(), model, names, rng, oracle, parameters, 30)


async def test_a_feed_and_a_what_if_on_every_backend(on_backend):
    for seed in (1, 2):
        model, names = start(seed)
        source = await on_backend(model.copy())
        changes = await check_feed(source, model, names, random.Random(0), "matching", {}, 25)
        async with graphlocal.open(source, with_changes=changes) as graph:
            for name, chosen in CHEAP[::3]:
                assert await values(graph, name, **chosen) == await solution(model, name, **chosen)
            assert (await graph.estimate("components")).low == nx.number_connected_components(model)
            assert (await graph.test("planar")).verdict == ("reject", "accept")[nx.is_planar(model)]


async def check_feed(source, model, names, rng, oracle, parameters, count):
    changes, expected = [], []
    weighted, before = nx.is_weighted(model), await solution(model, oracle, **parameters)
    for _ in range(count):
        changes.append(random_change(rng, model, names, weighted))
        apply(model, changes[-1])
        expected.append(difference(before, before := await solution(model, oracle, **parameters)))
    async with graphlocal.open(source) as graph:
        flips = [flip async for flip in graph.oracle(oracle, **parameters).watch(changes)]
    assert [flip.change for flip in flips] == sorted(flip.change for flip in flips)
    for number, differs in enumerate(expected, 1):
        assert as_difference([flip for flip in flips if flip.change == number]) == differs
    return changes


@pytest.mark.parametrize("seed", range(6))
async def test_changes_at_a_hub_that_is_kept_only_in_part(seed):
    rng, model = random.Random(seed), nx.star_graph(150)
    async with graphlocal.open(model.copy(), seed=seed) as graph:
        changes = []
        for _ in range(12):
            partner = (await solution(model, "matching", seed))[0]
            changes += [("-", 0, partner), *(("+", 0, rng.randrange(1, 400)) for _ in range(9))]
            for change in changes[-10:]:
                apply(model, change)
            async with graph.with_changes(changes) as changed:
                answer = await changed.oracle("matching", cold=True).ask(0)
            assert answer.value == (await solution(model, "matching", seed))[0]


@pytest.mark.parametrize("seed", range(3))
async def test_a_set_system(seed, tmp_path):
    rng, (sets, costs), path = random.Random(seed), random_sets(seed), tmp_path / "sets.glg"
    sets = {name: set(members) for name, members in sets.items()}
    await graphlocal.import_graph(as_set_system(sets, costs), path)
    for step in range(8):
        changes, covered = [], set().union(*sets.values())
        for _ in range(6):
            s, e, kind = rng.randrange(40), rng.choice([*range(55), "x"]), rng.random()
            if kind < 0.5:
                priced = costs is not None and (not sets.get(s) or kind < 0.2)
                if priced:
                    costs[s] = rng.randint(1, 9)
                changes.append(("+", s, e, costs[s]) if priced else ("+", s, e))
                sets.setdefault(s, set()).add(e)
                covered.add(e)
            elif kind < 0.8 and sets.get(s):
                changes.append(("-", s, e := rng.choice(sorted(sets[s], key=str))))
                sets[s].remove(e)
            else:
                changes.append(("-", s))
                sets.pop(s, None)
        if lost := covered - set().union(*sets.values()):
            with pytest.raises(graphlocal.BadChangeError, match="in no set"):
                await graphlocal.update(path, changes)
        await graphlocal.update(path, [*changes, *(f"- * {e}" for e in lost)])
        if step % 3 == 2:
            await graphlocal.compact(path)
        system = as_set_system(sets, costs)
        for method in ("elect", "greedy"):
            expected = await solution(system, "set-cover", method=method)
            assert await solution(path, "set-cover", method=method) == expected
        assert check_store(path, lambda *_: None)[0].sets == len(sets)


async def test_a_long_watch_drops_what_it_has_outlived(monkeypatch):
    monkeypatch.setattr("graphlocal.api.watching._WORDS_BEFORE_TIDYING", 0)
    model, names = start(2)
    await check_feed(model.copy(), model, names, random.Random(5), "matching", {}, 120)


async def test_a_flip_past_the_budget_is_undecided_and_never_skipped():
    rng, (model, names) = random.Random(1), start(0, size=60)
    changes = random_changes(rng, model.copy(), names, False, 80)
    async with graphlocal.open(model) as graph:
        for name, parameters in WATCHED:
            whole, starved = [
                [f async for f in graph.oracle(name, budget=budget, **parameters).watch(changes)]
                for budget in (10**6, 6)
            ]
            cut_short = {flip.change for flip in starved if not flip.decided}
            assert cut_short and {f for f in starved if f.decided} <= set(whole)
            assert {flip.change for flip in set(whole) - set(starved)} <= cut_short
    assert next(f for f in starved if not f.decided).to_json().keys() == {
        "change",
        "item",
        "decided",
    }


async def test_a_committing_watch_also_gives_the_flips_of_other_writers(tmp_path):
    path = tmp_path / "g.glg"
    await graphlocal.import_graph([(1, 2)], path)
    waiting = asyncio.Queue()

    async def arriving():
        while True:
            yield await waiting.get()

    async with graphlocal.open(path) as graph:
        watching = graph.oracle("matching").watch(arriving(), commit=True)
        async with aclosing(watching), aclosing(graph.oracle("matching").follow()) as following:
            waiting.put_nowait("+ 3")
            first = {"version": 1, "item": 3, "after": None}
            assert (await anext(watching)).to_json() == {"change": 1, **first}
            assert (await anext(following)).to_json() == first
            await graphlocal.update(path, ["- 3"])
            await graphlocal.compact(path)
            waiting.put_nowait("+ 4")
            for feed, change in [(watching, {"change": 2}), (following, {})]:
                assert (await anext(feed)).to_json() == {"version": 2, "item": 3, "before": None}
                third = {**change, "version": 3, "item": 4, "after": None}
                assert (await anext(feed)).to_json() == third
        assert graph.version == 0 and not graph.is_latest()
        with pytest.raises(graphlocal.VersionGoneError, match="compacted since"):
            await anext(graph.oracle("matching").follow())
