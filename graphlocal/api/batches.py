"""Answering for a caller's batch of items, of which the graph may not have all."""

import asyncio
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphlocal.api.answers import Answers, concatenate, with_unknown
from graphlocal.api.bound_oracle import BoundOracle, Found
from graphlocal.api.unknown import as_shown
from graphlocal.backends.base import Items
from graphlocal.chunking import LARGEST_CHUNK
from graphlocal.names import object_array
from graphlocal.progress import Progress

_FEWEST_TO_SWEEP = 4096


async def answer_batch(
    batch: Items, members: bool, progress: Progress | None, bound: BoundOracle
) -> Answers[Any]:
    """All names are looked up first, so that a mistake shows before the work is done."""
    pieces: list[tuple[Items, Found]] = []
    for start in range(0, max(len(batch), 1), LARGEST_CHUNK):
        if pieces:
            await asyncio.sleep(0)
        items = batch[start : start + LARGEST_CHUNK]
        pieces.append((items, await bound.find(items)))
    facts = bound.session.facts
    are_known = all(found.refusals is None for _, found in pieces)
    if are_known and facts.is_counted and len(batch) == facts.vertices >= _FEWEST_TO_SWEEP:
        from graphlocal.api.sweeping import sweep

        if swept := await sweep(bound, np.concatenate([found.handles for _, found in pieces])):
            return swept
    bound.session.expect(len(batch))
    answered: list[Answers[Any]] = []
    for items, found in pieces:
        if progress is not None:
            progress("Answering", len(answered) * LARGEST_CHUNK, len(batch))
        answered.append(await _answers(bound, items, found, members))
    return concatenate(answered)


async def answer_chunk(items: Items, members: bool, bound: BoundOracle) -> Answers[Any]:
    return await _answers(bound, items, await bound.find(items), members)


async def _answers(bound: BoundOracle, items: Items, found: Found, members: bool) -> Answers[Any]:
    answers = await bound.by_handle(found.handles, members)
    if found.refusals is None:
        return answers
    rows = np.flatnonzero(found.refusals)
    return with_unknown(answers, _as_given(items, rows, bound.arity), found.refusals)


def _as_given(items: Items, rows: NDArray[np.intp], arity: int) -> NDArray[Any]:
    """Some of the items, spelled as answers spell them."""
    if isinstance(items, np.ndarray) and items.dtype.kind == "i":
        return items[rows].astype(np.int64)
    given = [items[row] for row in rows.tolist()]
    names = [
        as_shown(name) for name in ([n for pair in given for n in pair] if arity == 2 else given)
    ]
    are_integers = all(type(name) is int and -(2**63) <= name < 2**63 for name in names)
    array = np.array(names, np.int64) if are_integers else object_array(names)
    return array.reshape(-1, 2) if arity == 2 else array
