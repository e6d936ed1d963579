"""Excel workbooks, whose sheet is then read like any table."""

import csv
import io
import warnings as python_warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from graphlocal.errors import DataError, GraphLocalError, UsageError
from graphlocal.extras import needs_extra
from graphlocal.formats import limits
from graphlocal.formats.input.streams import BLOCK_BYTES, Stream
from graphlocal.formats.problems import Warnings, shown
from graphlocal.formats.table.columns import listed, named_ends

_LAST_ROW = 2**20


def sheet_as_csv(stream: Stream, member: str | None, warnings: Warnings) -> Iterator[bytes]:
    """A formula gives the value that was saved with it."""
    with needs_extra("xlsx", "Reading a spreadsheet"):
        import openpyxl

    with stream.seekable() as file:
        try:
            if sum(entry.file_size for entry in zipfile.ZipFile(file).infolist()) > limits.WORKBOOK:
                raise _too_large()
            with python_warnings.catch_warnings(action="ignore"):
                book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            yield from _blocks(_choose_sheet(book.worksheets, member, warnings))
        except GraphLocalError:
            raise
        except Exception as error:  # openpyxl lets through whatever a damaged part causes
            raise DataError(
                f"the spreadsheet is damaged ({shown(str(error))}); save it as CSV"
            ) from error


def _too_large() -> DataError:
    return DataError(
        f"the spreadsheet unpacks to more than the limit of {limits.WORKBOOK:,} bytes; "
        "save it as CSV"
    )


def _choose_sheet(sheets: list[Any], member: str | None, warnings: Warnings) -> Any:
    if member is not None:
        for sheet in sheets:
            if sheet.title == member:
                return sheet
        titles = listed([sheet.title for sheet in sheets])
        raise UsageError(f"there is no sheet {member!r} among {titles}")
    tops = {sheet: next(filter(any, islice(_rows(sheet), 100)), None) for sheet in sheets}
    filled = [sheet for sheet, top in tops.items() if top] or sheets
    named = [sheet for sheet in filled if named_ends(tops[sheet] or [])]
    chosen = (named or filled)[0]
    if len(named or filled) > 1:
        warnings.doubt(
            "sheet",
            f"of the sheets {listed([sheet.title for sheet in filled])}, {shown(chosen.title)} "
            "was read; confirm it or choose another with --member",
        )
    return chosen


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # Some programs declare too few rows.
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        if number == _LAST_ROW:
            raise DataError(f"a sheet has at most {_LAST_ROW:,} rows")
        yield [_text(value) for value in row]


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    return "" if value is None else str(value)


def _blocks(sheet: Any) -> Iterator[bytes]:
    buffer, total = io.StringIO(), 0
    writer = csv.writer(buffer, lineterminator="\n")
    for row in _rows(sheet):
        # One shared text may stand in any number of cells.
        if (total := total + len(row) + sum(map(len, row))) > limits.WORKBOOK:
            raise _too_large()
        writer.writerow(row)
        if buffer.tell() >= BLOCK_BYTES:
            yield buffer.getvalue().encode()
            buffer.seek(0)
            buffer.truncate()
    yield buffer.getvalue().encode()
