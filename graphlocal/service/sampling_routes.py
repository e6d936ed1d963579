"""Estimates and tests."""

from dataclasses import asdict, dataclass
from typing import Any, ClassVar

from aiohttp import web

from graphlocal.errors import UsageError
from graphlocal.estimators.description import Describing
from graphlocal.estimators.options import Sampling
from graphlocal.estimators.quantities.base import estimable_class, estimable_names
from graphlocal.parameters import Parameter, Parameters
from graphlocal.service.queries import parse
from graphlocal.service.replies import JSON_LINES, LineReply, reply
from graphlocal.service.state import Service, name_in_path
from graphlocal.testers import PROPERTIES
from graphlocal.testers.options import Deciding

STREAM = Parameter("stream", False, bool, (), False, "Send each narrower interval, one a line.")


@dataclass(frozen=True)
class _Description(Parameters):
    name: ClassVar[str] = "description"


async def estimate(service: Service, request: web.Request) -> web.StreamResponse:
    kind: Any = estimable_class(name_in_path(request, "quantity", estimable_names()))
    pairs = [pair for pair in request.query.items() if pair[0] != STREAM.name]
    what: Any
    what, sampling = parse(kind, Sampling, pairs, service.caps)
    if sampling.all and (await service.graph.count()).vertices > service.caps.max_samples:
        raise UsageError(f"this server counts no more than {service.caps.max_samples:,} vertices")
    if not _wants_stream(request):
        async with service.admission.job(request):
            result = await service.graph.estimate(what, **asdict(sampling))
            return reply(service.result(result.to_json()))
    lines = LineReply(request)
    try:
        async with service.admission.job(request):
            steps = service.graph.stream_estimate(what, **asdict(sampling))
            await lines.send_all([service.result(step.to_json())] async for step in steps)
    except Exception as error:
        await lines.end_with(error)
    return lines.response


async def test(service: Service, request: web.Request) -> web.StreamResponse:
    kind = PROPERTIES[name_in_path(request, "property", PROPERTIES)]
    what, deciding = parse(kind, Deciding, request.query.items(), service.caps)
    async with service.admission.job(request):
        verdict = await service.graph.test(what, **asdict(deciding))
        return reply(service.result(verdict.to_json()))


async def description(service: Service, request: web.Request) -> web.StreamResponse:
    # As the options, its parameters get defaults within the caps.
    _, options = parse(_Description, Describing, request.query.items(), service.caps)
    async with service.admission.job(request):
        found = await service.graph.describe(**asdict(options))
        return reply(service.result(found.to_json()))


def _wants_stream(request: web.Request) -> bool:
    texts = request.query.getall(STREAM.name, [])
    if len(texts) > 1:
        raise UsageError("stream is given twice")
    if not texts:
        return request.headers.get("Accept") == JSON_LINES
    return bool(STREAM.checked(STREAM.parsed(texts[0])))
