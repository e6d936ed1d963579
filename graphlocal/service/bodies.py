"""Reading the items of a POST as they arrive."""

import asyncio
import json
from collections.abc import AsyncGenerator
from contextlib import closing
from typing import Any

from aiohttp import web

from graphlocal.errors import UsageError
from graphlocal.oracles.catalog.base import OracleSpec
from graphlocal.service.replies import Refusal

_LONGEST_LINE = 2**16
_LINES_PER_BATCH = 1024


async def item_batches(
    request: web.Request, spec: OracleSpec[Any], limit: int
) -> AsyncGenerator[list[Any], None]:
    """The items that have arrived. A bad line raises its error after all the items before it."""
    body = _Body(request, limit)
    number = 0
    try:
        while lines := await body.take_lines():
            items = []
            for line in lines:
                number += 1
                try:
                    items += _items_on(line, spec)
                except UsageError as error:
                    yield items
                    raise UsageError(f"line {number:,}: {error}") from None
            yield items
    finally:
        body.close()


async def text_lines(request: web.Request, limit: int) -> AsyncGenerator[str, None]:
    with closing(_Body(request, limit)) as body:
        while lines := await body.take_lines():
            for line in lines:
                try:
                    yield line.decode("utf-8-sig")
                except UnicodeDecodeError:
                    raise UsageError("the body is not UTF-8") from None


class _Body:
    """Reads on while answers go out: most clients send all of a body before they read a reply."""

    def __init__(self, request: web.Request, limit: int) -> None:
        if (request.content_length or 0) > limit:
            raise _too_large(limit)
        self._unread = bytearray()
        self._news = asyncio.Event()
        self._reader = asyncio.create_task(self._read(request, limit))
        self._reader.add_done_callback(lambda _: self._news.set())

    async def take_lines(self) -> list[bytes]:
        """At least one line, or none at the end."""
        while True:
            *lines, rest = bytes(self._unread[: _LONGEST_LINE + 1]).split(b"\n", _LINES_PER_BATCH)
            if lines:
                del self._unread[: sum(map(len, lines)) + len(lines)]
                return lines
            if len(rest) > _LONGEST_LINE:
                raise Refusal(413, "too-large", f"a line may have up to {_LONGEST_LINE:,} bytes")
            if self._reader.done():
                self._reader.result()
                self._unread.clear()
                return [rest] if rest else []
            self._news.clear()
            await self._news.wait()

    def close(self) -> None:
        if not self._reader.cancel() and not self._reader.cancelled():
            self._reader.exception()

    async def _read(self, request: web.Request, limit: int) -> None:
        size = 0
        async for data in request.content.iter_any():
            size += len(data)
            if size > limit:
                raise _too_large(limit)
            self._unread += data
            self._news.set()


def _items_on(line: bytes, spec: OracleSpec[Any]) -> list[Any]:
    if not line.strip():
        return []
    try:
        item = json.loads(line.decode().removeprefix("\ufeff"))
    except (ValueError, RecursionError):
        raise UsageError(
            'this is not JSON in UTF-8; a name that is text goes in "quotes"'
        ) from None
    if isinstance(item, dict):
        item = item.get("item")
    is_pair = spec.names_per_item() == 2
    are_names = isinstance(item, list) and {*map(type, item)} <= {int, str}
    if not is_pair and (type(item) in (int, str) or (are_names and spec.takes_lists)):
        return [item]
    if is_pair and are_names and len(item) == 2:
        return [tuple(item)]
    wanted = "a pair of names" if is_pair else "a name, as text or a whole number,"
    raise UsageError(f'give {wanted} or an object with one as its "item"')


def _too_large(limit: int) -> Refusal:
    return Refusal(413, "too-large", f"this server takes bodies of up to {limit:,} bytes")
