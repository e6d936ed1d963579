"""Items that the graph does not have: why each is refused, and what may have been meant."""

import re
from dataclasses import dataclass
from itertools import compress, islice
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from graphlocal.backends.node_names import is_name
from graphlocal.engine.session import Session
from graphlocal.errors import NotAnEdgeError, UnknownVertexError, UsageError
from graphlocal.names import Name, canonical_name

OnUnknown: TypeAlias = Literal["error", "mark"]
"""Whether an item that the graph does not have fails its batch, or is marked in it."""

Refusals: TypeAlias = NDArray[np.object_]
"""For each item a `Refusal`, or None if the graph has it."""

_WHOLE_NUMBER = re.compile(r"\+?(-?)0*([0-9]+?)(?:\.0*)?")
_LONGEST_TO_RESPELL = 200
_MOST_SUGGESTED = 3


@dataclass(frozen=True)
class Refusal:
    """Why an item has no answer. Many items share one, and the error is made when needed."""

    lacks: Literal["vertex", "set", "edge"]
    place: int | None = None
    """In a pair or a list, that of the unknown name."""
    hint: str = ""

    def error(self, item: Any) -> UsageError:
        if self.lacks == "edge":
            return NotAnEdgeError(f"there is no edge between {item[0]!r} and {item[1]!r}")
        name = as_shown(item if self.place is None else item[self.place])
        return UnknownVertexError(f"the graph has no {self.lacks} {name!r}{self.hint}")


def as_shown(name: object) -> object:
    if isinstance(name, str | np.integer):
        return canonical_name(name)
    return name.item() if isinstance(name, np.floating) else name


def marks_unknown(unknown: OnUnknown) -> bool:
    if unknown not in ("error", "mark"):
        raise UsageError(f"unknown must be one of error, mark, not {unknown!r}")
    return unknown == "mark"


async def hints(session: Session, names: list[object]) -> list[str]:
    """The end of the message for each unknown name, from one look-up of other spellings."""
    kinds = list(session.facts.kinds or ())
    spellings = [respellings(name, kinds) for name in names]
    found: Any = iter(())
    if flat := [spelling for some in spellings for spelling in some]:
        found = iter((await session.guard(session.backend.locate(flat)))[1].tolist())
    texts = []
    for name, some in zip(names, spellings, strict=True):
        if meant := list(compress(some, list(islice(found, len(some))))):
            texts.append(f"; did you mean {' or '.join(map(repr, meant[:_MOST_SUGGESTED]))}?")
        elif kinds and str(name).partition(":")[0] not in kinds:
            texts.append(f"; its names start with {' or '.join(f'{kind}:' for kind in kinds)}")
        else:
            texts.append("")
    return texts


def respellings(name: object, kinds: list[str]) -> list[Name]:
    """What a name would be without the usual slips: blanks, quotes, case, zeros, no kind.

    >>> respellings(" 3.0", []), respellings("User: 05", ["user"])[:2]
    (['3.0', 3], ['user:05', 'user:5'])
    """
    if not (is_name(name) or isinstance(name, float | np.floating)):
        return []
    text = str(name).strip().strip("'\"")
    if not 0 < len(text) <= _LONGEST_TO_RESPELL:
        return []
    prefixes = [f"{kind}:" for kind in kinds] or [""]
    for prefix in prefixes if kinds else ():
        if text.lower().startswith(prefix.lower()):
            prefixes, text = [prefix], text[len(prefix) :].strip()
            break
    spaced = " ".join(text.replace("_", " ").split())
    forms = [text, spaced, spaced.replace(" ", "_")]
    if number := _WHOLE_NUMBER.fullmatch(text):
        forms.append("".join(number.groups()))
    cased = (case for f in forms for case in (f, f.lower(), f.upper(), f.title(), f.capitalize()))
    spelled = dict.fromkeys(canonical_name(start + form) for form in cased for start in prefixes)
    return [each for each in spelled if not is_name(name) or each != canonical_name(name)]
