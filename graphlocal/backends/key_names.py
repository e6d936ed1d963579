"""Between a database's keys and the names of vertices."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from graphlocal.names import Element, Name, canonical_name

_PART = re.compile(r"((?:[^|\\]|\\[|\\])*)\|")


@dataclass(frozen=True)
class KeyNames:
    r"""The names of one kind of vertex. A composite key is a tuple, and its name has ``|`` between.

    >>> people = KeyNames((str, int), kind="Person")
    >>> people.handles([("Ann|Lee", 7)]), people.key("Person:Ann\\|Lee|7"), people.key("Movie:7")
    (['Person:Ann\\|Lee|7'], ('Ann|Lee', 7), None)
    """

    types: tuple[type, ...]
    """Of each part of the key: `int` or `str`."""
    kind: str | None = None
    are_elements: bool = False

    @property
    def are_keys(self) -> bool:
        """Whether each handle is simply its key."""
        return self.types == (int,) and self.kind is None and not self.are_elements

    def handles(self, keys: Iterable[Any]) -> list[Any]:
        if len(self.types) > 1:
            keys = ("|".join(map(_escaped, key)) for key in keys)
        if self.kind is not None:
            return [f"{self.kind}:{key}" for key in keys]
        names = map(canonical_name, keys) if self.types == (str,) else keys
        return list(map(Element, names) if self.are_elements else names)

    def key(self, handle: Name | Element) -> Any:
        """`None` if no vertex of this kind can have the handle."""
        if isinstance(handle, Element) != self.are_elements:
            return None
        name = handle.name if isinstance(handle, Element) else handle
        if self.kind is not None:
            if not str(name).startswith(f"{self.kind}:"):
                return None
            name = str(name)[len(self.kind) + 1 :]
        if len(self.types) == 1:
            return _as(self.types[0], name)
        texts = [re.sub(r"\\(.)", r"\1", part) for part in _PART.findall(f"{name}|")]
        if len(texts) != len(self.types) or "|".join(map(_escaped, texts)) != name:
            return None
        parts = tuple(map(_as, self.types, texts))
        return None if None in parts else parts


def is_utf8(text: str) -> bool:
    """False for text with a lone surrogate, which no database can hold."""
    return text.isascii() or text.encode(errors="replace").decode() == text


def _as(kind: type, name: Name) -> Name | None:
    if kind is int:
        return number if isinstance(number := canonical_name(name), int) else None
    return str(name) if is_utf8(str(name)) else None


def _escaped(part: Name) -> str:
    return str(part).replace("\\", "\\\\").replace("|", "\\|")
