"""Graphs that are already in this process: NetworkX, SciPy, NumPy and set systems."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from graphlocal.backends.base import Csr, GraphFacts, Handles, Items, Merge
from graphlocal.backends.csr import CsrBackend
from graphlocal.backends.node_names import is_name, node_names, spelling
from graphlocal.backends.set_system import SetSystem
from graphlocal.errors import DataError, UsageError
from graphlocal.names import (
    Element,
    Int64Array,
    canonical_name,
    name_array,
    name_keys,
    object_array,
    set_system_keys,
)

Weights: TypeAlias = NDArray[np.float64]

_MERGES: dict[str, np.ufunc] = {"min": np.minimum, "max": np.maximum, "sum": np.add}


class MemoryBackend(CsrBackend):
    """A copy of a graph in flat arrays. Make one with a ``from_`` method.

    Directions are ignored, loops dropped, and the weights of parallel edges merged by `merge`.
    """

    def __init__(
        self,
        nodes: NDArray[Any],
        keys: Int64Array,
        ends: Int64Array,
        weights: Weights | None = None,
        merge: Merge = "min",
        sets: int | None = None,
    ) -> None:
        """Each row of `ends` is an edge, as two indices into `nodes` and `keys`."""
        if merge not in _MERGES:
            raise UsageError(f"merge must be min, max or sum, not {merge!r}")
        # Positions follow the keys, so a list that is sorted by position is sorted by key.
        order = np.argsort(keys, kind="stable")
        self._nodes, self._keys = nodes[order], keys[order]
        _refuse_equal_keys(self._nodes, self._keys)
        positions = np.empty(len(order), np.int64)
        positions[order] = np.arange(len(order))
        csr = _simple_csr(self._nodes, positions[ends], weights, _MERGES[merge])
        self._handles_are_names = nodes.dtype.kind == "i" and (
            len(nodes) == 0 or int(self._keys[-1]) - int(self._keys[0]) == len(nodes) - 1
        )
        if not self._handles_are_names:
            csr = replace(csr, keys=self._keys[csr.targets])
        elif len(nodes):
            csr = replace(csr, first=int(self._keys[0]))
        super().__init__(csr, _facts(csr, sets))

    @classmethod
    def from_networkx(
        cls, graph: Any, *, weight: str | None = "weight", merge: Merge = "min"
    ) -> "MemoryBackend":
        """Copy any kind of NetworkX graph. Answers hold the graph's own node objects.

        It is weighted if any edge has the attribute `weight`; the others then weigh 1.
        """
        index = {node: i for i, node in enumerate(graph)}
        # No list of tuples is made, since converting it would hold the interpreter's lock for long.
        pairs = (index[end] for edge in graph.edges() for end in edge)
        ends = np.fromiter(pairs, np.int64).reshape(-1, 2)
        weights = None
        if weight is not None and any(weight in data for _, _, data in graph.edges(data=True)):
            weights = _weight_array(
                [w for _, _, w in graph.edges(data=weight, default=1)], len(ends)
            )
        names = name_array(node_names(index))
        all_integers = names.dtype.kind == "i" and not any(isinstance(n, str) for n in index)
        nodes = names if all_integers else object_array(index)
        return cls(nodes, name_keys(names), ends, weights, merge)

    @classmethod
    def from_scipy(cls, matrix: Any, *, merge: Merge = "min") -> "MemoryBackend":
        """Copy a square sparse matrix: vertices 0..n-1, and an edge for each non-zero entry.

        The entries are weights, unless all are 1. A symmetric matrix gives each edge once.
        """
        if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
            raise UsageError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
        rows = matrix.tocsr(copy=True)
        rows.sum_duplicates()
        entries = rows.tocoo()
        keep = entries.data != 0
        if (rows != rows.T).nnz == 0:
            keep &= entries.row < entries.col
        ends = np.column_stack((entries.row[keep], entries.col[keep])).astype(np.int64)
        values = entries.data[keep]
        weights = None if (values == 1).all() else _weight_array(values, len(ends))
        names = np.arange(matrix.shape[0], dtype=np.int64)
        return cls(names, names, ends, weights, merge)

    @classmethod
    def from_edges(
        cls, edges: ArrayLike, weights: ArrayLike | None = None, *, merge: Merge = "min"
    ) -> "MemoryBackend":
        """Copy an array with a row per edge: two names, and perhaps a weight in a third column."""
        table = np.asarray(edges)
        if table.size == 0:
            table = np.empty((0, 2), np.int64)
        if table.ndim == 2 and table.shape[1] == 3 and weights is None:
            table, weights = table[:, :2], table[:, 2]
        if table.ndim != 2 or table.shape[1] != 2:
            raise UsageError(
                f"an edge array has the shape (edges, 2), or (edges, 3) with its weights, "
                f"not {table.shape}"
            )
        names, ends = _distinct(_names_in(table.ravel()))
        checked = None if weights is None else _weight_array(weights, len(table))
        return cls(names, name_keys(names), ends.reshape(-1, 2), checked, merge)

    @classmethod
    def from_set_system(cls, system: SetSystem) -> "MemoryBackend":
        """The bipartite graph of sets and elements, each edge weighing what its set costs."""
        sets = len(system.sets)
        index = {element: sets + i for i, element in enumerate(system.elements)}
        pairs = [(i, index[e]) for i, members in enumerate(system.sets.values()) for e in members]
        ends = np.array(pairs, np.int64).reshape(-1, 2)
        keys = name_keys(name_array(node_names(system.sets) + node_names(index)))
        elements: list[Any] = list(index)
        return cls(
            object_array([*system.sets, *map(Element, elements)]),
            set_system_keys(keys, np.arange(len(keys)) >= sets),
            ends,
            None if system.costs is None else np.array([*system.costs.values()])[ends[:, 0]],
            sets=sets,
        )

    async def locate(self, names: Items) -> tuple[Handles, NDArray[np.bool_]]:
        if self._nodes.dtype.kind == "i" and _is_integer_array(names) and len(self._nodes):
            positions = np.searchsorted(self._keys, names).clip(max=len(self._keys) - 1)
            return positions + self._csr.first, self._keys[positions] == names
        positions = np.fromiter(map(self._position, names), np.int64, len(names))
        return positions.clip(min=0) + self._csr.first, positions >= 0

    async def names(self, vertices: Handles) -> NDArray[Any]:
        return vertices if self._handles_are_names else self._nodes[vertices]

    async def keys(self, vertices: Handles) -> Int64Array:
        return vertices if self._handles_are_names else self._keys[vertices]

    def _position(self, item: object) -> int:
        """Where a vertex is, or -1."""
        if self._nodes.dtype.kind != "i":
            try:
                return self._positions.get(spelling(item), -1)
            except TypeError:  # unhashable, so not a node
                return -1
        name = canonical_name(item) if is_name(item) else None
        if not isinstance(name, int):
            return -1
        keys = self._keys
        at = name - self._csr.first if self._handles_are_names else int(keys.searchsorted(name))
        return at if 0 <= at < len(keys) and keys[at] == name else -1

    @cached_property
    def _positions(self) -> dict[object, int]:
        return {spelling(node): position for position, node in enumerate(self._nodes)}


def _is_integer_array(items: Items) -> bool:
    return isinstance(items, np.ndarray) and items.dtype.kind == "i"


def _names_in(cells: NDArray[Any]) -> NDArray[Any]:
    if cells.dtype.kind == "f":
        # An array with a column of weights has turned its names into floats too.
        whole = (np.abs(cells) < 2 ** (np.finfo(cells.dtype).nmant + 1)) & (cells == cells.round())
        if not whole.all():
            raise DataError(f"{cells[~whole][0]} in the edge array is not an exact integer name")
        return cells.astype(np.int64)
    if cells.dtype.kind == "u" and cells.max(initial=0) < 2**63:
        return cells.astype(np.int64)
    return name_array(cells)


def _distinct(names: NDArray[Any]) -> tuple[NDArray[Any], Int64Array]:
    """The distinct names, and the index among them of each of `names`."""
    if names.dtype.kind == "i":
        distinct, inverse = np.unique(names, return_inverse=True)
        return distinct, inverse.astype(np.int64, copy=False)
    index: dict[Hashable, int] = {}
    indices = np.fromiter((index.setdefault(n, len(index)) for n in names), np.int64, len(names))
    return object_array(index), indices


def _weight_array(values: ArrayLike | Sequence[Any], edges: int) -> Weights:
    try:
        weights = np.asarray(values)
        if weights.dtype.kind == "c":
            raise TypeError("they are complex")
        weights = weights.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise DataError(f"edge weights must be real numbers: {error}") from None
    if weights.shape != (edges,):
        raise UsageError(f"{edges} edges need as many weights, not the shape {weights.shape}")
    return weights


def _refuse_equal_keys(nodes: NDArray[Any], keys: Int64Array) -> None:
    for i in np.flatnonzero(keys[1:] == keys[:-1])[:1]:
        raise DataError(
            f"the vertices {nodes[i]!r} and {nodes[i + 1]!r} have the same name or key; rename one"
        )


def _simple_csr(
    nodes: NDArray[Any], ends: Int64Array, weights: Weights | None, merge: np.ufunc
) -> Csr:
    """Symmetric sorted lists, without loops or repeats."""
    count = len(nodes)
    proper = ends[:, 0] != ends[:, 1]
    u, v = ends[proper].T
    arcs = np.concatenate((u * count + v, v * count + u))
    if weights is None:
        arcs.sort()
    else:
        weights = np.tile(weights[proper], 2)
        _refuse_non_finite(nodes, arcs, weights)
        # Sorting the weights too makes a sum the same whatever the order of the input.
        order = np.lexsort((weights, arcs))
        arcs, weights = arcs[order], weights[order]
    starts = np.flatnonzero(np.diff(arcs, prepend=-1))
    sources, targets = np.divmod(arcs[starts], max(count, 1))
    return Csr(
        offsets=np.searchsorted(sources, np.arange(count + 1)).astype(np.int64),
        targets=targets.astype(np.uint32),
        weights=None if weights is None else merge.reduceat(weights, starts),
    )


def _refuse_non_finite(nodes: NDArray[Any], arcs: Int64Array, weights: Weights) -> None:
    for i in np.flatnonzero(~np.isfinite(weights))[:1]:
        u, v = nodes[list(divmod(arcs[i], len(nodes)))].tolist()
        raise DataError(f"the edge between {u!r} and {v!r} has the weight {weights[i]}")


def _facts(csr: Csr, sets: int | None) -> GraphFacts:
    weights = csr.weights if len(csr.targets) else None
    return GraphFacts(
        vertices=len(csr.offsets) - 1,
        edges=len(csr.targets) // 2,
        weighted=csr.weights is not None,
        max_degree=int(np.diff(csr.offsets).max(initial=0)),
        min_weight=None if weights is None else float(weights.min()),
        max_weight=None if weights is None else float(weights.max()),
        sets=sets,
    )
