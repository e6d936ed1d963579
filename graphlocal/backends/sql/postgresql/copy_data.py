"""Reading what COPY sends, as columns."""

import re
from collections.abc import Sequence

import numpy as np

from graphlocal.backends.sql.database import Batch, Holding

_BATCH_BYTES = 1 << 21
_HEADER_BYTES = 19
_CASTS = {"integer": "{}::int8", "text": "{}", "weight": "coalesce({}, 'NaN')"}
_ESCAPE = re.compile(r"\\(.)", re.S)
_ESCAPED = dict(zip("bfnrtv", "\b\f\n\r\t\v", strict=True))


class CopyData:
    """Rows of numbers have one length in the binary format, so NumPy reads them as they are."""

    def __init__(self, holdings: Sequence[Holding]) -> None:
        self.format = "text" if "text" in holdings else "binary"
        self._holdings = holdings
        self._unread = bytearray()
        self._to_skip = _HEADER_BYTES if self.format == "binary" else 0
        fields = [("fields", ">i2")]
        for index, holding in enumerate(holdings):
            fields += [
                (f"length {index}", ">i4"),
                (str(index), ">f8" if holding == "weight" else ">i8"),
            ]
        self._row = np.dtype(fields)

    def select_from(self, query: str) -> str:
        names = [f"c{index}" for index in range(len(self._holdings))]
        casts = (_CASTS[each].format(n) for each, n in zip(self._holdings, names, strict=True))
        return f"SELECT {', '.join(casts)} FROM ({query}) copied ({', '.join(names)})"

    def add(self, chunk: bytes) -> Batch | None:
        self._unread += chunk
        return self.rest() if len(self._unread) >= _BATCH_BYTES else None

    def rest(self) -> Batch | None:
        """The whole rows that have come. The binary format's last two bytes are never one."""
        del self._unread[: self._to_skip]
        self._to_skip = 0
        if self.format == "text":
            end = self._unread.rfind(b"\n") + 1
        else:
            end = len(self._unread) - len(self._unread) % self._row.itemsize
        whole = bytes(self._unread[:end])
        del self._unread[:end]
        if not whole:
            return None
        return self._from_text(whole) if self.format == "text" else self._from_binary(whole)

    def _from_binary(self, whole: bytes) -> Batch:
        rows = np.frombuffer(whole, self._row)
        return [
            rows[str(index)].astype(np.float64 if holding == "weight" else np.int64)
            for index, holding in enumerate(self._holdings)
        ]

    def _from_text(self, whole: bytes) -> Batch:
        fields = whole.decode()[:-1].replace("\n", "\t").split("\t")
        if b"\\" in whole:
            fields = [_ESCAPE.sub(lambda m: _ESCAPED.get(m[1], m[1]), field) for field in fields]
        columns: Batch = []
        for index, holding in enumerate(self._holdings):
            texts = fields[index :: len(self._holdings)]
            kind = float if holding == "weight" else int
            columns.append(texts if holding == "text" else np.array(list(map(kind, texts))))
        return columns
