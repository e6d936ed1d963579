"""The oracles' names, parameters and documentation, one family to a module.

This stays uncompiled, as its docstrings and annotations are read at run time.
"""

from graphlocal.oracles.catalog.base import ORACLES

__all__ = ["ORACLES", "PLACES"]

PLACES = {
    "community": "pagerank",
    "component": "reach",
    "distance": "distance",
    "neighborhood": "reach",
    "personalized-pagerank": "pagerank",
    "triangles": "triangles",
}
"""The questions about one place, and their modules."""

ORACLES.announce(
    __name__,
    {
        **PLACES,
        "clustering": "clustering",
        "coloring": "coloring",
        "dominating-set": "dominating_set",
        "independent-set": "independent_set",
        "matching": "matching",
        "min-spanning-graph": "spanning",
        "partition": "partition",
        "set-cover": "set_cover",
        "spanning-graph": "spanning",
        "vertex-cover": "vertex_cover",
        "weighted-matching": "weighted_matching",
    },
)
ORACLES.replaceable.update(PLACES)
