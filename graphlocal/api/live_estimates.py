"""Estimates on a live database: what they are likely to read, and which intervals can be shown."""

import asyncio
import math
from collections.abc import AsyncGenerator, Callable
from contextlib import aclosing
from dataclasses import replace

from graphlocal.api.live import LiveCalls
from graphlocal.backends.live.attempt import Attempt
from graphlocal.backends.live.forecast import A_SOLUTIONS_SIZE, AN_OPTIMUM, Forecast
from graphlocal.backends.live.meter import CURRENT
from graphlocal.backends.versions.version import Version
from graphlocal.engine.session import Session
from graphlocal.estimators.options import Sampling
from graphlocal.estimators.quantities.base import Estimable
from graphlocal.estimators.results import Estimate
from graphlocal.oracles.catalog.base import OracleSpec


def _forecast(what: Estimable, sampling: Sampling) -> Forecast:
    usual = A_SOLUTIONS_SIZE if isinstance(what, OracleSpec) else AN_OPTIMUM
    samples = math.inf if sampling.all else min(sampling.epsilon**-2, sampling.max_samples)
    return replace(usual, lists=usual.lists * samples)


async def live_intervals(
    live: LiveCalls,
    intervals: Callable[[Session], AsyncGenerator[Estimate, None]],
    what: Estimable,
    sampling: Sampling,
) -> AsyncGenerator[Estimate, None]:
    """While the database is being written to, only the last interval is checked and given."""
    steps: asyncio.Queue[Estimate | None] = asyncio.Queue()
    checked_samples = 0

    async def narrow(session: Session) -> Estimate:
        nonlocal checked_samples
        backend, meter = session.backend, CURRENT.get()
        base = backend.inner if isinstance(backend, Version) else backend
        async with aclosing(intervals(session)) as narrowing:
            async for step in narrowing:
                if not isinstance(base, Attempt):
                    if meter is not None:
                        steps.put_nowait(replace(step, cost=meter.in_place_of(step.cost)))
                elif base.is_sealed and step.samples >= checked_samples:
                    break
        checked_samples = step.samples
        return step

    what.check(live.facts)
    call = asyncio.ensure_future(
        live.call(narrow, cold=sampling.cold, is_sized=True, forecast=_forecast(what, sampling))
    )
    call.add_done_callback(lambda _: steps.put_nowait(None))
    try:
        shown = None
        while (step := await steps.get()) is not None:
            yield (shown := step)
        last, meter = call.result()
        if (last := replace(last, cost=meter.in_place_of(last.cost))) != shown:
            yield last
    finally:
        call.cancel()
        await asyncio.gather(call, return_exceptions=True)
