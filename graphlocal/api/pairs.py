"""Each pair of a matching once."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphlocal.names import handle_array


def matched_pairs(
    items: NDArray[Any], partners: NDArray[Any], has_kinds: bool
) -> tuple[list[int], NDArray[Any]]:
    """The row in which each pair first shows, and the pairs, with the vertex asked about first.

    With kinds, a pair is turned round if that lets it start with the same kind as the first.
    """
    taken: set[Any] = set()
    rows: list[int] = []
    ends: list[Any] = []
    for row, (item, partner) in enumerate(zip(items.tolist(), partners.tolist(), strict=True)):
        if partner is not None and item not in taken:
            taken.update((item, partner))
            rows.append(row)
            ends += (item, partner)
    pairs = handle_array(ends).reshape(-1, 2)
    if has_kinds and rows:
        start = f"{str(ends[0]).partition(':')[0]}:"
        are_first = np.array([str(name).startswith(start) for name in ends]).reshape(-1, 2)
        turned = are_first[:, 1] & ~are_first[:, 0]
        pairs[turned] = pairs[turned, ::-1]
    return rows, pairs
