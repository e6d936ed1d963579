"""Bounding memory: which view a new answer works in."""

from typing import Final

from mypy_extensions import i64

from graphlocal.backends.base import Csr
from graphlocal.engine.cache import BYTES_PER_POSITION
from graphlocal.engine.runtime import Runtime
from graphlocal.engine.view import GraphView

_FEWEST_POSITIONS: Final = 4096


class ViewPool:
    """Keeps one shared view, and replaces it whole when it is full.

    Answers under way finish in the view they began in, so nothing is ever evicted from
    under a recursion, where it could make the cost exponential.
    """

    def __init__(self, runtime: Runtime, salt: i64, weighted: bool, limit: i64) -> None:
        self.limit = limit
        self._runtime = runtime
        self._salt = salt
        self._weighted = weighted
        self._largest_answer: i64 = 0
        self._positions: tuple[int, int] | None = None
        self._shared = self._new_view()

    def acquire(self, cold: bool) -> GraphView:
        # Room for the largest answer comes on top: a hub that overfills the cache by itself
        # would otherwise be read again for each of its neighbours.
        if not cold and self._shared.bytes_used > self.limit + 2 * self._largest_answer:
            self._replace_shared()
        view = self._new_view() if cold else self._shared
        view.open_answers += 1
        return view

    def expect(self, questions: i64, csr: Csr) -> None:
        """Number the vertices by position from now on, if so many questions are worth it."""
        count: i64 = len(csr.offsets) - 1
        if (
            csr.keys is None
            and (self._runtime.patch is None or self._runtime.patch.slots == 0)
            and not self._shared.by_position
            and _FEWEST_POSITIONS <= count <= 4 * questions
            and 4 * BYTES_PER_POSITION * count <= self.limit
            and 4 * self._shared.vertices_seen <= questions
        ):
            self._positions = (csr.first, count)
            self._replace_shared()

    def release(self, view: GraphView, bytes_read: i64) -> None:
        view.open_answers -= 1
        if view is self._shared:
            self._largest_answer = max(self._largest_answer, bytes_read)
        else:
            self._discard_if_unused(view)

    def share_lists_of(self, other: "ViewPool") -> None:
        """Use the lists that a related version has read, until this cache is first replaced."""
        other._shared.relative = None  # A chain of them would keep every version in memory.
        self._shared.relative = other._shared

    def clear(self) -> None:
        self._shared.discard()
        self._shared = self._new_view()

    def _replace_shared(self) -> None:
        old = self._shared
        self._shared = self._new_view()
        if self._positions is not None:
            self._shared.number_by_position(self._positions[0], self._positions[1])
        self._largest_answer = 0
        self._discard_if_unused(old)

    def _new_view(self) -> GraphView:
        view = GraphView(self._runtime, self._salt, self._weighted)
        view.patch = self._runtime.patch
        return view

    def _discard_if_unused(self, view: GraphView) -> None:
        if view.open_answers == 0:
            view.discard()
