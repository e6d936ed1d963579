"""Reading a small graph whole."""

from typing import Any

from graphlocal.engine.questions import UNDECIDED
from graphlocal.oracles.catalog.base import DEGREES, Over
from graphlocal.oracles.subgraphs.pieces import Lists
from graphlocal.testers.classes.small import Small
from graphlocal.testers.trial import Trial

_ENTRIES_PER_LIST_OF_BUDGET = 20
_LISTS_AT_ONCE = 1024
_ALWAYS_READ_WHOLE = 1000
_PARTS_WORTH_SAMPLING = 8
_LISTS = Over(Lists, None)


def is_small(trial: Trial, part_size: int = 0) -> bool:
    """Whether sampling would read most of the graph anyway."""
    limit = max(_ALWAYS_READ_WHOLE, _PARTS_WORTH_SAMPLING * part_size)
    return trial.sampler.facts.vertices <= limit


async def read_whole(trial: Trial) -> tuple[list[Any], Small] | None:
    """The handles by key, and the graph on their positions, if that is within one budget."""
    sampler = trial.sampler
    if sampler.facts.vertices > sampler.budget:
        return None
    rows: list[Any] = []
    room = _ENTRIES_PER_LIST_OF_BUDGET * sampler.budget
    async for vertices in sampler.everything():
        for start in range(0, len(vertices), _LISTS_AT_ONCE):
            batch, _ = await sampler.answers(_LISTS, vertices[start : start + _LISTS_AT_ONCE])
            if UNDECIDED in batch:
                return None
            rows += batch
            room -= sum(len(neighbors) for _, _, neighbors in batch)
            if room < 0:
                return None
    return await trial.in_thread(lambda stop: _numbered(rows))


def _numbered(rows: list[Any]) -> tuple[list[Any], Small]:
    rows.sort(key=lambda row: row[0])
    numbers = {handle: number for number, (_, handle, _) in enumerate(rows)}
    return list(numbers), {numbers[v]: {numbers[u] for u in others} for _, v, others in rows}


async def count_edges(trial: Trial) -> int | None:
    """`None` if a database kept changing a list."""
    ends = 0
    async for vertices in trial.sampler.everything():
        degrees, _ = await trial.sampler.answers(DEGREES, vertices)
        if UNDECIDED in degrees:
            return None
        ends += sum(degrees)
    return ends // 2
