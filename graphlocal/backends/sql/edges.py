"""The whole graph in one pass over its tables, which needs no index."""

from collections.abc import AsyncGenerator
from contextlib import aclosing
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphlocal.backends.sql.database import Holding, Transaction
from graphlocal.backends.sql.layout import Layout
from graphlocal.backends.sql.lists import bad_weight
from graphlocal.formats import EdgeBatch
from graphlocal.names import name_array


async def edge_batches(
    reading: Transaction, layout: Layout, with_weights: bool
) -> AsyncGenerator[EdgeBatch, None]:
    first, last = layout.kinds[0], layout.kinds[-1]
    kinds = (first.names.kind or "", last.names.kind or "") if first is not last else None
    history = layout.database.history
    holdings: list[Holding] = [first.holding, last.holding]
    holdings += ["weight"] * (with_weights and layout.weight is not None)
    query = layout.all_edges(with_weights=with_weights)
    async with aclosing(reading.stream(query, layout.values, holdings)) as batches:
        async for sources, targets, *rest in batches:
            history.count(queries=2 * len(sources))
            batch = EdgeBatch(
                _names(sources), _names(targets), rest[0] if rest else None, kinds=kinds
            )
            if batch.weights is not None:
                # A loop is no edge, so its weight does not matter.
                batch.weights[(batch.sources == batch.targets) & (kinds is None)] = 1.0
                for row in np.flatnonzero(~np.isfinite(batch.weights))[:1].tolist():
                    raise bad_weight(
                        layout, batch.sources.tolist()[row], batch.targets.tolist()[row]
                    )
            yield batch
    for kind, order in zip(layout.kinds, (1, -1), strict=False):
        for query in layout.keys_without_edges(kind):
            async with aclosing(reading.stream(query, layout.values, [kind.holding])) as batches:
                async for [keys] in batches:
                    history.count(queries=len(keys))
                    own = None if kinds is None else (kinds[::order][0], kinds[::order][1])
                    yield EdgeBatch(vertices=_names(keys), kinds=own)


def _names(keys: Any) -> NDArray[Any]:
    return keys if isinstance(keys, np.ndarray) else name_array(keys)
