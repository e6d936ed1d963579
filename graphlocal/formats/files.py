"""One graph file or the parts of one, whatever their format and packing."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from graphlocal.errors import BackendError, DataError, MissingExtraError, UsageError
from graphlocal.formats.arrays import read_npy, read_npz
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.detect import detect_binary, detect_format
from graphlocal.formats.finishing import Finisher
from graphlocal.formats.input.parts import find_parts
from graphlocal.formats.input.streams import Stream, open_stream
from graphlocal.formats.input.text import Text
from graphlocal.formats.options import FORMAT_ALIASES, ReadOptions
from graphlocal.formats.parquet import read_parquet
from graphlocal.formats.problems import Warnings
from graphlocal.formats.readers import TEXT_READERS, check_options_apply
from graphlocal.formats.spreadsheets import sheet_as_csv
from graphlocal.formats.table.columns import listed
from graphlocal.formats.table.matrices import find_shape
from graphlocal.formats.table.reader import Table
from graphlocal.formats.vertex_list import read_vertex_list
from graphlocal.progress import Progress


class GraphFile:
    """Streams a graph's edges, once. The path may be a folder, a glob, a pipe, or "-" for stdin.

    `report(stage, done, total)` is called for each block of bytes, and may raise to cancel.
    `format` and `warnings` are complete once the batches are used up.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        options: ReadOptions | None = None,
        report: Progress | None = None,
        notes: Warnings | None = None,
    ) -> None:
        self._path = os.fspath(path)
        self._options = options or ReadOptions()
        self._report = report or (lambda stage, done, total: None)
        self._notes = notes or Warnings()
        self._finisher = Finisher(self._options, self._notes)
        self._table: Table | None = None
        self._reader = FORMAT_ALIASES.get(self._options.format or "", self._options.format)
        self.format = ""
        self.warnings = self._notes.messages

    def batches(self) -> Iterator[EdgeBatch]:
        """Blocks while it reads. A problem may show after the last edge, so read to the end."""
        options, notes, finisher = self._options, self._notes, self._finisher
        if options.vertices == "-" == self._path:
            raise UsageError("standard input cannot hold both the edges and the vertices")
        with ExitStack() as stack:
            listing = None
            if options.vertices is not None:
                # Opened first, so that a mistyped name does not wait for a huge graph.
                with _naming(options.vertices):
                    listing = stack.enter_context(open_stream(options.vertices, None, self._report))
            parts = find_parts(self._path)
            for index, part in enumerate(parts):
                notes.place = f"in {part}, " if len(parts) > 1 else ""
                with _naming(part):
                    yield from self._read_part(part, self._reporter(index, len(parts)))
            notes.place, notes.format = "", self.format
            with _naming(self._path):
                finisher.conclude()
                if finisher.is_empty and listing is None and options.format is None:
                    self._report_no_edges()
            if listing is not None:
                with _naming(listing.name):
                    notes.place, kinds = "in the vertex list, ", finisher.kinds
                    for batch in read_vertex_list(listing, options, self._table, kinds, notes):
                        yield batch if kinds else finisher.finish(batch)

    def _reporter(self, index: int, parts: int) -> Progress:
        def report(stage: str, done: float, total: float | None) -> None:
            self._report(stage, index + (done / total if total else 0), parts)

        return self._report if parts == 1 else report

    def _read_part(self, path: str, report: Progress) -> Iterator[EdgeBatch]:
        """Once a part has had edges, the others are read as that one was."""
        is_first, before = self._finisher.is_empty, self._notes.columns
        reader = self._reader
        with open_stream(path, self._options.member, report) as stream:
            if stream.head or not self.format:
                yield from map(self._finisher.finish, self._read(stream, report))
        if self._finisher.is_empty:
            self._reader = reader
        elif not is_first and self._notes.columns != before:
            now, then = (listed(list(map(str, each))) for each in (self._notes.columns, before))
            raise DataError(f"its columns are {now}, while those of earlier parts are {then}")

    def _read(self, stream: Stream, report: Progress) -> Iterator[EdgeBatch]:
        options, notes = self._options, self._notes
        self._reader = reader = self._reader or detect_binary(stream)
        if reader in ("parquet", "npy", "npz"):
            self.format = reader
            check_options_apply(reader, options)
            if reader == "parquet":
                return read_parquet(stream, options, notes, report)
            return (read_npy if reader == "npy" else read_npz)(stream, options, notes)
        if reader == "xlsx" or stream.package == "xlsx":
            text = Text(sheet_as_csv(stream, options.member, notes), "utf-8", notes)
            options = replace(options, delimiter=",", quote='"', comment=options.comment or "none")
            if reader == "xlsx":
                reader = (not options.columns and find_shape(text, options, notes)) or "edges"
        else:
            text = Text(stream, options.encoding, notes)
            self._reader = reader = reader or detect_format(text, stream.name, options, notes)
        assert reader is not None
        check_options_apply(reader, options)
        if reader in TEXT_READERS:
            batches, name = TEXT_READERS[reader](text, options, notes), reader
        else:
            earlier = None if self._finisher.is_empty else self._table
            table = Table(text, stream.name, reader, options, notes, earlier)
            self._table = earlier or table
            batches, name = table.batches(), self._table.format
        self.format = stream.package or name
        return batches

    def _report_no_edges(self) -> None:
        """A header alone is a table that is empty. Anything less may be a mistake."""
        for doubt in self._notes.doubts:
            if "--comment none" in doubt:
                raise DataError(f"it holds no edges: {doubt}")
        if self._table is not None and self._table.layout is None:
            raise DataError(
                "it holds no edges, being empty or all comments; pass --comment none if names "
                "start with # or %, or --format edges if the graph is meant to be empty"
            )
        self._notes.add("empty", "it holds no edges")


@contextmanager
def _naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Puts the file's name before the message of an error."""
    try:
        yield
    except MissingExtraError:
        raise
    except (DataError, UsageError, BackendError) as error:
        error.args = (f"{'standard input' if path == '-' else path}: {error}",)
        raise
