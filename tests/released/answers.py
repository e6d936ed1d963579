"""Digests of every oracle's whole solution, for a few seeds and shapes of graph."""

import hashlib
import random

import numpy as np

import graphlocal

SEEDS = [0, 1, -(2**40)]
CHEAP = [
    ("clustering", {}),
    ("coloring", {}),
    ("coloring", {"order": "degree"}),
    ("dominating-set", {}),
    ("dominating-set", {"method": "greedy"}),
    ("dominating-set", {"method": "partition"}),
    ("independent-set", {}),
    ("independent-set", {"order": "degree"}),
    ("independent-set", {"method": "partition"}),
    ("matching", {}),
    ("matching", {"order": "degree"}),
    ("matching", {"phases": 3, "max_degree": 20}),
    ("min-spanning-graph", {}),
    ("partition", {"max_size": 12}),
    ("spanning-graph", {}),
    ("spanning-graph", {"method": "centers"}),
    ("spanning-graph", {"method": "partition", "max_size": 12}),
    ("vertex-cover", {}),
    ("vertex-cover", {"method": "matching"}),
    ("vertex-cover", {"method": "partition"}),
    ("weighted-matching", {}),
]
COSTLY = [
    ("min-spanning-graph", {"method": "boruvka"}),
    ("weighted-matching", {"phases": 2}),
    *(
        ("partition", {"method": method, "max_size": 6})
        for method in ("contraction", "isolated", "evolving-set", "forest", "treewidth")
    ),
]
ON_SETS = [("set-cover", {}), ("set-cover", {"method": "greedy"})]


def _edges(seed, size, hubs):
    """A tree with some short cuts, and hubs of these degrees. Only `random()` is stable."""
    draw = random.Random(seed).random
    pairs = [(v, max(0, v - 1 - int(6 * draw()))) for v in range(1, size)]
    pairs += [(v, v - 2 - int(5 * draw())) for v in range(7, size) if draw() < 0.3]
    pairs += [(-degree, int(size * draw())) for degree in hubs for _ in range(degree)]
    return np.array([(u, v, 1 + int(40 * draw()) / 4) for u, v in pairs])


def _sets():
    draw = random.Random(3).random
    sets = {f"s{i}": [int(60 * draw()) for _ in range(1 + int(7 * draw()))] for i in range(50)}
    return graphlocal.SetSystem(sets, {name: 1 + int(4 * draw()) for name in sets})


async def digests():
    found = {}
    for label, source, oracles in [
        ("sparse", _edges(1, 70, []), CHEAP + COSTLY),
        ("hubs", _edges(2, 220, [70, 150]), CHEAP),
        ("sets", _sets(), ON_SETS),
    ]:
        for seed in SEEDS:
            async with graphlocal.open(source, seed=seed) as graph:
                for name, parameters in oracles:
                    batches = graph.oracle(name, **parameters).export()
                    rows = sorted([f"{a.item}={a.value}" async for b in batches for a in b])
                    digest = hashlib.sha256(" ".join(rows).encode()).hexdigest()[:12]
                    found.setdefault(f"{label} {name} {parameters}", []).append(digest)
    return found
