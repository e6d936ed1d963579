"""The record of a sharded export, from which an interrupted one goes on.

Its first line says which export this is. Each later line is a shard that is safely on disk.
"""

import json
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, TextIO

from graphlocal.cost import Cost
from graphlocal.errors import UsageError
from graphlocal.exporting.formats import Tally

VERSION = 1
"""Of the first line's format. A line without one has version 1."""
# Arrow, Spark and Hive skip files whose names start with an underscore.
JOURNAL = "_journal"
SUCCESS = "_SUCCESS"
DRAFTS = "_drafts"
_OURS = re.compile(r"part-\d+-of-\d+\.[a-z]+|_SUCCESS")


@dataclass(frozen=True)
class Receipt:
    """A shard that has been written."""

    shard: int
    size: int
    budget: int
    tally: Tally


class Journal:
    """A folder of shards, held by one export at a time."""

    def __init__(self, folder: Path, file: TextIO) -> None:
        self.folder = folder
        self._file = file
        file.seek(0)
        lines = [line for line in map(_parse, file) if line is not None]
        self.header: dict[str, Any] | None = lines[0] if lines else None
        self.receipts = {line["shard"]: _receipt(line) for line in lines[1:]}

    def begin(self, header: dict[str, Any]) -> None:
        """Remove what another export wrote, and nothing else."""
        self.clear()
        self._file.truncate(0)
        self.header, self.receipts = header, {}
        self._append(header)

    def record(self, receipt: Receipt) -> None:
        self.receipts[receipt.shard] = receipt
        self._append(asdict(receipt))

    def clear(self) -> None:
        for path in self.folder.iterdir():
            if _OURS.fullmatch(path.name):
                path.unlink(missing_ok=True)

    def _append(self, record: dict[str, Any]) -> None:
        # The line break goes first, to end a line that a crash cut short.
        self._file.write("\n" + json.dumps(record))
        self._file.flush()


def header_in(folder: Path) -> dict[str, Any] | None:
    """Which export was begun in the folder, if any."""
    with suppress(OSError, UnicodeError), (folder / JOURNAL).open() as file:
        return next(filter(None, map(_parse, file)), None)
    return None


@contextmanager
def open_journal(folder: Path) -> Iterator[Journal]:
    if folder.exists() and not folder.is_dir():
        raise UsageError(f"{folder} is a file, and shards go in a folder: choose another name")
    folder.mkdir(exist_ok=True)
    if not (folder / JOURNAL).exists() and any(folder.iterdir()):
        raise UsageError(f"the folder {folder} holds other files: export to a new or empty one")
    with (folder / JOURNAL).open("a+", encoding="utf-8", errors="replace") as file:
        _hold(file, folder)
        yield Journal(folder, file)


def _hold(file: TextIO, folder: Path) -> None:
    if sys.platform == "win32":
        return
    import fcntl

    # Some network file systems have no locks; that is no reason to refuse the export.
    with suppress(OSError):
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise UsageError(f"another export is writing to {folder}") from None


def _parse(line: str) -> Any:
    try:
        return json.loads(line)
    except ValueError:
        return None


def _receipt(line: dict[str, Any]) -> Receipt:
    tally = Tally(**{**line["tally"], "cost": Cost(**line["tally"]["cost"])})
    return Receipt(line["shard"], line["size"], line["budget"], tally)
