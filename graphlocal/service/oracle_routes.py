"""Questions to an oracle: one, many, or one with its trace."""

import asyncio
from collections.abc import AsyncGenerator
from contextlib import aclosing
from typing import Any

from aiohttp import web

from graphlocal.drawing.picture import picture
from graphlocal.drawing.trace import random_item, trace
from graphlocal.errors import UsageError
from graphlocal.oracles.catalog import ORACLES
from graphlocal.service.bodies import item_batches
from graphlocal.service.oracle_pool import ServedOracle
from graphlocal.service.replies import LineReply, reply
from graphlocal.service.state import Service, name_in_path


async def ask(service: Service, request: web.Request) -> web.StreamResponse:
    served, names = _oracle_and_names(service, request)
    answer = await served.ask(_item(served, names), request)
    return reply(service.result(answer.to_json()))


async def ask_many(service: Service, request: web.Request) -> web.StreamResponse:
    served, names = _oracle_and_names(service, request)
    if names:
        raise UsageError("the items of a POST go in its body, one a line")
    lines = LineReply(request)
    try:
        async with service.admission.job(request):
            await lines.send_all(_answers(service, served, request))
    except Exception as error:
        await lines.end_with(error)
    return lines.response


async def show_trace(service: Service, request: web.Request) -> web.StreamResponse:
    served, names = _oracle_and_names(service, request)
    async with service.admission.job(request):
        item = _item(served, names) if names else await random_item(served.oracle)
        traced = await trace(served.oracle, item)
        drawn = await asyncio.to_thread(picture, traced)
    return reply(service.result({**traced.answer.to_json(), **drawn.to_json()}))


async def _answers(
    service: Service, served: ServedOracle, request: web.Request
) -> AsyncGenerator[list[dict[str, object]], None]:
    limit = int(service.caps.max_body_mb * 2**20)
    async with aclosing(item_batches(request, served.spec, limit)) as batches:
        async for items in batches:
            records = []
            try:
                async for answer in served.oracle.stream(items, members=True):
                    records.append(service.result(answer.to_json()))
            except UsageError:
                if records:
                    yield records
                raise
            if records:
                yield records
            # A body of blank lines must not keep the event loop to itself.
            await asyncio.sleep(0)


def _oracle_and_names(service: Service, request: web.Request) -> tuple[ServedOracle, list[str]]:
    name = name_in_path(request, "oracle", ORACLES)
    query = request.query
    names = query.getall("item", [])
    others = () if len(query) == len(names) else [p for p in query.items() if p[0] != "item"]
    return service.oracles.get(name, tuple(others)), names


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
