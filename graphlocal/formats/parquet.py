"""Parquet tables of edges."""

from collections.abc import Iterator
from typing import Any

from numpy.typing import NDArray

from graphlocal.errors import DataError, GraphLocalError
from graphlocal.extras import needs_extra
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.collect import BATCH_EDGES
from graphlocal.formats.input.streams import Stream
from graphlocal.formats.objects import arrow_values, choose_arrow_columns, column_batches
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings
from graphlocal.progress import Progress


def is_parquet(stream: Stream) -> bool:
    # PAR1 is also a gene, and so may be a vertex.
    return stream.head.startswith(b"PAR1\x15")


def read_parquet(
    stream: Stream, options: ReadOptions, warnings: Warnings, report: Progress
) -> Iterator[EdgeBatch]:
    def parts() -> Iterator[list[NDArray[Any]]]:
        done = 0
        for columns, total in _columns(stream, options, warnings):
            done += len(columns[0])
            report("Reading", done, total)
            yield columns

    return column_batches(parts(), options)


def _columns(
    stream: Stream, options: ReadOptions, warnings: Warnings
) -> Iterator[tuple[list[NDArray[Any]], int]]:
    with needs_extra("parquet", "Reading Parquet"):
        import pyarrow
        import pyarrow.parquet

    with stream.seekable() as file:
        try:
            table = pyarrow.parquet.ParquetFile(
                file, buffer_size=2**20, pre_buffer=False, page_checksum_verification=True
            )
            schema = table.schema_arrow
            names = [schema.names[i] for i in choose_arrow_columns(schema, options, warnings)]
            for part in table.iter_batches(BATCH_EDGES, columns=names, use_threads=False):
                yield [arrow_values(part.column(name)) for name in names], table.metadata.num_rows
        except GraphLocalError:
            raise
        except (pyarrow.ArrowException, OSError, KeyError, ValueError, OverflowError) as error:
            raise DataError(f"the Parquet data is cut off or damaged ({error})") from error
