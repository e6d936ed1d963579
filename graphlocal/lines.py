"""Lines of text as they arrive, from a file or a pipe."""

import asyncio
import codecs
import io
import sys
import threading
from collections.abc import AsyncGenerator
from concurrent.futures import Future
from typing import IO, Any

from graphlocal.errors import DataError

_LONGEST_LINE = 1 << 20


def standard_input() -> Any:
    """Unbuffered, since the lock of a buffer that is being read would hold up the exit."""
    return getattr(sys.stdin.buffer, "raw", sys.stdin.buffer)


async def arriving_lines(stream: IO[bytes], label: str) -> AsyncGenerator[list[str], None]:
    """Each list has the whole lines of one read, in UTF-8 or UTF-16, without their ends."""
    decoder: io.IncrementalNewlineDecoder | None = None
    unfinished = ""
    while True:
        data = await _read_available(stream)
        if decoder is None:
            wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            text_decoder = codecs.getincrementaldecoder("utf-16" if wide else "utf-8-sig")()
            decoder = io.IncrementalNewlineDecoder(text_decoder, translate=True)
        try:
            *lines, unfinished = (unfinished + decoder.decode(data, not data)).split("\n")
        except UnicodeDecodeError as error:
            raise DataError(f"{label} is neither UTF-8 nor UTF-16: {error}") from None
        yield lines if data else [*lines, unfinished]
        if len(unfinished) > _LONGEST_LINE:
            raise DataError(f"{label} has a line of more than {_LONGEST_LINE:,} characters")
        if not data:
            return


def _read_available(stream: IO[bytes]) -> asyncio.Future[bytes]:
    result: Future[bytes] = Future()
    result.set_running_or_notify_cancel()

    def read() -> None:
        try:
            result.set_result(stream.read(65_536))
        except Exception as error:
            result.set_exception(error)

    # A daemon, because an idle pipe must not hold up the exit.
    threading.Thread(target=read, daemon=True).start()
    return asyncio.wrap_future(result)
