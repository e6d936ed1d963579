"""Personalised PageRank of a whole graph, by iterating until nothing moves."""

import networkx as nx
import numpy as np


class GlobalRanks:
    def __init__(self, graph):
        self.names = list(graph)
        self._position = {name: index for index, name in enumerate(self.names)}
        self._matrix = nx.to_scipy_sparse_array(graph, self.names, weight=None, dtype=float)
        self._degrees = self._matrix.sum(axis=1)

    def of(self, sources, damping=0.85):
        """By name. A walk at an isolated vertex starts again, as in NetworkX."""
        start = np.zeros(len(self.names))
        start[[self._position[name] for name in sources]] = 1 / len(set(sources))
        ranks, moved = start, 1.0
        while moved > 1e-14:
            stepped = self._matrix @ (ranks / np.maximum(self._degrees, 1))
            stuck = ranks[self._degrees == 0].sum()
            after = damping * (stepped + stuck * start) + (1 - damping) * start
            ranks, moved = after, np.abs(after - ranks).sum()
        return dict(zip(self.names, ranks.tolist(), strict=True))


def holds(ranking, ranks):
    return all(low - 1e-13 <= ranks[name] <= high + 1e-13 for name, low, high in ranking)


def precision(ranking, ranks, top=10):
    """The share of the true best that were given. Ties with the last of them count."""
    best = sorted((rank for rank in ranks.values() if rank > 0), reverse=True)[:top]
    return sum(ranks[name] >= best[-1] * (1 - 1e-9) for name, _, _ in ranking) / len(best)
