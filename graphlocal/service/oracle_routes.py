"""Questions to an oracle: one, many, or one with its trace."""

import asyncio
from collections.abc import AsyncGenerator
from contextlib import aclosing, closing
from typing import Any

from aiohttp import web

from graphlocal.api.unknown import OnUnknown
from graphlocal.drawing.picture import picture
from graphlocal.drawing.random_item import random_item
from graphlocal.errors import NotAnEdgeError, UnknownVertexError, UsageError
from graphlocal.oracles.catalog import ORACLES
from graphlocal.parameters import Parameter
from graphlocal.service.bodies import Items
from graphlocal.service.oracle_pool import ServedOracle
from graphlocal.service.queries import Pairs, take_one
from graphlocal.service.replies import JSON, LineReply, Refusal, encode, reply
from graphlocal.service.state import Service, name_in_path
from graphlocal.wording import describe_reading

UNKNOWN = Parameter(
    "unknown",
    "error",
    str,
    ("error", "mark"),
    False,
    'For an item that the graph does not have: fail, or answer with "known": false and go on.',
)
# The reply to an array is held back until it is whole, so that an error has its status.
_LARGEST_ARRAY_REPLY = 64 * 2**20

Records = list[dict[str, object]]


async def ask(service: Service, request: web.Request) -> web.StreamResponse:
    unknown, pairs = _on_unknown(request)
    served, names = _oracle_and_names(service, request, pairs)
    item = _item(served, names)
    try:
        answer = await served.ask(item, request)
    except (UnknownVertexError, NotAnEdgeError):
        if unknown != "mark":
            raise
        async with service.admission.watched(request, service.caps.max_seconds):
            [answer] = await served.oracle.ask_many([item], members=True, unknown="mark")
    return reply(service.result(answer.to_json()))


async def ask_many(service: Service, request: web.Request) -> web.StreamResponse:
    unknown, pairs = _on_unknown(request)
    served, names = _oracle_and_names(service, request, pairs)
    if names:
        raise UsageError("the items of a POST go in its body, as a JSON array or one a line")
    lines, limit = LineReply(request), int(service.caps.max_body_mb * 2**20)
    try:
        async with service.admission.job(request):
            with closing(Items(request, served.spec, limit)) as items:
                is_array = await items.is_array()
                batches = items.from_array() if is_array else items.from_lines()
                answers = _answers(service, served, batches, unknown)
                if is_array:
                    return await _array_reply(answers)
                await lines.send_all(answers)
    except Exception as error:
        await lines.end_with(error)
    return lines.response


async def show_trace(service: Service, request: web.Request) -> web.StreamResponse:
    served, names = _oracle_and_names(service, request, request.query.items())
    async with service.admission.job(request):
        item = _item(served, names) if names else await random_item(served.oracle)
        traced = await served.oracle.trace(item)
        drawn = await asyncio.to_thread(picture, traced)
    facts = service.graph.facts
    vertices = facts.vertices if facts.is_counted else None
    read = describe_reading(
        traced.answer.cost, vertices, facts.edges if facts.edges_exact else None
    )
    return reply(service.result({**traced.answer.to_json(), **drawn.to_json(), "read": read}))


async def _array_reply(batches: AsyncGenerator[Records, None]) -> web.Response:
    pieces, size = [], 0
    async with aclosing(batches):
        async for records in batches:
            pieces.append(encode(records)[1:-1])
            size += len(pieces[-1])
            if size > _LARGEST_ARRAY_REPLY:
                problem = f"the answers to one array may have up to {_LARGEST_ARRAY_REPLY:,} bytes"
                raise Refusal(413, "too-large", f"{problem}; send fewer items, or one a line")
    return web.Response(body=f"[{', '.join(pieces)}]".encode(), content_type=JSON)


async def _answers(
    service: Service,
    served: ServedOracle,
    batches: AsyncGenerator[list[Any], None],
    unknown: OnUnknown,
) -> AsyncGenerator[Records, None]:
    async with aclosing(batches):
        async for items in batches:
            records = []
            try:
                async for answer in served.oracle.stream(items, members=True, unknown=unknown):
                    records.append(service.result(answer.to_json()))
            except UsageError:
                if records:
                    yield records
                raise
            if records:
                yield records
            # A body of blank lines must not keep the event loop to itself.
            await asyncio.sleep(0)


def _on_unknown(request: web.Request) -> tuple[OnUnknown, Pairs]:
    """The value of `unknown`, and the rest. An oracle with a parameter of that name keeps it."""
    pairs = request.query.items()
    if UNKNOWN.name in request.query:
        oracle = ORACLES[name_in_path(request, "oracle", ORACLES)]
        if UNKNOWN.name not in oracle.parameters():
            return take_one(UNKNOWN, pairs)
    return "error", pairs


def _oracle_and_names(
    service: Service, request: web.Request, pairs: Pairs
) -> tuple[ServedOracle, list[str]]:
    name = name_in_path(request, "oracle", ORACLES)
    others = tuple(pair for pair in pairs if pair[0] != "item")
    return service.oracles.get(name, others), request.query.getall("item", [])


def _item(served: ServedOracle, names: list[str]) -> Any:
    if served.spec.names_per_item() == 2:
        if len(names) != 2:
            what = "an edge" if served.spec.item == "edge" else "two vertices"
            raise UsageError(f"{served.spec.name} is asked about {what}: give item=U&item=V")
        return tuple(names)
    if served.spec.takes_lists and len(names) > 1:
        return names
    if len(names) != 1:
        raise UsageError(f"give one {served.spec.item} as item=NAME, or POST many")
    return names[0]
