"""The oracle configurations that the server keeps, and how each takes single questions."""

import asyncio
from collections import OrderedDict
from dataclasses import asdict
from time import monotonic
from typing import Any

from aiohttp import web

from graphlocal.api.answer import Answer
from graphlocal.api.graph import Graph, Limits
from graphlocal.coalescing import Coalescer
from graphlocal.errors import BackendError
from graphlocal.oracles.catalog import ORACLES
from graphlocal.oracles.catalog.base import OracleSpec
from graphlocal.service.admission import Admission
from graphlocal.service.caps import Caps
from graphlocal.service.queries import parse

_QUICK_BUDGET = 64
_QUICK_SECONDS = 1.0

Query = tuple[tuple[str, str], ...]


class ServedOracle:
    """One oracle with its parameters and limits.

    Setting up a batch costs several times as much as a typical answer, so questions that arrive
    together are first tried as one batch, on a small budget. Those that need more go on alone,
    where they hold up no other and can be cancelled.
    """

    def __init__(
        self, graph: Graph, spec: OracleSpec[Any], limits: Limits, caps: Caps, admission: Admission
    ) -> None:
        self.spec = spec
        self.oracle = graph.oracle(spec, **asdict(limits))
        self._graph = graph
        self._budget = limits.budget
        self._seconds = caps.max_seconds
        self._admission = admission
        self._quick = graph.oracle(spec, budget=_QUICK_BUDGET)
        batches = not limits.cold and not limits.max_queries and limits.budget > _QUICK_BUDGET
        self._together = Coalescer(self._try_quickly) if batches else None

    async def ask(self, item: Any, request: web.Request) -> Answer[Any]:
        started = monotonic()
        tried = None if self._together is None else await self._together.submit(item)
        if tried is not None and tried.decided:
            return tried
        async with self._admission.watched(request, started + self._seconds - monotonic()):
            if tried is None:
                return await self.oracle.ask(item)
            rest = self._graph.oracle(self.spec, budget=self._budget - tried.cost.lists)
            answer = await rest.ask(item)
        answer.cost += tried.cost
        return answer

    async def _try_quickly(self, items: list[Any]) -> list[Answer[Any] | None]:
        if len(items) > 1:
            try:
                async with asyncio.timeout(min(_QUICK_SECONDS, self._seconds)):
                    return list(await self._quick.ask_many(items, members=True))
            except (TimeoutError, BackendError):
                pass  # Alone, each finds out whether it is the slow or the failing one.
        return [None] * len(items)


class OraclePool:
    """The oracles used most recently. Dropping one loses no cache, since the graph holds those."""

    def __init__(self, graph: Graph, caps: Caps, admission: Admission) -> None:
        self._graph = graph
        self._caps = caps
        self._admission = admission
        self._oracles: OrderedDict[tuple[str, Query], ServedOracle] = OrderedDict()

    def __len__(self) -> int:
        return len(self._oracles)

    def get(self, name: str, query: Query) -> ServedOracle:
        key = name, query
        if served := self._oracles.get(key):
            self._oracles.move_to_end(key)
            return served
        spec, limits = parse(ORACLES[name], Limits, query, self._caps)
        served = self._oracles[key] = ServedOracle(
            self._graph, spec, limits, self._caps, self._admission
        )
        if len(self._oracles) > self._caps.max_oracles:
            self._oracles.popitem(last=False)
        return served
