"""The same API without ``await``, for scripts and notebooks.

>>> import graphlocal
>>> with graphlocal.sync.open([("ann", "bo"), ("cy", "di")]) as graph:
...     graph.oracle("matching").ask("ann").value
'bo'

All work is done by one event loop on a thread of its own. So a call works where a loop is already
running, as in Jupyter, and from any number of threads. Ctrl-C cancels the call and leaves the graph
usable. An iterator that you pass in is read by your thread, as a database cursor needs. A `Backend`
or a `progress` function of your own is called by the loop's thread.
"""

from graphlocal.sync.functions import (
    compact,
    compare,
    export,
    import_graph,
    open,
    open_distributed,
    update,
    write_back,
)
from graphlocal.sync.graph import Graph
from graphlocal.sync.oracle import Oracle
from graphlocal.sync.status import show_progress

__all__ = [
    "Graph",
    "Oracle",
    "compact",
    "compare",
    "export",
    "import_graph",
    "open",
    "open_distributed",
    "show_progress",
    "update",
    "write_back",
]
