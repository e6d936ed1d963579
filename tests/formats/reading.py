"""Reading bytes into a plain description of the graph, for tests and fuzzers to compare."""

import io
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np

from graphlocal.formats import EdgeBatch, ReadOptions
from graphlocal.formats.files import GraphFile
from graphlocal.formats.input import streams, text
from graphlocal.formats.problems import Warnings
from graphlocal.formats.table import fields


@dataclass
class Found:
    edges: list = field(default_factory=list)
    """In the file's order: (u, v), or (u, v, weight)."""
    vertices: set = field(default_factory=set)
    elements: set | None = None
    format: str = field(default="", compare=False)
    warnings: list = field(default_factory=list, compare=False)
    doubts: list = field(default_factory=list, compare=False)

    @property
    def simple_edges(self):
        if self.elements is not None:
            return {edge[:2] for edge in self.edges}
        return {frozenset(edge[:2]) for edge in self.edges if edge[0] != edge[1]}

    def warns(self, words):
        return any(words in warning for warning in self.warnings)


def gather(batches):
    found = Found()
    for batch in map(EdgeBatch.spelled, batches):
        columns = [batch.sources, batch.targets]
        assert all(column.dtype in (np.int64, object) for column in columns)
        if batch.weights is not None:
            assert np.isfinite(batch.weights).all()
            columns.append(batch.weights)
        found.edges += zip(*(column.tolist() for column in columns), strict=True)
        found.vertices.update(batch.sources.tolist())
        if batch.vertices is not None:
            found.vertices.update(batch.vertices.tolist())
        if batch.elements is None:
            found.vertices.update(batch.targets.tolist())
        else:
            found.elements = found.elements or set()
            found.elements.update(batch.targets.tolist(), batch.elements.tolist())
    assert len(set(map(len, found.edges))) <= 1, "only some edges have weights"
    return found


def read_path(path, **options):
    file = GraphFile(path, ReadOptions(**options), notes=(notes := Warnings()))
    found = gather(file.batches())
    found.format, found.warnings = file.format, file.warnings
    found.doubts = notes.doubts
    return found


def read(content, **options):
    """Reads from standard input, so that no file name can help."""
    data = content.encode() if isinstance(content, str) else content
    with patch("sys.stdin", SimpleNamespace(buffer=io.BytesIO(data))):
        return read_path("-", **options)


@contextmanager
def line_by_line():
    """Turns the fast path off."""
    with ExitStack() as stack:
        stack.enter_context(patch.object(fields.Fields, "width", 0))
        stack.enter_context(patch.object(fields.Fields, "integers", lambda *_: None))
        yield


@contextmanager
def small_blocks(size):
    """Puts block boundaries everywhere. Detection sees too little, so name the format."""
    with patch.object(streams, "BLOCK_BYTES", size), patch.object(text, "HEAD_BYTES", size):
        yield
