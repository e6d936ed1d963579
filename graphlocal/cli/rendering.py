"""Answers and estimates as text for people."""

import asyncio
import json
import math
import sys
from collections.abc import Callable
from typing import Any, Self

from graphlocal.api.answer import Answer
from graphlocal.backends.base import GraphFacts
from graphlocal.cli.output import is_following, warn, with_warnings
from graphlocal.cost import Cost
from graphlocal.wording import counted, describe_cost, describe_reading

_ROW = "{:<20} {:<20} {:>8} {:>7}"
MOST_NAMES_IN_A_ROW = 20


class AnswerPrinter:
    """Prints answers as table rows, JSON lines or CSV, and warns of any that has no value."""

    def __init__(
        self,
        as_json: bool,
        most_names: int | None = MOST_NAMES_IN_A_ROW,
        write: Callable[[Answer[Any]], None] | None = None,
    ) -> None:
        self._write = write
        self._unknown = 0
        self._most_names = most_names
        self._as_json = as_json
        self._printed = 0
        self._undecided = 0
        self._flush_is_due = False

    def print(self, answer: Answer[Any]) -> None:
        if self._write is not None:
            self._write(answer)
        elif self._as_json:
            print(json.dumps(with_warnings(answer.to_json())))
        else:
            if self._printed == 0:
                print(_ROW.format("item", "value", "queries", "lists"))
            print(_row(answer) if answer.details is None else _place(answer, self._most_names))
        self._printed += 1
        self._unknown += not answer.known
        self._undecided += answer.known and not answer.decided
        if not self._flush_is_due:
            # Once per burst: a program that asks through a pipe waits for its answer.
            self._flush_is_due = True
            asyncio.get_running_loop().call_soon(self._flush)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        sys.stdout.flush()
        if self._unknown:
            verb = "is" if self._unknown == 1 else "are"
            items = f"{self._unknown:,} of {counted(self._printed, 'items')}"
            warn(f"{items} {verb} not in the graph, and marked unknown")
        warn_of_undecided(self._undecided, self._printed - self._unknown, "answers")

    def _flush(self) -> None:
        try:
            sys.stdout.flush()
        except OSError:
            return  # The next write meets the same error, where it can be reported.
        self._flush_is_due = False


def warn_of_undecided(undecided: int, total: int, what: str) -> None:
    if undecided:
        advice = "ran out of budget; a larger --budget decides more"
        if is_following():
            advice += ". Or they need a list that the database kept changing"
        warn(f"{undecided:,} of {total:,} {what} {advice}")


def describe_read(cost: Cost, facts: GraphFacts, verbose: bool) -> str:
    """A sentence. It never counts a table that has not been counted."""
    vertices = facts.vertices if facts.is_counted else None
    read = describe_reading(cost, vertices, facts.edges if facts.edges_exact else None)
    return f"Read {read} ({describe_cost(cost)})." if verbose else f"Read {read}."


def _why_no_value(answer: Answer[Any]) -> str:
    return "undecided" if answer.known else "unknown"


def _row(answer: Answer[Any]) -> str:
    value = shown(answer.value) if answer.decided else _why_no_value(answer)
    row = _ROW.format(shown(answer.item), value, answer.cost.queries, answer.cost.lists)
    return row if answer.members is None else f"{row}  members: {shown(tuple(answer.members))}"


def _place(answer: Answer[Any], most_names: int | None) -> str:
    """A row, and below it a line for each vertex of a ranking and for each edge."""
    value = answer.value if answer.decided else None
    ranking = value if isinstance(value, list) else answer.so_far or []
    if not answer.decided:
        cell = _why_no_value(answer)
    elif isinstance(value, list):
        cell = f"top {len(value)}"
    else:
        cell = f"{value:.12g}" if isinstance(value, float) else shown(value)
    item = tuple(answer.item) if isinstance(answer.item, list) else answer.item
    parts = [_ROW.format(shown(item), cell, answer.cost.queries, answer.cost.lists)]
    if answer.at_least is not None:
        parts.append(f"at least {answer.at_least:,.12g}")
    figures = {"coefficient": answer.coefficient, "conductance": answer.conductance}
    parts += [f"{name}: {figure:.4g}" for name, figure in figures.items() if figure is not None]
    for label, names in (("members", answer.members), ("path", answer.path)):
        if names:
            is_cut = answer.truncated or len(names) > len(names[:most_names])
            rest = " ... (cut; --limit N shows more)" * is_cut
            parts.append(f"{label}: {shown(tuple(names[:most_names]))}{rest}")
    lines = ["  ".join(parts)]
    lines += [f"  {shown(name):<18} {_outward(low, high)}" for name, low, high in ranking]
    lines += [f"  {shown(tuple(edge))}" for edge in answer.edges or ()]
    return "\n".join(lines)


def _outward(low: float, high: float) -> str:
    """Rounded so that it still holds."""
    return f"{math.floor(low * 1e6) / 1e6:.6f} to {math.ceil(high * 1e6) / 1e6:.6f}"


def shown(value: object) -> str:
    """A name is quoted if it could be misread, or could steer the terminal."""
    if isinstance(value, tuple):
        return " ".join(map(shown, value))
    if isinstance(value, str):
        plain = value.isprintable() and " " not in value and not value.startswith('"')
        reserved = value in ("", "true", "false", "null", "undecided", "unknown")
        return (
            value
            if plain and not reserved
            else json.dumps(value, ensure_ascii=not value.isprintable())
        )
    return json.dumps(value)
