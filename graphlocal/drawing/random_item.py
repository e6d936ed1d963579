"""Something to trace, for a user who knows no names yet."""

from typing import Any

import numpy as np

from graphlocal.api.oracle import Oracle
from graphlocal.errors import UsageError

_DRAWS = 64


async def random_item(oracle: Oracle[Any]) -> Any:
    """Something to ask the oracle about, for a user who knows no names yet."""
    bound = oracle._bound
    if bound.live is not None:
        return (await bound.live.call(lambda on: random_item(Oracle(bound.on(on))), is_sized=True))[
            0
        ]
    session = bound.session
    rng = np.random.default_rng()
    is_pair = oracle.spec.item == "pair"
    for _ in range(_DRAWS if session.facts.vertices else 0):
        vertices = await session.guard(session.backend.sample(2 if is_pair else 1, rng))
        handles = vertices if is_pair else await oracle._items_at(vertices)
        if len(handles):
            ends = handles[: oracle._bound.arity]
            names = (await session.guard(session.backend.names(ends))).tolist()
            return tuple(names) if len(names) == 2 else names[0]
    raise UsageError(f"no {oracle.spec.item} turned up in a sample of the graph: name one")
