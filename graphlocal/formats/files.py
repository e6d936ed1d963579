"""One graph file, whatever its format and packing."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from graphlocal.errors import BackendError, DataError, MissingExtraError, UsageError
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.coordinates import read_dimacs, read_konect, read_matrix_market
from graphlocal.formats.detect import detect_format
from graphlocal.formats.finishing import Finisher
from graphlocal.formats.gml import read_gml
from graphlocal.formats.input.streams import Stream, open_stream
from graphlocal.formats.input.text import Text
from graphlocal.formats.json_lines import read_json_lines
from graphlocal.formats.lists import read_adjacency_list, read_vertex_list
from graphlocal.formats.metis import read_metis
from graphlocal.formats.options import FORMAT_ALIASES, ReadOptions
from graphlocal.formats.parquet import is_parquet, read_parquet
from graphlocal.formats.problems import Warnings
from graphlocal.formats.set_cover import read_or_library
from graphlocal.formats.table.reader import Table
from graphlocal.formats.xml_graphs import read_xml
from graphlocal.progress import Progress

_TEXT_READERS = {
    "adjlist": read_adjacency_list,
    "gexf": read_xml,
    "gml": read_gml,
    "graphml": read_xml,
    "jsonl": read_json_lines,
    "dimacs": read_dimacs,
    "konect": read_konect,
    "matrix-market": read_matrix_market,
    "metis": read_metis,
    "or-library": read_or_library,
}


class GraphFile:
    """Streams a file's edges in bounded memory. The path may be a pipe, or "-" for stdin.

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
        self._table: Table | None = None
        self.format = ""
        self.notes = notes or Warnings()
        self.warnings = self.notes.messages

    def batches(self) -> Iterator[EdgeBatch]:
        """Blocks while it reads. A problem may show after the last edge, so read to the end."""
        options = self._options
        if options.vertices == "-" == self._path:
            raise UsageError("standard input cannot hold both the edges and the vertices")
        finisher = Finisher(options, self.notes)
        with ExitStack() as stack:
            listing = None
            if options.vertices is not None:
                # Opened first, so that a mistyped name does not wait for a huge graph.
                with _naming(options.vertices):
                    listing = stack.enter_context(open_stream(options.vertices, None, self._report))
            with _naming(self._path), open_stream(self._path, options.member, self._report) as file:
                yield from map(finisher.finish, self._read(file, self.notes))
            self.notes.format = self.format
            if listing is not None:
                with _naming(listing.name):
                    self.notes.place = "in the vertex list, "
                    kinds = finisher.kinds
                    for batch in read_vertex_list(listing, options, self._table, kinds, self.notes):
                        yield batch if kinds else finisher.finish(batch)

    def _read(self, stream: Stream, warnings: Warnings) -> Iterator[EdgeBatch]:
        options = self._options
        chosen = FORMAT_ALIASES.get(options.format or "", options.format)
        if chosen == "parquet" or (chosen is None and is_parquet(stream)):
            self.format = "parquet"
            return read_parquet(stream, options, warnings, self._report)
        text = Text(stream, options.encoding, warnings)
        self.format = chosen or detect_format(text, stream.name, options)
        if self.format == "edges":
            self._table = Table(text, options, warnings)
            self.format = self._table.format
            return self._table.batches()
        _check_options_apply(self.format, options)
        return _TEXT_READERS[self.format](text, options, warnings)


def _check_options_apply(format: str, options: ReadOptions) -> None:
    """An option that is silently ignored would give another graph than the one asked for."""
    misfits = {
        "--columns": options.columns is not None and format != "jsonl",
        "--header": options.header is not None,
        "--delimiter": options.delimiter is not None and format != "adjlist",
        "--bipartite": options.bipartite and format in ("metis", "graphml", "gexf", "gml"),
        "--kinds or --two-sided": options.asks_for_kinds
        and format in ("metis", "graphml", "gexf", "gml", "dimacs", "or-library"),
        "--weight": bool(options.weight) and format == "adjlist",
        "a column's number": type(options.weight) is int and format in ("graphml", "gexf", "gml"),
    }
    for flag, is_misfit in misfits.items():
        if is_misfit:
            raise UsageError(
                f"{flag} does not apply to the format {format}; "
                "if the file is a table of edges, pass --format edges"
            )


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
