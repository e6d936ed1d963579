import asyncio
import logging
from typing import Any

import click

from graphlocal.api.graph import Graph
from graphlocal.backends.base import GraphFacts
from graphlocal.backends.live.base import LiveBackend, Survey
from graphlocal.backends.schemes import open_url, scheme_of
from graphlocal.cli.opening import opened, what_if_flag
from graphlocal.cli.output import json_option, print_json, printable
from graphlocal.cli.read_flags import read_flags, take_read_options
from graphlocal.formats import ReadOptions


@what_if_flag
@read_flags
@click.command()
@click.argument("source", metavar="GRAPH")
@json_option
def command(source: str, as_json: bool, **flags: Any) -> None:
    """Say how large a graph is. Only a table in SQL is read for that.

    On a database's URL without parameters, list what it holds and the URLs of its graphs.

    \b
    Examples:
      graphlocal info roads.glg
      graphlocal info grid:1000x1000 --json
      graphlocal info neo4j://localhost
      graphlocal info postgresql://localhost/shop
    """
    record: dict[str, object] = {}
    lines: list[str] = []
    survey = asyncio.run(_survey(source))
    if survey is None or survey.has_default_graph:
        graph = asyncio.run(_opened(source, take_read_options(flags), flags["with_changes"]))
        record, lines = graph._summary(), [_describe(graph), *_remarks(graph.facts)]
    if survey is not None:
        record, lines = record | survey.to_json(), lines + survey.lines()
    if as_json:
        print_json(record)
    else:
        click.echo("\n".join(map(printable, lines)))


async def _survey(source: str) -> Survey | None:
    if scheme_of(source) is None:
        return None
    backend = open_url(source)
    try:
        return await backend.survey() if isinstance(backend, LiveBackend) else None
    finally:
        await backend.close()


async def _opened(source: str, options: ReadOptions, changes: str | None) -> Graph:
    """The doubts are part of this command's result, so they are not logged as well."""
    held: list[logging.LogRecord] = []
    log = logging.getLogger("graphlocal")

    def hold(record: logging.LogRecord) -> bool:
        held.append(record)
        return False

    log.addFilter(hold)
    try:
        async with opened(source, read_options=options, with_changes=changes) as graph:
            facts = await graph.count()
    finally:
        log.removeFilter(hold)
    for record in held:
        if not record.getMessage().endswith(facts.warnings):
            log.handle(record)
    return graph


def _remarks(facts: GraphFacts) -> list[str]:
    lines = []
    if facts.kinds:
        counts = (f"{count:,} {kind}" for kind, count in facts.kinds.items())
        lines.append(f"  kinds:       {', '.join(counts)}")
    if reading := facts.reading:
        if reading.format:
            lines.append(f"  read as:     {reading.format}")
        if reading.columns:
            source, target, *weight = map(repr, reading.columns)
            weighted = "".join(f", weights from {column}" for column in weight)
            lines.append(f"  columns:     {source} and {target}{weighted}")
        edges = [f"{u!r} - {v!r}" + "".join(f" ({w:g})" for w in ws) for u, v, *ws in reading.edges]
        lines.append(f"  first edges: {', '.join(edges)}")
    return lines + [f"Warning: {warning}" for warning in facts.warnings]


def _describe(graph: Graph) -> str:
    facts, has_bounds = graph.facts, "bounds_only" in graph._summary()
    if facts.sets is None:
        parts = [f"{facts.vertices:,} vertices"]
    else:
        parts = [f"{facts.sets:,} sets", f"{facts.vertices - facts.sets:,} elements"]
    if facts.edges is not None:
        noun = "edges" if facts.sets is None else "memberships"
        parts.append(f"{'' if facts.edges_exact else 'at most '}{facts.edges:,} {noun}")
    if facts.max_degree is not None:
        parts.append(f"largest degree {'at most ' * has_bounds}{facts.max_degree:,}")
    if facts.weighted and facts.min_weight is not None and facts.max_weight is not None:
        span = f"{facts.min_weight:g} to {facts.max_weight:g}"
        parts.append(f"weights within {span}" if has_bounds else f"weights from {span}")
    else:
        parts.append("weighted" if facts.weighted else "unweighted")
    return ", ".join([*parts, f"version {graph.version:,}"] if graph.version else parts)
