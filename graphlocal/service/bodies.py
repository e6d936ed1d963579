"""Reading the items of a POST as they arrive."""

import asyncio
import json
import re
from collections.abc import AsyncGenerator
from contextlib import closing
from typing import Any

from aiohttp import web

from graphlocal.errors import UsageError
from graphlocal.oracles.catalog.base import OracleSpec
from graphlocal.service.replies import Refusal

_LONGEST_LINE = 2**16
_LINES_PER_BATCH = 1024
_START = re.compile(rb"(?:\xef\xbb\xbf)?\s*(\[?)\s*(.?)", re.DOTALL)


class Items:
    """The items of a POST: one JSON array of them, or one on each line."""

    def __init__(self, request: web.Request, spec: OracleSpec[Any], limit: int) -> None:
        self._body = _Body(request, limit)
        self._spec = spec

    async def is_array(self) -> bool:
        """Where a list of names is itself one item, such a list is a line, not the array."""
        bracket, following = await self._body.start()
        takes_lists = self._spec.takes_lists or self._spec.names_per_item() == 2
        return bool(bracket) and (not takes_lists or following in (b"[", b"{", b"]"))

    async def from_array(self) -> AsyncGenerator[list[Any], None]:
        values = _json(await self._body.take_all(), "the body is not one JSON array in UTF-8")
        for start in range(0, len(values), _LINES_PER_BATCH):
            items = []
            for number, value in enumerate(values[start : start + _LINES_PER_BATCH], start + 1):
                try:
                    items.append(_item(value, self._spec))
                except UsageError as error:
                    raise UsageError(f"item {number:,}: {error}") from None
            yield items

    async def from_lines(self) -> AsyncGenerator[list[Any], None]:
        """Those that have arrived. A bad line raises its error after all the items before it."""
        number = 0
        while lines := await self._body.take_lines():
            items = []
            for line in lines:
                number += 1
                try:
                    if line.strip():
                        items.append(_item(_json(line, "this is not JSON in UTF-8"), self._spec))
                except UsageError as error:
                    yield items
                    raise UsageError(f"line {number:,}: {error}") from None
            yield items

    def close(self) -> None:
        self._body.close()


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

    async def start(self) -> tuple[bytes, bytes]:
        """Any opening bracket, and the next byte that is not blank. Both stay unread."""
        while True:
            match = _START.match(bytes(self._unread[:_LONGEST_LINE]))
            assert match is not None
            if match[2] or len(self._unread) >= _LONGEST_LINE or self._reader.done():
                return match[1], match[2]
            self._news.clear()
            await self._news.wait()

    async def take_all(self) -> bytes:
        await self._reader
        return bytes(self._unread)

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


def _json(data: bytes, problem: str) -> Any:
    try:
        return json.loads(data.decode().removeprefix("\ufeff"))
    except (ValueError, RecursionError):
        raise UsageError(f'{problem}; a name that is text goes in "quotes"') from None


def _item(item: Any, spec: OracleSpec[Any]) -> Any:
    if isinstance(item, dict):
        item = item.get("item")
    is_pair = spec.names_per_item() == 2
    are_names = isinstance(item, list) and {*map(type, item)} <= {int, str}
    if not is_pair and (type(item) in (int, str) or (are_names and spec.takes_lists)):
        return item
    if is_pair and are_names and len(item) == 2:
        return tuple(item)
    wanted = "a pair of names" if is_pair else "a name, as text or a whole number,"
    raise UsageError(f'give {wanted} or an object with one as its "item"')


def _too_large(limit: int) -> Refusal:
    return Refusal(413, "too-large", f"this server takes bodies of up to {limit:,} bytes")
