"""A plain model of what changes do to a graph, and random changes."""

import networkx as nx

import graphlocal


def apply(graph, change):
    sign, u, *rest = change
    if sign == "-":
        graph.remove_edges_from([(u, *rest)]) if rest else graph.remove_nodes_from([u])
        return
    graph.add_nodes_from([u, *rest[:1]])
    if rest and u != rest[0]:
        graph.add_edge(u, rest[0], **({"weight": rest[1]} if len(rest) == 2 else {}))


def random_change(rng, graph, names, weighted):
    u, v = rng.choice(names), rng.choice(names)
    edges = sorted(graph.edges, key=repr)
    kind = rng.random()
    if kind < 0.4 and edges:
        u, v = rng.sample(rng.choice(edges), 2)
        if kind < 0.3:
            return "-", u, v
    if kind < 0.8:
        return ("+", u, v, *[float(rng.randint(0, 4))] * weighted)
    return rng.choice([("-", u), ("-", u), ("+", u), ("-", u, v)])


def random_changes(rng, graph, names, weighted, count):
    """They are applied to `graph`."""
    changes = []
    for _ in range(count):
        changes.append(random_change(rng, graph, names, weighted))
        apply(graph, changes[-1])
    return changes


def as_set_system(sets, costs):
    return graphlocal.SetSystem(sets, costs and {name: costs[name] for name in sets})


async def lists_of(graph):
    """Of an open graph, as NetworkX has them."""
    backend, found = graph._session.backend, nx.Graph()
    async for handles in backend.scan():
        names = (await backend.names(handles)).tolist()
        lists = await backend.neighbors(handles)
        targets = (await backend.names(lists.targets)).tolist()
        found.add_nodes_from(names)
        for row, name in enumerate(names):
            for entry in range(*lists.offsets[row : row + 2]):
                weight = {} if lists.weights is None else {"weight": lists.weights[entry]}
                found.add_edge(name, targets[entry], **weight)
    return found


async def values(graph, oracle, **parameters):
    found = {}
    async for answers in graph.oracle(oracle, **parameters).export():
        for answer in answers:
            is_edge = isinstance(answer.item, tuple)
            found[frozenset(answer.item) if is_edge else answer.item] = answer.value
    return found
