"""The line that says how far a long blocking call has come."""

import os
import shutil
import sys
import threading
from collections.abc import Callable
from time import monotonic
from typing import Any

from graphlocal.cost import Cost

_QUIET_SECONDS = 1.0
_REDRAW_SECONDS = 0.15
_BAR_WIDTH = 20
_is_wanted = os.environ.get("GRAPHLOCAL_PROGRESS") != "0"


def show_progress(enabled: bool) -> None:
    """Turn the progress of blocking calls on or off. ``GRAPHLOCAL_PROGRESS=0`` starts with it off.

    It shows in a terminal or a notebook, once a call by the main thread has taken a second, and
    goes when the call ends. A call that is given a `progress` function reports to that instead.
    """
    global _is_wanted
    _is_wanted = enabled


class Status:
    """The work reports to it from the loop, and the waiting thread shows it."""

    def __init__(self, stage: str, cost: Callable[[], Cost] | None = None) -> None:
        self._state: tuple[str, float, float | None] = stage, 0, None
        self._cost = cost
        self._lists_before = cost().lists if cost else 0
        self._start = monotonic()
        self._next_draw = self._start + _QUIET_SECONDS
        self._line: _TerminalLine | _NotebookLine | None = None

    def report(self, stage: str, done: float, total: float | None) -> None:
        self._state = stage, done, total

    def show(self) -> None:
        if (now := monotonic()) < self._next_draw:
            return
        self._next_draw = now + _REDRAW_SECONDS
        self._line = self._line or _new_line()
        if self._line is not None:
            self._line.write(self._text(now - self._start))

    def clear(self) -> None:
        if self._line is not None:
            self._line.write("")

    def _text(self, seconds: float) -> str:
        stage, done, total = self._state
        parts = [stage if stage.isprintable() else ascii(stage)]
        if total:
            share = min(1.0, done / total)
            parts.append(f"[{'#' * int(share * _BAR_WIDTH):.<{_BAR_WIDTH}}] {share:.0%}")
        elif done:
            parts.append(f"{done:,.0f}")
        if self._cost and (lists := self._cost().lists - self._lists_before):
            parts.append(f"{lists:,} lists read")
        return "  ".join([*parts, f"{seconds:.0f} s"])


class _TerminalLine:
    def __init__(self) -> None:
        self._width = 0

    def write(self, text: str) -> None:
        text = text[: shutil.get_terminal_size().columns - 1]
        sys.stderr.write(f"\r{text:<{self._width}}\r")
        sys.stderr.flush()
        self._width = len(text)


class _NotebookLine:
    def __init__(self) -> None:
        self._handle: Any = None

    def write(self, text: str) -> None:
        shown = {"text/plain": text}
        if self._handle is None:
            display = sys.modules["IPython.display"].display
            self._handle = display(shown, raw=True, display_id=True)
        else:
            self._handle.update(shown, raw=True)


def _new_line() -> _TerminalLine | _NotebookLine | None:
    if not _is_wanted or threading.current_thread() is not threading.main_thread():
        return None
    if "IPython.display" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel"):
        return _NotebookLine()
    return _TerminalLine() if sys.stderr is not None and sys.stderr.isatty() else None
