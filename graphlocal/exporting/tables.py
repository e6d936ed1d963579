"""The formats that have a row for every answer: JSON Lines, CSV and Parquet."""

import json
import re
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import Any, BinaryIO, ClassVar

from numpy.typing import NDArray

from graphlocal.api.answers import Answers
from graphlocal.api.bound_oracle import BoundOracle
from graphlocal.extras import needs_extra

# What spreadsheets take for the start of a formula, also in full width, and the guard itself.
_GUARDED = tuple("=+-@＝＋－＠'")
# A spreadsheet that splits at another mark than the comma sees no quotes, and starts a cell there.
_INNER_FORMULA = re.compile(r'(?<=[;|\t\r\n])(?=(?:[^\S\t\r\n]|")*+[-=+@＝＋－＠\'])')
_JSON_ROW = (
    '{"item": %s, "value": %s, "decided": %s, "cost": {"queries": %d, "lists": %d, '
    '"round_trips": %d, "coins": %d, "cache_hits": %d}}\n'
)
_LITERALS = {True: "true", False: "false", None: "null"}
_ROWS_PER_GROUP = 2**17


class Writer:
    """Writes batches of one oracle's answers to a file, which stays the caller's to close."""

    suffix: ClassVar[str]

    def __init__(self, file: BinaryIO, bound: BoundOracle) -> None:
        self.file = file
        self.bound = bound
        file.write(self._header())

    @classmethod
    def check(cls, bound: BoundOracle) -> None:
        """Refuse, before anything is written, if the format cannot hold these answers."""

    async def write(self, answers: Answers[Any]) -> None:
        raise NotImplementedError

    def append_file(self, path: Path) -> None:
        """Copy the rows of a file that a writer of this class made."""
        with path.open("rb") as part:
            part.seek(len(self._header()))
            shutil.copyfileobj(part, self.file)

    def finish(self) -> None:
        """Write what must follow the last row."""

    def _header(self) -> bytes:
        return b""

    def _columns(self) -> list[str]:
        names = ["source", "target"] if self.bound.spec.item == "edge" else ["item"]
        return [*names, "value", "decided", "queries", "lists"]


class JsonLinesWriter(Writer):
    """The objects of `Answer.to_json`, several times as fast as by way of it."""

    suffix = ".jsonl"

    async def write(self, answers: Answers[Any]) -> None:
        if answers.details is not None:
            self.file.write("".join([f"{json_text(a._record())}\n" for a in answers]).encode())
            return
        names = [_json_texts(column) for column in name_columns(answers)]
        items = names[0] if len(names) == 1 else map("[{}, {}]".format, *names)
        values = map(json_text, answers.values_or(None).tolist())
        decided = map(_LITERALS.__getitem__, answers.decided.tolist())
        rows = zip(items, values, decided, *answers.costs.T.tolist(), strict=True)
        self.file.write("".join(map(_JSON_ROW.__mod__, rows)).encode())


class CsvWriter(Writer):
    """RFC 4180 in UTF-8, with every text name quoted and none left to pass for a formula."""

    suffix = ".csv"

    async def write(self, answers: Answers[Any]) -> None:
        columns = [*name_columns(answers), _plain_values(answers, self.bound), answers.decided]
        cells = [map(self._cell, column.tolist()) for column in columns]
        costs = [map(str, column) for column in answers.costs.T[:2].tolist()]
        rows = map(",".join, zip(*cells, *costs, strict=True))
        self.file.write("".join([f"{row}\n" for row in rows]).encode())

    def _header(self) -> bytes:
        return ",".join(self._columns()).encode() + b"\n"

    def _cell(self, value: object) -> str:
        if value is None:
            return ""
        if isinstance(value, int):
            return _LITERALS[value] if isinstance(value, bool) else str(value)
        return quoted(self._guarded(str(value)))

    def _guarded(self, text: str) -> str:
        risky = text.lstrip().startswith(_GUARDED) or text.startswith(("\t", "\r", "\n"))
        text = _INNER_FORMULA.sub("'", text)
        return f"'{text}" if risky else text


class UnguardedCsvWriter(CsvWriter):
    """For programs, which want each name exactly as it is."""

    def _guarded(self, text: str) -> str:
        return text


class ParquetWriter(Writer):
    """Names are always strings: a column's type cannot wait for the last name to be seen."""

    suffix = ".parquet"

    def __init__(self, file: BinaryIO, bound: BoundOracle) -> None:
        import pyarrow as pa
        import pyarrow.parquet as pq

        super().__init__(file, bound)
        value = {"bool": pa.bool_(), "int": pa.int64()}.get(bound.spec.value, pa.string())
        types = {"value": value, "decided": pa.bool_(), "queries": pa.int64(), "lists": pa.int64()}
        self._schema = pa.schema([(name, types.get(name, pa.string())) for name in self._columns()])
        self._writer = pq.ParquetWriter(file, self._schema, compression="zstd")
        self._waiting: list[Any] = []

    @classmethod
    def check(cls, bound: BoundOracle) -> None:
        with needs_extra("parquet", "Writing Parquet"):
            import pyarrow  # noqa: F401

    async def write(self, answers: Answers[Any]) -> None:
        import pyarrow as pa

        values = _plain_values(answers, self.bound).tolist()
        if self.bound.spec.value not in ("bool", "int"):
            values = [None if value is None else str(value) for value in values]
        names = [list(map(str, column.tolist())) for column in name_columns(answers)]
        columns = [*names, values, answers.decided, *answers.costs.T[:2]]
        self._add(pa.record_batch(columns, schema=self._schema))

    def append_file(self, path: Path) -> None:
        import pyarrow.parquet as pq

        with pq.ParquetFile(path) as part:
            for batch in part.iter_batches():
                self._add(batch)

    def finish(self) -> None:
        try:
            self._write_group()
        finally:
            self._writer.close()

    def _add(self, batch: Any) -> None:
        self._waiting.append(batch)
        if sum(map(len, self._waiting)) >= _ROWS_PER_GROUP:
            self._write_group()

    def _write_group(self) -> None:
        import pyarrow as pa

        batches, self._waiting = self._waiting, []
        if batches:
            self._writer.write_table(pa.Table.from_batches(batches))


def name_columns(answers: Answers[Any]) -> list[NDArray[Any]]:
    """The items as one column of names, or as two for edges."""
    return [answers.items] if answers.items.ndim == 1 else list(answers.items.T)


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def json_text(value: object) -> str:
    if value is None or isinstance(value, bool):
        return _LITERALS[value]
    return str(value) if isinstance(value, int) else json.dumps(value, default=str)


def _json_texts(names: NDArray[Any]) -> Iterable[object]:
    texts: Iterable[object] = names.tolist()
    return texts if names.dtype.kind == "i" else map(json_text, texts)


def _plain_values(answers: Answers[Any], bound: BoundOracle) -> NDArray[Any]:
    """The values with None for the undecided, and a custom oracle's objects as JSON."""
    values = answers.values_or(None)
    if bound.spec.value == "object":
        values[answers.decided] = [json_text(value) for value in values[answers.decided]]
    return values
