"""All the keys of one kind in a temporary file: for scans, and for drawing from a view."""

import mmap
import tempfile
from collections.abc import AsyncGenerator
from contextlib import aclosing
from typing import Any

import numpy as np

from graphlocal.backends.sql.database import Batch
from graphlocal.names import Int64Array


class KeyFile:
    """It is mapped and has no name, so it goes with this object."""

    def __init__(self, numbers: Int64Array, texts: mmap.mmap | bytes | None) -> None:
        """The numbers are the keys, or else where each of the texts starts and the last ends."""
        self._numbers, self._texts = numbers, texts

    @classmethod
    async def of(cls, batches: AsyncGenerator[Batch, None], are_text: bool) -> "KeyFile":
        with tempfile.TemporaryFile() as numbers, tempfile.TemporaryFile() as texts:
            numbers.write(bytes(8 * are_text))
            async with aclosing(batches):
                async for [keys] in batches:
                    if are_text:
                        encoded = [key.encode() for key in keys]
                        keys = texts.tell() + np.cumsum([*map(len, encoded)], dtype=np.int64)
                        texts.write(b"".join(encoded))
                    numbers.write(keys.tobytes())
            return cls(
                np.frombuffer(_mapped(numbers), np.int64), _mapped(texts) if are_text else None
            )

    def __len__(self) -> int:
        return len(self._numbers) - (self._texts is not None)

    def at(self, places: Int64Array) -> list[Any]:
        found: list[int] = self._numbers[places].tolist()
        if self._texts is None:
            return found
        ends = self._numbers[places + 1].tolist()
        return [self._texts[start:end].decode() for start, end in zip(found, ends, strict=True)]


def _mapped(file: Any) -> mmap.mmap | bytes:
    file.flush()
    return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) if file.tell() else b""
