"""The blocking face: the same answers, from any thread, with the caller's own iterators."""

import gc
import inspect
import os
import signal
import sqlite3
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest

import graphlocal
from benchmarks.blocking import lone_asks
from graphlocal import sync
from tests.plugins.sql import SqliteTables

GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(8, 8))


def values(answers):
    return [answer.value for answer in answers]


@pytest.fixture
def cursor():
    connection = sqlite3.connect(":memory:")
    connection.execute("CREATE TABLE edges (a, b)")
    connection.executemany("INSERT INTO edges VALUES (?, ?)", GRID.edges)
    yield connection.execute
    connection.close()


@pytest.mark.parametrize("name", ["Graph", "Oracle"])
def test_it_has_every_method_with_the_same_parameters(name):
    awaited, blocking = getattr(graphlocal, name), getattr(sync, name)
    public = [member for member in dir(awaited) if not member.startswith("_")]
    assert public == [member for member in dir(blocking) if not member.startswith("_")]
    for member in public:
        if inspect.isfunction(getattr(awaited, member)):
            ours, theirs = (inspect.signature(getattr(c, member)) for c in (blocking, awaited))
            assert [(p.name, p.default) for p in ours.parameters.values()] == [
                (p.name, p.default) for p in theirs.parameters.values()
            ]


async def test_it_gives_the_awaited_results_inside_a_running_loop():
    async with graphlocal.open(GRID, seed=3) as graph:
        expected = values(await graph.oracle("matching").ask_many(range(64)))
        estimate = await graph.estimate("max-matching")
    with sync.open(GRID, seed=3) as graph:
        oracle = graph.oracle(graphlocal.Matching())
        assert [oracle.ask(v).value for v in range(64)] == expected
        assert values(oracle.ask_many(range(64))) == values(oracle.stream(range(64))) == expected
        assert values(oracle.ask_all()) == [a.value for b in oracle.export() for a in b] == expected
        assert graph.estimate("max-matching").low == estimate.low
        assert list(graph.stream_estimate("max-matching"))[-1].high == estimate.high
        assert graph.test("planar") and graph.describe().vertices == graph.count().vertices == 64
        assert graph.suggest().oracle.name == "spanning-graph"
        with pytest.raises(graphlocal.UnknownVertexError):
            oracle.ask(64)
    with pytest.raises(graphlocal.UsageError, match="closed"):
        oracle.ask(1)


def test_threads_share_one_graph():
    with sync.open("grid:1000x1000") as graph, ThreadPoolExecutor(8) as threads:
        oracle = graph.oracle("coloring")
        assert values(threads.map(oracle.ask, range(400))) == values(oracle.ask_many(range(400)))


def test_a_cursor_is_read_by_its_own_thread(cursor, tmp_path):
    path = tmp_path / "grid.glg"
    assert sync.import_graph(cursor("SELECT * FROM edges"), path).edges == len(GRID.edges)
    with sync.open(cursor("SELECT * FROM edges")) as graph:
        oracle = graph.oracle("spanning-graph")
        expected = values(oracle.ask_many(list(GRID.edges)))
        assert values(oracle.ask_many(cursor("SELECT * FROM edges"))) == expected
        assert values(oracle.stream(cursor("SELECT * FROM edges"))) == expected
        with graph.with_changes(cursor("SELECT '-', a, b FROM edges")) as emptied:
            assert emptied.facts.edges == 0
        matching = graph.oracle("matching")
        assert list(matching.watch(cursor("SELECT '-', a, b FROM edges LIMIT 20")))
    with sync.open(path) as old:
        sync.update(path, cursor("SELECT '-', a, b FROM edges LIMIT 2"))
        assert sync.compact(path).edges == len(GRID.edges) - 2
        with old.latest() as new:
            assert not old.is_latest() and new.version == old.version + 1


def test_an_iterator_may_itself_ask_and_fail():
    with sync.open(GRID) as graph:
        oracle = graph.oracle("matching")

        def partners():
            yield from (a.value for a in oracle.stream(range(9)) if a.value is not None)
            raise KeyError("mine")

        seen = []
        with pytest.raises(KeyError, match="mine"):
            seen.extend(answer.value for answer in oracle.stream(partners()))
        assert seen == [v for v in range(9) if oracle.ask(v).value is not None]


def test_a_change_gives_its_flips_before_the_next_is_read():
    read = []

    def changes():
        for change in [("-", 1, 2), ("+", 1, 2)]:
            read.append(change)
            yield change

    with sync.open([(1, 2)]) as graph:
        flips = graph.oracle("matching").watch(changes())
        assert {next(flips).item, next(flips).item} == {1, 2} and len(read) == 1
        assert [flip.change for flip in flips] == [2, 2]


def test_solutions_are_exported_written_back_and_compared(tmp_path):
    tables = SqliteTables(tmp_path / "graph.db")
    url = tables.url(**tables.store(GRID))
    with sync.open(url) as graph:
        oracle = graph.oracle("coloring")
        sync.export(oracle, tmp_path / "colors.csv")
        sync.write_back(oracle, "colors")
    assert len((tmp_path / "colors.csv").read_text().splitlines()) == 65
    assert tables.run("SELECT count(*) FROM colors") == [(64,)]
    assert len(sync.compare([GRID, url], "matching", answers=10, singles=2).runs) == 2
    tables.close()


def test_a_call_from_the_loop_is_refused_rather_than_left_waiting():
    with sync.open(GRID) as graph:
        oracle = graph.oracle("matching")
        with pytest.raises(graphlocal.UsageError, match="wait for itself"):
            oracle.ask_many([1], progress=lambda *_: oracle.ask(1))


def test_closing_ends_another_threads_call():
    graph, started = sync.open("grid:100000x100000"), threading.Event()
    with ThreadPoolExecutor(1) as thread:
        endless = thread.submit(graph.oracle("coloring").ask_all, progress=lambda *_: started.set())
        started.wait()
        graph.close()
        assert "closed" in str(endless.exception())


def test_a_stream_may_be_dropped_half_way():
    with sync.open("grid:1000x1000") as graph:
        oracle = graph.oracle("coloring")
        stream = oracle.stream(range(10**6))
        first = next(stream)
        del stream
        gc.collect()
        assert oracle.ask(0).value == first.value


def test_the_benchmark_times_three_ways_to_ask(tmp_path):
    sync.import_graph(GRID, tmp_path / "grid.glg")
    assert list(lone_asks(tmp_path / "grid.glg", 60)) == ["async", "blocking", "blocking_in_loop"]


INTERRUPTED = """
import time, graphlocal
graph = graphlocal.sync.open("grid:100000x100000")
oracle = graph.oracle("matching")
before = oracle.ask(5).value
try:
    oracle.ask_all(progress=lambda stage, done, total: done == 256 and print("busy", flush=True))
except KeyboardInterrupt:
    cost = graph.cost
    time.sleep(0.05)
    print("stopped" if graph.cost == cost else "still reading", oracle.ask(5).value == before)
unfinished = oracle.stream(range(10**6))
next(unfinished)
"""


def test_ctrl_c_cancels_and_a_graph_left_open_lets_the_program_end():
    command = [sys.executable, "-W", "error", "-c", INTERRUPTED]
    with subprocess.Popen(command, stdout=-1, stderr=-1, text=True) as child:
        assert child.stdout.readline() == "busy\n"
        child.send_signal(signal.SIGINT)
        assert child.communicate(timeout=60) == ("stopped True\n", "")
    assert child.returncode == 0


FORKED = """
import os, graphlocal
oracle = graphlocal.sync.open("grid:10x10").oracle("matching")
before = oracle.ask(5).value
if not os.fork():
    os._exit(oracle.ask(5).value != before)
raise SystemExit(os.wait()[1] != 0)
"""


def test_a_forked_process_gets_a_loop_of_its_own():
    assert subprocess.run([sys.executable, "-c", FORKED], timeout=60).returncode == 0


SLOW = """
import asyncio, graphlocal
from graphlocal.sync import status
status._QUIET_SECONDS = 0
graphlocal.sync.show_progress({wanted})

async def edges():
    await asyncio.sleep(0.7)
    yield 1, 2

graphlocal.sync.open(edges())
"""


@pytest.mark.parametrize(("terminal", "wanted"), [(True, True), (True, False), (False, True)])
def test_progress_shows_on_a_terminal_only_and_is_wiped(terminal, wanted):
    reading, writing = os.openpty() if terminal else os.pipe()
    subprocess.run([sys.executable, "-c", SLOW.format(wanted=wanted)], stderr=writing, check=True)
    os.write(writing, b"$")
    shown = b""
    while not shown.endswith(b"$"):
        shown += os.read(reading, 4096)
    os.close(reading)
    os.close(writing)
    if terminal and wanted:
        assert shown.startswith(b"\rOpening  ") and shown.endswith(b"   \r$")
    else:
        assert shown == b"$"
