"""From bytes as saved to UTF-8 with plain line ends, in chunks of whole lines."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from graphlocal.errors import DataError
from graphlocal.formats import limits
from graphlocal.formats.problems import Warnings, at_line

HEAD_BYTES = 2**18
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_XML_ENCODING = re.compile(
    rb"""\s*<\?xml[^>]{0,100}encoding=["']((?:iso-8859|windows|koi8|euc|shift|gb|big|latin)[\w-]*)""",
    re.IGNORECASE,
)


class Chunk(NamedTuple):
    """Whole lines, each with its newline, and the number of the first."""

    data: bytes
    line: int

    def lines(self) -> Iterator[tuple[int, str]]:
        return enumerate(self.data.decode().split("\n")[:-1], self.line)

    def after(self, line: int) -> "Chunk":
        if line < self.line:
            return self
        return Chunk(self.data.split(b"\n", line - self.line + 1)[-1], line + 1)


def count_lines(data: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))


class Text:
    """Decoded text that is read once. `head` is its start, and all of it if `is_short`."""

    def __init__(self, blocks: Iterable[bytes], encoding: str | None, warnings: Warnings) -> None:
        self._warnings = warnings
        self._line = 1
        self._rest = self._plain(self._decoded(iter(blocks), encoding))
        self.head = b""
        while len(self.head) < HEAD_BYTES and (block := next(self._rest, None)) is not None:
            self.head += block
        self.is_short = len(self.head) < HEAD_BYTES

    def blocks(self) -> Iterator[bytes]:
        """Whole characters, but not whole lines."""
        return chain([self.head], self._rest)

    def chunks(self, longest: int | None = None) -> Iterator[Chunk]:
        longest = longest or limits.LINE_BYTES
        line, held, size = 1, list[bytes](), 0
        for block in self.blocks():
            end = block.rfind(b"\n") + 1
            if size + (block.find(b"\n") if end else len(block)) > longest:
                raise at_line(line, f"it is longer than the limit of {longest:,} bytes")
            if end:
                data = b"".join([*held, memoryview(block)[:end]])
                yield Chunk(data, line)
                line += count_lines(data)
                held, size = [], 0
            held.append(block[end:])
            size += len(block) - end
        # Old Windows tools end a file with Ctrl-Z.
        if last := b"".join(held).removesuffix(b"\x1a"):
            yield Chunk(last + b"\n", line)

    def _plain(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        held = b""
        for block in blocks:
            block, held = held + block, b""
            if b"\r" in block:
                # The next block may start with this line end's other half.
                body = block[:-2] + block[-2:].rstrip(b"\r")
                block, held = _plain_line_ends(body), block[len(body) :]
            if not block.isascii():
                # Files joined by `cat` have a byte-order mark at the start of each part.
                block = block.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")
            if (nul := block.find(b"\0")) >= 0:
                raise at_line(
                    self._line + block.count(b"\n", 0, nul),
                    "it holds a NUL byte, so the file is damaged, or binary in no known format, "
                    "or needs --encoding",
                )
            self._line += count_lines(block)
            yield block
        yield _plain_line_ends(held)

    def _decoded(self, blocks: Iterator[bytes], encoding: str | None) -> Iterator[bytes]:
        first = next(blocks, b"")
        encoding = _encoding_of(first, encoding)
        blocks = chain([first], blocks)
        return self._guessed(blocks) if encoding is None else self._transcoded(blocks, encoding)

    def _transcoded(self, blocks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
        decoder = codecs.getincrementaldecoder(encoding)()
        for block in chain(filter(None, blocks), [b""]):
            try:
                yield decoder.decode(block, final=not block).encode()
            except UnicodeDecodeError as error:
                before = error.object[: error.start].decode(encoding, "replace")
                raise self._not_in(encoding, before.encode(errors="replace")) from None
            except UnicodeError:
                raise self._not_in(encoding, b"") from None

    def _guessed(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        """UTF-8, or else Windows-1252 if nothing in the file speaks against it."""
        held, is_ascii = b"", True
        for block in chain(filter(None, blocks), [b""]):
            data, held = held + block, b""
            if not data.isascii():
                try:
                    _, used = codecs.utf_8_decode(data, "strict", not block)
                except UnicodeDecodeError as error:
                    if not is_ascii:
                        raise self._not_in("UTF-8", data[: error.start]) from None
                    self._warnings.doubt(
                        "encoding",
                        f"line {self._line_after(data[: error.start])} is not UTF-8, so the file "
                        "was read as Windows-1252; pass --encoding cp1252, or another code page",
                    )
                    yield from self._transcoded(self._unmixed(chain([data], blocks)), "cp1252")
                    return
                data, held = data[:used], data[used:]
                is_ascii = is_ascii and data.isascii()
            yield data

    def _unmixed(self, blocks: Iterable[bytes]) -> Iterator[bytes]:
        """Refuses a file that is partly UTF-8: one name would become two vertices."""
        for block in blocks:
            if not block.decode(errors="ignore").isascii():
                for number, line in enumerate(block.splitlines(), self._line):
                    if not line.isascii() and line.decode(errors="ignore").encode() == line:
                        raise at_line(
                            number,
                            "it is UTF-8 but other lines are not; save the file in one encoding, "
                            "or pass --encoding",
                        )
            yield block

    def _line_after(self, before: bytes) -> int:
        return self._line + _plain_line_ends(before).count(b"\n")

    def _not_in(self, encoding: str, before: bytes) -> DataError:
        return at_line(
            self._line_after(before),
            f"it is not valid {encoding}; name the file's encoding with --encoding",
        )


def _plain_line_ends(data: bytes) -> bytes:
    # Python's csv module writes CR CR LF on Windows unless told otherwise.
    data = data.replace(b"\r\n", b"\n")
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


def _encoding_of(start: bytes, given: str | None) -> str | None:
    """What the file itself says outranks what was given: no code page starts with a mark."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if given is not None and codecs.lookup(given).name != "utf-16":
        return given
    even, odd = start[0:1024:2].count(0), start[1:1024:2].count(0)
    if given is not None or max(even, odd) > 4 * min(even, odd) + len(start[:1024]) // 32:
        return "utf-16-be" if even > odd else "utf-16-le"
    if declared := _XML_ENCODING.match(start):
        try:
            return codecs.lookup(declared[1].decode()).name
        except LookupError:
            raise at_line(1, "its declared encoding is unknown; pass --encoding") from None
    return None
