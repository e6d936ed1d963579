"""Costs, budgets, depth, and callers that share a graph."""

import asyncio
from dataclasses import dataclass
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

import graphlocal
from graphlocal import custom
from graphlocal.engine.batches import fetch_degrees
from graphlocal.importing.resolve import open_backend
from graphlocal.testing import BackendWrapper, CountingBackend, SuspendingBackend
from tests.fickle import Fickle
from tests.graphs import awkward_graph
from tests.reference.coins import Coins
from tests.solving import solution


async def counting(source):
    return CountingBackend(SuspendingBackend(await open_backend(source)))


@pytest.mark.parametrize("cold", [False, True])
@pytest.mark.parametrize("oracle", ["independent-set", "matching", "dominating-set"])
async def test_the_answers_costs_add_up_to_what_the_backend_served(oracle, cold):
    graph = awkward_graph(1, size=200)
    backend = await counting(graph)
    async with graphlocal.open(backend) as opened:
        answers = await opened.oracle(oracle, cold=cold).ask_many(graph)
        assert opened.cost == answers.cost
    assert sum(answer.cost.lists for answer in answers) == backend.lists > 0
    assert sum(answer.cost.queries for answer in answers) == backend.queries
    assert cold or backend.lists <= len(graph)


async def test_reading_in_place_is_charged_like_reading_in_batches():
    graph = awkward_graph(3)
    costs = []
    for source in (graph, await counting(graph)):
        async with graphlocal.open(source) as opened:
            answers = await opened.oracle("matching", order="degree", cold=True).ask_many(graph)
        costs.append([(answer.cost.lists, answer.cost.queries) for answer in answers])
    assert costs[0] == costs[1]


async def test_a_repeated_question_is_free_unless_cold():
    async with graphlocal.open("grid:50x50") as graph:
        for cold in (False, True):
            oracle = graph.oracle("matching", cold=cold)
            first, second = await oracle.ask(77), await oracle.ask(77)
            assert first.cost.lists > 0
            assert second.cost.lists == (first.cost.lists if cold else 0)


async def test_concurrent_callers_share_batches():
    backend = await counting("grid:1000x1000")
    async with graphlocal.open(backend) as graph:
        oracle = graph.oracle("independent-set")
        await asyncio.gather(*(oracle.ask(v) for v in range(0, 10**6, 2003)))
    assert backend.calls.total() < 60 < 1000 < backend.lists


async def test_out_of_budget_is_undecided_and_never_no():
    async with graphlocal.open("grid:100x100") as graph:
        answers = await graph.oracle("matching", budget=3, cold=True).ask_many(range(300))
        full = await graph.oracle("matching").ask_many(range(300))
    assert 0 < answers.decided.sum() < 300
    assert all(answer.cost.lists <= 3 for answer in answers)
    assert (answers.values_or(-1) == np.where(answers.decided, full.values, -1)).all()
    undecided = next(answer for answer in answers if not answer.decided)
    assert undecided.to_json()["decided"] is False
    with pytest.raises(graphlocal.UndecidedError):
        _ = undecided.value
    with pytest.raises(graphlocal.UndecidedError):
        _ = answers.values


async def test_a_chain_of_100_000_dependencies():
    size = 100_000
    coins = Coins(0)
    chain = sorted(range(size), key=lambda v: coins.vertex("independent set", v))
    async with graphlocal.open(np.column_stack([chain[:-1], chain[1:]])) as graph:
        answer = await graph.oracle("independent-set").ask(chain[-1])
    assert (answer.value, answer.cost.lists) == (False, size)
    rising = nx.Graph((v, v + 1, {"weight": v + 1.0}) for v in range(size - 1))
    async with graphlocal.open(rising) as graph:
        answer = await graph.oracle("weighted-matching").ask(0)
    assert (answer.value, answer.cost.lists) == (1, size)


@pytest.mark.parametrize("oracle", ["independent-set", "matching", "vertex-cover"])
@pytest.mark.parametrize("leaves", [20_000, pytest.param(10**6, marks=pytest.mark.slow)])
async def test_a_star_takes_linear_work(oracle, leaves):
    star = np.column_stack([np.zeros(leaves, np.int64), np.arange(1, leaves + 1)])
    async with graphlocal.open(star, cache_mb=1) as graph:
        answers = await graph.oracle(oracle).ask_many(np.arange(leaves + 1))
    assert answers.decided.all()
    assert answers.cost.queries + answers.cost.cache_hits < 25 * leaves


async def test_cancelling_one_caller_leaves_the_other_alone():
    expected = await solution("grid:30x30", "matching", phases=2)
    async with graphlocal.open(await counting("grid:30x30")) as graph:
        oracle = graph.oracle("matching", phases=2)
        leaver, stayer = (asyncio.create_task(oracle.ask_many(range(900))) for _ in range(2))
        while graph.cost.lists < 200:
            await asyncio.sleep(0)
        assert leaver.cancel()
        assert (await stayer).values.tolist() == [expected[v] for v in range(900)]


class Flaky(BackendWrapper):
    broken = 5050

    async def neighbors(self, vertices):
        if self.broken in vertices:
            raise OSError("bad sector")
        return await super().neighbors(vertices)


async def test_a_failed_read_is_an_error_for_its_caller_alone_and_is_not_remembered():
    backend = Flaky(await open_backend("grid:100x100"))
    async with graphlocal.open(backend) as graph:
        oracle = graph.oracle("independent-set")
        failed, fine = await asyncio.gather(oracle.ask(5050), oracle.ask(0), return_exceptions=True)
        assert isinstance(failed, graphlocal.BackendError) and "bad sector" in str(failed)
        assert fine.decided
        backend.broken = -1
        assert (await oracle.ask(5050)).decided


async def test_the_event_loop_gets_turns_during_long_work():
    turns = 0
    async with graphlocal.open(nx.grid_2d_graph(100, 100)) as graph:
        work = asyncio.create_task(
            graph.oracle("coloring", cold=True).ask_many([(50, 50)] * 16_000)
        )
        while not work.done():
            turns += 1
            await asyncio.sleep(0)
    assert turns > 10


async def test_a_stream_reads_only_a_bounded_way_ahead():
    taken = 0

    async def endless():
        nonlocal taken
        while True:
            taken += 1
            yield taken

    async with graphlocal.open("grid:1000000x1000000") as graph:
        stream = graph.oracle("independent-set").stream(endless())
        assert [(await anext(stream)).item for _ in range(3)] == [1, 2, 3]
        await asyncio.sleep(0.01)
        await stream.aclose()
    assert taken < 2000


@dataclass(frozen=True)
class Circular(custom.OracleSpec):
    name = "circular"

    def build(self, graph):
        async def value(v):
            return await remembered(v)

        remembered = custom.memoized(graph, value)
        return SimpleNamespace(answer=remembered)


async def test_an_oracle_that_depends_on_itself_does_not_hang():
    async with graphlocal.open("grid:2x2") as graph:
        with pytest.raises(graphlocal.UsageError, match="depends on itself"):
            await graph.oracle(Circular()).ask(0)


async def test_a_closed_graph_says_so():
    async with graphlocal.open("grid:2x2") as graph:
        oracle = graph.oracle("matching")
    with pytest.raises(graphlocal.UsageError, match="closed"):
        await oracle.ask(0)


class Stalling(BackendWrapper):
    async def neighbors(self, vertices):
        if 5 in vertices:
            await asyncio.Event().wait()
        return await super().neighbors(vertices)


async def test_a_stalled_read_ends_with_its_caller():
    async with graphlocal.open(Stalling(await open_backend("grid:100x100"))) as graph:
        oracle = graph.oracle("independent-set")
        for _ in range(6):
            with pytest.raises(TimeoutError):
                await asyncio.wait_for(oracle.ask(5), 0.01)
        assert (await oracle.ask(2000)).decided


@pytest.mark.parametrize("budget", [2, 3, 5, 9])
async def test_budgets_hold_while_the_lists_come_and_go(budget):
    graph = nx.gnm_random_graph(60, 200, seed=budget)
    expected = await solution(graph, "clustering")
    async with graphlocal.open(Fickle(await open_backend(graph))) as opened:
        oracle = opened.oracle("clustering", budget=budget)

        async def ask_late(v):
            for _ in range(v):
                await asyncio.sleep(0)
            return await oracle.ask(v)

        answers = await asyncio.gather(*map(ask_late, graph))
    assert all(answer.cost.lists <= budget for answer in answers)
    assert all(answer.value == expected[answer.item] for answer in answers if answer.decided)


async def test_the_wrong_kind_of_argument_is_named():
    async with graphlocal.open("grid:3x3") as graph:
        with pytest.raises(graphlocal.UsageError, match="is no oracle"):
            graph.oracle(graphlocal.MaxMatching())
        with pytest.raises(graphlocal.UsageError, match="is no quantity"):
            await graph.estimate(graphlocal.Planar())
        with pytest.raises(graphlocal.UsageError, match="flat array"):
            await graph.oracle("matching").ask_many(np.zeros((2, 2), int))


async def test_arguments_of_the_wrong_type_are_named(tmp_path):
    with pytest.raises(graphlocal.UsageError, match="coins must be"):
        await graphlocal.open("grid:2x2", coins=tmp_path / "coins.db")
    with pytest.raises(graphlocal.UsageError, match="read_options must be"):
        await graphlocal.open("grid:2x2", read_options={"header": False})
    async with graphlocal.open("grid:2x2") as graph:
        with pytest.raises(graphlocal.UsageError, match=r"takes graph\.oracle"):
            await graphlocal.export(graph, tmp_path / "out.csv")


async def test_a_reply_that_does_not_fit_its_request_is_an_error():
    class Misreporting(BackendWrapper):
        async def neighbors(self, vertices):
            return await super().neighbors(np.append(vertices, vertices))

        async def degrees(self, vertices):
            return np.full(len(vertices), -1)

    async with graphlocal.open(Misreporting(await open_backend("grid:9x9"))) as graph:
        with pytest.raises(graphlocal.BackendError, match="does not fit"):
            await graph.oracle("independent-set").ask(40)
        with pytest.raises(graphlocal.BackendError, match="no degree"):
            await fetch_degrees(graph._session.backend, np.array([40]))
