"""Changing the graph, and the answers that changes flip."""

from collections.abc import AsyncGenerator
from contextlib import aclosing, closing
from dataclasses import dataclass
from pathlib import Path
from time import monotonic
from typing import ClassVar, TypeVar

from aiohttp import web

from graphlocal.api.bound_oracle import BoundOracle
from graphlocal.api.graph import Limits
from graphlocal.api.watching import Follower, watch
from graphlocal.backends.versions.stored import origin_of
from graphlocal.errors import UsageError
from graphlocal.importing.updating import compact, update
from graphlocal.oracles.catalog import ORACLES
from graphlocal.parameters import Parameters, parameter
from graphlocal.service.bodies import text_lines
from graphlocal.service.queries import parse
from graphlocal.service.replies import LineReply, Refusal, reply
from graphlocal.service.state import Service, name_in_path

_HEARTBEAT_SECONDS = 15.0


@dataclass(frozen=True)
class _Feeding(Parameters):
    name: ClassVar[str] = "flips"
    budget: int = parameter(Limits.budget, "The most lists to read for one change.", minimum=1)


@dataclass(frozen=True)
class Watching(_Feeding):
    commit: bool = parameter(False, "Store each change before sending what it flips.")


@dataclass(frozen=True)
class Following(_Feeding):
    since: int | None = parameter(None, "Start after this version, not the newest.", minimum=0)
    mark: str | None = parameter(None, "That version's mark, so that a replaced graph is noticed.")


FeedingT = TypeVar("FeedingT", bound=_Feeding)


async def commit_changes(service: Service, request: web.Request) -> web.StreamResponse:
    path = _writable_path(service)
    async with service.admission.job(request), aclosing(_lines(service, request)) as lines:
        return reply((await update(path, lines)).to_json())


async def compact_store(service: Service, request: web.Request) -> web.StreamResponse:
    path = _writable_path(service)
    async with service.admission.job(request):
        report = await compact(path)
    return reply({"version": report.version, "vertices": report.vertices, "edges": report.edges})


async def watch_changes(service: Service, request: web.Request) -> web.StreamResponse:
    bound, options = _oracle(service, request, Watching)
    if options.commit:
        _writable_path(service)
    out = LineReply(request)
    try:
        async with (
            service.admission.job(request),
            aclosing(_lines(service, request)) as lines,
            aclosing(watch(bound, lines, options.commit)) as bursts,
        ):
            async for flips in bursts:
                if flips:
                    await out.send([flip.to_json() for flip in flips])
            await out.send([])
    except Exception as error:
        await out.end_with(error)
    return out.response


async def follow_flips(service: Service, request: web.Request) -> web.StreamResponse:
    """Each version's flips are worked out when the client is ready for them, and never queued."""
    bound, options = _oracle(service, request, Following)
    admission, out, last_sent = service.admission, LineReply(request), float("-inf")
    with admission.follower(), closing(Follower(bound, options.since, options.mark)) as follower:
        try:
            async with aclosing(follower.follow()) as versions:
                while not admission.draining and request.transport is not None:
                    async with admission.watched(request, service.caps.max_seconds):
                        flips = await anext(versions)
                        if flips is not None or monotonic() > last_sent + _HEARTBEAT_SECONDS:
                            place = {"version": follower.version, "mark": follower.mark}
                            await out.send([*(flip.to_json() for flip in flips or ()), {**place}])
                            last_sent = monotonic()
        except Exception as error:
            await out.end_with(error)
    return out.response


def path_of(service: Service) -> Path:
    origin = origin_of(service.graph._session.backend)
    if origin is None:
        raise UsageError("only a stored graph (NAME.glg), opened as it is, can be changed")
    return origin.path


def _writable_path(service: Service) -> Path:
    if not service.is_writable:
        raise Refusal(403, "read-only", "this server takes no changes; start it with --writable")
    return path_of(service)


def _lines(service: Service, request: web.Request) -> AsyncGenerator[str, None]:
    return text_lines(request, int(service.caps.max_body_mb * 2**20))


def _oracle(
    service: Service, request: web.Request, kind: type[FeedingT]
) -> tuple[BoundOracle, FeedingT]:
    oracle = ORACLES[name_in_path(request, "oracle", ORACLES)]
    spec, options = parse(oracle, kind, request.query.items(), service.caps)
    return service.graph.oracle(spec, budget=options.budget)._bound, options
