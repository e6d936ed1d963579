"""Which of a caller's arguments must be read by the caller's own thread."""

from collections.abc import Iterable, Mapping, Sized
from typing import Any

from graphlocal.sync.loop import read_by_caller


def changes_for_loop(changes: Any, *, singly: bool = False) -> Any:
    """`singly` is for an iterator that may wait long for its next change."""
    if isinstance(changes, str | bytes | tuple | list | Mapping) or not isinstance(
        changes, Iterable
    ):
        return changes
    return read_by_caller(changes, at_once=1 if singly and not isinstance(changes, Sized) else None)


def source_for_loop(source: Any) -> Any:
    if isinstance(source, str | list | Mapping) or not isinstance(source, Iterable):
        return source
    from graphlocal.formats.objects import is_frame
    from graphlocal.importing.rows import is_edge_iterable

    return read_by_caller(source) if is_edge_iterable(source) and not is_frame(source) else source
