"""Names for arbitrary Python objects that are the same in every process."""

import dataclasses
from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from graphlocal.names import Element, Name, canonical_name


def is_name(node: object) -> bool:
    """Whether `node` is text or an integer, and so its own name."""
    return isinstance(node, str | int | np.integer) and not isinstance(node, bool)


def spelling(name: Any) -> Any:
    """The one form of a name. A NetworkX graph's node may be any object."""
    if isinstance(name, Element):
        return Element(spelling(name.name))
    return canonical_name(name) if is_name(name) else name


def node_names(nodes: Iterable[Hashable]) -> list[Name]:
    """A canonical name for each of the distinct `nodes`.

    Objects that nothing but their address tells apart are numbered in the order given.
    """
    seen: Counter[str] = Counter()
    names: list[Name] = []
    for node in nodes:
        if is_name(node):
            names.append(canonical_name(node))
        else:
            text = _describe(node)
            # The NUL keeps the tuple (1, 2) apart from the text "(1, 2)".
            names.append(f"\0{text}\0{seen[text]}")
            seen[text] += 1
    return names


def _describe(value: object) -> str:
    """Like `repr`, but free of addresses and of the hash order of sets."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str | bytes):
        return repr(value)
    if isinstance(value, tuple | list):
        return f"({','.join(map(_describe, value))})"
    if isinstance(value, frozenset | set):
        return f"{{{','.join(sorted(map(_describe, value)))}}}"
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = [getattr(value, f.name) for f in dataclasses.fields(value) if f.compare]
        return type(value).__qualname__ + _describe(fields)
    text = repr(value)
    return type(value).__qualname__ if " at 0x" in text else text
