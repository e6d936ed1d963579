"""Working space for an import: arrays kept in files."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

Array: TypeAlias = NDArray[Any]


class Scratch(ExitStack):
    """Hands out files that have no name, so that even a killed import leaves none behind."""

    def __init__(self, folder: Path, memory: int) -> None:
        super().__init__()
        self.memory = memory
        self.block = min(1 << 17, max(memory // 1024, 16))
        """How many records to work on at once: few enough to stay in the processor's cache."""
        self.report: Callable[[str, float, float], None] = lambda stage, done, total: None
        self._folder = folder

    def file(self) -> IO[bytes]:
        return self.enter_context(tempfile.TemporaryFile(dir=self._folder, buffering=0))


class Column:
    """An array that grows in a file."""

    def __init__(self, scratch: Scratch, dtype: DTypeLike) -> None:
        self.dtype = np.dtype(dtype)
        self._file = scratch.file()
        self._length = 0

    def __len__(self) -> int:
        return self._length

    def append(self, values: Array) -> None:
        self._file.seek(self._length * self.dtype.itemsize)
        write_all(self._file, np.ascontiguousarray(values, self.dtype))
        self._length += len(values)

    def read(self, start: int, stop: int) -> Array:
        values = np.empty(min(stop, self._length) - start, self.dtype)
        self.read_into(start, values)
        return values

    def read_into(self, start: int, values: Array) -> None:
        self._file.seek(start * self.dtype.itemsize)
        view = values.view(np.uint8).data
        while len(view):
            count = self._file.readinto(view)  # type: ignore[attr-defined]
            if not count:
                raise OSError("a scratch file is shorter than what was written to it")
            view = view[count:]

    def mapped(self, start: int, stop: int) -> Array:
        """Like `read`, but only the pages that are used get read."""
        length = min(stop, self._length) - start
        return np.asarray(
            np.memmap(self._file, self.dtype, "r", start * self.dtype.itemsize, (length,))
        )

    def blocks(self, size: int) -> Iterator[Array]:
        for start in range(0, self._length, size):
            yield self.read(start, start + size)

    def discard(self) -> None:
        self._file.close()


def write_all(file: IO[bytes], values: Array) -> None:
    view = values.view(np.uint8).data
    while len(view):
        view = view[file.write(view) :]
