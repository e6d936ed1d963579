"""Finding the copies of a tiny pattern in a small graph.

Both are lists of bit masks: bit u of entry v is set if u and v are adjacent.
"""

from collections.abc import Iterable


def masks_of(size: int, edges: Iterable[tuple[int, int]]) -> list[int]:
    masks = [0] * size
    for u, v in edges:
        masks[u] |= 1 << v
        masks[v] |= 1 << u
    return masks


class CopySearch:
    """Maps the pattern's vertices in turn, so it is quick if each is next to an earlier one.

    The search ends early after `most` maps or `steps` tries, and `complete` is then false.
    A copy may be found several times, by different maps.
    """

    def __init__(
        self, graph: list[int], pattern: list[int], induced: bool, most: int, steps: int
    ) -> None:
        self.maps: list[list[int]] = []
        self.complete = True
        self.steps_left = steps
        self._graph = graph
        self._pattern = pattern
        self._induced = induced
        self._most = most
        self._twins = [_earlier_twin(pattern, x) for x in range(len(pattern))]
        self._extend([], (1 << len(graph)) - 1)

    def _extend(self, images: list[int], unused: int) -> None:
        x = len(images)
        if x == len(self._pattern):
            self.maps.append(images.copy())
            return
        degree = self._pattern[x].bit_count()
        candidates = self._candidates(images, unused)
        while candidates:
            if len(self.maps) >= self._most or self.steps_left <= 0:
                self.complete = False
                return
            self.steps_left -= 1
            v = candidates.bit_length() - 1
            candidates ^= 1 << v
            if self._graph[v].bit_count() >= degree:
                images.append(v)
                self._extend(images, unused ^ (1 << v))
                images.pop()

    def _candidates(self, images: list[int], unused: int) -> int:
        x = len(images)
        candidates = unused
        for y in range(x):
            if self._pattern[x] >> y & 1:
                candidates &= self._graph[images[y]]
            elif self._induced:
                candidates &= ~self._graph[images[y]]
        if self._twins[x] >= 0:
            # Twins can swap their images, so one order of them is enough.
            candidates &= (1 << images[self._twins[x]]) - 1
        return candidates


def _earlier_twin(pattern: list[int], x: int) -> int:
    """The last vertex before x that has the same neighbours, apart from each other, or -1."""
    for y in range(x - 1, -1, -1):
        if (pattern[x] ^ pattern[y]) & ~(1 << x | 1 << y) == 0:
            return y
    return -1
