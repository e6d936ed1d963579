"""Streaming readers that turn a file into batches of edges."""

from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.options import ReadOptions

__all__ = ["EdgeBatch", "ReadOptions"]
