"""Estimates and tests."""

from dataclasses import asdict
from typing import Any

from aiohttp import web

from graphlocal.errors import UsageError
from graphlocal.estimators.description import Describing, Description
from graphlocal.estimators.options import Sampling
from graphlocal.estimators.quantities.base import estimable_class, estimable_names
from graphlocal.estimators.results import Estimate
from graphlocal.parameters import Parameter
from graphlocal.service.queries import parse, parse_options, take_one
from graphlocal.service.replies import JSON_LINES, LineReply, reply
from graphlocal.service.state import Service, name_in_path
from graphlocal.testers import PROPERTIES
from graphlocal.testers.options import Deciding
from graphlocal.testers.verdict import Verdict

STREAM = Parameter("stream", False, bool, (), False, "Send each narrower interval, one a line.")
SUMMARY = Parameter("summary", False, bool, (), False, "Add the result in plain words.")


async def estimate(service: Service, request: web.Request) -> web.StreamResponse:
    kind: Any = estimable_class(name_in_path(request, "quantity", estimable_names()))
    streams, pairs = take_one(STREAM, request.query.items())
    summarises, pairs = take_one(SUMMARY, pairs)
    if streams is None:
        streams = request.headers.get("Accept") == JSON_LINES
    what: Any
    what, sampling = parse(kind, Sampling, pairs, service.caps)
    if sampling.all and (await service.graph.count()).vertices > service.caps.max_samples:
        raise UsageError(f"this server counts no more than {service.caps.max_samples:,} vertices")
    if not streams:
        async with service.admission.job(request):
            result = await service.graph.estimate(what, **asdict(sampling))
            return reply(_record(service, result, summarises))
    lines = LineReply(request)
    try:
        async with service.admission.job(request):
            steps = service.graph.stream_estimate(what, **asdict(sampling))
            await lines.send_all([_record(service, step, summarises)] async for step in steps)
    except Exception as error:
        await lines.end_with(error)
    return lines.response


async def test(service: Service, request: web.Request) -> web.StreamResponse:
    kind = PROPERTIES[name_in_path(request, "property", PROPERTIES)]
    summarises, pairs = take_one(SUMMARY, request.query.items())
    what, deciding = parse(kind, Deciding, pairs, service.caps)
    async with service.admission.job(request):
        verdict = await service.graph.test(what, **asdict(deciding))
        return reply(_record(service, verdict, summarises))


async def description(service: Service, request: web.Request) -> web.StreamResponse:
    summarises, pairs = take_one(SUMMARY, request.query.items())
    options = parse_options(Describing, pairs, service.caps)
    async with service.admission.job(request):
        found = await service.graph.describe(**asdict(options))
        return reply(_record(service, found, summarises))


def _record(
    service: Service, result: Estimate | Verdict | Description, summarises: bool | None
) -> dict[str, object]:
    record = service.result(result.to_json())
    return {**record, "summary": result.summary().to_json()} if summarises else record
