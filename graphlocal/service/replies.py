"""Results and errors as JSON, whole or line by line."""

import json
import logging
from collections.abc import AsyncGenerator, Mapping
from contextlib import aclosing, suppress

from aiohttp import web

from graphlocal import errors

JSON = "application/json"
JSON_LINES = "application/x-ndjson"

log = logging.getLogger("graphlocal.service")
# A vertex of a NetworkX graph may be any object.
encode = json.JSONEncoder(default=str, check_circular=False).encode

_STATUSES: tuple[tuple[type[Exception], int, str], ...] = (
    (errors.UnknownVertexError, 404, "unknown-vertex"),
    (errors.NotAnEdgeError, 404, "not-an-edge"),
    (errors.VersionGoneError, 410, "version-gone"),
    (errors.BadChangeError, 400, "bad-change"),
    (errors.MissingExtraError, 501, "not-installed"),
    (errors.UsageError, 400, "bad-request"),
    (errors.BackendError, 502, "backend-failed"),
    (errors.GraphLocalError, 422, "unfit-data"),
    (web.RequestPayloadError, 400, "bad-request"),
)


class Refusal(Exception):
    """An error with its status, and a code for programs to act on."""

    def __init__(
        self, status: int, code: str, message: str, headers: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(message)
        self.status = status
        self.code = code
        self.headers = headers

    def to_json(self) -> dict[str, object]:
        return {"error": str(self), "code": self.code, "status": self.status}

    def response(self) -> web.Response:
        body = encode(self.to_json()).encode()
        return web.Response(body=body, status=self.status, headers=self.headers, content_type=JSON)


def as_refusal(error: Exception) -> Refusal:
    if isinstance(error, Refusal):
        return error
    for kind, status, code in _STATUSES:
        if isinstance(error, kind):
            if status >= 500:
                log.error("%s", error)
            return Refusal(status, code, str(error))
    log.error("A request failed", exc_info=error)
    return Refusal(500, "internal-error", "the server failed; its log has the details")


def reply(record: object) -> web.Response:
    return web.Response(body=encode(record).encode(), content_type=JSON)


class LineReply:
    """A JSON Lines response. It starts at its first line, so an early error has its status."""

    def __init__(self, request: web.Request) -> None:
        self._request = request
        self.response = web.StreamResponse(
            # The second header keeps nginx from holding the lines back.
            headers={"Content-Type": JSON_LINES, "X-Accel-Buffering": "no"}
        )

    async def send_all(self, batches: AsyncGenerator[list[dict[str, object]], None]) -> None:
        async with aclosing(batches):
            async for records in batches:
                await self.send(records)

    async def end_with(self, error: Exception) -> None:
        """Once the status has gone out, an error can only be the last line."""
        if not self.response.prepared:
            raise error
        transport = self._request.transport
        if transport is None or isinstance(error, ConnectionError):
            return
        if transport.get_write_buffer_size() > transport.get_write_buffer_limits()[1]:
            # The client has stopped reading, and would hold the connection for ever.
            transport.abort()
            return
        with suppress(ConnectionError):
            await self.send([as_refusal(error).to_json()])

    async def send(self, records: list[dict[str, object]]) -> None:
        await self.response.prepare(self._request)
        await self.response.write("".join([encode(record) + "\n" for record in records]).encode())
