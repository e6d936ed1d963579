"""The oracles' names, parameters and documentation, one family to a module.

This stays uncompiled, as its docstrings and annotations are read at run time.
"""

from graphlocal.oracles.catalog.base import ORACLES

__all__ = ["ORACLES"]

ORACLES.announce(
    __name__,
    {
        "clustering": "clustering",
        "coloring": "coloring",
        "community": "pagerank",
        "component": "reach",
        "distance": "distance",
        "dominating-set": "dominating_set",
        "independent-set": "independent_set",
        "matching": "matching",
        "min-spanning-graph": "spanning",
        "neighborhood": "reach",
        "partition": "partition",
        "personalized-pagerank": "pagerank",
        "set-cover": "set_cover",
        "spanning-graph": "spanning",
        "triangles": "triangles",
        "vertex-cover": "vertex_cover",
        "weighted-matching": "weighted_matching",
    },
)
