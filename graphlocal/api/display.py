"""Answers as tables in a notebook."""

from collections.abc import Sequence
from html import escape
from typing import Any

from graphlocal.wording import Summary

SHOWN_AT_EACH_END = 5
_MOST_LISTED = 10
_MOST_RANKED = 20
_LONGEST_NAME = 80


def answer_html(headline: str, record: dict[str, Any], cost: str) -> str:
    """`record` is the answer's JSON."""
    shown_apart = ("item", "value", "decided", "known", "cost", "warnings")
    rows = [(name, cell(value)) for name, value in record.items() if name not in shown_apart]
    rows += [("cost", cost), *(("warning", text) for text in record.get("warnings", ()))]
    return Summary(headline, rows).to_html()


def ranking_html(ranking: list[list[Any]], notes: list[str]) -> str:
    rows: list[list[str] | None] = [list(map(cell, row)) for row in ranking[:_MOST_RANKED]]
    rows += [None] * (len(ranking) > _MOST_RANKED)
    return table_html(["name", "low", "high"], rows, notes)


def table_html(header: list[str], rows: Sequence[list[str] | None], notes: list[str]) -> str:
    """A row of None stands for those that are left out."""

    def line(tag: str, cells: list[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(text)}</{tag}>' for text in cells)}</tr>"

    body = "".join(line("td", row or ["…"] * len(header)) for row in rows)
    below = "".join(f"<p>{escape(note)}</p>" for note in notes)
    return f"<table><thead>{line('th', header)}</thead><tbody>{body}</tbody></table>{below}"


def cell(value: object) -> str:
    """A value as short text.

    >>> cell([["ann", 0.123456789, 0.5]]), cell(list(range(12)))
    ('(ann, 0.123457, 0.5)', '0, 1, 2, 3, 4, 5, 6, 7, 8, 9 and 2 more')
    """
    if isinstance(value, list | tuple):
        shown = value[:_MOST_LISTED]
        texts = (f"({cell(v)})" if isinstance(v, list | tuple) else cell(v) for v in shown)
        more = f" and {len(value) - len(shown):,} more" if len(value) > len(shown) else ""
        return ", ".join(texts) + more
    text = f"{value:.6g}" if isinstance(value, float) else str(value)
    return text if len(text) <= _LONGEST_NAME else f"{text[: _LONGEST_NAME - 1]}…"
