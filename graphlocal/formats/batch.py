"""What every reader yields."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphlocal.names import object_array


def _no_names() -> NDArray[Any]:
    return np.empty(0, np.int64)


@dataclass(frozen=True)
class EdgeBatch:
    """Edges as found, loops and repeats included. Names are canonical: int64, or objects."""

    sources: NDArray[Any] = field(default_factory=_no_names)
    targets: NDArray[Any] = field(default_factory=_no_names)
    weights: NDArray[np.float64] | None = None
    vertices: NDArray[Any] | None = None
    """Vertices that exist whether or not an edge mentions them."""
    elements: NDArray[Any] | None = None
    """Given, if only empty, in a set system: elements that exist and so must be in some set.

    There, `sources` and `vertices` are sets, `targets` are elements and `weights` are set costs.
    """
    kinds: tuple[str, str] | None = None
    """The kind of `sources` and `vertices`, and that of `targets`. Names do not carry it yet."""

    def spelled(self) -> "EdgeBatch":
        """The same batch with each kind written before its names, as in ``user:5``."""
        if self.kinds is None:
            return self
        source, target = self.kinds
        return replace(
            self,
            sources=_with_kind(source, self.sources),
            targets=_with_kind(target, self.targets),
            vertices=None if self.vertices is None else _with_kind(source, self.vertices),
            kinds=None,
        )


def _with_kind(kind: str, names: NDArray[Any]) -> NDArray[Any]:
    if not kind:
        return names
    # One text for each distinct name, or a long one that is much repeated would fill the memory.
    listed = names.tolist()
    spelled = {name: f"{kind}:{name}" for name in set(listed)}
    return object_array(map(spelled.__getitem__, listed))
