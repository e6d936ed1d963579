import asyncio
import json
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

import graphlocal
from graphlocal.coins.derived import WORD_BITS, derived_words
from graphlocal.coins.resolve import open_coin_store
from graphlocal.errors import CoinStoreError, UsageError
from graphlocal.names import INT64_MAX, INT64_MIN

KEYS = np.array([INT64_MIN, -1, 0, 5, 5, 2**53 + 1, INT64_MAX, 0])


async def test_a_word_is_flipped_once(store_url, open_store):
    first = await (await open_store(store_url)).words(KEYS)
    later = await open_store(store_url)
    assert (await later.words(KEYS[::-1])).tolist() == first[::-1].tolist()
    assert len(set(first.tolist())) == len(set(KEYS.tolist()))
    assert len(await later.words(KEYS[:0])) == 0


async def test_unseeded_words_are_fair_and_not_derived(store_url, open_store):
    keys = np.arange(20_000)
    words = await (await open_store(store_url)).words(keys)
    ones = (words[:, None] >> np.arange(64) & 1).mean(axis=0)
    assert np.abs(ones[:WORD_BITS] - 0.5).max() < 0.025  # seven standard deviations
    assert not ones[WORD_BITS:].any()
    assert not (words == derived_words(0, keys)).any()


async def test_the_first_writer_wins(store_url, open_store):
    stores = await asyncio.gather(*(open_store(store_url) for _ in range(4)))
    batches = [np.arange(start, start + 600) for start in range(0, 2000, 100)]
    results = await asyncio.gather(*(store.words(b) for b in batches for store in stores))
    settled = await (await open_store(store_url)).words(np.arange(2600))
    expected = [settled[b].tolist() for b in batches for _ in stores]
    assert [words.tolist() for words in results] == expected


async def test_keys_that_share_a_cache_slot_keep_their_words(store_url, open_store, monkeypatch):
    monkeypatch.setattr("graphlocal.coins.store_base._CACHE_BITS", 3)
    store, keys = await open_store(store_url, 1), np.arange(-50, 50)
    for batch in (keys, keys[::3], keys[::-1]):
        assert (await store.words(batch)).tolist() == derived_words(1, batch).tolist()


async def test_namespaces_are_apart(store_url, open_store):
    one, other = await open_store(store_url), await open_store(store_url + "-'%22%20%C3%A9")
    assert not (await one.words(KEYS) == await other.words(KEYS)).any()


@pytest.mark.parametrize(
    ("made", "asked", "message"),
    [(7, 8, "with seed 7"), (0, None, "with seed 0"), (None, 0, "without a seed")],
)
async def test_another_seed_is_refused(store_url, open_store, made, asked, message):
    await open_store(store_url, made)
    with pytest.raises(UsageError, match=f"was made {message}"):
        await open_store(store_url, asked)


async def test_create_false_needs_an_existing_store(store_url, open_store):
    with pytest.raises(CoinStoreError, match="does not exist"):
        await open_store(store_url + "&create=false")
    words = await (await open_store(store_url)).words(KEYS)
    again = await open_store(store_url + "&create=false")
    assert (await again.words(KEYS)).tolist() == words.tolist()
    with pytest.raises(CoinStoreError, match="does not exist"):
        await open_store(store_url + "-other&create=false")


async def test_a_seeded_store_gives_the_answers_of_its_seed(store_url):
    source = nx.relabel_nodes(nx.gnm_random_graph(200, 400, seed=1), "v{}".format)
    solutions = []
    for coins in (None, store_url, store_url):
        async with graphlocal.open(source, seed=2**70, coins=coins) as graph:
            solutions.append((await graph.oracle("matching").ask_many(source)).values.tolist())
    assert solutions[0] == solutions[1] == solutions[2]


def test_processes_started_together_export_one_matching(store_url, tmp_path):
    def start(number):
        command = ["export", "matching", "grid:40x40", "--json", "--coins", store_url]
        with (tmp_path / f"{number}.jsonl").open("w") as out:
            return subprocess.Popen([sys.executable, "-m", "graphlocal", *command], stdout=out)

    def partners(number):
        lines = (tmp_path / f"{number}.jsonl").read_text().splitlines()
        return {answer["item"]: answer["value"] for answer in map(json.loads, lines)}

    assert [process.wait() for process in [start(number) for number in range(4)]] == [0] * 4
    assert start(4).wait() == 0
    partner = partners(0)
    assert all(partners(number) == partner for number in range(1, 5))
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(40, 40))
    assert all(partner[u] == v for v, u in partner.items() if u is not None)
    assert nx.is_maximal_matching(grid, {(v, u) for v, u in partner.items() if u and v < u})


@pytest.mark.parametrize(
    ("url", "message"),
    [
        ("coins.db", "sqlite:///FILE or redis://"),
        ("memcached://ann:hunter2@db", "sqlite:///FILE or redis://"),
        ("sqlite://coins.db", "sqlite:///FILE"),
        ("sqlite:///:memory:", "sqlite:///FILE"),
        ("sqlite:///a?name=b", "'name' is not one of namespace"),
        ("sqlite:///a?create=no", "true or false"),
        ("sqlite:///a?timeout=0", "positive number"),
        ("sqlite:///a?timeout=soon", "positive number"),
        ("redis://:hunter2@db/zero", "redis://HOST:PORT/NUMBER"),
        ("redis://:hunter2/x@db/0", "percent-encode"),
        ("redis://db/0?password=hunter2", "'password' is not one of"),
    ],
)
def test_a_bad_url_is_explained(url, message):
    with pytest.raises(UsageError, match=message) as caught:
        open_coin_store(url)
    assert "hunter2" not in str(caught.value)
