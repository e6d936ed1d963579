"""Noticing, on opening, a URL that does not describe the graph that its user has in mind."""

from collections import Counter
from dataclasses import replace
from datetime import date, datetime
from typing import Any

import numpy as np

from graphlocal.backends.filters import Filter
from graphlocal.backends.neo4j.cypher import quote
from graphlocal.backends.neo4j.facts import Census
from graphlocal.backends.neo4j.options import ELEMENT_ID, Neo4jUrl
from graphlocal.backends.neo4j.selection import Selection
from graphlocal.backends.neo4j.survey import best_key, with_labels
from graphlocal.errors import UsageError

_NODES_DRAWN = 400
_LINKS_PER_NODE = 50
_LOOKED_AT = 1000


async def doubts(selection: Selection, census: Census, server: str | None) -> tuple[str, ...]:
    """Warnings. A URL that is sure to be wrong is refused instead."""
    await _refuse_unknown_types(selection, census)
    found = [
        f":{nodes.label} nodes go by element id, so these answers hold for this database only: "
        "a copy of it, or a node that is deleted and made again, gets others"
        for nodes in selection.kinds
        if nodes.key == (ELEMENT_ID,)
    ]
    return (*found, *await _of_filters(selection), *await _of_far_ends(selection, census, server))


async def _refuse_unknown_types(selection: Selection, census: Census) -> None:
    options = selection.options
    for name, tally in zip(options.types, census.by_type, strict=False):
        if census.of_any_type.ends and not tally.ends:
            known = await selection.connection.read("CALL db.relationshipTypes()")
            raise UsageError(
                f"no :{' or :'.join(options.labels)} node has a relationship of type {name!r}. The "
                f"database's types include {', '.join(sorted(x for (x,) in known)[:20])}; "
                "write several as type=A&type=B"
            )


async def _of_far_ends(selection: Selection, census: Census, server: str | None) -> list[str]:
    options, tallies = selection.options, census.by_type
    is_set_system = options.elements is not None
    most_inside = sum(tally.inside(is_set_system) for tally in tallies)
    ends = sum(tally.ends for tally in tallies)
    if not ends or (2 * most_inside == ends and most_inside == sum(t.total for t in tallies)):
        return []
    far = await _far_labels(selection)
    chosen = {options.elements} if is_set_system else set(options.labels)
    outside = [labels for labels in far if chosen.isdisjoint(labels)]
    if 2 * len(outside) <= len(far):
        return []
    # Only counts or a search can show that no relationship stays inside.
    are_all = len(outside) == len(far) and not (most_inside and await _has_edge(selection))
    others = Counter(
        max(labels, key=lambda x: _has_key(selection, x)) for labels in outside if labels
    )
    likely = [label for label, count in others.most_common(3) if 10 * count >= len(outside)]
    types = f":{'|'.join(options.types)} " * bool(options.types)
    problem = (
        f"{'all' if are_all else 'most'} {types}relationships of :{' and :'.join(options.labels)} "
        f"lead to {' or '.join(f':{label}' for label in likely) or 'unlabelled'} nodes, which the "
        f"URL leaves out, so {'the graph has no edges' if are_all else 'they are not edges'}"
    )
    if likely and not (is_set_system and likely[0] in options.labels):
        meant = with_labels(options, likely, selection.indexes)
        url = Neo4jUrl(server or "neo4j://HOST", meant)
        problem += f". You probably mean '{url}'"
    if are_all:
        raise UsageError(problem)
    return [problem + ("" if options.types else ", or to choose relationships with type=")]


def _has_key(selection: Selection, label: str) -> bool:
    return best_key(label, selection.indexes) != (ELEMENT_ID,)


async def _far_labels(selection: Selection) -> list[list[str]]:
    """The labels at the far ends of some relationships, of nodes that are drawn at random."""
    read, types = selection.connection.read, selection.links.types
    own = selection.kinds[: len(selection.options.labels)]
    labels = "|".join(nodes.queries.label for nodes in own)
    ids: set[int] = set()
    for nodes in own if selection.indexes.on_labels else ():
        if bounds := await nodes.id_bounds():
            drawn = np.random.default_rng(0).integers(bounds[0], bounds[1] + 1, _NODES_DRAWN)
            ids.update(drawn.tolist())
    rows = await read(
        f"UNWIND $ids AS i MATCH (n) WHERE id(n) = i AND n:{labels} RETURN collect(COLLECT {{ "
        f"MATCH (n)-[{types}]-(m) RETURN labels(m) LIMIT {_LINKS_PER_NODE} }})",
        ids=sorted(ids),
    )
    if far := [each for some in rows[0][0] for each in some]:
        return far
    rows = await read(f"MATCH (:{labels})-[{types}]-(m) RETURN labels(m) LIMIT {_LOOKED_AT}")
    return [each for (each,) in rows]


async def _has_edge(selection: Selection) -> bool:
    own = selection.kinds[: len(selection.options.labels)]
    near = "|".join(nodes.queries.label for nodes in own)
    far = "|".join(nodes.queries.label for nodes in selection.neighbors_of(own[0]))
    pattern = f"(:{near})-[{selection.links.types}]-(:{far})"
    return bool(await selection.connection.value(f"RETURN EXISTS {{ {pattern} }}"))


async def _of_filters(selection: Selection) -> list[str]:
    """Cypher takes a misspelt property, or a value of another type, for a test that fails."""
    options, found = selection.options, []
    for nodes in selection.kinds:
        for rule in options.node_filters:
            if rule.owner in (None, nodes.label):
                own = replace(rule, owner=nodes.label)
                found += await _of_filter(selection, own, f"(x:{nodes.queries.label})")
    labels = "|".join(nodes.queries.label for nodes in selection.kinds)
    for rule in options.edge_filters:
        types = selection.links.types if rule.owner is None else f":{quote(rule.owner)}"
        found += await _of_filter(selection, rule, f"(:{labels})-[x{types}]-()")
    if found and not any(nodes.count for nodes in selection.kinds):
        raise UsageError(f"the graph has no vertices: {found[0]}")
    return found


async def _of_filter(selection: Selection, rule: Filter, pattern: str) -> list[str]:
    looked_at, values = await selection.connection.value(
        f"MATCH {pattern} WITH x LIMIT {_LOOKED_AT} "
        f"RETURN [count(x), collect(x.{quote(rule.field)})]"
    )
    if not looked_at or any(_sort(value) == _sort(rule.value) for value in values):
        return []
    things = "nodes" if pattern.startswith("(x") else "relationships"
    sample = f"{looked_at:,} {f':{rule.owner} ' * bool(rule.owner)}{things} that were looked at"
    if not values:
        return [f"none of {sample} has the property {rule.field!r}, so {rule.text} drops them"]
    return [
        f"{rule.text} compares with {_sort(rule.value)}, but {sample} hold {_sort(values[0])} "
        f"such as {str(values[0])[:40]!r}, so it drops them"
    ]


def _sort(value: Any) -> str:
    """Cypher compares values of one sort only."""
    value = value.to_native() if hasattr(value, "to_native") else value
    if isinstance(value, datetime):
        return "a time with a zone" if value.tzinfo else "a time without a zone"
    sorts = {bool: "true or false", int: "a number", float: "a number", str: "text", date: "a date"}
    return sorts.get(type(value), f"a {type(value).__name__}")
