"""A set system given as Python mappings."""

import math
from collections.abc import Hashable, Iterable, Mapping
from numbers import Real
from typing import Any

from graphlocal.errors import DataError


class SetSystem:
    """Named sets of elements, to pass to `graphlocal.open`.

    `costs` gives every set a cost. `elements` lists what must be covered, so that one that
    is in no set is noticed; by default it is the union of the sets.

    >>> SetSystem({"north": [1, 2], "south": [2, 3]}, costs={"north": 4, "south": 1.5}).elements
    (1, 2, 3)
    """

    def __init__(
        self,
        sets: Mapping[Any, Iterable[Hashable]],
        costs: Mapping[Any, float] | None = None,
        elements: Iterable[Hashable] | None = None,
    ) -> None:
        self.sets = {name: _members(name, members) for name, members in sets.items()}
        self.costs = None if costs is None else {name: _cost(name, costs) for name in sets}
        covered = dict.fromkeys(member for members in self.sets.values() for member in members)
        if elements is not None:
            _check_universe(dict.fromkeys(elements), covered)
        self.elements = tuple(covered)

    def __repr__(self) -> str:
        return f"<SetSystem of {len(self.sets)} sets over {len(self.elements)} elements>"


def _members(name: Hashable, members: Iterable[Hashable]) -> tuple[Hashable, ...]:
    # Text is iterable, and would silently become a set of letters.
    if isinstance(members, str | bytes) or not isinstance(members, Iterable):
        raise DataError(f"the set {name!r} must be a collection of elements, not {members!r}")
    return tuple(dict.fromkeys(members))


def _cost(name: Hashable, costs: Mapping[Any, object]) -> float:
    if name not in costs:
        raise DataError(f"the set {name!r} has no cost")
    cost = costs[name]
    if not isinstance(cost, Real) or not 0 <= float(cost) < math.inf:
        raise DataError(f"the cost of the set {name!r} must be a finite number ≥ 0, not {cost!r}")
    return float(cost)


def _check_universe(universe: Mapping[Hashable, None], covered: Mapping[Hashable, None]) -> None:
    if uncovered := [element for element in universe if element not in covered]:
        raise DataError(
            f"the element {uncovered[0]!r} is in no set, so no cover exists. {len(uncovered):,} of "
            f"the {len(universe):,} elements {'is' if len(uncovered) == 1 else 'are'} in none; "
            "leave out `elements` to cover the rest"
        )
    for element in covered:
        if element not in universe:
            raise DataError(f"a set holds {element!r}, which is not among the elements")
