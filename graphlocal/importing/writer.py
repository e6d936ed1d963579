"""Writing a store's file so that its destination is only ever the old graph or the new one."""

import re
import secrets
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np

from graphlocal.backends.disk.layout import DTYPES, Section, next_page
from graphlocal.backends.versions.stored import sync_folder
from graphlocal.importing.scratch import Array, write_all

PARTIAL_SUFFIX = ".partial"


class SectionWriter:
    """Appends to one section. Several can be open at once if their places are known."""

    def __init__(self, file: BinaryIO, name: str, after: int) -> None:
        self._file = file
        self._dtype = DTYPES[name]
        self.section = Section(start=next_page(after), size=0, crc32=0)

    @property
    def end(self) -> int:
        return self.section.start + self.section.size

    def append(self, values: Array) -> None:
        data = np.ascontiguousarray(values, self._dtype)
        self._file.seek(self.end)
        write_all(self._file, data)
        old = self.section
        self.section = Section(old.start, old.size + data.nbytes, zlib.crc32(data.data, old.crc32))

    def extend(self, blocks: Iterable[Array]) -> None:
        for block in blocks:
            self.append(block)


@contextmanager
def replacing(destination: Path) -> Iterator[BinaryIO]:
    """A new file that takes the place of `destination` if the block ends without an error.

    The block must end by syncing the file.
    """
    partial, file = _create_partial(destination.parent)
    try:
        with file:
            yield file
            with suppress(FileNotFoundError):
                partial.chmod(destination.stat().st_mode & 0o777)
            if sys.platform == "win32":
                file.close()
            partial.replace(destination)
    except BaseException:
        partial.unlink(missing_ok=True)
        raise
    sync_folder(destination.parent)


def remove_abandoned(folder: Path) -> None:
    """Delete what killed imports left. A running import holds a lock on its file."""
    for path in folder.glob(f".graphlocal-*{PARTIAL_SUFFIX}"):
        if re.fullmatch(r"\.graphlocal-[0-9a-f]{16}", path.stem):
            with suppress(OSError), path.open("r+b") as file:
                if _lock(file):
                    path.unlink()


def _create_partial(folder: Path) -> tuple[Path, BinaryIO]:
    while True:
        path = folder / f".graphlocal-{secrets.token_hex(8)}{PARTIAL_SUFFIX}"
        file = path.open("x+b", buffering=0)
        try:
            # Until it is locked, another import may take the file for abandoned.
            if _lock(file) and path.exists():
                return path, file
        except OSError:
            # Where there are no locks, nothing is taken for abandoned either.
            return path, file
        file.close()


def _lock(file: BinaryIO) -> bool:
    if sys.platform == "win32":
        raise OSError("no file locks")
    import fcntl

    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
