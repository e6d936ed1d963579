"""Vertex names, and the 64-bit keys that coins and tie-breaks are made from.

A key depends on the name alone, which is why every backend gives the same answers.
Stored graphs and coin stores hold keys, so these functions can never change.
"""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from graphlocal.errors import UsageError

Name: TypeAlias = int | str
Int64Array: TypeAlias = NDArray[np.int64]

INT64_MIN = -(2**63)
INT64_MAX = 2**63 - 1
_CANONICAL_DECIMAL = re.compile(r"0|-?[1-9][0-9]{0,18}")


@dataclass(frozen=True)
class Element:
    """An element of a set system. Sets go by plain names, so the two never clash."""

    name: Name


def canonical_name(name: object) -> Name:
    """The one spelling of a name: an ``int`` if it is a 64-bit integer in plain decimal.

    >>> [canonical_name(name) for name in ("17", "007", "-0", 2**64)]
    [17, '007', '-0', '18446744073709551616']
    """
    if isinstance(name, str):
        if _CANONICAL_DECIMAL.fullmatch(name) and INT64_MIN <= int(name) <= INT64_MAX:
            return int(name)
        return str(name)
    if isinstance(name, int | np.integer) and not isinstance(name, bool):
        return int(name) if INT64_MIN <= int(name) <= INT64_MAX else str(name)
    raise UsageError(f"a vertex name is text or an integer, not {type(name).__name__}: {name!r}")


def name_key(name: Name) -> int:
    """The key of a canonical name: the integer itself, or 64 bits of the text's MD5.

    >>> name_key(17), name_key("alice")
    (17, -735411544692456349)
    """
    if isinstance(name, int):
        return name
    # MD5 is for spread, not secrecy, and SQL engines can compute it too.
    digest = hashlib.md5(name.encode("utf-8", "surrogatepass"), usedforsecurity=False).digest()
    return int.from_bytes(digest[:8], "little", signed=True)


def name_keys(names: NDArray[Any]) -> Int64Array:
    """The keys of an array of canonical names."""
    if names.dtype.kind == "i":
        return names.astype(np.int64, copy=False)
    return np.fromiter(map(name_key, names.tolist()), np.int64, len(names))


def set_system_keys(keys: Int64Array, is_element: NDArray[np.bool_] | bool) -> Int64Array:
    """Keys in a set system: the name's key shifted left, with the low bit set on elements."""
    return np.asarray((keys << 1) | np.asarray(is_element, np.int64))


def object_array(items: Iterable[object]) -> NDArray[np.object_]:
    """A flat array of any objects; ``np.array`` would unpack tuples."""
    return np.fromiter(items, object)


def name_array(names: Iterable[object]) -> NDArray[Any]:
    """Canonical names as an array: of int64 if all are integers, else of objects."""
    if isinstance(names, np.ndarray) and names.dtype.kind == "i":
        return names.astype(np.int64, copy=False)
    canonical = [canonical_name(name) for name in names]
    if all(isinstance(name, int) for name in canonical):
        return np.array(canonical, np.int64)
    return object_array(canonical)


def handle_array(handles: list[Any]) -> NDArray[Any]:
    """A backend's handles as an array: of int64 if all are integers, else of objects."""
    are_integers = all(issubclass(kind, int) for kind in set(map(type, handles)))
    return np.array(handles, np.int64) if are_integers else object_array(handles)
