"""NumPy's .npy and .npz, and SciPy's sparse matrices in them. Nothing is ever unpickled."""

import math
import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from graphlocal.errors import DataError, UsageError
from graphlocal.formats import numbered
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.collect import BATCH_EDGES, without_unit_weights
from graphlocal.formats.input.streams import Stream, damage_as_error
from graphlocal.formats.objects import array_batches
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings
from graphlocal.formats.table.columns import listed

Array = NDArray[Any]
_Entries = Iterator[tuple[Array, Array, Array]]
"""Rows, columns and values."""

_ADJACENCY = re.compile(r"(?:adj|adjacency|adj_matrix|A)[._]?|edges|edge_index|edge_list")


def read_npy(stream: Stream, options: ReadOptions, warnings: Warnings) -> Iterator[EdgeBatch]:
    with stream.seekable() as file:
        yield from _dense_batches(_mapped(file), options, warnings)


def read_npz(stream: Stream, options: ReadOptions, warnings: Warnings) -> Iterator[EdgeBatch]:
    with stream.seekable() as file, ExitStack() as stack:
        with damage_as_error("npz archive"):
            archive = stack.enter_context(zipfile.ZipFile(file))
        keys = [name.removesuffix(".npy") for name in archive.namelist()]

        def load(key: str) -> Array:
            """Through a temporary file, so that an array may be larger than the memory."""
            if key not in keys:
                raise DataError(f"the sparse matrix lacks its array {key!r}")
            copy = stack.enter_context(tempfile.TemporaryFile())
            with damage_as_error("npz archive", also=RuntimeError):
                shutil.copyfileobj(archive.open(f"{key}.npy"), copy)
            return _mapped(copy)

        name = _choose(keys, options.member)
        if f"{name}shape" not in keys:
            yield from _dense_batches(load(name), options, warnings)
            return
        shape = load(f"{name}shape")
        if shape.shape != (2,) or shape.dtype.kind not in "iu" or shape.min() < 0:
            raise DataError("the sparse matrix does not have two dimensions")
        layout = "csr" if f"{name}indptr" in keys else "coo"
        if f"{name}format" in keys:
            layout = load(f"{name}format").tobytes()[:12].replace(b"\0", b"").decode("latin-1")
        values = load(f"{name}data")
        if layout in ("csr", "csc"):
            pointers, indices = load(f"{name}indptr"), load(f"{name}indices")
            entries = _compressed(pointers, indices, values, int(shape[int(layout == "csc")]))
            if layout == "csc":
                entries = ((rows, columns, part) for columns, rows, part in entries)
        elif layout == "coo" and f"{name}row" in keys:
            entries = _listed(load(f"{name}row"), load(f"{name}col"), values)
        else:
            raise DataError(f"the sparse format {layout!r} is not read; save matrix.tocsr()")
        numbered.check_isolated(None, int(shape.max()), 2 * values.size)
        yield from _matrix_batches(entries, int(shape[0]), int(shape[1]), options)


def _choose(keys: list[str], member: str | None) -> str:
    """An array's key, or the prefix that the keys of one sparse matrix share."""
    matrices = [key.removesuffix("shape") for key in keys if key.endswith("shape")]
    matrices = [prefix for prefix in matrices if f"{prefix}data" in keys]
    choices = matrices + [key for key in keys if not key.startswith(tuple(matrices))]
    if member is not None:
        wanted = [choice for choice in choices if member in (choice, choice.rstrip("._"))]
    else:
        wanted = choices if len(choices) == 1 else list(filter(_ADJACENCY.fullmatch, choices))
    if len(wanted) != 1:
        names = listed([choice.rstrip("._") for choice in choices])
        raise UsageError(f"choose the graph with --member, among {names}")
    return wanted[0]


def _mapped(file: IO[bytes]) -> Array:
    file.seek(0)
    try:
        is_old = npy.read_magic(file) == (1, 0)
        read_header = npy.read_array_header_1_0 if is_old else npy.read_array_header_2_0
        shape, is_by_column, dtype = read_header(file)
    except (ValueError, TypeError, SyntaxError, TokenError, RecursionError, IndexError) as error:
        raise DataError(f"the NumPy header is damaged ({str(error)[:100]})") from None
    if dtype.hasobject:
        raise DataError(
            "the array holds pickled Python objects, which are never loaded; "
            "save it with .astype(str) or .astype(int)"
        )
    if dtype.kind not in "biufUS" or not dtype.itemsize or min(shape, default=0) < 0:
        raise DataError(f"an array of {dtype} is not read; save real numbers or text")
    start = file.tell()
    if file.seek(0, 2) < start + math.prod(filter(None, shape)) * dtype.itemsize * all(shape):
        raise DataError("the NumPy array is cut off")
    if not all(shape):
        return np.empty([min(size, 2) for size in shape], dtype)
    file.flush()
    order: Any = "F" if is_by_column else "C"
    return np.asarray(np.memmap(file, dtype, "r", start, shape or (1,), order))


def _dense_batches(array: Array, options: ReadOptions, warnings: Warnings) -> Iterator[EdgeBatch]:
    if array.ndim != 2:
        raise DataError(f"an array of the shape {array.shape} is no table of edges or matrix")
    rows, columns = array.shape
    is_numeric = array.dtype.kind in "biuf"
    is_matrix = is_numeric and rows == columns > 3
    if is_numeric and rows == columns == 3:
        is_matrix = bool((array == array.T).all()) and not array.diagonal().any()
    if is_matrix or (is_numeric and min(rows, columns) > 3 and options.asks_for_kinds):
        return _matrix_batches(_non_zero(array), rows, columns, options)
    if rows == 2 and columns == 3 and options.weight is None:
        warnings.doubt(
            "shape",
            "the array was read as two edges with weights; confirm with --weight 3, "
            "or pass --no-weight for a row of sources and one of targets",
        )
    is_index = rows == 2 and (columns > 3 or (columns == 3 and options.weight is False))
    return array_batches(array.T if is_index else array, options, warnings)


def _non_zero(matrix: Array) -> _Entries:
    step = max(1, 16 * BATCH_EDGES // matrix.shape[1])
    for start in range(0, len(matrix), step):
        block = matrix[start : start + step]
        rows, columns = np.nonzero(block)
        yield rows + start, columns, block[rows, columns]


def _compressed(pointers: Array, indices: Array, values: Array, count: int) -> _Entries:
    _check_lists(values, indices)
    _check_lists(pointers, pointers)
    is_whole = len(pointers) == count + 1 and pointers[0] == 0 and pointers[-1] == len(indices)
    if not is_whole or (pointers[1:] < pointers[:-1]).any():
        raise DataError("the sparse matrix's indptr does not fit its shape and entries")
    for start in range(0, len(indices), BATCH_EDGES):
        part = slice(start, min(start + BATCH_EDGES, len(indices)))
        # In the pointers' own type, or each search would convert all of them.
        places = np.arange(part.start, part.stop, dtype=pointers.dtype)
        yield pointers.searchsorted(places, "right") - 1, indices[part], values[part]


def _listed(rows: Array, columns: Array, values: Array) -> _Entries:
    _check_lists(values, rows, columns)
    for start in range(0, len(rows), BATCH_EDGES):
        part = slice(start, start + BATCH_EDGES)
        yield rows[part], columns[part], values[part]


def _check_lists(values: Array, *indices: Array) -> None:
    fit = all(each.shape == values.shape and each.dtype.kind in "iu" for each in indices)
    if not fit or values.ndim != 1 or values.dtype.kind not in "biuf":
        raise DataError("the arrays of the sparse matrix do not fit each other")


def _matrix_batches(
    entries: _Entries, height: int, width: int, options: ReadOptions
) -> Iterator[EdgeBatch]:
    """Vertices count from 0, as they do when the matrix itself is opened."""
    is_apart = height != width or options.asks_for_kinds or options.bipartite
    kinds = ("row", "column") if is_apart else None

    def edges() -> Iterator[EdgeBatch]:
        for rows, columns, values in entries:
            for ends, size in (rows, height), (columns, width):
                if len(ends) and not 0 <= int(ends.min()) <= int(ends.max()) < size:
                    raise DataError("an entry of the matrix lies outside its shape")
            if not np.isfinite(values).all():
                raise DataError("an entry of the matrix is not a finite number")
            kept = values != 0
            sources, targets = rows[kept].astype(np.int64), columns[kept].astype(np.int64)
            yield EdgeBatch(sources, targets, values[kept].astype(np.float64), kinds=kinds)

    yield from without_unit_weights(edges(), options)
    for names in numbered.one_to(height):
        yield EdgeBatch(vertices=names - 1, kinds=kinds)
    for names in numbered.one_to(width if is_apart else 0):
        if options.bipartite:
            yield EdgeBatch(elements=names - 1)
        else:
            yield EdgeBatch(vertices=names - 1, kinds=("column", "row"))
