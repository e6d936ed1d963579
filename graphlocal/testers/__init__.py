"""Testing whether a graph has a property, or is close to one that has."""

from graphlocal.testers.base import PROPERTIES

__all__ = ["PROPERTIES"]

PROPERTIES.announce(
    __name__,
    {
        "forest": "properties",
        "minor-free": "properties",
        "outerplanar": "properties",
        "perfect-matching": "perfect_matching",
        "planar": "properties",
        "series-parallel": "properties",
        "treewidth": "properties",
    },
)
