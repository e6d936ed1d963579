"""The small, awkward graphs that the conformance suite gives to a backend."""

import random
from typing import Any

import networkx as nx

from graphlocal.backends.set_system import SetSystem
from graphlocal.names import INT64_MAX, INT64_MIN, Element

Lists = dict[Any, dict[Any, float | None]]
"""For each vertex, its neighbours and the weights of the edges to them."""


def integer_graphs() -> dict[str, Any]:
    hub = nx.star_graph(range(1, 1502))
    hub.add_edges_from((v, v + 1) for v in range(2, 60))
    scattered = [INT64_MIN, -5, 0, 3, 2**32, 2**53 + 1, INT64_MAX, *range(1000, 40_000, 1700)]
    return {
        "empty": nx.Graph(),
        "edgeless": nx.empty_graph(3),
        "random": nx.gnm_random_graph(60, 70, seed=1),
        "hub": hub,
        "scattered integers": _random_graph_on(scattered),
    }


def large_hub() -> Any:
    """Servers and drivers cut results at up to 65,536 rows."""
    return nx.star_graph(70_000)


def text_graphs() -> dict[str, Any]:
    names = ["ann", "Ann", "007", "-0", "1.5", "a b", "C#", "x,y", 'say "hi"', "it's", "`tick`"]
    names += ["back\\slash", "Zoë", "東京", "🙂", "null", str(2**64)]
    return {"text": _random_graph_on(names), "text and integers": _random_graph_on([*names, 7, -1])}


def weighted_graphs() -> dict[str, Any]:
    graph = nx.gnm_random_graph(30, 60, seed=2)
    rng = random.Random(2)
    for u, v in graph.edges:
        graph[u][v]["weight"] = rng.choice([1.0, 0.1, 1e-9, 1e12, rng.random()])
    return {"weighted": graph}


def set_systems() -> dict[str, Any]:
    # A set and an element share each of the names 1 and "a".
    sets: dict[Any, list[Any]] = {1: [1, 2, "a"], "a": ["a", 3], "b": [3], 9: [1, 2, 3]}
    costs = {1: 2.5, "a": 1.0, "b": 0.25, 9: 7.0}
    return {"sets": SetSystem(sets), "sets with costs": SetSystem(sets, costs)}


def lists_of(graph: Any) -> Lists:
    """What a backend must serve for a NetworkX graph or a `SetSystem`."""
    if not isinstance(graph, SetSystem):
        return {v: {u: data.get("weight") for u, data in graph[v].items()} for v in graph}
    lists: Lists = {name: {} for name in graph.sets}
    members: Any
    for name, members in graph.sets.items():
        cost = None if graph.costs is None else graph.costs[name]
        for element in map(Element, members):
            lists[name][element] = lists.setdefault(element, {})[name] = cost
    return lists


def _random_graph_on(names: list[Any]) -> Any:
    graph = nx.gnm_random_graph(len(names), 2 * len(names), seed=3)
    return nx.relabel_nodes(graph, dict(enumerate(names)))
