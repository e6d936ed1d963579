"""A trace with places, colours and words, ready for the page or a plot to draw."""

import json
from collections import Counter
from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import Any, Literal

from graphlocal.api.answer import Answer
from graphlocal.api.tracing import Edge, Trace, names_in
from graphlocal.drawing.layout import layout
from graphlocal.names import Element
from graphlocal.oracles.catalog.places import PlaceSpec

BLUE, ORANGE, PURPLE, SLATE, GREY = "#1f63d6", "#f0a13c", "#b04fc4", "#5b6675", "#b9c0ca"
_PALETTE = ("#f0a13c", "#3aa889", "#e0655a", "#9b84d9", "#b9b53e", "#56b8dc", "#d983b5", "#9a7455")
_LONGEST_NAME = 40


@dataclass(frozen=True)
class Style:
    """How a vertex or an edge looks, and what that means."""

    label: str
    color: str
    mark: Literal["dot", "speck", "line", "bold", "dashed"]


_UNREAD = Style("seen, but its list not read", GREY, "speck")
_RANKED = Style("among the best", BLUE, "dot")
_PLAIN_EDGE = Style("", GREY, "line")


@dataclass(frozen=True)
class Picture:
    """The first `asked` vertices are the item that was asked about."""

    title: str
    caption: str
    asked: int
    names: list[str]
    points: list[list[float]]
    vertex_styles: list[Style]
    edges: list[Edge]
    edge_styles: list[Style]
    labelled: list[int]
    """The vertices whose names matter, even where there is no room for all."""

    @property
    def legend(self) -> list[Style]:
        used = {style.label: style for style in [*self.vertex_styles, *self.edge_styles]}
        used.pop("", None)
        return sorted(used.values(), key=lambda s: (s.mark == "speck", s.color != BLUE, s.label))

    def to_json(self) -> dict[str, object]:
        vertices = zip(self.names, self.points, self.vertex_styles, strict=True)
        edges = zip(self.edges, self.edge_styles, strict=True)
        return {
            "title": self.title,
            "caption": self.caption,
            "asked": self.asked,
            "vertices": [{"name": n, "x": x, "y": y, **vars(s)} for n, (x, y), s in vertices],
            "edges": [{"ends": list(ends), **vars(style)} for ends, style in edges],
            "legend": list(map(asdict, self.legend)),
        }


def picture(trace: Trace) -> Picture:
    """This takes up to a second or so, most of it in NumPy, so a server calls it in a thread."""
    names = [str(name.name if isinstance(name, Element) else name) for name in trace.names]
    if isinstance(trace.spec, PlaceSpec):
        statement = _place_statement(trace)
        vertex_styles, edge_styles = _place_styles(trace)
    else:
        statement = _statement(trace)
        vertex_styles = _part_styles(trace) if trace.spec.value == "part" else _vertex_styles(trace)
        edge_styles = [_edge_style(trace, edge, vertex_styles) for edge in trace.edges]
    return Picture(
        title=f"{trace.spec.describe()}: {statement}",
        caption=_caption(trace),
        asked=trace.asked,
        names=names,
        points=layout(len(names), trace.edges).astype(float).round(3).tolist(),
        vertex_styles=vertex_styles,
        edges=trace.edges,
        edge_styles=edge_styles,
        labelled=[v for v, style in enumerate(vertex_styles) if style is _RANKED],
    )


def short_name(name: object) -> str:
    """A name that fits a title, with anything invisible in it spelled out."""
    text = str(name)
    text = text if text.isprintable() and text.strip() else json.dumps(text)
    return text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…"


def _statement(trace: Trace) -> str:
    answer, spec = trace.answer, trace.spec
    ends = answer.item if spec.item == "edge" else [answer.item]
    subject = f"{spec.item} {' – '.join(map(short_name, ends))}"
    if not answer.decided:
        return f"{subject} is undecided, as the budget ran out"
    if spec.value == "bool":
        return f"{subject} is {'in' if answer.value else 'not in'} it"
    if spec.value == "vertex":
        partner = answer.value
        return f"{subject} is " + (
            "unmatched" if partner is None else f"matched to {short_name(partner)}"
        )
    if spec.value == "part":
        return f"{subject} is in a part of {len(answer.members or ()):,}"
    return f"{subject} gets {short_name(answer.value)}"


def _place_statement(trace: Trace) -> str:
    answer = trace.answer
    is_one = trace.spec.item == "vertex" and not isinstance(answer.item, list)
    subject = short_name(", ".join(map(short_name, [answer.item] if is_one else answer.item)))
    if not answer.decided:
        certain = "" if answer.at_least is None else f", at least {answer.at_least:,.6g}"
        return f"undecided for {subject}{certain}, as the budget ran out"
    if isinstance(answer.value, list):
        return f"the top {len(answer.value):,} for {subject}"
    figures = {"coefficient": answer.coefficient, "conductance": answer.conductance}
    more = "".join(f", {name} {x:.3g}" for name, x in figures.items() if x is not None)
    return f"{'no path' if answer.value is None else f'{answer.value:,.9g}'} for {subject}{more}"


def _place_styles(trace: Trace) -> tuple[list[Style], list[Style]]:
    """What the answer names is blue: its members, its path, its best, or its triangles."""
    answer = trace.answer
    position = {name: v for v, name in enumerate(trace.names)}
    named = [position[name] for name in names_in(answer) if name in position]
    style, bold = Style("member", BLUE, "dot") if answer.members else _RANKED, set()
    if answer.path:
        style = Style("on the path", BLUE, "dot")
        bold = {(min(ends), max(ends)) for ends in pairwise(named)}
    elif answer.coefficient:
        near = {v for u, v in trace.edges if u == 0}
        style = Style("in a triangle", BLUE, "dot")
        bold = {ends for ends in trace.edges if near.issuperset(ends)}
        named = [0, *(v for ends in bold for v in ends)]
        bold |= {(0, v) for v in named}
    styles = [Style("list read", SLATE, "dot") if read else _UNREAD for read in trace.read]
    for v in named:
        styles[v] = style
    return styles, [Style("", BLUE, "bold") if e in bold else _PLAIN_EDGE for e in trace.edges]


def _caption(trace: Trace) -> str:
    cost = trace.answer.cost
    of_all = "" if trace.graph_vertices is None else f" of the graph's {trace.graph_vertices:,}"
    text = f"Read {cost.lists:,}{of_all} lists, in {cost.queries:,} queries."
    if len(trace.names) < trace.seen:
        text += f" Drawn: the nearest {len(trace.names):,} of the {trace.seen:,} vertices met."
    return text


def _vertex_styles(trace: Trace) -> list[Style]:
    unasked = Style("element" if trace.spec.item == "set" else "list read", SLATE, "dot")
    return [
        _answer_style(trace, trace.answers[v])
        if v in trace.answers
        else unasked
        if read
        else _UNREAD
        for v, read in enumerate(trace.read)
    ]


def _answer_style(trace: Trace, answer: Answer[Any]) -> Style:
    if not answer.decided:
        return Style("undecided", PURPLE, "dot")
    value, kind = answer.value, trace.spec.value
    if kind == "bool":
        return Style("in", BLUE, "dot") if value else Style("not in", ORANGE, "dot")
    if kind == "vertex":
        return Style("unmatched", ORANGE, "dot") if value is None else Style("matched", BLUE, "dot")
    if kind == "int" and 0 <= value <= len(_PALETTE):
        return Style(f"colour {value}", (BLUE, *_PALETTE)[value], "dot")
    return Style("another value" if kind == "int" else "list read", SLATE, "dot")


def _part_styles(trace: Trace) -> list[Style]:
    """The part asked about is blue; the others avoid the colours of the parts next to them."""
    styles = _vertex_styles(trace)
    parts = {v: a.value for v, a in trace.answers.items() if isinstance(v, int) and a.decided}
    touching: dict[Any, set[Any]] = {part: set() for part in parts.values()}
    for u, v in trace.edges:
        if u in parts and v in parts:
            touching[parts[u]].add(parts[v])
            touching[parts[v]].add(parts[u])
    colors = {parts[0]: BLUE} if 0 in parts else {}
    for part, others in touching.items():
        nearby, overall = Counter(map(colors.get, others)), Counter(colors.values())
        colors.setdefault(part, min(_PALETTE, key=lambda c: (nearby[c], overall[c])))
    for v, part in parts.items():
        styles[v] = Style(
            "its part" if colors[part] == BLUE else "other parts", colors[part], "dot"
        )
    return styles


def _edge_style(trace: Trace, edge: Edge, vertex_styles: list[Style]) -> Style:
    if (answer := trace.answers.get(edge)) is not None:
        if not answer.decided:
            return Style("undecided", PURPLE, "dashed")
        return Style("kept", BLUE, "bold") if answer.value else Style("dropped", ORANGE, "dashed")
    values = {v: a.value for v in edge if (a := trace.answers.get(v)) is not None and a.decided}
    u, v = edge
    if trace.spec.value == "vertex":
        if values.get(u) == trace.names[v] or values.get(v) == trace.names[u]:
            return Style("in the matching", BLUE, "bold")
    elif trace.spec.value == "part" and len(values) == 2 and values[u] == values[v]:
        return Style("", vertex_styles[u].color, "bold")
    return _PLAIN_EDGE
