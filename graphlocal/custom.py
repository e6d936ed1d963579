"""What an oracle of one's own is written with. See docs/how-to/write-an-oracle.md."""

from collections.abc import Awaitable, Callable
from typing import TypeVar

from graphlocal.engine import rules
from graphlocal.engine.mixing import mix, purpose, unit
from graphlocal.oracles.catalog.base import ORACLES, OracleSpec
from graphlocal.oracles.catalog.custom_view import CustomView as GraphView
from graphlocal.oracles.catalog.custom_view import engine_view, vertex_list
from graphlocal.parameters import parameter

T = TypeVar("T")

register = ORACLES.register


def memoized(
    graph: GraphView, function: Callable[..., Awaitable[T]]
) -> Callable[..., Awaitable[T]]:
    """Make a rule of a plain async function of hashable, positional arguments."""
    return rules.memoized(engine_view(graph), function)


__all__ = [
    "GraphView",
    "OracleSpec",
    "memoized",
    "mix",
    "parameter",
    "purpose",
    "register",
    "unit",
    "vertex_list",
]
