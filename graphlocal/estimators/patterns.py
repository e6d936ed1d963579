"""Tiny graphs given as parameters: excluded minors and forbidden subgraphs."""

import os
import re
import sys
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations, pairwise, product
from pathlib import Path
from typing import Any

from graphlocal.errors import UsageError

SPELLINGS = "a name such as K5, K3,3, C4, P4, triangle or claw, edges such as 0-1,1-2, or a file"

_MOST_VERTICES = 64
_FAMILY = re.compile(r"([kcp])([0-9]{1,2})|k([0-9]{1,2}),([0-9]{1,2})")
_EDGE_LIST = re.compile(r"[0-9]{1,9}-[0-9]{1,9}(,[0-9]{1,9}-[0-9]{1,9})*")
_ALIASES = {
    "triangle": "k3",
    "claw": "k1,3",
    "paw": "0-1,0-2,1-2,2-3",
    "diamond": "0-1,0-2,1-2,1-3,2-3",
    "petersen": "0-1,1-2,2-3,3-4,4-0,0-5,1-6,2-7,3-8,4-9,5-7,7-9,9-6,6-8,8-5",
}

_Edges = Iterable[tuple[Hashable, Hashable]]


@dataclass(frozen=True)
class Pattern:
    """A graph without isolated vertices, numbered breadth first, one component after another."""

    label: str
    size: int
    edges: tuple[tuple[int, int], ...]

    def __str__(self) -> str:
        return self.label

    def components(self) -> list["Pattern"]:
        starts = [0, *sorted(set(range(1, self.size)) - {v for _, v in self.edges}), self.size]
        if len(starts) == 2:
            return [self]
        return [
            _pattern(edge for edge in self.edges if start <= edge[0] < end)
            for start, end in pairwise(starts)
        ]


def as_pattern(value: object) -> Pattern:
    """From a name, a path or a NetworkX graph. A list of those stands for their disjoint union."""
    if isinstance(value, Pattern):
        return value
    if isinstance(value, str) and (pattern := spelled_pattern(value)):
        return pattern
    if isinstance(value, str | os.PathLike):
        return _read(Path(value))
    networkx = sys.modules.get("networkx")
    if networkx and isinstance(value, networkx.Graph):
        return _pattern(value.edges(), value.nodes)
    if isinstance(value, list | tuple) and value:
        return _union([as_pattern(each) for each in value])
    raise UsageError(f"give the small graph as {SPELLINGS}, or as a NetworkX graph; not {value!r}")


def spelled_pattern(text: str) -> Pattern | None:
    """The graph that names or edges spell, with + between disjoint graphs. It opens no file."""
    patterns = []
    for word in map(str.strip, text.split("+")):
        edges = _spelled_edges(_ALIASES.get(word.lower(), word.lower()))
        if edges is None:
            return None
        patterns.append(_pattern(edges, label=word))
    return _union(patterns)


def _spelled_edges(word: str) -> _Edges | None:
    if _EDGE_LIST.fullmatch(word):
        numbers = list(map(int, re.split("[-,]", word)))
        return zip(numbers[::2], numbers[1::2], strict=True)
    if not (match := _FAMILY.fullmatch(word)):
        return None
    family, size, left, right = match.groups()
    if family is None:
        return product(range(int(left)), range(int(left), int(left) + int(right)))
    vertices = range(int(size))
    if family == "k":
        return combinations(vertices, 2)
    if family == "c" and len(vertices) < 3:
        raise UsageError(f"a cycle has at least 3 vertices, so there is no {word.upper()}")
    return pairwise([*vertices, 0] if family == "c" else vertices)


def _union(patterns: list[Pattern]) -> Pattern:
    edges = (((i, u), (i, v)) for i, each in enumerate(patterns) for u, v in each.edges)
    return _pattern(edges, label="+".join(each.label for each in patterns))


def _read(path: Path) -> Pattern:
    from graphlocal.formats import ReadOptions
    from graphlocal.formats.files import GraphFile

    if not os.path.isfile(path):  # noqa: PTH113 - Path's own method raises for a long name
        raise UsageError(f"there is no file {str(path)!r}; a small graph is {SPELLINGS}")
    vertices: list[Any] = []

    def edges() -> Iterator[tuple[Hashable, Hashable]]:
        for batch in GraphFile(path, ReadOptions(weight=False)).batches():
            vertices.extend(() if batch.vertices is None else batch.vertices.tolist())
            yield from zip(batch.sources.tolist(), batch.targets.tolist(), strict=True)

    return _pattern(edges(), vertices, path.name)


def _pattern(edges: _Edges, vertices: Iterable[Hashable] = (), label: str = "") -> Pattern:
    # Dictionaries keep the order given, which sets of text would not.
    neighbors: dict[Hashable, dict[Hashable, None]] = {}
    for u, v in edges:
        if u == v:
            raise UsageError(f"the small graph must be simple, but has a loop at {u!r}")
        neighbors.setdefault(u, {})[v] = neighbors.setdefault(v, {})[u] = None
        if len(neighbors) > _MOST_VERTICES:
            raise UsageError(f"the small graph has more than {_MOST_VERTICES} vertices")
    if not neighbors or any(v not in neighbors for v in vertices):
        raise UsageError("the small graph must have an edge, and no isolated vertex")
    order: list[Hashable] = []
    for root in sorted(neighbors, key=lambda v: -len(neighbors[v])):
        queue = [] if root in order else [root]
        for v in queue:
            queue.extend([u for u in neighbors[v] if u not in queue])
        order += queue
    pairs = combinations(enumerate(order), 2)
    numbered = tuple((i, j) for (i, u), (j, v) in pairs if v in neighbors[u])
    return Pattern(label or ",".join(f"{i}-{j}" for i, j in numbered), len(order), numbered)
