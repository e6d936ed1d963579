"""Placing a small graph so that distances on the page follow those in the graph.

Stress majorization from a classical scaling, after Gansner, Koren and North, "Graph Drawing by
Stress Majorization". NetworkX's layouts either tangle a mesh or need SciPy.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.floating[Any]]

_ROUNDS = 80
_POWER_ROUNDS = 30


def layout(count: int, edges: Sequence[tuple[int, int]]) -> Points:
    """A point for each vertex, in units of about an edge's length, widest from left to right."""
    if count <= 2:
        return np.array([[0.0, 0.0], [1.0, 0.0]])[:count]
    rng = np.random.default_rng(0)
    distances = _distances(count, edges)
    # Twins would start on one spot and never part.
    start = _classical_scaling(distances, rng) + rng.normal(0, 0.05, (count, 2))
    points = _reduce_stress(start.astype(np.float32), distances)
    points -= points.mean(axis=0)
    axes = np.linalg.svd(points, full_matrices=False).Vh
    turned: Points = points @ axes.T
    return turned


def _distances(count: int, edges: Sequence[tuple[int, int]]) -> Points:
    hops = np.full((count, count), count, np.int16)
    u, v = np.array(edges, np.int64).reshape(-1, 2).T
    hops[u, v] = hops[v, u] = 1
    np.fill_diagonal(hops, 0)
    for via in range(count):
        np.minimum(hops, hops[:, via, None] + hops[via], out=hops)
    # The searches from the two ends of a distance may not have met.
    apart = hops == count
    hops[apart] = hops[~apart].max() + 2
    return hops.astype(np.float32)


def _classical_scaling(distances: Points, rng: np.random.Generator) -> Points:
    gram = -0.5 * np.square(distances, dtype=np.float64)
    gram -= gram.mean(axis=0)
    gram -= gram.mean(axis=1, keepdims=True)
    # Only the two leading eigenvectors matter, and a few more steady the iteration.
    basis = rng.normal(size=(len(gram), min(6, len(gram))))
    for _ in range(_POWER_ROUNDS):
        basis = np.linalg.qr(gram @ basis).Q
    values, vectors = np.linalg.eigh(basis.T @ gram @ basis)
    points: Points = basis @ vectors[:, -2:] * np.sqrt(np.maximum(values[-2:], 0))
    return points


def _reduce_stress(points: Points, distances: Points) -> Points:
    inverse = np.divide(1, distances, out=np.zeros_like(distances), where=distances > 0)
    weights = np.square(inverse)
    laplacian = np.diag(weights.sum(axis=1, dtype=np.float64)) - weights
    solve = np.linalg.inv(laplacian + 1 / len(points)).astype(np.float32)
    for _ in range(_ROUNDS):
        x, y = points.T
        apart = np.sqrt(np.square(x[:, None] - x) + np.square(y[:, None] - y))
        pull = inverse / np.maximum(apart, 1e-3)
        points = solve @ (pull.sum(axis=1, keepdims=True) * points - pull @ points)
    return points
