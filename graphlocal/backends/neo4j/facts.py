"""What the count store and the indexes know about the graph, in one query."""

import math
from dataclasses import dataclass
from typing import Any

from graphlocal.backends.base import GraphFacts
from graphlocal.backends.neo4j.cypher import LOAD_MARKER, NodeQueries, type_filter, weight_bounds
from graphlocal.backends.neo4j.selection import Selection
from graphlocal.errors import DataError


@dataclass(frozen=True)
class Tally:
    """The relationships of one type: in all, and those that leave and enter each label."""

    total: int
    leaving: list[int]
    entering: list[int]

    @property
    def ends(self) -> int:
        """How many of their ends are at the labels."""
        return sum(self.leaving) + sum(self.entering)

    def inside(self, is_set_system: bool) -> int:
        """The most that can join two vertices."""
        if not is_set_system:
            return min(sum(self.leaving), sum(self.entering))
        return min(self.leaving[0], self.entering[1]) + min(self.leaving[1], self.entering[0])


@dataclass(frozen=True)
class Census:
    facts: GraphFacts
    of_any_type: Tally
    by_type: list[Tally]
    """One for each of the chosen types, or else `of_any_type`."""


async def take_census(selection: Selection) -> Census:
    options, kinds = selection.options, selection.kinds
    tallies = [_tally(selection, types) for types in ((), *((name,) for name in options.types))]
    unfinished, nodes, counts, weights = await selection.connection.value(
        f"RETURN [COLLECT {{ MATCH (m:{LOAD_MARKER}) WHERE m.label IN $labels RETURN m.label }}, "
        f"[{', '.join(each.census for each in kinds)}], [{', '.join(tallies)}], "
        f"{' + '.join(_weight_bounds(selection)) or '[]'}]",
        labels=list(options.labels),
    )
    for label in unfinished:
        raise DataError(
            f"an import into :{label} is still running or was interrupted, so the graph is "
            "incomplete. To finish it, run it again with --append"
        )
    for each, result in zip(kinds, nodes, strict=True):
        await each.take_census(result)
    of_any_type, *by_type = (Tally(*fields) for fields in counts)
    by_type = by_type or [of_any_type]
    if options.elements is None:
        # An upper bound: it includes loops, repeats and some links to other labels.
        edges = sum(tally.inside(False) for tally in by_type)
    else:
        edges = sum(tally.leaving[0] + tally.entering[0] for tally in by_type)
    are_bounds = weights and all(_is_number(weight) for weight in weights)
    facts = GraphFacts(
        vertices=sum(each.count for each in kinds),
        edges=edges,
        edges_exact=False,
        weighted=options.weight is not None or options.cost is not None,
        min_weight=float(min(weights)) if are_bounds else None,
        max_weight=float(max(weights)) if are_bounds else None,
        sets=None if options.elements is None else kinds[0].count,
        kinds={each.label: each.count for each in kinds} if len(options.labels) > 1 else None,
    )
    return Census(facts, of_any_type, by_type)


def _tally(selection: Selection, types: tuple[str, ...]) -> str:
    """The count store serves one type, one direction and one label at a time."""
    link, labels = f"-[{type_filter(types)}]-", [each.queries.label for each in selection.kinds]
    leaving = ", ".join(f"COUNT {{ (:{label}){link}>() }}" for label in labels)
    entering = ", ".join(f"COUNT {{ (:{label})<{link}() }}" for label in labels)
    return f"[COUNT {{ (){link}>() }}, [{leaving}], [{entering}]]"


def _weight_bounds(selection: Selection) -> list[str]:
    """Expressions for the least and the greatest weight or cost, where range indexes hold them."""
    options, indexes = selection.options, selection.indexes
    if options.cost is not None:
        label = options.labels[0]
        states = [indexes.on_nodes.get((label, options.cost))]
        bounds = [NodeQueries(label, [options.cost]).key_bounds]
    elif options.weight is not None and options.merge != "sum":
        states = [indexes.on_relationships.get((kind, options.weight)) for kind in options.types]
        bounds = [weight_bounds(kind, options.weight) for kind in options.types]
    else:
        return []
    return bounds if set(states) == {"ONLINE"} else []


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and math.isfinite(value)
