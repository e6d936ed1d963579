"""Parquet tables of edges."""

from collections.abc import Iterator
from typing import IO, Any

from graphlocal.errors import DataError, GraphLocalError
from graphlocal.extras import needs_extra
from graphlocal.formats import limits
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.collect import BATCH_EDGES
from graphlocal.formats.input.streams import Stream, check_expansion
from graphlocal.formats.objects import (
    SAMPLE_VALUES,
    Chosen,
    arrow_values,
    choose_arrow_columns,
    column_batches,
    sample_texts,
)
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings
from graphlocal.progress import Progress


def read_parquet(
    stream: Stream, options: ReadOptions, warnings: Warnings, report: Progress
) -> Iterator[EdgeBatch]:
    with needs_extra("parquet", "Reading Parquet"):
        import pyarrow

    with stream.seekable() as file:
        try:
            table = _Columns(file)
            chosen = choose_arrow_columns(table.schema, table.sample, options, warnings)
            yield from column_batches(table.parts(chosen, report), options, warnings)
        except GraphLocalError:
            raise
        except (pyarrow.ArrowException, OSError, KeyError, ValueError, OverflowError) as error:
            raise DataError(f"the Parquet data is cut off or damaged ({error})") from error


class _Columns:
    """Reads columns without spelling out a text for each row that repeats it."""

    def __init__(self, file: IO[bytes]) -> None:
        import pyarrow.parquet

        self._file = file
        opened = pyarrow.parquet.ParquetFile(file)
        self._metadata, self.schema = opened.metadata, opened.schema_arrow

    def sample(self, index: int) -> list[str]:
        if self.schema.types[index].num_fields:
            return []
        first = next(self._batches([index], SAMPLE_VALUES), None)
        return [] if first is None else sample_texts(arrow_values(first.column(0)))

    def parts(self, chosen: Chosen, report: Progress) -> Iterator[list[Any]]:
        names, done = self.schema.names, 0
        for batch in self._batches([index for index in chosen if index is not None], BATCH_EDGES):
            done += len(batch)
            report("Reading", done, self._metadata.num_rows)
            yield [None if i is None else arrow_values(batch.column(names[i])) for i in chosen]

    def _batches(self, indices: list[int], rows: int) -> Iterator[Any]:
        import pyarrow.parquet

        metadata, names = self._metadata, list({self.schema.names[i]: 0 for i in indices})
        for index in indices:
            if (kind := self.schema.types[index]).num_fields or _width(kind) > 64:
                raise DataError(f"the column {self.schema.names[index]!r} holds {kind}, not names")
        groups = list(map(metadata.row_group, range(metadata.num_row_groups)))
        chunks = [group.column(index) for group in groups for index in range(group.num_columns)]
        chunks = [chunk for chunk in chunks if chunk.path_in_schema in names]
        # A run of equal rows takes no room at all, so each row counts as a byte.
        expanded = sum(max(chunk.total_uncompressed_size, 0) for chunk in chunks)
        expanded += sum(max(group.num_rows, 0) for group in groups)
        check_expansion(expanded, self._file.seek(0, 2))
        texts = [chunk for chunk in chunks if chunk.physical_type == "BYTE_ARRAY"]
        # Arrow cannot keep these as a dictionary, and each may repeat all of the text before it.
        deltas = [c for c in texts if any(way.startswith("DELTA") for way in c.encodings)]
        if longest := max((chunk.total_uncompressed_size for chunk in deltas), default=0):
            rows = min(rows, max(16, limits.EXPANSION_FLOOR // longest))
        kept = {c.path_in_schema for c in texts} - {c.path_in_schema for c in deltas}
        table = pyarrow.parquet.ParquetFile(
            self._file,
            metadata=metadata,
            read_dictionary=list(kept),
            buffer_size=2**20,
            pre_buffer=False,
            page_checksum_verification=True,
        )
        yield from table.iter_batches(rows, columns=names, use_threads=False)


def _width(kind: Any) -> int:
    """The bytes that every value of the type takes, or 0 if that varies."""
    try:
        return int(kind.bit_width) // 8
    except ValueError:
        return 0
