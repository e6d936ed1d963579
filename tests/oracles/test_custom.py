"""Oracles of one's own that build on an oracle whose value is a vertex."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass

import networkx as nx
import pytest

from graphlocal import Clustering, IndependentSet, Matching
from graphlocal.custom import GraphView, OracleSpec, memoized
from tests.solving import solution


@dataclass(frozen=True)
class Written(OracleSpec):
    name = "written"
    value = "object"
    function: Callable

    def build(self, graph):
        assert isinstance(graph, GraphView)
        solver = type("Solver", (), {})()
        solver.answer = memoized(graph, lambda v: self.function(graph, v))
        return solver


class WrittenVertex(Written):
    value = "vertex"


class OwnMatching(Matching):
    def build(self, graph):
        return super().build(graph)


@pytest.fixture(params=["integers", "sparse", "text"])
async def graph(request, on_backend):
    shape = nx.gnm_random_graph(24, 40, seed=1)
    name = {"integers": int, "sparse": lambda v: 7 * v - 30, "text": "v{}".format}[request.param]
    shape = nx.relabel_nodes(shape, name)
    return shape, await on_backend(shape)


async def by_solver(graph, v, below=Matching()):  # noqa: B008 - it is frozen
    return await graph.solver(below).answer(v)


async def by_ask(graph, v):
    return await graph.ask(Matching(), v)


async def by_another_of_ones_own(graph, v):
    async def partner(graph, v):
        u = await by_ask(graph, v)
        return None if u is None else graph.handle(u)

    return await by_solver(graph, v, WrittenVertex(partner))


@pytest.mark.parametrize("partner", [by_solver, by_ask, by_another_of_ones_own])
async def test_an_answer_serves_as_a_vertex(graph, partner):
    async def facts(view, v):
        u = await partner(view, v)
        if u is None:
            return None
        around = await view.neighbors(v)
        back = await partner(view, u)
        chosen = await view.solver(IndependentSet()).answer(u)
        return await view.degree(u), around.count(u), back == v and v == back, u != v, chosen

    shape, source = graph
    partners, chosen = await solution(source, Matching()), await solution(source, IndependentSet())
    assert await solution(source, Written(facts)) == {
        v: None if u is None else (shape.degree[u], 1, True, True, chosen[u])
        for v, u in partners.items()
    }


async def test_an_answer_is_still_a_handle(graph):
    async def looked_up(view, v):
        handle = await by_solver(view, v)
        assert type(pickle.loads(pickle.dumps(handle))) in (int, str, type(None))
        by_handle = {view.handle(u): u for u in await view.neighbors(v)}
        return None if handle is None else view.handle(by_handle[handle])

    async def leader(view, v):
        return view.handle(await view.ask(Clustering(), v))

    _, source = graph
    partners = await solution(source, Matching())
    for spec in (WrittenVertex(by_solver), WrittenVertex(looked_up), OwnMatching()):
        assert await solution(source, spec) == partners
    assert await solution(source, WrittenVertex(leader)) == await solution(source, Clustering())
    phased = await solution(source, Matching(phases=2))
    assert await solution(source, OwnMatching(phases=2)) == phased
