"""The module's functions, each with the parameters of the one that it waits for."""

import inspect
from collections.abc import Awaitable, Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

from graphlocal.api import graph as awaited_graph
from graphlocal.api import opening
from graphlocal.api import oracle as awaited_oracle
from graphlocal.comparing import running as comparing
from graphlocal.distributed import graph as distributed
from graphlocal.exporting import export as exporting
from graphlocal.exporting import write_back as writing_back
from graphlocal.importing import import_graph as importing
from graphlocal.importing import updating
from graphlocal.sync.arguments import changes_for_loop, source_for_loop
from graphlocal.sync.graph import Graph
from graphlocal.sync.loop import run
from graphlocal.sync.oracle import Oracle
from graphlocal.sync.status import Status

P = ParamSpec("P")
T = TypeVar("T")

_FOR_LOOP: dict[str, Callable[[Any], Any]] = {
    "source": source_for_loop,
    "changes": changes_for_loop,
    "with_changes": changes_for_loop,
    "oracle": lambda oracle: oracle._inner if isinstance(oracle, Oracle) else oracle,
}


def _blocking(function: Callable[P, Awaitable[T]], stage: str) -> Callable[P, T]:
    signature = inspect.signature(function)

    @wraps(function, assigned=("__name__", "__qualname__", "__doc__"))
    def wait(*arguments: P.args, **keywords: P.kwargs) -> T:
        call = signature.bind(*arguments, **keywords)
        for name in call.arguments.keys() & _FOR_LOOP.keys():
            call.arguments[name] = _FOR_LOOP[name](call.arguments[name])
        status = None if call.arguments.get("progress") else Status(stage)
        if status is not None and "progress" in signature.parameters:
            call.arguments["progress"] = status.report
        return run(lambda: function(*call.args, **call.kwargs), status)

    return wait


def _opening(function: Callable[P, Awaitable[awaited_graph.Graph]]) -> Callable[P, Graph]:
    wait = _blocking(function, "Opening")

    @wraps(wait)
    def opened(*arguments: P.args, **keywords: P.kwargs) -> Graph:
        return Graph(wait(*arguments, **keywords))

    vars(opened)["__signature__"] = inspect.signature(function).replace(return_annotation=Graph)
    return opened


def _of_oracle(
    function: Callable[Concatenate[awaited_oracle.Oracle[Any], P], Awaitable[T]], stage: str
) -> Callable[Concatenate[Oracle[Any], P], T]:
    wait: Callable[..., T] = _blocking(function, stage)
    return wait


open = _opening(opening.open)
open_distributed = _opening(distributed.open_distributed)
import_graph = _blocking(importing.import_graph, "Importing")
update = _blocking(updating.update, "Updating")
compact = _blocking(updating.compact, "Compacting")
compare = _blocking(comparing.compare, "Comparing")
export = _of_oracle(exporting.export, "Exporting")
write_back = _of_oracle(writing_back.write_back, "Answering")
